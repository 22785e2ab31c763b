"""Warning of tables whose figures are too far apart to be in the same units."""

from collections.abc import Iterator
from math import log
from typing import TYPE_CHECKING

from fabstaff.fab.calendar import days_from
from fabstaff.files.review.contents import Contents

if TYPE_CHECKING:
    from fabstaff.forecasting.forecast import LoggedStarts

_TOO_MUCH_WORK = 2.5  # times the operators' hours; working every day off would not cover it
_TOO_LITTLE_WORK = 0.2
_FEW_MOVES = 200  # a shorter log is a sample, and says nothing of the fab's volume
_FEW_LOTS = 10
_FAR = 4  # times the log's starts
_ABOUT = 1.6  # times more or less

_WEEK, _MONTH, _LOT = 7, 30.4, 25
_OTHER_UNITS = [
    ("lots a week", _WEEK, 'per = "week"'),
    ("wafers a day", _LOT, 'unit = "wafers"'),
    ("lots a month", _MONTH, 'per = "month"'),
    ("wafers a week", _LOT * _WEEK, 'unit = "wafers" and per = "week"'),
    ("wafers a month", _LOT * _MONTH, 'unit = "wafers" and per = "month"'),
]


def hours_warnings(contents: Contents) -> Iterator[str]:
    """The warning, if it applies, that the work is far more or less than the people can do."""
    work, people = contents.work_hours(), contents.people_hours()
    if not (work and people):
        return
    figures = f"the work takes {rate(work)} hours a day, and the operators have {rate(people)}."
    if work > _TOO_MUCH_WORK * people:
        yield (
            f"{figures} Check that the roster is whole, that each row of the log is one move of a "
            "lot, and each center's minutes_per_move."
        )
    elif work < _TOO_LITTLE_WORK * people and _could_do_with_fewer(contents):
        yield (
            f"{figures} Check that the roster has only operators, that the log is whole, and each "
            "center's minutes_per_move."
        )


def _could_do_with_fewer(contents: Contents) -> bool:
    """Whether the log is a real one, and the centers' minimums do not explain the roster."""
    crews = {person.crew for person in contents.people}
    least = len(crews) * sum(center.min_operators for center in contents.fab.work_centers)
    return len(contents.people) > 2 * least and len(contents.log or ()) >= _FEW_MOVES


def demand_warnings(contents: Contents) -> Iterator[str]:
    """The warning, if it applies, that all the supplied demand is for other days."""
    horizon = days_from(contents.today, contents.fab.horizon_days)
    if contents.demand and {row.day for row in contents.demand}.isdisjoint(horizon):
        yield f"none of the demand is for the days to plan, {horizon[0]} to {horizon[-1]}."


def unit_warnings(contents: Contents, starts: "LoggedStarts") -> Iterator[str]:
    """The warning, if it applies, that the mix seems to be in another unit than it was read in."""
    planned, logged = contents.planned_starts(), starts.lots_per_day
    if not planned or logged * starts.days < _FEW_LOTS or planned < _FAR * logged:
        return
    times = planned / logged
    choices = [
        f"If it counts {unit}, set {settings} under [files.mix] in fab.toml."
        for unit, factor, settings in _OTHER_UNITS
        if abs(log(times / factor)) < log(_ABOUT)
    ]
    if choices:
        read = f"read as {rate(planned)} lots a day, which is {times:.0f} times the log's starts."
        yield " ".join([read, *choices])


def rate(amount: float) -> str:
    """A figure a day, with a decimal only where it matters."""
    return f"{amount:,.{int(amount < 100)}f}"
