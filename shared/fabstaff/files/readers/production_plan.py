"""Reading the tables `mix` and `demand`."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import zip_longest

from fabstaff.errors import list_some
from fabstaff.fab import calendar, limits
from fabstaff.fab.names import fold
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.dates import LAST_DAY
from fabstaff.files.cells.names import center_parser, read_name
from fabstaff.files.cells.periods import Period
from fabstaff.files.diagnostics import quote
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.counting import Counting
from fabstaff.files.readers.schedules.evidence import Evidence
from fabstaff.files.readers.schedules.figures import Figures
from fabstaff.files.readers.schedules.layouts import Schedule, is_summary
from fabstaff.files.readers.schedules.sheet import Sheet
from fabstaff.files.readers.schedules.sums import Rate, in_series
from fabstaff.files.readers.schedules.timing import Timing
from fabstaff.files.settings.schedules import MixSettings, ScheduleSettings
from fabstaff.files.tables.table import Parser

MIX = Schedule(
    "mix", "product", "from", "lots_per_day", words.QUANTITY, ("until", "year", "unit", "lot_size")
)
DEMAND = Schedule("demand", "work_center", "day", "hours", words.HOURS, ("year",))

_WEEK = 7


def read_mix(
    files: Files,
    context: ReadContext | None = None,
    today: date | None = None,
    doubts: dict[str, str] | None = None,
) -> list[MixRow]:
    """The starts in lots a day. Periods without a year are placed near `today`.

    Warnings that a log could make needless are put in `doubts`, by file, if it is given.
    """
    context = context or ReadContext.beside(files)
    with context.diagnostics.gathering():
        sheets = _sheets(MIX, files, context, today or date.today(), read_name)
        rates = [rate for figures in sheets for rate in _starts(figures, doubts)]
        return list(_mix_rows(in_series(_with_one_spelling(rates))))


def read_demand(
    files: Files, fab: FabSettings, context: ReadContext, today: date
) -> list[DemandRow]:
    """The hours by day. Those of a week or month are spread over the days that the fab is open."""
    with context.diagnostics.gathering():
        sheets = _sheets(DEMAND, files, context, today, center_parser(fab.center_ids))
        rates = [rate for figures in sheets for rate in _hours(figures)]
        return list(_demand_rows(in_series(rates), fab))


def _sheets(
    schedule: Schedule, files: Files, context: ReadContext, today: date, read: Parser
) -> Iterator[Figures]:
    settings = context.settings.of(schedule.table)
    assert isinstance(settings, ScheduleSettings)
    sources = list(schedule.open(files, context))
    parts = [each for each in sources if each.sheet in settings.sheet or not is_summary(each)]
    for source in sources:
        source.is_part = len(sources) > 1
        if len(parts) > 1 and source not in parts:
            context.diagnostics.note(source.location(), "left out, as the sum of the other sheets.")
            continue
        figures = Figures(Sheet(schedule, source, settings, today), context, read)
        if figures.timeline.has_work_weeks and not settings.first_week:
            sunday = date.fromisocalendar(today.year, 1, 1) - timedelta(1)
            advice = source.advice("first_week", str(sunday))
            figures.sheet.note(
                "work weeks are ISO weeks, from Monday. If yours differ, give the first day of a "
                f"week 1: {advice}."
            )
        yield figures


def _starts(figures: Figures, doubts: dict[str, str] | None) -> list[Rate]:
    """One sheet's figures in lots a day."""
    sheet, settings, evidence = figures.sheet, figures.sheet.settings, Evidence(figures)
    assert isinstance(settings, MixSettings)
    counting = Counting(figures, evidence, settings)
    has_worded_heading = not sheet.is_wide and sheet.source.header.columns is not MIX.names_across
    has_worded_heading &= MIX.figure not in sheet.index
    timing = Timing(figures, evidence, has_worded_heading or counting.counts_wafers)
    counting.settle(timing)
    if timing.doubt and doubts is not None:
        doubts[sheet.source.name] = timing.doubt
    elif timing.doubt:
        sheet.warn(timing.doubt)
    are_rates = not any(timing.span(figure).days for figure in figures.written)
    empty = settings.empty or (None if are_rates and figures.written else "zero")
    rates = []
    for figure in figures.written + (figures.zeros() if empty == "zero" else []):
        span = timing.span(figure)
        try:
            a_day = counting.lots(figure) / timing.days_of(span)
        except ValueError as error:
            location = figure.location.at(sheet.source.titles["lot_size"])
            sheet.source.diagnostics.row_error(location, error)
        else:
            span = Period(span.first) if empty == "same" else figures.after_shorter(span)
            rates.append(Rate(figure.name, span, a_day, figure, sheet))
    figures.require_some(len(rates))
    if not empty:
        _warn_of_empty_cell(figures)
    _note_conversion(rates, counting, timing)
    return rates


def _warn_of_empty_cell(figures: Figures) -> None:
    if gap := figures.first_gap():
        location, day = gap
        advice = figures.sheet.source.advice("empty", '"zero"')
        figures.sheet.source.diagnostics.warn(
            location,
            f"the empty cell for {day} keeps the rate before it. For none, write 0 or {advice}, "
            'else "same".',
        )


def _note_conversion(rates: list[Rate], counting: Counting, timing: Timing) -> None:
    changed = (rate for rate in rates if rate.a_day != rate.figure.value or rate.span.days)
    if not (rate := max(changed, key=lambda rate: rate.a_day > 0, default=None)):
        return
    figure, span = rate.figure, timing.span(rate.figure)
    unit, days = counting.unit_of(figure), timing.days_of(span)
    size = "" if unit == "lots" else f", at {counting.lot_size(figure):g} a lot,"
    note = (
        f"{figure.value:g} {unit.replace('kw', 'thousand w')} of {quote(rate.name)} in {days} "
        f"day(s) from {span.first}{size} are {rate.a_day:.3g} lot(s) a day."
    )
    if rate.span.days:
        last = max(each.span.end for each in rates) - timedelta(1)
        holds = "the last week's mean" if rate.span.days == 1 else "the last period's rate"
        note += f" A period without a figure has no starts. After {last}, {holds} holds."
    rate.sheet.note(note)


def _with_one_spelling(rates: list[Rate]) -> list[Rate]:
    usual, others = dict[str, str](), dict[str, Rate]()
    for rate in {rate.name: rate for rate in rates}.values():
        if usual.setdefault(fold(rate.name), rate.name) != rate.name:
            others[rate.name] = rate
    if not others:
        return rates
    pairs = [f"{quote(name)} as {quote(usual[fold(name)])}" for name in others]
    next(iter(others.values())).sheet.note(f"read {list_some(pairs)}.")
    return [replace(rate, name=usual[fold(rate.name)]) for rate in rates]


def _mix_rows(rates: list[Rate]) -> Iterator[MixRow]:
    """A row for each day on which a product's rate is given or changes."""
    given = {(rate.name, rate.span.first): rate for rate in rates}
    if any(rate.span.days or rate.series for rate in rates):
        levels = _levels(rates)
    else:
        levels = {key: rate.a_day for key, rate in given.items()}
    for (name, day), rate in given.items():
        _check_limit(rate, day, levels[name, day], limits.LOTS_A_DAY, "lots")
    for name, day in levels if any(rate.span.days for rate in rates) else given:
        if levels[name, day] <= limits.LOTS_A_DAY and day <= LAST_DAY:
            yield MixRow.model_validate(
                {"from": day, "product": name, "lots_per_day": levels[name, day]}
            )
    if rates:
        rates[-1].sheet.source.check_count(len(levels))


def _levels(rates: list[Rate]) -> dict[tuple[str, date], float]:
    """Each product's rate from each day on which it may change."""
    sums, levels = defaultdict[str, Fraction](Fraction), {}
    for (name, day), step in sorted(_steps(rates).items()):
        sums[name] += step
        levels[name, day] = float(sums[name])
    return levels


def _steps(rates: list[Rate]) -> dict[tuple[str, date], Fraction]:
    """By how much each product's rate changes on each day. Fractions add up without error."""
    steps = defaultdict[tuple[str, date], Fraction](Fraction)
    series = defaultdict[Hashable, list[Rate]](list)
    for rate in sorted(rates, key=lambda rate: rate.span.first):
        series[rate.name, rate.series].append(rate)
    ends = [rate.span.end for rate in rates if rate.span.days]
    begin = min((rate.span.first for rate in rates), default=date.min)
    is_open_ended = any(rate.figure.until for rate in rates) and len(ends) < len(rates)
    end = date.max if is_open_ended else max(ends, default=date.max)
    for run in series.values():
        for rate, following in zip_longest(run, run[1:]):
            first, days = rate.span
            stops = [rate.span.end] if days and (days == 1 or rate.span.end < end) else []
            stops += [following.span.first] if following else []
            steps[rate.name, first] += (a_day := Fraction(rate.a_day))
            if stops:
                steps[rate.name, min(stops)] -= a_day
            if days and not rate.figure.until:  # no starts before the first, not the log's
                steps[rate.name, begin] += 0
            if days == 1 and (end - first).days <= _WEEK:  # one day's starts are no rate
                steps[rate.name, end] += a_day / min(_WEEK, (end - begin).days)
    return steps


def _hours(figures: Figures) -> list[Rate]:
    """One sheet's figures in hours a day, as if the fab were always open."""
    timing, rates = Timing(figures, Evidence(figures), is_quantity=False), []
    if timing.doubt:
        figures.sheet.warn(timing.doubt)
    for figure in figures.written:
        span = timing.span(figure)
        if not span.days:
            span = Period(span.first, 1) if timing.per == "day" else timing.to_next_date(span.first)
        a_day = figure.value / timing.days_of(span)
        rates.append(Rate(figure.name, figures.after_shorter(span), a_day, figure, figures.sheet))
    figures.require_some(len(rates))
    return rates


def _demand_rows(rates: list[Rate], fab: FabSettings) -> Iterator[DemandRow]:
    hours, count, noted = dict[tuple[str, date], float](), 0, set[Sheet]()
    for rate in rates:
        days, a_day = calendar.days_from(rate.span.first, rate.span.days or 1), rate.a_day
        rate.sheet.source.check_count(count := count + len(days))
        if len(days) > 1:
            open_days = [day for day in days if not fab.shifts.is_closed(day)] or days
            if a_day != rate.figure.value:
                a_day *= len(days) / len(open_days)
            days = open_days
            if a_day and rate.sheet not in noted:
                noted.add(rate.sheet)
                rate.sheet.note(
                    f"{rate.figure.value:g} hours at {quote(rate.name)} are {a_day:.3g} on each "
                    f"of the {len(days)} open day(s) from {rate.span.first}."
                )
        for day in days:
            hours[rate.name, day] = total = hours.get((rate.name, day), 0) + a_day
            _check_limit(rate, day, total, limits.HOURS_A_DAY, "hours")
    for (center, day), total in hours.items():
        if total <= limits.HOURS_A_DAY and day <= LAST_DAY:
            yield DemandRow(work_center=center, day=day, hours=total)


def _check_limit(rate: Rate, day: date, amount: float, most: int, unit: str) -> None:
    if amount > most:
        cause = f"{amount:,.0f} {unit} on {day} are too many: the limit is {most:,} a day."
        rate.sheet.source.diagnostics.row_error(rate.figure.location.at("figure"), cause)
