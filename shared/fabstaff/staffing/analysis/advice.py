"""Where the next hire or the next training would do most good, by the plan's own model."""

from collections.abc import Iterator

from fabstaff.fab.roster import Operator
from fabstaff.fab.settings import FabSettings, currency_field
from fabstaff.fab.values import Money, Name, ValueObject
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.analysis.cross_training import (
    CrossTraining,
    CrossTrainingAdvisor,
    SinglePointOfFailure,
)
from fabstaff.staffing.analysis.planned_loans import lending_saving
from fabstaff.staffing.analysis.replanning import Replanner
from fabstaff.staffing.crews.crew_plan import CrewPlan
from fabstaff.staffing.lending import LendingSaving
from fabstaff.staffing.people.attendance import Attendance, Member
from fabstaff.staffing.people.skills import newcomer
from fabstaff.staffing.plan import Plan


class MarginalHireValue(ValueObject):
    """What one more operator, qualified for a center, saves once the crew is planned again."""

    work_center: Name
    crew: Name | None
    saves: Money
    """The saving in overtime, training and idle tools over the horizon."""
    net: Money
    """The saving less the hire's normal pay. It is positive if the hire pays off."""
    fills_shortfall: bool


class Advice(ValueObject):
    """Where to hire, which centers depend on one person, and whom to cross-train."""

    plan_version: int
    one_more: list[MarginalHireValue]
    """The value of a hire for each center and crew, the most valuable first."""
    depends_on_one: list[SinglePointOfFailure]
    cross_train: list[CrossTraining]
    """The trainings to begin, the most pressing first. No operator is named twice."""
    days: int
    """The plan's horizon, which every amount covers."""
    lending: LendingSaving | None = None
    """What lending would save over the horizon. Null if it is on already."""
    currency: str | None = currency_field()
    """The label of `costs.currency`. The key is absent if the fab has set none."""


def advise(fab: FabSettings, forecast: Forecast, plan: Plan) -> Advice:
    """The advice for a plan, given the settings and the forecast that the plan was made from."""
    parts = Replanner(fab, forecast, plan).parts()
    advisor, hires = CrossTrainingAdvisor(fab, plan), _hire_values(plan, parts)
    return Advice(
        plan_version=plan.version,
        one_more=sorted(hires, key=lambda hire: (not hire.fills_shortfall, -hire.net)),
        depends_on_one=list(advisor.single_points_of_failure()),
        cross_train=list(advisor.to_train()),
        days=plan.days,
        lending=None if fab.sheet.lend else lending_saving(fab.costs, plan.cost, parts),
        currency=fab.costs.currency,
    )


def _hire_values(plan: Plan, parts: list[CrewPlan]) -> Iterator[MarginalHireValue]:
    part_of = {crew: part for part in parts for crew in part.group.crews}
    unused_id = max((person.operator for person in plan.people), default="") + "+"
    for level in plan.staffing:
        hire = Operator.model_construct(operator=unused_id, qualified=[level.work_center])
        before = part_of[level.crew]
        throughout = Attendance.throughout(before.group.inputs.horizon, level.crew)
        after = before.joined_by(Member(newcomer(hire), throughout))
        saves = before.variable_cost() - after.variable_cost()
        yield MarginalHireValue(
            work_center=level.work_center,
            crew=level.crew,
            saves=round(saves, 2),
            net=round(saves - after.normal_pay() + before.normal_pay(), 2),
            fills_shortfall=after.unfilled() < before.unfilled(),
        )
