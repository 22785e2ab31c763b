"""What-if: the plan under other people, arrangements, mix or rates. Nothing is stored."""

from collections import defaultdict
from datetime import date
from itertools import chain, count
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from fabstaff.errors import InputError, list_some
from fabstaff.fab import limits
from fabstaff.fab.absence_changes import report_absence
from fabstaff.fab.absence_reports import AbsenceReport
from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Leave
from fabstaff.fab.values import Day, Money, Name, Price, ValueObject
from fabstaff.fab.workforce import Workforce
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.mix_what_if import with_mix
from fabstaff.staffing.analysis.replanning import Replanner
from fabstaff.staffing.diff import Change, LevelChange, make_diff
from fabstaff.staffing.money import money
from fabstaff.staffing.people.carryover import OperatorStatus
from fabstaff.staffing.people.skills import newcomer
from fabstaff.staffing.plan import Plan, PlanCost, PlannedChange, Shortfall

_BOUNDED = limits.at_most(limits.WHAT_IF_ITEMS)


class _StrictModel(ValueObject):
    """A part of a request. Unknown keys are refused, as a typo would ask another question."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _name_the_choices(cls, given: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in keys:
                raise ValueError(f'"{key[: limits.NAME_LENGTH]}" is not one of {", ".join(keys)}')
        return given


class Hire(_StrictModel):
    """Imagined new operators, all in one crew and with the same qualifications."""

    qualified: Annotated[list[Name], limits.at_most(limits.WORK_CENTERS)] = []
    crew: Name | None = None
    count: int = Field(default=1, ge=1, le=limits.WHAT_IF_ITEMS)


class StartRate(_StrictModel):
    """An imagined number of lots of one product to start each day."""

    product: Name
    lots_per_day: float = Field(ge=0, le=limits.LOTS_A_DAY)
    since: Day | None = Field(default=None, alias="from")
    """The day from which the rate holds, until the product's next row of the mix.

    If it is absent or in the past, the rate holds from the plan's first day.
    """

    def row(self, today: date) -> MixRow:
        since = max(self.since or today, today)
        return MixRow(since=since, product=self.product, lots_per_day=self.lots_per_day)


class Rates(_StrictModel):
    """Imagined values for the settings' `costs`. A rate that is not given stays as it is."""

    normal_shift: Price | None = None
    overtime_shift: Price | None = None
    training: Price | None = None
    reassignment: Price | None = None


class SupposedAbsence(AbsenceReport, _StrictModel):
    """An imagined report of an absence."""

    first: Day = Field(alias="from")
    """The first production day away."""


class SupposedPlace(OperatorAtCenter, _StrictModel):
    """An imagined pin or bar."""

    @property
    def pair(self) -> OperatorAtCenter:
        return OperatorAtCenter(**dict(self))


class SupposedLeave(_StrictModel):
    """An imagined leave, at once or dated ahead."""

    operator: Name
    effective: Day | None = None
    """The first production day on which the operator is gone. Today if not given."""

    def change(self, today: date) -> Leave:
        return Leave(operator=self.operator, effective=max(self.effective or today, today))


class WhatIfRequest(_StrictModel):
    """The changes to try, all at once."""

    leavers: Annotated[list[Name], _BOUNDED] = []
    hires: Annotated[list[Hire], _BOUNDED] = []
    mix: Annotated[list[StartRate], _BOUNDED] = []
    costs: Rates = Rates()
    absences: Annotated[list[SupposedAbsence], _BOUNDED] = []
    pins: Annotated[list[SupposedPlace], _BOUNDED] = []
    bars: Annotated[list[SupposedPlace], _BOUNDED] = []
    leaves: Annotated[list[SupposedLeave], _BOUNDED] = []

    @property
    def operators(self) -> list[str]:
        """The ids of the operators whom the request names."""
        named = self.absences, self.pins, self.bars, self.leaves
        return [*self.leavers, *(each.operator for kind in named for each in kind)]

    def in_words(self, currency: str | None = None, today: date = date.min) -> str:
        """The changes as a cause for reasons, such as "00104 left and 1 operator joined"."""
        hired = sum(hire.count for hire in self.hires)
        rates = self.costs.model_dump(exclude_none=True)
        leaves = [leave.change(today) for leave in self.leaves]
        people = [
            *(f"{each.operator} is absent {each.absence(today)}" for each in self.absences),
            *(f"{pin.operator} was pinned to {pin.work_center}" for pin in self.pins),
            *(f"{bar.operator} was barred from {bar.work_center}" for bar in self.bars),
            *(leave.in_words(ahead=leave.effective > today) for leave in leaves),
        ]
        clauses = [
            *([list_some(people, separator=" and ")] if people else []),
            *([f"{list_some(self.leavers)} left"] if self.leavers else []),
            *([f"{hired} operator{'s' * (hired > 1)} joined"] if hired else []),
            *(["the product mix changed"] if self.mix else []),
            *(f"{name} costs {money(rate, currency)}" for name, rate in rates.items()),
        ]
        return " and ".join(clauses)


class WhatIfResult(ValueObject):
    """The diff that would be published, against the plan of `plan_version`."""

    plan_version: int
    changes: list[Change]
    staffing: list[LevelChange]
    shortfalls: list[Shortfall]
    cost: PlanCost
    previous_cost: PlanCost
    cost_change: Money
    """The imagined plan's total cost less the current plan's. A saving is negative."""
    planned_changes: list[PlannedChange] = []
    """The changes that the imagined plan expects later in the horizon."""
    previous_planned_changes: list[PlannedChange] = []
    """The changes that the current plan expects."""

    @classmethod
    def between(cls, before: Plan, after: Plan, because: str) -> Self:
        diff = make_diff(before, after, because, before.version)
        return cls(
            plan_version=before.version,
            changes=diff.changes if diff else [],
            staffing=diff.staffing if diff else [],
            shortfalls=after.shortfalls,
            cost=after.cost,
            previous_cost=before.cost,
            cost_change=round(after.cost.total - before.cost.total, 2),
            planned_changes=after.planned_changes,
            previous_planned_changes=before.planned_changes,
        )


def what_if(
    fab: FabSettings, forecast: Forecast, plan: Plan, request: WhatIfRequest
) -> WhatIfResult:
    """What a request would change, given a plan and the settings and forecast it was made from."""
    because = request.in_words(fab.costs.currency, plan.made_on or plan.start)
    return WhatIfResult.between(plan, supposed_plan(fab, forecast, plan, request), because)


def supposed_plan(fab: FabSettings, forecast: Forecast, plan: Plan, request: WhatIfRequest) -> Plan:
    """The plan that would follow if a request came true."""
    replanner = Replanner(fab, forecast, plan)
    roster = Roster(operators=[status.operator for status in replanner.everyone])
    workforce = Workforce(roster=roster, arrangements=plan.arrangements)
    workforce = _rearranged(workforce, request, fab, plan.made_on or plan.start)
    employed = set(workforce.roster.ids)
    staying = [status for status in replanner.everyone if status.operator.operator in employed]
    everyone = [*staying, *_hired(fab, plan, request.hires)]
    everyone.sort(key=lambda status: status.operator.operator)  # ties fall as in a real plan

    costs = fab.costs.model_copy(update=request.costs.model_dump(exclude_none=True))
    fab = fab.model_copy(update={"costs": costs})
    if request.mix:
        forecast = with_mix(fab, forecast, [rate.row(plan.start) for rate in request.mix])
    return replanner.plan_with(fab, forecast, everyone, workforce.arrangements)


def _rearranged(
    workforce: Workforce, request: WhatIfRequest, fab: FabSettings, today: date
) -> Workforce:
    """The workforce after a request's changes. What the planner would refuse is refused."""
    for operator in dict.fromkeys(request.operators):
        workforce.require(operator)
    for verb, places in ("pinned to", request.pins), ("barred from", request.bars):
        for who, center in (place.key for place in places):
            fab.require_center(center, f"operator {who} cannot be {verb}")
    roster, arranged = workforce.roster, workforce.arrangements
    absences = defaultdict[str, list[Absence]](list)
    for absence in arranged.absences:
        absences[absence.operator].append(absence)
    for report in request.absences:
        own = absences[report.operator]
        own[:] = report_absence(own, report, fab, today).absences
    arranged = arranged.model_copy(update={"absences": [*chain(*absences.values())]})
    for pin in request.pins:
        arranged = arranged.with_pin(pin.pair)
    for bar in request.bars:
        arranged = arranged.with_bar(bar.pair)
    at_once = [SupposedLeave(operator=operator) for operator in request.leavers]
    for leave in dict.fromkeys(each.change(today) for each in (*at_once, *request.leaves)):
        if leave.effective > today:
            arranged = Workforce(roster=roster, arrangements=arranged).expecting(leave)
        else:
            roster = leave.apply(roster)
    return Workforce(roster=roster, arrangements=arranged).on(today)


def _hired(fab: FabSettings, plan: Plan, hires: list[Hire]) -> list[OperatorStatus]:
    if sum(hire.count for hire in hires) > limits.WHAT_IF_ITEMS:
        raise InputError(f"hires: a what-if takes at most {limits.WHAT_IF_ITEMS:,} in all")
    taken, crewed = {p.operator for p in plan.people}, plan.has_crews
    free_ids = (name for number in count(1) if (name := f"hire-{number}") not in taken)
    people = []
    for hire in hires:
        if crewed and not hire.crew:
            raise InputError(f"a hire needs a crew: one of {list_some(list(fab.shifts.crews), 8)}")
        if hire.crew and not crewed:
            raise InputError(f"a hire cannot be in crew {hire.crew}, as the roster has no crews")
        for _ in range(hire.count):
            people.append(
                Operator(operator=next(free_ids), qualified=hire.qualified, crew=hire.crew)
            )
    for _, complaint in Roster(operators=people).unknown_references(fab):
        raise InputError(complaint)
    return [newcomer(person) for person in people]
