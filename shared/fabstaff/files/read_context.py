"""The settings and the error sink that every table of a folder is read with."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.fab_toml.reader import FAB_TOML, file_settings_in, read_toml
from fabstaff.files.settings import FileSettings
from fabstaff.files.sources.encodings import EncodingHints

Files = Path | Sequence[Path]
"""A table's file, or the files that each hold a part of it."""


def paths_of(files: Files) -> Sequence[Path]:
    return [files] if isinstance(files, Path) else files


@dataclass(frozen=True)
class ReadContext:
    """The file settings, diagnostics and encoding hints for reading tables."""

    settings: FileSettings = field(default_factory=FileSettings)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    hints: EncodingHints = field(default_factory=EncodingHints)

    @classmethod
    def beside(cls, files: Files, fab: FabSettings | None = None) -> Self:
        """The context for a single table, from the `fab.toml` in its folder if there is one."""
        diagnostics, settings, folder = Diagnostics(), None, paths_of(files)[0].parent
        if (folder / FAB_TOML).exists():
            with diagnostics.gathering():
                settings = file_settings_in(read_toml(folder, diagnostics), diagnostics)
        return cls(
            settings or FileSettings(),
            diagnostics,
            EncodingHints.of(fab) if fab else EncodingHints(),
        )

    def silent(self) -> Self:
        """The context for a trial reading, of which the user hears nothing."""
        return replace(self, diagnostics=Diagnostics(log_warnings=False))

    def advice(self, table: str, setting: str, *values: str) -> str:
        """A clause that tells the user how to give a setting one of some values."""
        return f"set {setting} = {' or '.join(values)} under [files.{table}] in {FAB_TOML}"
