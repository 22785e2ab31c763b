"""The settings that say which marks and levels count as qualified."""

from pydantic import Field

from fabstaff.files.settings.table import TableSettings


class MarkSettings(TableSettings):
    """The settings of a table that may be a skills matrix, or have a column of levels."""

    min_level: float = Field(default=1, gt=0)
    """The least level that counts as qualified."""
