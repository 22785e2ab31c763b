"""The settings under `[files.mix]` and `[files.demand]`."""

from fabstaff.files.settings.table import TableSettings


class MixSettings(TableSettings):
    """The settings under `[files.mix]`."""


class DemandSettings(TableSettings):
    """The settings under `[files.demand]`."""
