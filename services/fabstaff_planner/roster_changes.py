"""What each event about one operator does to the roster.

Names are not checked against the settings here, because the settings that bring a new center or
crew may come later. A plan warns of any name that does not fit.
"""

from datetime import date

from fabstaff.errors import InputError
from fabstaff.events.inputs import (
    OperatorCrewChanged,
    OperatorDisqualified,
    OperatorEvent,
    OperatorJoined,
    OperatorLeft,
    OperatorQualified,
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
            person = Operator(**dict(joiner)).undated()
            return Join(operator=who, effective=joiner.joins or day, joiner=person)
        case OperatorLeft():
            return Leave(operator=who, effective=day)
        case OperatorCrewChanged(data=change):
            return Transfer(operator=who, effective=day, crew=change.crew)


def leave_of_joiner(event: OperatorEvent, today: date) -> Leave | None:
    """The leave that comes with a join, as for a temporary worker."""
    if not (isinstance(event, OperatorJoined) and (day := event.data.leaves)):
        return None
    if day <= today:
        raise InputError(f"operator {event.data.operator} is gone from {day}, and it is {today}")
    return Leave(operator=event.data.operator, effective=day)


def change_roster(roster: Roster, event: OperatorEvent, today: date) -> tuple[Roster, str]:
    """The new roster, and what happened in words."""
    match event:
        case OperatorJoined() | OperatorLeft() | OperatorCrewChanged():
            change = dated(event, today)
            return change.apply(roster), change.in_words(ahead=False)
        case TrainingCompleted(data=done):
            person = roster.find(done.operator).qualified_for(done.work_center, today, done.expires)
            why = f"{person.operator} completed the training for {done.work_center}"
            return roster.updated(person), why
        case OperatorQualified(data=gained):
            center, day = gained.work_center, gained.last_worked or today
            person = roster.find(gained.operator).qualified_for(center, day, gained.expires)
            return roster.updated(person), f"{person.operator} qualified for {center}"
        case OperatorDisqualified(data=lost):
            person = roster.find(lost.operator).withdrawn_from(lost.work_center)
            why = f"{person.operator} is no longer qualified for {lost.work_center}"
            return roster.updated(person), why
