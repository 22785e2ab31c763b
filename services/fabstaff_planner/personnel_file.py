"""All that the planner holds about one operator, taken out to be changed as a whole."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta

from fabstaff.fab import limits
from fabstaff.fab.absences import Absence, unfinished, with_ids
from fabstaff.fab.arrangements import Arrangements, BackdatedCrew
from fabstaff.fab.calendar import is_recent
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import DatedChange, possible
from fabstaff_planner.edits import RosterEdit
from fabstaff_planner.recent_history import ParkedArrangements, RecentHistory


class PersonnelFile:
    """One operator's row of the roster, arrangements and recent history.

    A file is a working copy, so a change that is refused halfway leaves nothing behind.
    """

    def __init__(
        self,
        who: str,
        today: date,
        person: Operator | None,
        arrangements: Arrangements,
        parked: ParkedArrangements | None,
        history: RecentHistory,
    ) -> None:
        self.who, self.today, self.person = who, today, person
        self.parked = parked if parked and is_recent(parked.since, today) else None
        self.history = history.on(today, is_known=True)
        self.arranged = arrangements.with_upcoming([])
        """The arrangements other than dated changes."""
        self.changes = [*arrangements.upcoming, *self.history.void]
        """The changes dated ahead, including any that cannot take effect."""
        self.absences = self.absences
        self.new_edits: list[RosterEdit] = []
        self.notes: list[str] = []
        self._told: set[str] = set()
        self._before = list(self.arrangements.in_words())

    @property
    def upcoming(self) -> list[DatedChange]:
        return possible(self.changes, is_employed=self.person is not None)

    @property
    def arrangements(self) -> Arrangements:
        return self.arranged.with_upcoming(self.upcoming)

    @property
    def is_known(self) -> bool:
        """Whether the operator is on the roster or about to be."""
        return bool(self.person or self.upcoming)

    @property
    def has_left(self) -> bool:
        """Whether the operator left so lately that it can be put right."""
        return bool(not self.person and self.parked and self.parked.operator)

    @property
    def absences(self) -> list[Absence]:
        """The operator's absences, including those that ended lately."""
        return [*self.history.finished, *self.arranged.absences]

    @absences.setter
    def absences(self, absences: list[Absence]) -> None:
        absences = with_ids(absences)
        current = unfinished(absences, self.today)
        self.history.finished = [each for each in absences if each not in current]
        self.arranged = self.arranged.model_copy(update={"absences": current})

    def record(self, edit: RosterEdit) -> None:
        """Remember a change by event, in place of an earlier one on its topic."""
        self.history.edits = [*(e for e in self.history.edits if e.topic != edit.topic), edit]
        self.new_edits.append(edit)

    def change_crew(self, crew: str) -> None:
        """Put the operator in a crew now, and remember the last in case this is postponed."""
        assert self.person
        history, former = self.history, self.person.crew
        if crew != former:
            is_undone = (history.former_crew, history.crew_changed) == (crew, self.today)
            history.former_crew, history.crew_changed = None if is_undone else former, self.today
            self.person = self.person.in_crew(crew)
            history.cancelled_crews.pop(crew, None)

    def date_back(self, crew: str | None, since: date) -> None:
        """Record the day from which the operator was in a crew, in place of earlier reports."""
        kept = [b for b in self.arranged.backdated if b.crew != crew and b.since < since]
        if crew and since < self.today:
            since = max(since, self.today - timedelta(days=limits.CORRECTION_DAYS))
            kept.append(
                BackdatedCrew(operator=self.who, crew=crew, since=since, entered=self.today)
            )
        self.arranged = self.arranged.model_copy(update={"backdated": kept})

    def park(self, superseded: Iterable[DatedChange] = ()) -> None:
        """Take the operator off the roster, and put aside what a rehire should not inherit.

        A break of up to 31 days changes nothing. After a longer one, only absences in the new
        employment still apply.
        """
        former, self.person = self.person, None
        upcoming, own = self.upcoming, self.arranged
        back = upcoming[0].effective if upcoming else date.max
        if is_recent(self.today, back):
            own = Arrangements()
        else:
            later = [each for each in own.absences if (each.last or each.first) >= back]
            own = own.model_copy(update={"absences": [a for a in own.absences if a not in later]})
            self.arranged = Arrangements(absences=later)
        own = own.with_upcoming([*superseded, *(c for c in self.changes if c not in upcoming)])
        self.changes, self.history.joined = upcoming, None
        if former is None and self.parked:  # a rehire is off, and the leave can still be undone
            merged = own.with_earlier(self.parked.arrangements)
            self.parked = self.parked.model_copy(update={"arrangements": merged})
        else:
            self.parked = ParkedArrangements(since=self.today, arrangements=own, operator=former)

    def unpark(self, revives: Callable[[DatedChange], bool]) -> None:
        """Bring back the parked arrangements, with those dated changes that pass a test."""
        assert self.parked
        parked = self.parked.arrangements
        self.arranged = self.arranged.with_earlier(parked.with_upcoming([]))
        self.absences = self.absences
        self.changes = [*filter(revives, parked.upcoming), *self.changes]
        rest = Arrangements(upcoming=[each for each in parked.upcoming if not revives(each)])
        self.parked = self.parked.model_copy(update={"arrangements": rest})

    def take_as_told(self, changes: Iterable[DatedChange]) -> None:
        """Leave these changes out of the notes on what was dropped or brought back."""
        self._told |= {change.noun for change in changes}

    def is_told(self, change: DatedChange) -> bool:
        return change.noun in self._told

    def side_effects(self) -> list[str]:
        """Notes on each arrangement that has gone or come back since the file was opened."""
        now = list(self.arrangements.in_words())
        dropped = [each for each in self._before if each not in now and each not in self._told]
        back = [each for each in now if each not in self._before and each not in self._told]
        return [
            f"this {verb} {', '.join(nouns)}"
            for verb, nouns in (("drops", dropped), ("brings back", back))
            if nouns
        ]

    def closed_history(self) -> RecentHistory:
        """The history to store, with the changes that cannot take effect as things stand."""
        void = [each for each in self.changes if each not in self.upcoming]
        since = self.history.void_since if void == self.history.void else self.today
        return self.history.model_copy(update={"void": void, "void_since": since if void else None})
