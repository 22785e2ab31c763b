"""The gaps on a sheet and the ways to fill them, as the solver sees them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from fabstaff.fab.calendar import Slot
from fabstaff.shifts.working_time import OperatorSchedule

_Key = TypeVar("_Key")


class CenterShift(NamedTuple):
    """One work center on one shift."""

    slot: Slot
    center: str


class Gap(NamedTuple):
    """The operators that one work center lacks on one shift."""

    operators: int
    essential: int
    """How many of the missing operators it takes to reach `min_operators`."""


class CoverOption(NamedTuple):
    """A call or loan that could fill a gap within the rules, if the operator took no other."""

    operator: str
    place: CenterShift
    lent_from: CenterShift | None = None
    """Where a lent operator would otherwise work. None for a call."""
    kept: int = 0
    """How well the option agrees with what the last sheet said, from 0 for not at all."""


class CoverProblem(NamedTuple):
    """A solver's input: a sheet's gaps, and the calls and loans that could fill them."""

    gaps: dict[CenterShift, Gap]
    options: list[CoverOption]
    """The possible calls and loans, in order of time."""
    spare: dict[CenterShift, int]
    """How many operators each center can lend."""
    schedules: dict[str, OperatorSchedule]
    imminent: set[Slot]
    """Today's shifts and the next to begin, for which there is no time to find another way."""


def grouped(
    options: Iterable[CoverOption], key: Callable[[CoverOption], _Key]
) -> dict[_Key, list[CoverOption]]:
    groups = defaultdict(list)
    for option in options:
        groups[key(option)].append(option)
    return groups
