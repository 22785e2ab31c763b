"""What the planner remembers of an operator, so that a mistake can be put right."""

from datetime import date

from pydantic import BaseModel

from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.calendar import is_recent
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import DatedChange
from fabstaff.fab.values import ValueObject
from fabstaff_planner.edits import RosterEdit

_LEAVERS_EDITS_DAYS = 366  # they wait for the next export, and some fabs never send one


class ParkedArrangements(ValueObject):
    """What went with an operator who left, or whom an export dropped."""

    since: date
    arrangements: Arrangements = Arrangements()
    operator: Operator | None = None
    """The operator as the roster had them, or None if they had yet to join."""


class RecentHistory(BaseModel):
    """What was done to an operator lately, and no longer shows in the roster or arrangements."""

    edits: list[RosterEdit] = []
    """The changes by event that no export has shown yet."""
    finished: list[Absence] = []
    """Absences that are over."""
    void: list[DatedChange] = []
    """Changes dated ahead that cannot take effect, unless another change is corrected."""
    void_since: date | None = None
    joined: date | None = None
    former_crew: str | None = None
    crew_changed: date | None = None
    cancelled_crews: dict[str, date] = {}
    """The day on which a change to each crew was called off. An export may still list the crew."""

    def on(self, today: date, is_known: bool) -> "RecentHistory":
        """A copy without what is too old to put right."""

        def recent(day: date | None) -> date | None:
            return day if day and is_recent(day, today) else None

        void = [each for each in self.void if recent(self.void_since) and each.effective >= today]
        return RecentHistory(
            edits=[e for e in self.edits if is_known or (today - e.day).days < _LEAVERS_EDITS_DAYS],
            finished=[absence for absence in self.finished if recent(absence.last)],
            void=void,
            void_since=self.void_since if void else None,
            joined=recent(self.joined),
            former_crew=self.former_crew if recent(self.crew_changed) else None,
            crew_changed=recent(self.crew_changed),
            cancelled_crews={c: day for c, day in self.cancelled_crews.items() if recent(day)},
        )
