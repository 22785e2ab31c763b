"""A move: one lot finishing one operation, as the MES reports it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, NotRequired
from uuid import NAMESPACE_OID, uuid5

from pydantic import AfterValidator, Field, with_config
from typing_extensions import TypedDict

from fabstaff.fab.values import VALUE_RULES, Name

_LOOKS = ("work_center", "tool", "product", "step", "operator")


# A dict and not a model, because moves come by the million and a dict validates twice as fast.
@with_config(VALUE_RULES)
class MoveFields(TypedDict):
    time: Annotated[datetime, Field(ge=datetime(1990, 1, 1))]
    """When the operation finished. Without an offset it is fab time."""
    work_center: NotRequired[Name | None]
    """Required unless `tool` is given."""
    tool: NotRequired[Name | None]
    lot: NotRequired[Name | None]
    product: NotRequired[Name | None]
    step: NotRequired[Name | None]
    operator: NotRequired[Name | None]
    id: NotRequired[Name | None]
    """Moves with the same id are one move."""


def _check_place(move: MoveFields) -> MoveFields:
    if not (move.get("work_center") or move.get("tool")):
        raise ValueError("a move needs a work_center or a tool")
    return move


Move = Annotated[MoveFields, AfterValidator(_check_place)]


class LookAlikes:
    """Tells apart the moves of one export that only look the same.

    A furnace finishes six lots in one second, and a log without lots shows six equal rows. Each
    after the first gets an id made from its rank, so an overlapping export gets the same ids.
    """

    def __init__(self) -> None:
        self._seen: dict[int, int] = {}

    def tell_apart(self, moves: Iterable[Move]) -> None:
        for move in moves:
            if move.get("lot") or move.get("id"):
                continue
            looks = (move["time"], *map(move.get, _LOOKS))
            rank = self._seen[hash(looks)] = self._seen.get(hash(looks), 0) + 1
            if rank > 1:
                move["id"] = f"{uuid5(NAMESPACE_OID, '|'.join(map(str, looks)))}#{rank}"
