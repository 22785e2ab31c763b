"""Cutting a long log down, as it is read, to the moves that can bear on a forecast."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from fabstaff.fab.calendar import day_begins
from fabstaff.fab.settings import FabSettings
from fabstaff.files.moves.columns import MoveColumns, groups
from fabstaff.forecasting.log.movelog import (
    MS_PER_DAY,
    RECORD,
    MoveLog,
    Records,
    concat_records,
    fingerprints,
)

_MARGIN_DAYS = 3  # more than a time zone and the start of the day can shift a move


def recent_log(batches: Iterable[MoveColumns], fab: FabSettings, today: date) -> MoveLog:
    """A log that gives the same forecast for `today` as the whole log does.

    It has the `history_days` up to the latest past move, and all later moves. Of earlier moves it
    has each operator's last at each operation, as those moves keep qualifications alive.
    """
    log, old = MoveLog(), np.zeros(0, RECORD)
    surely_past = day_begins(fab, today) * 1000 // MS_PER_DAY - _MARGIN_DAYS
    days: dict[int, list[Records]] = {}
    for batch in batches:
        records = batch.packed_for(log)
        for day, rows in groups(batch.ms // MS_PER_DAY):
            days.setdefault(day, []).append(records.take(rows))
        latest = max((day for day in days if day < surely_past), default=0)
        first = latest - fab.forecast.history_days - _MARGIN_DAYS
        if dropped := [part for day in list(days) if day < first for part in days.pop(day)]:
            old = _last_worked(concat_records(old, *dropped))
    log.add(old)
    while days:
        log.add(concat_records(*days.popitem()[1]))
    return log


def _last_worked(records: Records) -> Records:
    signed = records.take(np.flatnonzero(records["operator"]))
    latest_first = signed.take(np.argsort(-signed["ms"]))
    keys = fingerprints(*(latest_first[name] for name in ("operator", "operation", "fab_time")))
    return latest_first.take(np.unique(keys, return_index=True)[1])
