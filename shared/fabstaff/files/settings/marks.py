"""The settings that say which marks and levels count as qualified."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fabstaff.files.cells.marks import NO_WORDS, YES_WORDS, plain
from fabstaff.files.settings.table import TableSettings

DateKind = Literal["last_worked", "expires", "certified"]

_MOST_MARKS = 1_000


def _is_number(given: Any) -> bool:
    return type(given) in (int, float) and 0 <= given < float("inf")


def _level(given: Any) -> Any:
    if (_is_number(given) and given > 0) or (isinstance(given, str) and plain(given)):
        return given
    raise ValueError('must be a number above 0, or a mark such as "U"')


def _meanings(given: Any) -> Any:
    """A table of marks. In a list, the first mark is level 1."""
    if isinstance(given, list):
        return {str(mark): level for level, mark in enumerate(given, start=1)}
    if not isinstance(given, dict):
        raise ValueError('must be a list such as ["T", "Q"], or a table such as { Q = true }')
    return {mark: _meaning(meaning) for mark, meaning in given.items()}


def _meaning(given: Any) -> Any:
    if isinstance(given, str) and plain(given) in YES_WORDS | NO_WORDS:
        return plain(given) in YES_WORDS
    if isinstance(given, bool) or _is_number(given):
        return given
    raise ValueError("each mark must be true, false or a level such as 3")


class MarkSettings(TableSettings):
    """The settings of a table that may be a skills matrix, or have a column of levels."""

    min_level: Annotated[float | str | None, BeforeValidator(_level)] = None
    """The least level that counts as qualified, as a number or a mark."""
    marks: Annotated[
        dict[str, bool | float], BeforeValidator(_meanings), Field(max_length=_MOST_MARKS)
    ] = {}
    """The level of each of the site's own marks, or whether it qualifies."""
    dates: DateKind | None = None
    """What a date in a matrix is, under a header that does not say."""
