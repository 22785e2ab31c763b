"""The `[files]` table of `fab.toml`: what a file cannot say about itself."""

from fabstaff.files.settings.moves import MoveSettings
from fabstaff.files.settings.people import QualificationSettings, RosterSettings
from fabstaff.files.settings.schedules import DemandSettings, MixSettings
from fabstaff.files.settings.table import FormatSettings, TableSettings

__all__ = ["FileSettings", "TableSettings"]


class FileSettings(FormatSettings):
    """The settings under `[files]`."""

    moves: MoveSettings = MoveSettings()
    roster: RosterSettings = RosterSettings()
    qualifications: QualificationSettings = QualificationSettings()
    mix: MixSettings = MixSettings()
    demand: DemandSettings = DemandSettings()
    tools: TableSettings = TableSettings()
    routes: TableSettings = TableSettings()

    @classmethod
    def tables(cls) -> list[str]:
        """The names of all tables that a folder may have."""
        return [name for name in cls.model_fields if name not in FormatSettings.model_fields]

    def of(self, table: str) -> TableSettings:
        """A table's own settings, with the gaps filled from the settings for all tables."""
        own: TableSettings = getattr(self, table, TableSettings())
        shared = {
            name: getattr(own, name) or getattr(self, name) for name in FormatSettings.model_fields
        }
        return own.model_copy(update=shared)
