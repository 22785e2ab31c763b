"""A fab folder: `fab.toml` and the tables beside it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from fabstaff.errors import InputError, list_some
from fabstaff.fab.calendar import today
from fabstaff.fab.moves import Move
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import Costs, FabSettings, WorkCenter
from fabstaff.files.autosched.reader import has_autosched, read_autosched
from fabstaff.files.diagnostics import CellLocation, Diagnostics
from fabstaff.files.fab_toml.reader import FAB_TOML, fab_in, file_settings_in, read_toml
from fabstaff.files.read_context import ReadContext
from fabstaff.files.readers.process_model import read_model
from fabstaff.files.readers.production_plan import read_demand, read_mix
from fabstaff.files.readers.roster import read_roster
from fabstaff.files.review.contents import Contents
from fabstaff.files.settings import FileSettings
from fabstaff.files.skipped_rows import SkippedRows
from fabstaff.files.sources.encodings import EncodingHints
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.discovery import find_files

if TYPE_CHECKING:
    from fabstaff.files.moves.columns import MoveColumns
    from fabstaff.forecasting.forecast import LoggedStarts

__all__ = ["FabFolder", "read_mix"]

_MOVES_AT_ONCE = 5_000


class Tables:
    """The tables of a folder, each read when asked for. A missing table reads as None."""

    def __init__(
        self, path: Path, fab: FabSettings, settings: FileSettings, diagnostics: Diagnostics
    ) -> None:
        self.path, self.fab, self.today = path, fab, today(fab, datetime.now(UTC))
        self.context = ReadContext(settings, diagnostics, EncodingHints.of(fab))
        self.contents = Contents(fab, self.today)
        """What has been read so far."""
        self._tried_roster = False

    def find(self, table: str) -> list[Path]:
        """The files that hold a table, if the folder has any."""
        return find_files(self.path, table, self.context)

    def location_of(self, table: str) -> CellLocation:
        """Where a message about a whole table of the folder points."""
        return CellLocation(list_some([path.name for path in self.find(table)]))

    def roster(self) -> Roster | None:
        self.contents.roster = self.contents.roster or self._read_roster(self.context)
        return self.contents.roster

    def _read_roster(self, context: ReadContext) -> Roster | None:
        self._tried_roster = True
        if files := self.find("roster"):
            return read_roster(files, self.fab, self.find("qualifications"), context)
        return None

    def _roster_if_sound(self) -> Roster | None:
        """The roster, unless it has errors. They must not stop a command that needs no roster."""
        if not self._tried_roster:
            forgiving = replace(self.context, diagnostics=self.context.diagnostics.without_errors())
            with suppress(InputError):
                self.contents.roster = self._read_roster(forgiving)
        return self.contents.roster

    def mix(self) -> list[MixRow] | None:
        if not (files := self.find("mix")):
            return None
        doubts = None
        with suppress(InputError):  # which whoever needs the log is told
            doubts = self.contents.mix_doubts if self.find("moves") else None
        self.contents.mix = read_mix(files, self.context, self.today, doubts)
        return self.contents.mix

    def demand(self) -> list[DemandRow] | None:
        if not (files := self.find("demand")):
            return None
        self.contents.demand = read_demand(files, self.fab, self.context, self.today)
        return self.contents.demand

    def model(self) -> ProcessModel | None:
        """The process model, from the tables `tools` and `routes` or else from AutoSched files."""
        tools, routes = self.find("tools"), self.find("routes")
        if tools and routes:
            self.contents.model = read_model(tools, routes, self.fab, self.context)
        elif only := tools or routes:
            raise InputError(
                f"{only[0].name} is half of a model, which needs tools.csv and routes.csv"
            )
        elif has_autosched(self.path):
            self.contents.model = read_autosched(self.path)
        return self.contents.model

    def required_model(self) -> ProcessModel:
        if (model := self.model()) is None:
            raise InputError(
                f"{self.path} has no model. Add tools.csv and routes.csv, or AutoSched files."
            )
        return model

    def moves(self, progress: Progress | None = None) -> Iterator[list[Move]]:
        """The moves, a few thousand at a time. Errors are raised after the last."""
        for batch in self.move_columns(progress):
            for first in range(0, len(batch), _MOVES_AT_ONCE):
                yield batch.take(slice(first, first + _MOVES_AT_ONCE)).moves()

    def move_columns(self, progress: Progress | None = None) -> Iterator["MoveColumns"]:
        """The moves in large batches of columns, which is faster than an object for each."""
        from fabstaff.files.moves.reader import MoveReader  # these load numpy
        from fabstaff.files.review.log_names import with_roster_ids
        from fabstaff.files.review.log_tally import LogTally

        if files := self.find("moves"):
            tally, centers = LogTally(self.fab, self.today), self.fab.known_centers
            with self.context.diagnostics.gathering():
                batches = MoveReader(files, centers, self.fab.zone, self.context).batches(progress)
                if self.context.settings.moves.match_ids and (roster := self._roster_if_sound()):
                    batches = with_roster_ids(batches, roster)
                yield from tally.counting(batches)
            self.contents.log = tally

    def compare(self, starts: "LoggedStarts | None" = None) -> None:
        """Warn of what does not fit between the tables read. No warning is given twice.

        `starts` is the log's start rate, if it is known.
        """
        from fabstaff.files.review.comparison import compare_tables  # loads numpy

        self._roster_if_sound()
        compare_tables(self.contents, starts, CellLocation(str(self.path)), self.context)

    def review(self, starts: "LoggedStarts | None" = None) -> None:
        """`compare` the tables read, and name the files that were not."""
        from fabstaff.files.review.unused_files import report_unused_files  # loads numpy

        self.compare(starts)
        with suppress(InputError):  # which whoever needs that table is told
            used = {table: self.find(table) for table in FileSettings.tables()}
            report_unused_files(self.path, used, self.fab, self.context)


class FabFolder(Tables):
    """A fab folder whose `fab.toml` has been read and is valid."""

    def __init__(
        self, path: Path, settings_optional: bool = False, *, skip_bad_rows: bool = False
    ) -> None:
        """Read `fab.toml`. With `settings_optional`, AutoSched files alone will do instead."""
        self.skipped = SkippedRows(path)
        diagnostics = Diagnostics(self.skipped if skip_bad_rows else None)
        if settings_optional and has_autosched(path) and not (path / FAB_TOML).exists():
            fab = _bare_settings(path.resolve().name, read_autosched(path))
            super().__init__(path, fab, FileSettings(), diagnostics)
            return
        with diagnostics.gathering():
            toml = read_toml(path, diagnostics)
            given, settings = fab_in(toml, diagnostics), file_settings_in(toml, diagnostics)
        assert given
        assert settings
        super().__init__(path, given, settings, diagnostics)


def _bare_settings(name: str, model: ProcessModel) -> FabSettings:
    return FabSettings(
        name=name.replace("{", "(").replace("}", ")"),
        start=min((row.since for row in model.mix), default=None),
        horizon_days=1,
        costs=Costs(normal_shift=0, overtime_shift=0, training=0),
        work_centers=[WorkCenter(id=center) for center in model.machines_by_center()],
    )
