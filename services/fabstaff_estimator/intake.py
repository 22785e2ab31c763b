"""Putting a batch of move events into the log at once, and finding those that change history."""

from datetime import datetime

import numpy as np

from fabstaff.events.inputs import MovesCompleted
from fabstaff.fab.calendar import today
from fabstaff.fab.moves import DuplicateNumberer, Move
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.log.history import is_before
from fabstaff.forecasting.log.movelog import MoveLog, Records, concat_records
from fabstaff.streams.service import MOST_CAUSES_OF_A_KIND, Cause

HISTORY_CHANGED = "moves arrived for past days"

_PACK_AT = 500  # moves: enough to pay for numpy's calls, few enough to be in the CPU's cache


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

    def finish(self, fab: FabSettings | None, now: datetime) -> list[Cause]:
        """Add the moves to the log, and return a cause for each event that changed past days."""
        records = concat_records(*self._packed, self._log.pack(self._unpacked))
        changes_history = self._log.add(records)
        if fab:
            changes_history &= is_before(today(fab, now), records, fab)
        events = np.unique(np.arange(len(self._ids)).repeat(self._sizes)[changes_history])
        latest = events[-MOST_CAUSES_OF_A_KIND:].tolist()
        return [Cause(ids=[self._ids[event]], why=HISTORY_CHANGED) for event in latest]
