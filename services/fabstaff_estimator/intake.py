"""Putting a batch of move events into the log at once, and finding those that change history."""

from collections.abc import Sequence
from datetime import date, datetime

import numpy as np
from msgspec import MsgspecError

from fabstaff.events.inputs import MovesCompleted
from fabstaff.fab.calendar import today
from fabstaff.fab.moves import DuplicateNumberer, Move
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.arrays import Flags
from fabstaff.forecasting.log.history import is_before
from fabstaff.forecasting.log.movelog import MoveLog, Records, concat_records, is_stamped_after
from fabstaff.streams.service import MOST_CAUSES_OF_A_KIND, Cause
from fabstaff_estimator.plain_moves import pack_plain

HISTORY_CHANGED = "moves arrived for past days"
FAR_AHEAD = "moves arrived that are dated over a year ahead"

_PACK_AT = 500  # moves: enough to pay for numpy's calls, few enough to be in the CPU's cache
_BYTES_AT_A_TIME = 80_000  # likewise


class Intake:
    """The move events of one batch, gathered so that they enter the log together."""

    def __init__(self, log: MoveLog) -> None:
        self._log = log
        self._ids: list[str] = []
        self._sizes: list[int] = []
        self._unpacked: list[Move] = []
        self._packed: list[Records] = []

    def add(self, event: MovesCompleted) -> None:
        moves = event.data.moves
        DuplicateNumberer().number_duplicates(moves)
        self._ids.append(event.id)
        self._sizes.append(len(moves))
        self._unpacked += moves
        if len(self._unpacked) >= _PACK_AT:
            self._packed.append(self._log.pack(self._unpacked))
            self._unpacked = []

    def add_plain(self, encoded: Sequence[bytes]) -> bool:
        """Add some events in JSON if all of them are ordinary, and say whether they were."""
        step = _BYTES_AT_A_TIME // (len(encoded[0]) + 1) + 1
        try:
            parts = [
                pack_plain(encoded[first : first + step], self._log)
                for first in range(0, len(encoded), step)
            ]
        except (ValueError, MsgspecError):
            return False
        for ids, sizes, records in parts:
            self._ids += ids
            self._sizes += sizes
            self._packed.append(records)
        return True

    def finish(self, fab: FabSettings | None, now: datetime, last_kept: date) -> list[Cause]:
        """Add the moves to the log, and return a cause for each event that calls for a forecast."""
        records = concat_records(*self._packed, self._log.pack(self._unpacked))
        added = self._log.add(records)
        past = added & is_before(today(fab, now), records, fab) if fab else added
        far_ahead = added & is_stamped_after(last_kept, records)
        return self._causes(past, HISTORY_CHANGED) + self._causes(far_ahead, FAR_AHEAD)

    def _causes(self, moves: Flags, why: str) -> list[Cause]:
        events = np.flatnonzero(np.bincount(np.arange(len(self._ids)).repeat(self._sizes)[moves]))
        latest = events[-MOST_CAUSES_OF_A_KIND:].tolist()
        return [Cause(ids=[self._ids[event]], why=why) for event in latest]
