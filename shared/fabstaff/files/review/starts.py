"""Counting the lots that a log shows to have started, for a check that makes no forecast."""

from collections.abc import Iterable
from datetime import date

from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.files.moves.columns import MoveColumns
from fabstaff.files.moves.window import recent_log
from fabstaff.files.review.log_tally import RECENT_DAYS
from fabstaff.forecasting.forecast import LoggedStarts
from fabstaff.forecasting.log.history import LogReader
from fabstaff.forecasting.move_forecast import compare_starts


def count_starts(
    moves: Iterable[MoveColumns], fab: FabSettings, mix: list[MixRow], today: date
) -> tuple[LoggedStarts | None, list[str]]:
    """The log's start rate, and the forecast's warnings on the mix's.

    Only the latest weeks are kept, so that a long log takes no more memory.
    """
    latest = fab.forecast.model_copy(update={"history_days": RECENT_DAYS})
    fab = fab.model_copy(update={"forecast": latest})
    log = recent_log((batch for batch in moves if "lot" in batch.columns), fab, today)
    history = LogReader(log, fab, today).history()
    return compare_starts(fab, history, mix, today) if history else (None, [])
