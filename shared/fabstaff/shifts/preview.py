"""What a supposed change would do to the shifts, on the sheet and beyond its days."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from statistics import median_high

import numpy as np

from fabstaff.fab import limits
from fabstaff.fab.calendar import days_from, today
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.shifts.diff import SheetDiff, ShiftChange, Uncovered, make_sheet_diff
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.staffing.analysis.what_if import WhatIfRequest, WhatIfResult, supposed_plan
from fabstaff.staffing.costs.requirements import need_by_shift, running_shifts
from fabstaff.staffing.plan import Plan

MOST_LATER_DAYS = 62
"""The most days beyond the sheet that a preview works out. It takes the soonest."""
_WEEK = 7
_OPEN_ENDED_DAYS = 28
_LONGEST_ASKED = limits.SHEET_DAYS + MOST_LATER_DAYS + 1  # enough to tell that there is more


class Preview(WhatIfResult):
    """A what-if with its effect on the shifts, which is worked out if it names an operator."""

    sheet_changes: list[ShiftChange] = []
    """The changes to the sheet, and then those to expect on the days asked about beyond it."""
    uncovered: list[Uncovered] = []
    """The gaps that would be new or larger, on the same days."""
    warnings: list[str] = []
    """The warnings that the plan and the sheet would gain, and the limits of this preview."""


def preview(
    fab: FabSettings,
    forecast: Forecast,
    plan: Plan,
    history: ShiftHistory,
    request: WhatIfRequest,
    now: datetime,
) -> Preview:
    """What a request would change in a plan, and in the sheet that `history` ends with."""
    day = today(fab, now)
    because = request.in_words(fab.costs.currency, plan.made_on or plan.start)
    supposed = supposed_plan(fab, forecast, plan, request)
    result = Preview.between(plan, supposed, because)
    warnings = [warning for warning in supposed.warnings if warning not in plan.warnings]
    if not request.operators:
        return result.model_copy(update={"warnings": warnings})

    # The sheet may lag behind the plan or the clock, and that is not the request's doing.
    before, history = make_sheet(fab, plan, history, now)
    after, supposed_history = make_sheet(fab, supposed, history, now)
    warnings += [warning for warning in after.warnings if warning not in before.warnings]
    diffs = [make_sheet_diff(before, after, because, None)]

    on_sheet = max((shift.day for shift in before.shifts), default=date.min)
    later = sorted(each for each in _days_asked(request, plan, supposed, day) if each > on_sheet)
    warnings += _limits(plan, later)
    for days in _runs(later[:MOST_LATER_DAYS], longest=min(_WEEK, plan.days)):
        before, history = _later_sheet(fab, plan, history, days, now)
        supposed_history = _expecting(supposed_history, before)
        after, supposed_history = _later_sheet(fab, supposed, supposed_history, days, now)
        diffs.append(make_sheet_diff(before, after, because, None))
    return result.model_copy(update={**_effects(list(filter(None, diffs))), "warnings": warnings})


def _effects(diffs: list[SheetDiff]) -> dict[str, object]:
    return {
        "sheet_changes": [change for diff in diffs for change in diff.changes],
        "uncovered": [gap for diff in diffs for gap in diff.new_gaps],
    }


def _days_asked(request: WhatIfRequest, plan: Plan, supposed: Plan, today: date) -> set[date]:
    """The days of the absences that a request adds or replaces, and a week after each leave."""
    days, reported = set[date](), {report.operator for report in request.absences}
    for absence in {*plan.arrangements.absences} ^ {*supposed.arrangements.absences}:
        if absence.operator not in reported:
            continue
        first = max(absence.first, today)
        count = (absence.last - first).days + 1 if absence.last else _OPEN_ENDED_DAYS
        days.update(days_from(first, min(count, _LONGEST_ASKED)))
    for leave in request.leaves:
        days.update(days_from(leave.change(today).effective, _WEEK))
    return days


def _limits(plan: Plan, later: list[date]) -> Iterator[str]:
    """What a reader must know to trust the days beyond the sheet."""
    last_planned = plan.start + timedelta(days=plan.days - 1)
    if later and later[:MOST_LATER_DAYS][-1] > last_planned:
        yield (
            f"The forecast ends on {last_planned}. After that, this preview takes each weekday's "
            "usual need, and everyone at the center where the plan leaves them."
        )
    if len(later) > MOST_LATER_DAYS:
        yield (
            f"This preview stops after {later[MOST_LATER_DAYS - 1]}, as it works out at most "
            f"{MOST_LATER_DAYS} days beyond the sheet. Ask again about later days."
        )


def _runs(days: list[date], longest: int) -> list[list[date]]:
    """Sorted days, in runs without a gap."""
    runs: list[list[date]] = []
    for day in days:
        if runs and len(runs[-1]) < longest and (day - runs[-1][-1]).days == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    return runs


def _later_sheet(
    fab: FabSettings, plan: Plan, history: ShiftHistory, days: list[date], now: datetime
) -> tuple[ShiftSheet, ShiftHistory]:
    """The sheet of some later days, as it would be made when they begin if the plan held."""
    rules = fab.sheet.model_copy(update={"days": len(days)})
    then = fab.model_copy(update={"start": days[0], "sheet": rules})
    need = {center: [_need_on(fab, plan, center, day) for day in days] for center in plan.need}
    closed = [day for day in days if day in plan.closed_days or fab.shifts.is_closed(day)]
    later = plan.model_copy(update={"start": days[0], "need": need, "closed_days": closed})
    return make_sheet(then, later, history, now)


def _need_on(fab: FabSettings, plan: Plan, center: str, day: date) -> list[int]:
    """A center's need on each shift of a day. Beyond the horizon, it is the weekday's median."""
    by_day = dict(zip(days_from(plan.start, plan.days), plan.need[center], strict=True))
    if day in by_day:
        return by_day[day]
    open_days = {each: need for each, need in by_day.items() if each not in plan.closed_days}
    alike = [need for each, need in open_days.items() if each.weekday() == day.weekday()]
    usual = alike or list(open_days.values()) or list(by_day.values())
    shifts = (fab if plan.has_crews else fab.without_crews()).shifts
    total = np.array([median_high(map(sum, usual))])
    return list(need_by_shift(total, day, running_shifts(shifts, [day])).tolist())


def _expecting(history: ShiftHistory, later: ShiftSheet) -> ShiftHistory:
    """A history whose sheet goes on with later shifts, so that their calls stay if they can."""
    sheet = later.model_copy(update={"shifts": [*history.shifts, *later.shifts]})
    return history.model_copy(update={"sheet": sheet})
