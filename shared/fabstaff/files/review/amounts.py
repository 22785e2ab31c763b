"""Warning of tables whose figures are too far apart to be in the same units."""

from collections.abc import Iterator

from fabstaff.fab.calendar import days_from
from fabstaff.files.review.contents import Contents
from fabstaff.forecasting.forecast import LoggedStarts
from fabstaff.forecasting.log.spelling import loosely
from fabstaff.forecasting.start_rates import RateComparison

_TOO_MUCH_WORK = 2.5  # times the operators' hours; working every day off would not cover it
_TOO_LITTLE_WORK = 0.2
_FEW_MOVES = 200  # a shorter log is a sample, and says nothing of the fab's volume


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


def log_settles_units(contents: Contents, starts: LoggedStarts | None) -> bool:
    """Whether the log bears out the mix's rate, or the forecast says what unit it may be in."""
    if not (contents.log and contents.log.has_lots):
        return False
    if not starts:  # they are yet to be counted, or else only a model would follow the mix
        return not contents.model
    scheduled = {loosely(row.product) for row in contents.mix}
    planned = contents.planned_starts()
    if not planned or not scheduled.issuperset(map(loosely, contents.log.products.moves)):
        return False
    check = RateComparison(planned, starts.lots_per_day, starts.days, contents.today)
    return bool(check.other_units()) if check.is_odd else check.can_tell


def rate(amount: float) -> str:
    """A figure a day, with a decimal only where it matters."""
    return f"{amount:,.{int(amount < 100)}f}"
