"""The planner's whole stored state, and how each plan follows from the last."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from datetime import date, datetime

from fabstaff.events.envelope import Event
from fabstaff.events.floor import AbsenceEnded, AbsenceReported, OperatorErased, PlacementEvent
from fabstaff.events.inputs import OperatorJoined
from fabstaff.fab.calendar import today
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.people.carryover import PlanCarryover
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan, operator_statuses
from fabstaff_planner.extra_shifts import ExtraShifts, gaining_shifts
from fabstaff_planner.first_day import first_day_of, has_missed_today
from fabstaff_planner.placements import Placement, put_back, recent_leavers
from fabstaff_planner.undo import Edit, UnworkedChanges
from fabstaff_planner.workforce_state import WorkforceState


class PlannerState(WorkforceState):
    """The workforce with the other inputs of a plan, and what plans remember."""

    fab: FabSettings | None = None
    forecast: Forecast | None = None
    forecast_id: str = ""
    said_stale: bool = False
    past: PlanCarryover = PlanCarryover()
    unworked: UnworkedChanges = UnworkedChanges()
    leaver_placements: dict[str, Placement] = {}
    """What plans knew of those who left lately, in case they come back."""
    extra_shifts: ExtraShifts = ExtraShifts()
    erased: list[str] = []
    """Those erased since the last plan. The next plan tells the scheduler and the notifier."""

    def change_workforce(self, event: Event, now: datetime) -> str:
        """Apply an event of the roster stream, and say what happened."""
        who, fab, day = getattr(event.data, "operator", None), self.fab, self.today(now)
        if isinstance(event, OperatorErased):
            return self.apply(event, fab, day)
        with self._editing(now, {who} if who else None):
            if not who:
                return self.apply(event, fab, day)
            in_place = isinstance(event, PlacementEvent)
            why = self.change_one(who, lambda s: s.apply(s._dated(event, now), fab, day), in_place)
        is_placed = isinstance(event, OperatorJoined) and event.data.work_center
        if is_placed and self.leaver_placements.pop(who, None):  # they start afresh
            self.model_fields_set.add("leaver_placements")
        return why

    def erase(self, who: str) -> None:
        super().erase(who)
        self.unworked = self.unworked.without(who)
        self.leaver_placements = {o: p for o, p in self.leaver_placements.items() if o != who}
        self.erased = sorted({*self.erased, who})

    def today(self, now: datetime) -> date:
        return today(self.fab, now) if self.fab else now.date()

    def _dated(self, event: Event, now: datetime) -> Event:
        """An event with the day that is meant, if it is an absence or a return that gives none."""
        if not self.fab:
            return event
        known = self.workforce, self.extra_shifts, self.fab, now
        match event:
            case AbsenceReported(data=report) if not report.first:
                return event.model_copy(update={"data": report.dated(first_day_of(report, *known))})
            case AbsenceEnded(data=back) if not back.on and has_missed_today(back, *known):
                return event.model_copy(update={"data": back.after_missed_shift()})
        return event

    @contextmanager
    def _editing(
        self, now: datetime, operators: Collection[str] | None = None, can_undo: bool = True
    ) -> Iterator[None]:
        """Watch a change to the workforce, so that undoing it can take the plan back."""
        if not (self.fab and self.past.day):
            yield
            return
        before, day = self.about(operators), self.today(now)
        unworked = self.unworked.at(self.fab, now, self.past, self.about)
        yield
        edit = Edit(before, self.about(operators), operators, self.about)
        self.unworked, past = unworked.after_edit(edit, self.fab, day, self.past, can_undo)
        if past is not self.past:
            self.past = past

    def advance(self, fab: FabSettings, now: datetime) -> list[str]:
        """Catch up with the clock. A change that takes effect can be undone like any other."""
        day = today(fab, now)
        with nullcontext() if day == self.day else self._editing(now, can_undo=False):
            return self.catch_up(fab, day)

    def take_sheet_diff(self, diff: SheetDiff, day: date) -> bool:
        """Note who works outside the plan, and return whether that changes any day before `day`."""
        before, gaining, statuses = self.extra_shifts, gaining_shifts(diff), []
        if gaining and self.fab and self.forecast:
            people = [p for p in self.workforce.roster.operators if p.operator in gaining]
            forecast = self._with_extra_shifts(self.forecast, day)
            statuses = operator_statuses(self.fab, Roster(operators=people), forecast, self.past)
        after = before.after(diff, {status.operator.operator: status for status in statuses})
        if after == before:
            return False
        self.extra_shifts = after
        return after.last_worked(day) != before.last_worked(day)

    def next_plan(self, now: datetime) -> Plan:
        """Make a plan, and remember it."""
        assert self.fab
        assert self.forecast
        fab, workforce, day = self.fab, self.workforce, self.day or self.forecast.start
        returned = (self.leaver_placements.keys() - self.past.records.keys()) & {
            *workforce.roster.ids
        }
        before = put_back(self.past, {who: self.leaver_placements[who] for who in returned})
        forecast = self._with_extra_shifts(self.forecast, day)
        plan, after = make_plan(
            fab, workforce.roster, forecast, before, arrangements=workforce.arrangements, today=day
        )
        if self.unworked.changes:
            unworked = self.unworked.at(fab, now, self.past, self.about)
            self.unworked = unworked.after_plan(before, after, workforce)
        self.leaver_placements = recent_leavers(self.leaver_placements, before, after)
        self.past = after
        kept = self.extra_shifts.still_relevant({*workforce.everyone, *self.leaver_placements}, day)
        if len(kept.shifts) < len(self.extra_shifts.shifts):
            self.extra_shifts = kept
        if self.erased:
            plan, self.erased = plan.model_copy(update={"erased": self.erased}), []
        return plan

    def _with_extra_shifts(self, forecast: Forecast, day: date) -> Forecast:
        """The forecast, with the calls and loans that keep qualifications alive as moves do."""
        last_worked = [*forecast.last_worked, *self.extra_shifts.last_worked(day)]
        return forecast.model_copy(update={"last_worked": last_worked})
