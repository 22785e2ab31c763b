"""A fab folder: `fab.toml` and the tables beside it."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from fabstaff.errors import InputError
from fabstaff.fab.moves import Move
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import Costs, FabSettings, WorkCenter
from fabstaff.files.autosched.reader import has_autosched, read_autosched
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.fab_toml.reader import FAB_TOML, fab_in, file_settings_in, read_toml
from fabstaff.files.read_context import ReadContext
from fabstaff.files.readers.process_model import read_model
from fabstaff.files.readers.production_plan import read_demand, read_mix
from fabstaff.files.readers.roster import read_roster
from fabstaff.files.settings import FileSettings
from fabstaff.files.skipped_rows import SkippedRows
from fabstaff.files.sources.encodings import EncodingHints
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.discovery import find_files

if TYPE_CHECKING:
    from fabstaff.files.moves.columns import MoveColumns

__all__ = ["FabFolder", "read_mix"]

_MOVES_AT_ONCE = 5_000


class Tables:
    """The tables of a folder, each read when asked for. A missing table reads as None."""

    def __init__(
        self, path: Path, fab: FabSettings, settings: FileSettings, diagnostics: Diagnostics
    ) -> None:
        self.path, self.fab = path, fab
        self.context = ReadContext(settings, diagnostics, EncodingHints.of(fab))

    def find(self, table: str) -> list[Path]:
        """The files that hold a table, if the folder has any."""
        return find_files(self.path, table, self.context)

    def roster(self) -> Roster | None:
        if files := self.find("roster"):
            return read_roster(files, self.fab, self.find("qualifications"), self.context)
        return None

    def mix(self) -> list[MixRow] | None:
        return read_mix(files, self.context) if (files := self.find("mix")) else None

    def demand(self) -> list[DemandRow] | None:
        files = self.find("demand")
        return read_demand(files, self.fab, self.context) if files else None

    def model(self) -> ProcessModel | None:
        """The process model, from the tables `tools` and `routes` or else from AutoSched files."""
        tools, routes = self.find("tools"), self.find("routes")
        if tools and routes:
            return read_model(tools, routes, self.fab, self.context)
        if only := tools or routes:
            raise InputError(
                f"{only[0].name} is half of a model, which needs tools.csv and routes.csv"
            )
        return read_autosched(self.path) if has_autosched(self.path) else None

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
        from fabstaff.files.moves.reader import MoveReader  # loads numpy

        if files := self.find("moves"):
            with self.context.diagnostics.gathering():
                centers = [*self.fab.center_ids, *self.fab.unstaffed]
                yield from MoveReader(files, centers, self.fab.zone, self.context).batches(progress)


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
