"""The settings under `[files.moves]`."""

from fabstaff.files.settings.table import TableSettings


class MoveSettings(TableSettings):
    """The settings under `[files.moves]`."""

    match_ids: bool = False
    """Whether an operator's id stands for the roster's in another case, spacing or zeros."""
    merge_repeats: bool | None = None
    """Whether a lot's successive rows at a step are one move. Unset, wafers and quantities tell."""
    warn_of_duplicates: bool = True
    """Whether duplicates bring a warning if they differ, and not only a note."""
