"""The planner's people: the roster in force, one that is held, and the floor's arrangements."""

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

SHELF_LIFE = timedelta(days=31)


class ParkedArrangements(ValueObject):
    """The arrangements of someone whom an export left out, in case the next has them again."""

    since: date
    arrangements: Arrangements


class WorkforceState(State):
    roster: Roster | None = None
    held: PendingRoster | None = None
    arrangements: Arrangements = Arrangements()
    shelved: dict[str, ParkedArrangements] = {}
    day: date | None = None
    """The production day up to which the changes dated ahead have been made."""

    @property
    def _workforce(self) -> Workforce:
        return Workforce(roster=self.roster or Roster(operators=[]), arrangements=self.arrangements)

    def take(self, event: Event, fab: FabSettings | None, today: date) -> str:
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
        """HR may list a joiner ahead of their day, and may leave someone out by mistake."""
        before = {person.operator for person in self._workforce.roster.operators}
        expected = self.arrangements.joiners
        too_early = expected - before
        people = [person for person in export.operators if person.operator not in too_early]
        listed = {person.operator for person in people}
        shelved = {who: s for who, s in self.shelved.items() if today - s.since <= SHELF_LIFE}
        for who in sorted(before - listed - expected):
            if (own := self.arrangements.about({who})) != Arrangements():
                shelved[who] = ParkedArrangements(since=today, arrangements=own)
        arrangements = self.arrangements.about(listed | expected)
        for who in sorted(listed & shelved.keys()):
            own = shelved.pop(who).arrangements
            if who not in before:
                arrangements = arrangements.together_with(own)
        self.roster, self.held = Roster(operators=people), None
        self.arrangements, self.shelved = arrangements, shelved

    def catch_up(self, fab: FabSettings, today: date) -> list[str]:
        """Make the changes that are due and forget what is over. Returns what alters the plan."""
        workforce, news = self._workforce, []
        if self.day != today:
            news, self.day = (
                list(workforce.due_change_reasons(fab, self.day or today, today)),
                today,
            )
        now = workforce.on(today)
        if due := workforce.due(today):
            self.roster = now.roster
            self.held = self.held and PendingRoster(
                event=self.held.event, roster=after(self.held.roster, due)
            )
        if now.arrangements != self.arrangements:
            self.arrangements = now.arrangements
        return news
