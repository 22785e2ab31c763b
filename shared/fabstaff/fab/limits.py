"""Size limits on fabstaff's input. Each is far above real use, and more is refused."""

from typing import Any

from pydantic import Field

EVENT_BYTES = 32_000_000
MOVES_IN_AN_EVENT = 100_000
ROWS_IN_AN_EVENT = 200_000
OPERATORS = 50_000
WORK_CENTERS = 500
CREWS = 50
HORIZON_DAYS = 366
TRAINING_DAYS = 366
HOURS_A_DAY = 100_000
LOTS_A_DAY = 10_000
PRICE = 1_000_000_000
NAME_LENGTH = 200
LABEL_LENGTH = 1_000  # of an event's id or source
ARRANGEMENTS = 50_000
"""The most of each kind: absences, pins, bars, trainings and changes dated ahead."""
CORRECTION_DAYS = 31
"""For how long a mistake about an operator can be put right with nothing lost."""
SHEET_DAYS = 31
DAYS_AHEAD = 366
"""How far ahead a call or a swap may be."""
SWAP_REQUESTS = 10
"""The most requests for a swap that one operator may have open."""
SIGN_IN_BYTES = 4_000
SECRETS = 200_000
"""The most tokens, sign-ins and calendar addresses of a fab."""
SIGN_INS_OF_A_USER = 20
WHAT_IF_BYTES = 1_000_000
WHAT_IF_ITEMS = 1_000
"""The most of each kind of change in a what-if."""


def at_most(items: int) -> Any:
    """A limit on a list's length. Validation stops at the first bad item, to stay fast."""
    return Field(max_length=items, fail_fast=True)
