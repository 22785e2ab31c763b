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
)
from fabstaff.fab.roster import Roster


def change_roster(roster: Roster, event: RosterEvent, today: date) -> tuple[Roster, str]:
    """The new roster, and what happened in words."""
    match event:
        case RosterReplaced(data=replacement):
            return replacement, "the roster was replaced"
        case OperatorJoined(data=newcomer):
            return roster.joined_by(newcomer), f"{newcomer.operator} joined"
        case OperatorLeft(data=leaver):
            return roster.without(leaver.operator), f"{leaver.operator} left"
        case OperatorCrewChanged(data=change):
            person = roster.find(change.operator).in_crew(change.crew)
            return roster.updated(person), f"{person.operator} changed to crew {change.crew}"
        case OperatorQualified(data=gained):
            center, day = gained.work_center, gained.last_worked or today
            person = roster.find(gained.operator).qualified_for(center, day)
            return roster.updated(person), f"{person.operator} qualified for {center}"
        case OperatorDisqualified(data=lost):
            person = roster.find(lost.operator).withdrawn_from(lost.work_center)
            why = f"{person.operator} is no longer qualified for {lost.work_center}"
            return roster.updated(person), why
