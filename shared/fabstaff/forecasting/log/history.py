"""The move log read under a fab's settings: distinct moves, on production days, at work centers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.calendar import day_begins, days_from, production_day
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import FIRST_DAY
from fabstaff.forecasting.forecast import HistoryReport, LastWorked
from fabstaff.forecasting.log.movelog import (
    FIRST_ID,
    MS_PER_DAY,
    MoveLog,
    Operation,
    Records,
    fingerprints,
    first_occurrences,
)
from fabstaff.forecasting.log.outages import DAY, WEEK, center_outages, observed_days
from fabstaff.forecasting.log.spelling import unpadded
from fabstaff.forecasting.log.string_pool import Codes

_LATEST_MS = 2**47  # the year 6429: later dates stand for "never", and would overflow a datetime
_ZONE_MARGIN_MS = 3 * MS_PER_DAY  # more than a block's moves can be from its first, in any zone
_QUARTER_HOUR_MS = 900_000  # no time zone changes its offset in between


@dataclass(frozen=True)
class History:
    """The moves of the closed days that a forecast learns from, as an array for each field."""

    first_day: date
    time: NDArray[np.int32]
    """Each move's time from the start of `first_day`, with `DAY` units in a production day."""
    lot: NDArray[np.uint32]
    """Each move's lot code, which is 0 for a move without a lot."""
    operation: NDArray[np.uint32]
    """Each move's index into `operations` and `center_of`."""
    operations: list[Operation]
    center_of: NDArray[np.intp]
    """Each operation's work center, or `centers` if it is unstaffed or unknown."""
    centers: int
    observed: NDArray[np.bool_]
    """Whether the feed saw the whole day, for each day from `first_day`."""

    @property
    def products(self) -> set[str]:
        """The products that the moves name."""
        used = np.flatnonzero(np.bincount(self.operation)).tolist()
        return {product for code in used if (product := self.operations[code].product)}

    @cached_property
    def daily_moves(self) -> NDArray[np.float64]:
        """Moves by work center and day."""
        return self.count_moves(slice(None))

    @cached_property
    def known_moves(self) -> NDArray[np.float64]:
        """The daily moves, with NaN wherever the feed was silent."""
        known = self.observed & ~center_outages(self.daily_moves, self.observed)
        return np.where(known, self.daily_moves, np.nan)

    def count_moves(self, among: NDArray[np.bool_] | slice) -> NDArray[np.float64]:
        """Some of the moves, by work center and day."""
        days = len(self.observed)
        cells = (self.center_of * days)[self.operation[among]]
        cells += self.time[among] // DAY
        counts = np.bincount(cells, minlength=(self.centers + 1) * days)
        return counts.reshape(-1, days)[: self.centers].astype(np.float64)


class LogReader:
    """Reads a move log as a fab sees it at the start of a day."""

    def __init__(self, log: MoveLog, fab: FabSettings, today: date) -> None:
        self._log, self._fab, self.today = log, fab, today
        self._read: tuple[date, list[NDArray[Any]]] | None = None
        self._operations = [
            op._replace(step=op.step and unpadded(op.step)) for op in log.operations
        ]
        by_tool = {tool: fab.center_of_tool(tool) for tool in self._tools_without_center()}
        self._center_names = [
            operation.work_center or by_tool.get(operation.tool or "") or operation.tool or ""
            for operation in self._operations
        ]
        index = {center: number for number, center in enumerate(fab.center_ids)}
        self._center_of = np.array(
            [index.get(name, len(index)) for name in self._center_names], np.intp
        )
        self._earliest_ms = day_begins(fab, FIRST_DAY) * 1000  # some exports write it for "never"

    @classmethod
    def on_each(cls, log: MoveLog, fab: FabSettings, days: Sequence[date]) -> Iterator["LogReader"]:
        """A reader for each of some days. They share one pass over the log."""
        shared = cls(log, fab, days[-1])
        if needed := {day for today in days for day in shared._on(today)._window()}:
            first = min(needed)
            shared._read = first, shared._distinct_moves(first, (max(needed) - first).days + 1)
        return map(shared._on, days)

    def _on(self, today: date) -> "LogReader":
        reader = copy(self)
        reader.today = today
        return reader

    @property
    def _today_ms(self) -> float:
        return day_begins(self._fab, self.today) * 1000

    def _tools_without_center(self) -> set[str]:
        return {op.tool for op in self._operations if op.tool and not op.work_center}

    def history(self) -> History | None:
        """The latest `history_days` that end with a move, or None without any past move."""
        days = self._window()
        if not days:
            return None
        time, lot, operation = self._moves_on(days[0], len(days))
        lead_in = int(time.min()) // DAY
        time -= lead_in * DAY
        return History(
            first_day=days[lead_in],
            time=time,
            lot=lot,
            operation=operation,
            operations=self._operations,
            center_of=self._center_of,
            centers=len(self._fab.work_centers),
            observed=observed_days(time, len(days) - lead_in),
        )

    def _window(self) -> list[date]:
        """The days to learn from, and the silent ones that follow them up to today."""
        for block in reversed(self._past_blocks()):
            instants = _instants(block, self._fab)
            if len(past := instants[(instants >= self._earliest_ms) & (instants < self._today_ms)]):
                last = self._day_of(past.max())
                span = self._fab.forecast.history_days
                silent = min((self.today - last).days - 1, span)
                return days_from(last - timedelta(days=span - 1), span + silent)
        return []

    def _moves_on(self, first: date, days: int) -> list[NDArray[Any]]:
        if self._read is None:
            return self._distinct_moves(first, days)
        read_from, (time, lot, operation) = self._read
        offset = (first - read_from).days * DAY
        inside = (time >= offset) & (time < offset + days * DAY)
        return [time[inside] - offset, lot[inside], operation[inside]]

    def _distinct_moves(self, first: date, days: int) -> list[NDArray[Any]]:
        """Time, lot and operation of each distinct move on some days."""
        day_starts = np.array(
            [day_begins(self._fab, day) * 1000 for day in days_from(first, days + 1)], np.int64
        )
        steps = Codes[tuple[str | None, str | None]]()
        details = Codes[tuple[str | None, ...]]()
        step_of = np.array([steps[op.step, op.work_center or op.tool] for op in self._operations])
        detail_of = np.array([details[op] for op in self._operations])
        # Whole columns from the start: a part for each block would leave the heap full of holes.
        kinds = np.uint64, np.uint64, np.int32, np.uint32, np.uint32
        columns: list[NDArray[Any]] = [np.empty(len(self._log), kind) for kind in kinds]
        filled = 0
        for block in self._past_blocks():
            instants = _instants(block, self._fab)
            inside = (instants >= day_starts[0]) & (instants < day_starts[-1])
            block, instants = block.compress(inside), instants[inside]
            by_lot = fingerprints(instants, block["lot"], step_of[block["operation"]])
            by_details = fingerprints(instants, detail_of[block["operation"]], block["operator"])
            content = np.where(block["lot"] > 0, by_lot, ~by_details)
            day = np.searchsorted(day_starts, instants, "right") - 1
            time = day * DAY + (instants - day_starts[day]) * DAY // np.diff(day_starts)[day]
            parts = content, block["id"], time, block["lot"], block["operation"]
            for column, part in zip(columns, parts, strict=True):
                column[filled : filled + len(part)] = part
            filled += len(block)
        distinct = _distinct(columns.pop(0)[:filled], columns.pop(0)[:filled])
        return [column[:filled][distinct] for column in columns]

    def report(self, history: History | None) -> HistoryReport:
        """A summary of the history: its span, its gaps and the moves that were left out."""
        tomorrow = self.today + timedelta(days=1)
        long_past = self._today_ms - _ZONE_MARGIN_MS
        so_far = sum(
            len(b) if b["ms"][0] < long_past else int(is_before(tomorrow, b, self._fab).sum())
            for b in self._past_blocks()
        )
        future = len(self._log) - so_far
        if history is None:
            return HistoryReport(future_moves=future)
        days = days_from(history.first_day, len(history.observed))
        known = {*self._fab.known_centers}
        unknown = Counter[str]()
        for center_name, moves in zip(
            self._center_names, np.bincount(history.operation), strict=False
        ):
            if moves and center_name not in known:
                unknown[center_name] += int(moves)
        daily = history.daily_moves
        weekdays = np.arange(len(days)) % WEEK
        worked = weekdays[history.observed & daily.any(0)]
        shut = history.observed & ~np.isin(weekdays, worked) & daily.any()
        gaps = center_outages(daily, history.observed) & (daily.cumsum(1) > 0)  # not a late start
        outages = zip(self._fab.center_ids, gaps, strict=True)
        return HistoryReport(
            moves=len(history.time),
            first_day=history.first_day,
            last_day=days[history.time.max() // DAY],
            missing_days=[days[day] for day in np.flatnonzero(~history.observed)],
            shut_days=[days[day] for day in np.flatnonzero(shut)],
            silent_work_centers={center: int(gap.sum()) for center, gap in outages if gap.any()},
            future_moves=future,
            unknown_work_centers=dict(sorted(unknown.items(), key=lambda u: (-u[1], u[0]))),
        )

    def last_worked(self) -> list[LastWorked]:
        """Each operator's latest day at each center, from the whole log."""
        operators, centers = self._log.operators.in_order, self._fab.center_ids
        latest = np.zeros((len(operators), len(centers) + 1), np.int64)
        for block in self._past_blocks() if len(operators) > 1 else ():
            signed = block[block["operator"] > 0]
            instants = _instants(signed, self._fab)
            cells = signed["operator"], self._center_of[signed["operation"]]
            np.maximum.at(latest, cells, np.where(instants < self._today_ms, instants, 0))
        found = [
            LastWorked(
                operator=operators[row] or "",
                work_center=centers[column],
                day=self._day_of(latest[row, column]),
            )
            for row, column in np.argwhere(latest[:, :-1] >= self._earliest_ms)
        ]
        return sorted(found, key=lambda worked: (worked.operator, worked.work_center))

    def _past_blocks(self) -> list[Records]:
        """The blocks that can hold a move from before tomorrow, in any time zone."""
        limit = self._today_ms + _ZONE_MARGIN_MS
        return [block for block in self._log.blocks() if block["ms"][0] < limit]

    def _day_of(self, instant_ms: int) -> date:
        return production_day(self._fab, datetime.fromtimestamp(instant_ms / 1000, self._fab.zone))


def is_before(day: date, records: Records, fab: FabSettings) -> NDArray[np.bool_]:
    """A mask of the records that are from before a production day."""
    return _instants(records, fab) < day_begins(fab, day) * 1000


def _distinct(content: NDArray[np.uint64], ids: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """A mask of one move for each id, and one for each content and rank that no id covers."""
    has_id = ids >= FIRST_ID
    distinct = first_occurrences(np.where(has_id, ids, content + ids))
    if has_id.any() and not has_id.all():
        identified, plain = np.sort(content[distinct & has_id]), content[~has_id]
        alike = np.searchsorted(identified, plain, "right") - np.searchsorted(identified, plain)
        distinct[~has_id] &= ids[~has_id] >= alike
    return distinct


def _instants(records: Records, fab: FabSettings) -> NDArray[np.int64]:
    """Unix milliseconds of each record, with fab time resolved."""
    ms = np.minimum(records["ms"], _LATEST_MS)
    quarter_of = ms // _QUARTER_HOUR_MS
    # Moves come roughly in order, so looking up runs of them spares a sort of them all.
    runs = np.flatnonzero(np.diff(quarter_of, prepend=quarter_of[:1] - 1))
    quarters, which = np.unique(quarter_of[runs], return_inverse=True)
    zone, epoch, millisecond = fab.zone, datetime(1970, 1, 1), timedelta(milliseconds=1)
    wall_times = (epoch + quarter * _QUARTER_HOUR_MS * millisecond for quarter in quarters.tolist())
    offsets = [
        (zone.utcoffset(wall_time) or timedelta()) // millisecond for wall_time in wall_times
    ]
    offset_of = np.array(offsets, int)[which].repeat(np.diff(runs, append=len(ms)))
    instants: NDArray[np.int64] = ms - offset_of * records["fab_time"]
    return instants
