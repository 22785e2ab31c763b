"""The settings and the error sink that every table of a folder is read with."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.fab_toml.reader import FAB_TOML, file_settings_in, read_toml
from fabstaff.files.settings import FileSettings
from fabstaff.files.sources.encodings import EncodingHints


@dataclass(frozen=True)
class ReadContext:
    """The file settings, diagnostics and encoding hints for reading tables."""

    settings: FileSettings = field(default_factory=FileSettings)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)
    hints: EncodingHints = field(default_factory=EncodingHints)

    @classmethod
    def beside(cls, path: Path, fab: FabSettings | None = None) -> Self:
        """The context for a single file, from the `fab.toml` in its folder if there is one."""
        diagnostics, settings = Diagnostics(), None
        if (path.parent / FAB_TOML).exists():
            with diagnostics.gathering():
                settings = file_settings_in(read_toml(path.parent, diagnostics), diagnostics)
        return cls(
            settings or FileSettings(),
            diagnostics,
            EncodingHints.of(fab) if fab else EncodingHints(),
        )

    def advice(self, table: str, setting: str, *values: str) -> str:
        """A clause that tells the user how to give a setting one of some values."""
        return f"set {setting} = {' or '.join(values)} under [files.{table}] in {FAB_TOML}"
