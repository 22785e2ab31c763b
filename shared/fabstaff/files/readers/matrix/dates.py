"""Telling what the dates in a skills matrix are: last worked, expiry or certification."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta

from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.matrix.columns import DATE_WORDS
from fabstaff.files.settings.marks import DateKind
from fabstaff.files.tables.rows import RowSource

_AFTER_START = timedelta(days=60)  # a matrix may be that much newer than a pinned `start`
_FEW = 0.2  # fewer future dates than this share may be slips of the pen
_LONGEST_CAPTION = 300
# "Valid until 2026-12-31" and "expires after a year" are not about the cells.
_NOT_OF_CELLS = (
    r"(?![^\W\d]{0,2}[\s:\uff1a]*(?:(?:date|on)[\s:]*)?"
    r"(?:\d+[-/. ]?(?:\d\d?[-/.]|[年個个天])|(?:after|if|when|every|within)\b|in \d))"
)
_IN_A_CAPTION = {
    kind: re.compile(rf"(?<![a-z])(?:{words})(?![a-z]){_NOT_OF_CELLS}", re.IGNORECASE)
    for kind, words in DATE_WORDS.items()
}
_OF_THE_DATES = re.compile(r"\bdates\b|\bdate ?=|日期 ?[為为是即=指]", re.IGNORECASE)
_IN_WORDS: dict[DateKind, str] = {
    "expires": "expiry dates",
    "last_worked": "the dates last worked",
    "certified": "dates of certification",
}


def kind_of_dates(
    days: Sequence[date],
    source: RowSource,
    fab: FabSettings,
    beside_marks: bool,
    around: list[list[str]],
) -> DateKind:
    """What a matrix's dates are, by its captions or else by their values. Says what it assumes."""
    day, said = today(fab, datetime.now(UTC)), dict(_captioned(source, around))
    latest = min(latest_worked(fab), day + _AFTER_START)
    ahead = sum(each > latest for each in days)

    def doubt(kind: DateKind, cause: str, *others: DateKind) -> DateKind:
        source.warn(
            f"{cause}. {len(days):,} date(s) are taken as {_IN_WORDS[kind]}. To confirm it, "
            f"{source.advice('dates', toml_of(kind))}, "
            f"or else {' or '.join(map(toml_of, others))}.",
        )
        return kind

    if len(said) == 1:
        ((kind, caption),) = said.items()
        if kind == "expires" and max(days) <= day:
            return doubt(
                kind, f"{quote(caption)} tells of expiry, but every date is past", "last_worked"
            )
        if kind != "last_worked":
            note = f"the dates are read as {_IN_WORDS[kind]}, because of {quote(caption)}."
            source.note(note)
        return kind
    if ahead >= _FEW * len(days):
        return doubt(
            "expires", f"{ahead:,} of the dates are after {day}", "last_worked", "certified"
        )
    if said:
        captions = " and ".join(map(quote, dict.fromkeys(said.values())))
        return doubt("last_worked", f"{captions} may mean either", "expires", "certified")
    if beside_marks:
        return doubt(
            "certified", "the dates beside the marks have no name", "last_worked", "expires"
        )
    if ahead and max(days) <= latest_worked(fab):
        return doubt("last_worked", f"{ahead:,} of the dates are after {day}", "expires")
    lapsed = sum((day - each).days > fab.qualifications.lapse_days for each in days)
    if 2 * lapsed > len(days):
        cause = f"{lapsed:,} qualification(s) have lapsed by their dates"
        return doubt("last_worked", cause, "certified")
    return "last_worked"


def latest_worked(fab: FabSettings) -> date:
    """The last day on which anyone can have worked, in any time zone."""
    return max(date.today(), fab.start or date.min) + timedelta(days=1)


def _captioned(source: RowSource, around: list[list[str]]) -> Iterator[tuple[DateKind, str]]:
    """What the file's name, the sheet's title and the rows `around` the table call the dates."""
    header = source.header
    if header.is_turned:
        above = header.titles[: header.across[0]]
    else:
        rows = source.above[: header.number - header.height]
        above = [" ".join(filter(None, cells)) for cells in rows]
    # A name often ends with the day of the export.
    names = (re.sub(r"[\d_-]+", " ", name).strip() for name in (source.path.stem, source.sheet))
    # A footer may be about anything, so it must speak of the dates.
    footers = (" ".join(filter(None, cells)) for cells in around[len(source.above) :])
    for caption in *names, *above, *filter(_OF_THE_DATES.search, footers):
        text = caption[:_LONGEST_CAPTION]
        yield from ((kind, caption) for kind, words in _IN_A_CAPTION.items() if words.search(text))
