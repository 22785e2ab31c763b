"""Warning of names and start rates in a move log that the rest of the folder does not have.

They are not errors, because a live feed may send them too, but each is likely a mistake.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from fabstaff.errors import did_you_mean
from fabstaff.fab.calendar import today
from fabstaff.fab.names import fold
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.folder import Tables
from fabstaff.files.moves.columns import MoveColumns
from fabstaff.files.moves.reader import MoveReader
from fabstaff.files.moves.window import recent_log
from fabstaff.files.readers.roster import id_hint
from fabstaff.files.sources.text import Progress
from fabstaff.forecasting.log.history import LogReader
from fabstaff.forecasting.move_forecast import start_warnings

_MOST_IN_A_COLUMN = 100
_START_DAYS = 28  # of the log to count starts in, which keeps a long log from taking more memory


class _Tally:
    """How many moves have each name in a column, and the row of the first."""

    def __init__(self, column: str) -> None:
        self._column, self.moves, self.first_row = column, Counter[str](), dict[str, int]()

    def add(self, batch: MoveColumns) -> None:
        if self._column in batch.columns:
            codes, names = batch.columns[self._column]
            for code, at, count in zip(*np.unique(codes, True, return_counts=True), strict=True):
                if code:
                    self.moves[names[code]] += int(count)
                    self.first_row.setdefault(names[code], int(batch.row[at]))


class _NameChecks:
    """A method for each column, which gives the warning about a name, or "" for none."""

    def __init__(self, fab: FabSettings, people: Iterable[str], mix: list[MixRow]) -> None:
        self._fab, self._people = fab, set(people)
        self.centers = [*fab.center_ids, *fab.unstaffed]
        self._scheduled = {row.product for row in mix}
        self._products = {fold(product): product for product in self._scheduled}

    def work_center(self, name: str) -> str:
        if name in self.centers:
            return ""
        hint = did_you_mean(name, self.centers) or " Add it to work_centers or unstaffed."
        return f"at {quote(name)}, which is not a work center, are left out.{hint}"

    def tool(self, name: str) -> str:
        if name in self.centers or self._fab.center_of_tool(name):
            return ""
        return f"on {quote(name)} are left out. Add it to the tools of a work center."

    def operator(self, name: str) -> str:
        hint = "" if name in self._people else id_hint(name, self._people)
        return hint and f"by {name}, who is not on the roster.{hint}"

    def product(self, name: str) -> str:
        usual = self._products.setdefault(fold(name), name)
        if name == usual or name in self._scheduled:
            return ""
        return f"of {quote(name)} are taken to be of {quote(usual)}."


def check_moves(
    tables: Tables,
    roster: Roster | None,
    mix: list[MixRow],
    progress: Progress | None,
    *,
    knows_tools: bool,
) -> str | None:
    """Report the log's errors and odd names, and return a line on the log if it has any move.

    Without `knows_tools`, the settings lack some centers or tools, so none is reported as unknown.
    """
    if not (path := tables.find("moves")):
        return None
    checks = _NameChecks(tables.fab, (p.operator for p in roster.operators) if roster else (), mix)
    reader = MoveReader(path, checks.centers, tables.fab.zone, tables.context)
    columns = [*(("work_center", "tool") if knows_tools else ()), "operator", "product"]
    tallies = {column: _Tally(column) for column in columns}
    count, ends = 0, list[int]()

    def tallied() -> Iterator[MoveColumns]:
        nonlocal count
        for batch in reader.batches(progress):
            count += len(batch)
            ends.extend([batch.ms.min(), batch.ms.max()])
            for column, tally in tallies.items():
                of_column = (
                    batch.take(batch.codes("work_center") == 0) if column == "tool" else batch
                )
                tally.add(of_column)
            if mix and "lot" in batch.columns:
                yield batch

    about_starts = _start_warnings(tables.fab, tallied(), mix)

    for column, tally in tallies.items():
        named = (
            (name, moves, getattr(checks, column)(name))
            for name, moves in tally.moves.most_common()
        )
        for name, moves, warning in islice((each for each in named if each[2]), _MOST_IN_A_COLUMN):
            location = reader.sources[0].location(tally.first_row[name]).at(column)
            tables.context.diagnostics.warn(location, f"{moves:,} move(s) {warning}")
    for warning in about_starts:
        mix_file = tables.find("mix") or path
        tables.context.diagnostics.warn(CellLocation(mix_file[0].name), warning)
    if not count:
        return None
    first, last = np.array([min(ends), max(ends)], "datetime64[ms]").astype("datetime64[D]")
    return f"moves: {count:,} row(s), {first} to {last}"


def _start_warnings(fab: FabSettings, moves: Iterable[MoveColumns], mix: list[MixRow]) -> list[str]:
    """The forecast's warnings on the mix's start rates, from the log's latest weeks."""
    latest = fab.forecast.model_copy(update={"history_days": _START_DAYS})
    fab, day = fab.model_copy(update={"forecast": latest}), today(fab, datetime.now(UTC))
    history = LogReader(recent_log(moves, fab, day), fab, day).history()
    return start_warnings(fab, history, mix, day) if history else []
