"""The planner's people: the roster in force, one that is held, and the floor's arrangements."""

from datetime import date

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
from fabstaff.fab.config import Fab, RosterGuard
from fabstaff.fab.roster import Roster
from fabstaff.fab.upcoming import after
from fabstaff.fab.workforce import Workforce
from fabstaff.streams.service import State
from fabstaff_planner.floor_changes import rearrange
from fabstaff_planner.guard import Held, lacks_too_many, named_by
from fabstaff_planner.roster_changes import DatedEvent, change_roster, dated


class People(State):
    roster: Roster | None = None
    held: Held | None = None
    arrangements: Arrangements = Arrangements()
    day: date | None = None
    """The production day up to which the changes dated ahead have been made."""

    @property
    def _workforce(self) -> Workforce:
        return Workforce(roster=self.roster or Roster(operators=[]), arrangements=self.arrangements)

    def take(self, event: Event, fab: Fab | None, today: date) -> str:
        """Apply an event of the roster stream, and say what happened."""
        if isinstance(event, RosterConfirmed):
            self.roster, self.held = named_by(event.data, self.held).roster, None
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
        if not isinstance(event, RosterReplaced):
            self.held = self.held and self.held.after(event, today)
        elif lacks_too_many(changed, in_force, guard):
            self.held = Held(event=event.id, roster=changed)
            return "a new roster was held"
        else:
            self.held = None
        if isinstance(event, OperatorQualified | TrainingCompleted):
            self.arrangements = self.arrangements.without_training(event.data)
        self.roster = changed
        return why

    def catch_up(self, fab: Fab, today: date) -> list[str]:
        """Make the changes that are due and forget what is over. Returns what alters the plan."""
        workforce, news = self._workforce, []
        if self.day != today:
            news, self.day = list(workforce.news(fab, self.day or today, today)), today
        now = workforce.on(today)
        if due := workforce.due(today):
            self.roster = now.roster
            self.held = self.held and Held(
                event=self.held.event, roster=after(self.held.roster, due)
            )
        if now.arrangements != self.arrangements:
            self.arrangements = now.arrangements
        return news
