"""A move: one lot finishing one operation, as the MES reports it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, NotRequired

from pydantic import AfterValidator, Field, with_config
from typing_extensions import TypedDict

from fabstaff.fab.values import VALUE_RULES, NameOrBlank

MoveTime = Annotated[datetime, Field(ge=datetime(1990, 1, 1))]

_CONTENT_FIELDS = ("work_center", "tool", "product", "step", "operator")


# A dict and not a model, because moves come by the million and a dict validates twice as fast.
@with_config(VALUE_RULES)
class MoveFields(TypedDict):
    """One lot finishing one operation."""

    time: MoveTime
    """When the operation finished. Without an offset it is fab time."""
    work_center: NotRequired[NameOrBlank | None]
    """The work center of the operation. Required unless `tool` is given."""
    tool: NotRequired[NameOrBlank | None]
    lot: NotRequired[NameOrBlank | None]
    product: NotRequired[NameOrBlank | None]
    step: NotRequired[NameOrBlank | None]
    operator: NotRequired[NameOrBlank | None]
    id: NotRequired[NameOrBlank | None]
    """The move's own id, if it has one. Moves with the same id are one move."""
    rank: NotRequired[Annotated[int, Field(ge=1, le=1_000_000)]]
    """The move's number among moves that are equal in every field: 2 for the second.

    Within one event, moves without lot or id are ranked without it.
    """


def _require_center_or_tool(move: MoveFields) -> MoveFields:
    if not (move.get("work_center") or move.get("tool")):
        raise ValueError("a move needs a work_center or a tool")
    return move


Move = Annotated[MoveFields, AfterValidator(_require_center_or_tool)]


class DuplicateNumberer:
    """Numbers the moves of one export that are equal in every field but are distinct.

    A furnace finishes six lots in one second, and a log without lots shows six equal rows. Each
    gets its rank among them, and an overlapping export gets the same ranks.
    """

    def __init__(self) -> None:
        self._seen: dict[int, int] = {}

    def number_duplicates(self, moves: Iterable[Move]) -> None:
        for move in moves:
            if not (move.get("lot") or move.get("id") or "rank" in move):
                content = hash((move["time"], *map(move.get, _CONTENT_FIELDS)))
                rank = self._seen[content] = self._seen.get(content, 0) + 1
                if rank > 1:
                    move["rank"] = rank
