"""Putting a batch of move events into the log at once, and finding those that change history."""

from datetime import datetime
from itertools import compress

from fabstaff.events.inputs import MovesCompleted
from fabstaff.fab.calendar import production_day, today
from fabstaff.fab.config import Fab
from fabstaff.fab.moves import LookAlikes, Move
from fabstaff.forecasting.movelog import MoveLog
from fabstaff.streams.service import MOST_CAUSES_OF_A_KIND, Cause

HISTORY_CHANGED = "moves arrived for past days"


class Intake:
    def __init__(self, log: MoveLog) -> None:
        self._log = log
        self._events: list[MovesCompleted] = []

    def add(self, event: MovesCompleted) -> None:
        if len(event.data.moves) > 1:
            LookAlikes().tell_apart(event.data.moves)
        self._events.append(event)

    def flush(self, fab: Fab | None, now: datetime) -> list[Cause]:
        """Log the moves. Repeats and today's moves are no cause for a forecast."""
        events, self._events = self._events, []
        moves = [move for event in events for move in event.data.moves]
        added = self._log.add(moves).tolist() if moves else []
        first_open_day = today(fab, now) if fab else None

        def in_history(move: Move) -> bool:
            if fab is None or first_open_day is None:
                return True
            time = move["time"]
            if abs(days := (first_open_day - time.date()).days) > 2:
                return days > 0
            return (
                production_day(fab, time.replace(tzinfo=time.tzinfo or fab.zone)) < first_open_day
            )

        causes: list[Cause] = []
        end = len(moves)
        for event in reversed(events):
            start = end - len(event.data.moves)
            if any(map(in_history, compress(event.data.moves, added[start:end]))):
                causes.append(Cause.of(event, HISTORY_CHANGED))
                if len(causes) == MOST_CAUSES_OF_A_KIND:
                    break
            end = start
        return causes[::-1]
