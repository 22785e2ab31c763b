"""Telling the rows of a schedule that add up from those that repeat or replace each other."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace

from fabstaff.errors import InputError, did_you_mean, list_some
from fabstaff.fab.names import fold
from fabstaff.files.cells.periods import Period
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.figures import Figure
from fabstaff.files.readers.schedules.sheet import Sheet


@dataclass(frozen=True, slots=True)
class Rate:
    """A figure as so much a day, over some days or until its series has another."""

    name: str
    span: Period
    a_day: float
    figure: Figure
    sheet: Sheet
    series: Hashable = ()
    """What the rate is a part of its name's whole for, such as a customer."""


def in_series(rates: list[Rate]) -> list[Rate]:
    """The rates to add up, each in its series. Duplicates are dropped, and conflicts reported."""
    by_sheet = defaultdict[Sheet, list[Rate]](list)
    for rate in rates:
        by_sheet[rate.sheet].append(rate)
    rates = [rate for sheet, some in by_sheet.items() for rate in _series_of(sheet, some)]
    return _across_sheets(rates, list(by_sheet)) if len(by_sheet) > 1 else rates


def _series_of(sheet: Sheet, rates: list[Rate]) -> Iterator[Rate]:
    if columns := _columns_to_add(sheet, rates):
        columns.sort(key=sheet.titles.__getitem__)  # another sheet may have another order
        rates = [replace(rate, series=_values(rate, columns)) for rate in rates]
    first, duplicates = dict[Hashable, Rate](), dict[int | None, None]()
    settings, source, conflicts = sheet.settings, sheet.source, set[int | None]()
    for rate in rates:
        other, location = first.setdefault((*_key(rate), rate.series), rate), rate.figure.location
        if other is rate:
            yield rate
        elif rate.figure.is_empty:
            continue
        elif settings.repeated == "add":
            yield replace(rate, series=(rate.series, location.row, location.titles["figure"]))
        elif (other.span, other.a_day) == (rate.span, rate.a_day):
            duplicates[location.row] = None
        elif location.row not in conflicts:
            conflicts.add(location.row)
            advice = source.advice("repeated", '"add"')
            source.diagnostics.file_error(
                location,
                f"{rate.name} has another figure for {rate.span.first} in row "
                f"{other.figure.location.row}. Keep one or, to add them up, {advice}.",
            )
    if duplicates:
        sheet.count_left_out("as duplicates", len(duplicates))
        rows = list_some([f"row {row}" for row in duplicates])
        report = f"left out {len(duplicates):,} row(s) as duplicates of others: {rows}."
        if settings.repeated or (sheet.schedule.figure in sheet.index and not settings.columns):
            sheet.note(report)
        else:
            advice = source.advice("repeated", '"add"')
            sheet.warn(f'{report} To add them up instead, {advice}, else "once".')


def _columns_to_add(sheet: Sheet, rates: list[Rate]) -> list[int]:
    """The columns that tell apart the rows to be added up."""
    if sheet.settings.add_up is not None:
        return [_position(sheet, title) for title in sheet.settings.add_up]
    size_at = sheet.index.get("lot_size")
    parts = [at for at in sheet.details if words.is_part(sheet.titles[at]) and at != size_at]
    has_rivals = len(set(map(_key, rates))) < len(rates)
    others = [at for at in sheet.details if has_rivals and at not in parts]
    others = [at for at in others if _varies(rates, at, lambda r: (*_key(r), _values(r, parts)))]
    known = {*sheet.index.values(), *(each.at for each in sheet.filters)}
    unknown = [at for at in others if not (at in known or words.STATUS.occur_in(sheet.titles[at]))]
    added = [at for at in parts if _varies(rates, at, lambda rate: rate.name)]
    if not any(rate.span.days for rate in rates):  # a later order's rate may replace an earlier's
        later = [at for at in added if not _varies(rates, at, _key)]
        unknown += [at for at in later if not words.CUSTOMER.occur_in(sheet.titles[at])]
    added += others
    titles = [sheet.titles[at] for at in added]
    if added:
        report = f"rows that differ in {list_some(list(map(quote, titles)))} are added up."
        if unknown and sheet.settings.repeated != "add":
            advice = sheet.source.advice("add_up", toml_of(titles))
            sheet.warn(f"{report} If so, {advice}; if not, [] or a filter with where.")
        else:
            sheet.note(report)
    return parts + others


def _position(sheet: Sheet, title: str) -> int:
    if fold(title) not in (folded := list(map(fold, sheet.titles))):
        hint = did_you_mean(title, sheet.titles)
        raise InputError(f"{sheet.source.name}: no column {quote(title)}, which add_up has.{hint}")
    return folded.index(fold(title))


def _varies(rates: Iterable[Rate], at: int, group_of: Callable[[Rate], Hashable]) -> bool:
    """Whether a column has several values within some group of rates."""
    first = dict[Hashable, Hashable]()
    for rate in rates:
        value = _values(rate, [at])
        if first.setdefault(group_of(rate), value) != value:
            return True
    return False


def _across_sheets(rates: list[Rate], sheets: list[Sheet]) -> list[Rate]:
    """The rates with a series for each sheet, if the sheets are to be added up."""
    apart = [replace(rate, series=(rate.series, rate.sheet)) for rate in rates]
    settings = sheets[0].settings
    if settings.repeated == "add" or (not settings.repeated and _are_customers(sheets)):
        sheets[-1].note("its figures are added to those of the other files or sheets.")
        return apart
    if not (rivals := _in_two_sheets(rates, lambda rate: (*_key(rate), rate.series))):
        standing = [r for r in rates if not r.span.days and r.sheet.schedule.table == "mix"]
        if later := _in_two_sheets(standing, lambda rate: (rate.name, rate.series)):
            advice = later[1].sheet.source.advice("repeated", '"add"')
            later[1].sheet.note(f"a later rate replaces that of another part. To add it, {advice}.")
        return rates
    one, other = rivals
    sheet, source = other.sheet, other.sheet.source
    cause = f"{one.sheet.source.name} also has a figure for {quote(one.name)} on {one.span.first}"
    if settings.repeated == "once":
        last = {(*_key(rate), rate.series): rate.sheet for rate in rates}
        sheet.note(f"{cause}. Of such figures, the last counts.")
        return [rate for rate in rates if last[*_key(rate), rate.series] is rate.sheet]
    if source.path != one.sheet.source.path:
        advice = source.advice("repeated", '"add"')
        sheet.warn(f'{cause}. They are added up. If so, {advice}; for the last alone, "once".')
    elif settings.sheet:
        sheet.note(f"{cause}. Such figures are added up.")
    else:
        advice = source.advice("sheet", toml_of(source.sheet))
        raise InputError(f'{source.name}: {cause}. To choose, {advice}, or "*" to add all up.')
    return apart


def _are_customers(sheets: list[Sheet]) -> bool:
    """Whether each file or sheet is named for a customer or fab of its own."""
    titles = (f"{sheet.source.sheet} {sheet.source.path.stem}" for sheet in sheets)
    return len(set(map(words.CUSTOMER.word_after, titles)) - {""}) == len(sheets)


def _in_two_sheets(rates: list[Rate], key: Callable[[Rate], Hashable]) -> tuple[Rate, Rate] | None:
    first = dict[Hashable, Rate]()
    pairs = ((first.setdefault(key(rate), rate), rate) for rate in rates)
    return next(((one, other) for one, other in pairs if one.sheet is not other.sheet), None)


def _key(rate: Rate) -> tuple[Hashable, ...]:
    return rate.name, rate.span.first


def _values(rate: Rate, columns: list[int]) -> tuple[str, ...]:
    return tuple(fold(rate.figure.cells[at]) for at in columns)
