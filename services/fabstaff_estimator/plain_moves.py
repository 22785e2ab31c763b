"""Packing ordinary move events straight from their JSON, without building their models.

Most of the cost of `MovesCompleted` is checking the same few names over and over. Here a name that
the log already holds needs no check, and all else is checked by the model's own rules. An event
that is faulty or out of the ordinary is left to the model, which says what is wrong with it.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct
from msgspec.json import Decoder
from msgspec.structs import asdict
from numpy.typing import NDArray
from pydantic import TypeAdapter

from fabstaff.fab import limits
from fabstaff.fab.moves import Move, MoveTime
from fabstaff.fab.values import NameOrBlank
from fabstaff.forecasting.log.movelog import RECORD, MoveLog, Records, digest, since_1970

_Label = Annotated[str, Meta(min_length=1, max_length=limits.LABEL_LENGTH)]


class _Move(Struct, forbid_unknown_fields=True, gc=False):
    time: str
    work_center: str | None = None
    tool: str | None = None
    lot: str | None = None
    product: str | None = None
    step: str | None = None
    operator: str | None = None
    id: str | None = None


class _Moves(Struct, forbid_unknown_fields=True, gc=False):
    moves: Annotated[list[_Move], Meta(max_length=limits.MOVES_IN_AN_EVENT)]


class _Event(Struct, forbid_unknown_fields=True, gc=False):
    specversion: Literal["1.0"]
    id: _Label
    source: _Label
    type: Literal["fabstaff.moves.completed"]
    data: _Moves
    time: datetime | None = None
    datacontenttype: str | None = None
    subject: str | None = None


_EVENT = Decoder(_Event)
_MOVES, _IDS = TypeAdapter(list[Move]), TypeAdapter(list[NameOrBlank | None])
_TIMES = TypeAdapter(list[MoveTime])
_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_FAB_TIME = b"0000-00-00T00:00:00"


def pack_plain(encoded: Sequence[bytes], log: MoveLog) -> tuple[list[str], list[int], Records]:
    """Each event's id and number of moves, and their records.

    Raises ValueError or MsgspecError if any of the events is not ordinary.
    """
    if max(map(len, encoded)) > limits.EVENT_BYTES or b'"lot"' not in encoded[0]:
        raise ValueError("too large, or a feed without lots")
    events = list(map(_EVENT.decode, encoded))
    records = _pack([move for event in events for move in event.data.moves], log)
    if not (records["lot"] | records["id"]).all():
        raise ValueError("moves without lot or id must be ranked")
    return [event.id for event in events], [len(event.data.moves) for event in events], records


def _pack(moves: list[_Move], log: MoveLog) -> Records:
    records = np.zeros(len(moves), RECORD)
    if not moves:
        return records
    records["ms"], records["fab_time"] = _read_times([move.time for move in moves])
    if any(ids := [move.id for move in moves]):
        digests = (digest(each) if each else 0 for each in _IDS.validate_python(ids))
        records["id"] = np.fromiter(digests, np.uint64)

    operation, operator = log.operation_codes.get, log.operators.get
    codes = {
        "operation": [operation((m.product, m.step, m.work_center, m.tool), -1) for m in moves],
        "lot": log.lots.find([move.lot for move in moves]),  # of which there are far the most
        "operator": [operator(move.operator, -1) if move.operator else 0 for move in moves],
    }
    is_new = np.zeros(len(moves), bool)
    for name, found in codes.items():
        records[name] = column = np.asarray(found, np.int64)
        is_new |= column < 0
    rows = np.flatnonzero(is_new | (records["operation"] == 0))  # the blank names no work center
    if len(rows):
        records[rows] = log.pack(_MOVES.validate_python([asdict(moves[n]) for n in rows.tolist()]))
    return records


def _read_times(texts: list[str]) -> tuple[NDArray[np.int64], bool | list[bool]]:
    """As `since_1970`. numpy is faster, but so lenient that it gets only the commonest form."""
    if ",".join(texts).encode().translate(_ZEROED) != b",".join([_FAB_TIME] * len(texts)):
        return since_1970(_TIMES.validate_python(texts))
    times = np.array(texts, "datetime64[ms]")
    _TIMES.validate_python([texts[times.argmin()]])
    return times.view(np.int64), True
