"""What each roster event does to the roster.

Names are not checked against the settings here, because the settings that bring a new center or
crew may come later. A plan warns of any name that does not fit.
"""

from datetime import date

from fabstaff.events.inputs import (
    OperatorCrewChanged,
    OperatorDisqualified,
    OperatorJoined,
    OperatorLeft,
    OperatorQualified,
    RosterEvent,
    RosterReplaced,
    TrainingCompleted,
)
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer

DatedEvent = OperatorJoined | OperatorLeft | OperatorCrewChanged


def dated(event: DatedEvent, today: date) -> DatedChange:
    """The change that an event describes, effective today unless the event gives a day."""
    who, day = event.data.operator, event.data.effective or today
    match event:
        case OperatorJoined(data=joiner):
            return Join(operator=who, effective=day, joiner=Operator(**dict(joiner)))
        case OperatorLeft():
            return Leave(operator=who, effective=day)
        case OperatorCrewChanged(data=change):
            return Transfer(operator=who, effective=day, crew=change.crew)


def change_roster(roster: Roster, event: RosterEvent, today: date) -> tuple[Roster, str]:
    """The new roster, and what happened in words."""
    match event:
        case RosterReplaced(data=replacement):
            return replacement, "the roster was replaced"
        case OperatorJoined() | OperatorLeft() | OperatorCrewChanged():
            change = dated(event, today)
            return change.apply(roster), change.in_words(ahead=False)
        case TrainingCompleted(data=done):
            person = roster.find(done.operator).qualified_for(done.work_center, today)
            why = f"{person.operator} completed the training for {done.work_center}"
            return roster.updated(person), why
        case OperatorQualified(data=gained):
            center, day = gained.work_center, gained.last_worked or today
            person = roster.find(gained.operator).qualified_for(center, day)
            return roster.updated(person), f"{person.operator} qualified for {center}"
        case OperatorDisqualified(data=lost):
            person = roster.find(lost.operator).withdrawn_from(lost.work_center)
            why = f"{person.operator} is no longer qualified for {lost.work_center}"
            return roster.updated(person), why
