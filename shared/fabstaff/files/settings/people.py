"""The settings under `[files.roster]` and `[files.qualifications]`."""

from fabstaff.files.settings.marks import MarkSettings


class RosterSettings(MarkSettings):
    """The settings under `[files.roster]`."""


class QualificationSettings(MarkSettings):
    """The settings under `[files.qualifications]`."""
