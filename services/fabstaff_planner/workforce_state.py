"""The planner's stored workforce: the roster in force, any held roster, and the arrangements."""

from datetime import date, timedelta

from fabstaff.events.envelope import Event
from fabstaff.events.floor import FloorEvent
from fabstaff.events.inputs import (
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
from fabstaff_planner.floor_changes import rearrange
from fabstaff_planner.roster_changes import DatedEvent, change_roster, dated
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
    day: date | None = None
    """The production day up to which the changes dated ahead have been made."""

    @property
    def _workforce(self) -> Workforce:
        return Workforce(roster=self.roster or Roster(operators=[]), arrangements=self.arrangements)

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
            return why
        if isinstance(event, DatedEvent) and (change := dated(event, today)).effective > today:
            self.arrangements = self._workforce.expecting(change)
            return change.in_words(ahead=True)
        assert isinstance(event, RosterEvent)
        return self._change_roster(event, fab.roster if fab else RosterGuard(), today)

    def _change_roster(self, event: RosterEvent, guard: RosterGuard, today: date) -> str:
        in_force = self._workforce.roster
        changed, why = change_roster(in_force, event, today)
        if isinstance(event, RosterReplaced):
            if lacks_too_many(changed, in_force, guard):
                self.held = PendingRoster(event=event.id, roster=changed)
                return "a new roster was held"
            self._replace_roster(changed, today)
            return why
        if isinstance(event, OperatorQualified | TrainingCompleted):
            self.arrangements = self.arrangements.without_training(event.data)
        self.roster, self.held = changed, self.held and self.held.after(event, today)
        return why

    def _replace_roster(self, export: Roster, today: date) -> None:
        """Put an export in force. It may list a joiner early, or omit someone by mistake."""
        before = {person.operator for person in self._workforce.roster.operators}
        expected = self.arrangements.joiners
        too_early = expected - before
        people = [person for person in export.operators if person.operator not in too_early]
        listed = {person.operator for person in people}
        parked = {who: s for who, s in self.shelved.items() if today - s.since <= PARKED_FOR}
        for who in sorted(before - listed - expected):
            if (own := self.arrangements.about({who})) != Arrangements():
                parked[who] = ParkedArrangements(since=today, arrangements=own)
        arrangements = self.arrangements.about(listed | expected)
        for who in sorted(listed & parked.keys()):
            own = parked.pop(who).arrangements
            if who not in before:
                arrangements = arrangements.together_with(own)
        self.roster, self.held = Roster(operators=people), None
        self.arrangements, self.shelved = arrangements, parked

    def catch_up(self, fab: FabSettings, today: date) -> list[str]:
        """Make the changes that are due, drop what is over, and return the reasons to replan."""
        workforce, reasons = self._workforce, []
        if self.day != today:
            reasons = list(workforce.due_change_reasons(fab, self.day or today, today))
            self.day = today
        now = workforce.on(today)
        if due := workforce.due(today):
            self.roster = now.roster
            self.held = self.held and PendingRoster(
                event=self.held.event, roster=after(self.held.roster, due)
            )
        if now.arrangements != self.arrangements:
            self.arrangements = now.arrangements
        return reasons
