"""Planning again from a published plan, as the planner would on the same day."""

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.assembly import assemble_plan
from fabstaff.staffing.crews.crew_plan import CrewPlan
from fabstaff.staffing.crews.group import CrewGroup
from fabstaff.staffing.crews.news import checksums_of
from fabstaff.staffing.people.carryover import OperatorStatus, PlanCarryover
from fabstaff.staffing.people.skills import planned_centers, statuses_in
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import crew_groups, plan_groups, with_findings


class Replanner:
    """A plan with the settings and the forecast that it was made from."""

    def __init__(self, fab: FabSettings, forecast: Forecast, plan: Plan) -> None:
        self._plan, self.everyone = plan, statuses_in(plan)
        self._groups = self._groups_with(fab, forecast, self.everyone, plan.arrangements)

    def parts(self) -> list[CrewPlan]:
        """The plan as it stands, by group of crews."""
        known = checksums_of(self._groups)
        return plan_groups(self._groups, known, known)

    def plan_with(
        self,
        fab: FabSettings,
        forecast: Forecast,
        everyone: list[OperatorStatus],
        arrangements: Arrangements,
    ) -> Plan:
        """The plan that would follow from these inputs, without the warnings about the inputs."""
        groups = self._groups_with(fab, forecast, everyone, arrangements)
        parts = plan_groups(groups, checksums_of(self._groups), checksums_of(groups))
        return with_findings(fab, forecast, assemble_plan(parts, everyone, arrangements), parts)

    def _groups_with(
        self,
        fab: FabSettings,
        forecast: Forecast,
        everyone: list[OperatorStatus],
        arrangements: Arrangements,
    ) -> list[CrewGroup]:
        plan = self._plan
        carryover, today = PlanCarryover(planned=planned_centers(plan)), plan.made_on or plan.start
        return crew_groups(fab, forecast, everyone, arrangements, carryover, today)
