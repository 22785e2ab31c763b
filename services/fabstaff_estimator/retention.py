"""The limits on what the estimator keeps of moves dated ahead, and of operators who have gone."""

from datetime import date, datetime, timedelta

from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import FIRST_DAY
from fabstaff.forecasting.forecast import Forecast, LastWorked
from fabstaff.forecasting.log import pruning
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.streams.service import State

_AHEAD = timedelta(366)
_REPORTED_FOR = timedelta(7)
_GONE_AFTER, _NOTICE = timedelta(335), timedelta(31)


class RetentionState(State):
    """The part of the estimator's state that tells what was dropped, and what is about to be."""

    forgotten_work: list[LastWorked] = []
    gone_since: dict[str, date] = {}
    """The start of the first forecast for which each operator had made no move for long."""
    latest_past_move: date = FIRST_DAY
    dropped_moves: dict[date, int] = {}
    """The moves that were dropped on each recent day for being dated too far ahead."""

    def last_day_to_keep(self, fab: FabSettings | None, now: datetime) -> date:
        """A year after the present. A `start` or a clock that is set back does not lower it."""
        return max(now.date(), (fab and fab.start) or FIRST_DAY, self.latest_past_move) + _AHEAD

    def drop_far_ahead(self, log: MoveLog, fab: FabSettings, now: datetime) -> list[str]:
        """Drop the moves that are dated too far ahead, and return a warning if any lately were."""
        day, last_kept = now.date(), self.last_day_to_keep(fab, now)
        recent = {d: n for d, n in self.dropped_moves.items() if abs(day - d) < _REPORTED_FOR}
        if dropped := log.prune_after(last_kept):
            recent[day] = recent.get(day, 0) + dropped
        self.dropped_moves = recent
        warning = (
            f"Dropped {sum(recent.values()):,} move(s) dated over a year ahead in the last "
            f"{_REPORTED_FOR.days} days. Moves are kept up to {last_kept}. Check the sender's "
            "clock and date format, and send them again."
        )
        return [warning] if recent else []

    def remember_work(self, forecast: Forecast, first_kept: date) -> None:
        """Keep the last days worked before the log's first day, except those of the long gone.

        Only the planner knows who is on the roster, and it keeps their days itself. So that it
        gets to see them, forecasts carry even the oldest days for a time before they are dropped.
        """
        worked = pruning.worked_until(first_kept, forecast, self.forgotten_work)
        self.latest_past_move = forecast.history.last_day or self.latest_past_move
        long_ago, start = self.latest_past_move - _GONE_AFTER, forecast.start
        seen_since = {w.operator for w in worked + forecast.last_worked if w.day > long_ago}
        gone = sorted({w.operator for w in worked} - seen_since)
        since = {who: min(self.gone_since.get(who, start), start) for who in gone}
        self.gone_since = {who: day for who, day in since.items() if start - day < _NOTICE}
        dropped = since.keys() - self.gone_since.keys()
        self.forgotten_work = [w for w in worked if w.operator not in dropped]
