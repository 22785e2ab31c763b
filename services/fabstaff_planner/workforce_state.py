"""The planner's stored workforce: the roster in force, any held roster, and the arrangements."""

from datetime import date, timedelta

from fabstaff.events.envelope import Event
from fabstaff.events.floor import ChangesCancelled, FloorEvent
from fabstaff.events.inputs import (
    OperatorEvent,
    OperatorJoined,
    OperatorQualified,
    RosterConfirmed,
    RosterDiscarded,
    RosterEvent,
    RosterReplaced,
    TrainingCompleted,
)
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings, RosterGuard
from fabstaff.fab.upcoming import after
from fabstaff.fab.values import ValueObject
from fabstaff.fab.workforce import Workforce
from fabstaff.streams.service import State
from fabstaff_planner.exported_dates import ExportedDates, with_export
from fabstaff_planner.floor_changes import rearrange
from fabstaff_planner.roster_changes import DatedEvent, change_roster, dated, leave_of_joiner
from fabstaff_planner.roster_guard import PendingRoster, lacks_too_many, named_by

PARKED_FOR = timedelta(days=31)


class ParkedArrangements(ValueObject):
    """The arrangements of an operator whom an export dropped, kept in case that was a mistake."""

    since: date
    arrangements: Arrangements


class WorkforceState(State):
    """The part of the planner's state that roster events change."""

    roster: Roster | None = None
    held: PendingRoster | None = None
    arrangements: Arrangements = Arrangements()
    shelved: dict[str, ParkedArrangements] = {}
    """The parked arrangements, by operator."""
    exported: ExportedDates = ExportedDates()
    day: date | None = None
    """The production day up to which the changes dated ahead have been made."""

    @property
    def _workforce(self) -> Workforce:
        return Workforce(roster=self.roster or Roster(operators=[]), arrangements=self.arrangements)

    @property
    def entered(self) -> Arrangements:
        """The arrangements that came by event, without the export's joins and leaves."""
        return self.arrangements.keeping_upcoming(lambda change: not self.exported.gave(change))

    def apply(self, event: Event, fab: FabSettings | None, today: date) -> str:
        """Apply an event of the roster stream, and say what happened."""
        if isinstance(event, RosterConfirmed):
            self._replace_roster(named_by(event.data, self.held).roster, today)
            return "a new roster was confirmed"
        if isinstance(event, RosterDiscarded):
            named_by(event.data, self.held)
            self.held = None
            return "a new roster was discarded"
        if isinstance(event, FloorEvent):
            self.arrangements, why = rearrange(self._workforce, event, fab, today)
            if isinstance(event, ChangesCancelled):
                self.exported = self.exported.without(event.data.operator)
            return why
        assert isinstance(event, RosterEvent)
        if isinstance(event, RosterReplaced):
            guard = fab.roster if fab else RosterGuard()
            if lacks_too_many(event.data, self._workforce.roster, guard, today):
                self.held = PendingRoster(event=event.id, roster=event.data)
                return "a new roster was held"
            self._replace_roster(event.data, today)
            return "the roster was replaced"
        return self._change_operator(event, today)

    def _change_operator(self, event: OperatorEvent, today: date) -> str:
        """Change one operator. Nothing is assigned until every part is known to be valid."""
        roster, arranged, held = self._workforce.roster, self.arrangements, self.held
        if isinstance(event, DatedEvent) and (change := dated(event, today)).effective > today:
            arranged, why = self._workforce.expecting(change), change.in_words(ahead=True)
        else:
            roster, why = change_roster(roster, event, today)
            held = held and held.after(event, today)
            if isinstance(event, OperatorQualified | TrainingCompleted):
                arranged = arranged.without_training(event.data)
            if isinstance(event, OperatorJoined):
                arranged = arranged.with_early_start(event.data.operator)
        if leave := leave_of_joiner(event, today):
            arranged = Workforce(roster=roster, arrangements=arranged).expecting(leave)
        if roster != self._workforce.roster:
            self.roster = roster
        self.arrangements, self.held = arranged, held
        return why

    def _replace_roster(self, export: Roster, today: date) -> None:
        """Put an export in force. It may list a joiner early, or omit someone by mistake."""
        before = {*self._workforce.roster.ids, *self.arrangements.joiners}
        entered = Workforce(roster=self._workforce.roster, arrangements=self.entered)
        parked = {who: s for who, s in self.shelved.items() if today - s.since <= PARKED_FOR}
        for who in sorted(Workforce.of(export, today).everyone & parked.keys()):
            own = parked.pop(who).arrangements
            if who not in before:
                arrangements = entered.arrangements.together_with(own)
                entered = Workforce(roster=entered.roster, arrangements=arrangements)
        workforce, self.exported = with_export(entered, export, today)
        for who in sorted(before - workforce.everyone):
            if (own := entered.arrangements.about({who})) != Arrangements():
                parked[who] = ParkedArrangements(since=today, arrangements=own)
        self.roster, self.held = workforce.roster, None
        self.arrangements, self.shelved = workforce.arrangements.about(workforce.everyone), parked

    def catch_up(self, fab: FabSettings, today: date) -> list[str]:
        """Make the changes that are due, drop what is over, and return the reasons to replan."""
        self._rewind(today)
        workforce, reasons = self._workforce, []
        if self.day != today:
            reasons = list(workforce.due_change_reasons(fab, self.day or today, today))
            self.day = today
        now = workforce.on(today)
        if due := workforce.due(today):
            self.roster = now.roster
            # A held export has its own dates, which may not be those of the export in force.
            entered = [change for change in due if not self.exported.gave(change)]
            self.held = self.held and PendingRoster(
                event=self.held.event, roster=after(self.held.roster, entered)
            )
        if now.arrangements != self.arrangements:
            self.arrangements = now.arrangements
        return reasons

    def _rewind(self, today: date) -> None:
        """Read the export's dates again if settings that came after it make today earlier."""
        since = max(self.exported.day, self.day or date.min)
        if today < since and self.exported.operators:
            workforce = self.exported.rewound(self._workforce, since, today)
            self.roster, self.arrangements = workforce.roster, workforce.arrangements
            self.exported = self.exported.model_copy(update={"day": today})
