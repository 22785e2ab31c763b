"""The planner's stored workforce: the roster in force, any held roster, and the arrangements."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import date
from typing import Self, TypeVar

from pydantic import ValidationError, field_validator

from fabstaff.errors import InputError, explain, list_some
from fabstaff.events import floor, inputs
from fabstaff.events.envelope import Event
from fabstaff.fab.absences import long_absent, unfinished, with_ids
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.calendar import is_recent
from fabstaff.fab.roster import NotOnRosterError, Roster
from fabstaff.fab.settings import FabSettings, RosterGuard
from fabstaff.fab.upcoming import DatedChange
from fabstaff.fab.workforce import Workforce
from fabstaff.streams.service import Changes, State
from fabstaff_planner import dated_changes, rehires, roster_changes
from fabstaff_planner.edits import EmploymentEdit
from fabstaff_planner.export_merge import MergedExport, affected_by, merge_export
from fabstaff_planner.exported_dates import ExportedDates
from fabstaff_planner.floor_changes import change_absences, rearrange
from fabstaff_planner.personnel_file import PersonnelFile
from fabstaff_planner.recent_history import ParkedArrangements, RecentHistory
from fabstaff_planner.roster_changes import DatedEvent, QualificationEvent
from fabstaff_planner.roster_guard import PendingRoster, lacks_too_many, named_by
from fabstaff_planner.workforce_index import WorkforceIndex

T = TypeVar("T")

_MOST_NOTES = 12


class WorkforceState(State):
    """The part of the planner's state that roster events change.

    `change_one` leaves its changes in an index. The fields lack them until `settle` is called.
    """

    roster: Roster | None = None
    held: PendingRoster | None = None
    arrangements: Arrangements = Arrangements()
    shelved: dict[str, ParkedArrangements] = {}
    """The parked arrangements, by operator."""
    histories: dict[str, RecentHistory] = {}
    """The recent history of each operator who has one."""
    exported: ExportedDates = ExportedDates()
    day: date | None = None
    """The production day up to which the changes dated ahead have been made."""
    _index: WorkforceIndex | None = None

    @field_validator("arrangements")
    @classmethod
    def _give_absences_ids(cls, stored: Arrangements) -> Arrangements:
        """Release 83c2a18 stored absences without ids."""
        return stored.model_copy(update={"absences": with_ids(stored.absences)})

    @property
    def workforce(self) -> Workforce:
        return Workforce(roster=self.roster or Roster(operators=[]), arrangements=self.arrangements)

    @property
    def entered(self) -> Arrangements:
        """The arrangements that came by event, without the export's joins and leaves."""
        return self.arrangements.keeping_upcoming(lambda change: not self.exported.gave(change))

    def about(self, operators: Collection[str] | None) -> Workforce:
        """A workforce that is up to date on at least these operators, or for None on everyone."""
        return Workforce(**self._index.fields(operators)) if self._index else self.workforce

    def change_one(self, who: str, change: Callable[[Self], T], keep_order: bool = False) -> T:
        """Make a change to a copy of the state that has little but one operator in it."""
        index = self._index = self._index or WorkforceIndex(self)
        part = self.model_copy(update=index.fields([who]))
        part._index = None
        part.model_fields_set.clear()
        with suppress(NotOnRosterError):  # only the whole roster has the id that was meant
            result = change(part)
            if index.has_room_for(part):
                index.put(who, part, keep_order)
                if not self.roster and part.workforce.roster.operators:
                    self.settle()  # there is now a roster to plan with
                return result
        self.settle()
        return change(self)

    def settle(self) -> None:
        """Bring the fields up to date."""
        if index := self._index:
            self._index, fields = None, index.fields()
            if not (self.roster or fields["roster"].operators):
                del fields["roster"]
            self._update(**fields)

    def is_caught_up(self, today: date) -> bool:
        """Whether `catch_up` is sure to have nothing to do."""
        return today == self.day and self._index is not None and today < self._index.first_due

    def pop_dirty_fields(self) -> Changes:
        self.settle()
        return super().pop_dirty_fields()

    def apply(self, event: Event, fab: FabSettings | None, today: date) -> str:
        """Apply an event of the roster stream, and say what happened."""
        self.settle()
        if isinstance(event, inputs.RosterReplaced):
            return self._take_export(event, fab.roster if fab else RosterGuard(), today)
        if isinstance(event, inputs.RosterConfirmed):
            merged = self._merge(named_by(event.data, self.held).roster, today, was_held=True)
            return _noted("a new roster was confirmed", self._put_in_force(merged, today))
        if isinstance(event, inputs.RosterDiscarded):
            named_by(event.data, self.held)
            self.held = None
            return "a new roster was discarded"
        if isinstance(event, floor.OperatorErased):
            self.erase(event.data.operator)
            return f"the personal details of {event.data.operator} were erased"
        if isinstance(event, floor.PlacementEvent):
            self.arrangements, why = rearrange(self.workforce, event, fab, today)
            return why
        (file,) = self._open([event.data.operator], today)
        why = self._change(file, event, fab)
        self._store([file])
        return _noted(why, file.notes)

    def _change(self, file: PersonnelFile, event: Event, fab: FabSettings | None) -> str:
        """Apply an event about one operator to their file."""
        workforce = self.workforce
        if isinstance(event, QualificationEvent):
            if file.person is None:
                raise NotOnRosterError(file.who, workforce.roster.ids)
            return roster_changes.change_qualification(file, event)
        if isinstance(event, floor.AbsenceEvent | floor.ChangesCancelled) and not file.is_known:
            raise NotOnRosterError(file.who, workforce.everyone)
        if isinstance(event, floor.AbsenceEvent):
            file.absences, why, file.notes = change_absences(file, event, fab)
            return why
        if isinstance(event, floor.OperatorReinstated):
            why = rehires.reinstate(file)
        elif isinstance(event, floor.ChangesCancelled):
            why = dated_changes.cancel(file, event.data, self.exported)
        else:
            assert isinstance(event, DatedEvent)
            why = roster_changes.enter(file, event, workforce, self.exported)
        file.notes += file.side_effects()
        return why

    def erase(self, who: str) -> None:
        """Forget a leaver, but for the leave itself, which may hold against a late export."""
        if who in self.workforce.everyone:
            raise InputError(
                f"operator {who} has not left. Enter the leave with `fabstaff roster leave` and "
                "wait for its day, or cancel a join to come with `fabstaff roster cancel`."
            )
        (file,) = self._open([who], self.day or date.min)
        leave = [edit for edit in file.history.edits if isinstance(edit, EmploymentEdit)]
        file.arranged, file.changes = Arrangements(), []
        file.parked, file.history = None, RecentHistory(edits=leave)
        self._store([file])
        dated = {each: row for each, row in self.exported.operators.items() if each != who}
        self.exported = self.exported.model_copy(update={"operators": dated})
        if held := self.held:
            self.held = held.model_copy(update={"roster": held.roster.with_entry(who, None)})

    def _open(self, operators: Collection[str], today: date) -> list[PersonnelFile]:
        people = {p.operator: p for p in self.workforce.roster.operators if p.operator in operators}
        own = self.arrangements.by_operator(operators)
        return [
            PersonnelFile(
                who,
                today,
                people.get(who),
                own.get(who, Arrangements()),
                self.shelved.get(who),
                self.histories.get(who, RecentHistory()),
            )
            for who in sorted(operators)
        ]

    def _store(self, files: Sequence[PersonnelFile], roster: Roster | None = None) -> None:
        """Put files back, and with them any new roster. If that is invalid, nothing changes."""
        if roster is None:
            roster = self.workforce.roster
            for file in files:
                roster = roster.with_entry(file.who, file.person)
            if not (self.roster or roster.operators):
                roster = None
        arrangements = self.arrangements.updated({file.who: file.arrangements for file in files})
        shelved, histories = dict(self.shelved), dict(self.histories)
        held, exported = self.held, self.exported
        for file in files:
            _put(shelved, file.who, file.parked)
            history = file.closed_history()
            _put(histories, file.who, history if history != RecentHistory() else None)
            held = held and held.after(file)
            exported = exported.after(file.who, file.new_edits)
        self._update(
            roster=roster,
            arrangements=arrangements,
            shelved=shelved,
            histories=histories,
            held=held,
            exported=exported,
        )

    def _update(self, **fields: object) -> None:
        """Assign the fields that differ, as each assignment is written to Redis."""
        for name, value in fields.items():
            if value is not getattr(self, name) and value != getattr(self, name):
                setattr(self, name, value)

    def _take_export(self, event: inputs.RosterReplaced, guard: RosterGuard, today: date) -> str:
        merged = self._merge(event.data, today, was_held=False)
        if lacks_too_many(merged.rows, self.workforce.roster, guard, today):
            self.held = PendingRoster(event=event.id, roster=event.data)
            return "a new roster was held"
        return _noted("the roster was replaced", self._put_in_force(merged, today))

    def _merge(self, export: Roster, today: date, was_held: bool) -> MergedExport:
        remembered = {*self.histories, *self.shelved, *self.arrangements.operators}
        files = self._open(remembered | affected_by(export, self.roster, today), today)
        return merge_export(export, files, self.exported, today, self.roster is None, was_held)

    def _put_in_force(self, merged: MergedExport, today: date) -> list[str]:
        self._store(merged.files, merged.roster)
        self.held, self.exported = None, ExportedDates.of(merged.rows, today)
        return merged.notes

    def catch_up(self, fab: FabSettings, today: date) -> list[str]:
        """Make the changes that are due, drop what is over, and return the reasons to replan."""
        self.settle()
        self._rewind(today)
        were_away = long_absent(self.arrangements.absences, fab, self.day or today)
        reasons: list[str] = []
        while due := self.workforce.due(today):
            # An operator's second change of a day comes after everyone's first.
            firsts: dict[str, DatedChange] = {}
            for change in due:
                if change.effective == due[0].effective:
                    firsts.setdefault(change.operator, change)
            reasons += map(self._make, firsts.values())
            self.settle()
        if self.day != today:
            self.day = today
            away = long_absent(self.arrangements.absences, fab, today)
            reasons += [f"{who}'s long absence began" for who in sorted(away - were_away)]
            back = (were_away - away) & set(self.workforce.roster.ids)
            reasons += [f"{who} is back" for who in sorted(back)]
            self._forget(today)
        return reasons

    def _make(self, change: DatedChange) -> str:
        """Make a change on its own day, or drop it if the roster can no longer take it."""
        try:
            return self.change_one(change.operator, lambda part: part._fall_due(change))
        except ValueError as error:
            self.settle()
            self.arrangements = self.arrangements.keeping_upcoming(lambda each: each != change)
            cause = explain(error) if isinstance(error, ValidationError) else str(error)
            return _noted(f"{change.noun} was dropped for {change.operator}", [cause])

    def _fall_due(self, change: DatedChange) -> str:
        (file,) = self._open([change.operator], change.effective)
        dated_changes.fall_due(file, change, self.workforce.roster, self.exported)
        self._store([file])
        return _noted(change.in_words(ahead=False), file.notes + file.side_effects())

    def _forget(self, today: date) -> None:
        """Move absences that are over into the histories, and drop what is too old to put right."""
        absences = self.arrangements.absences
        over = {*absences} - {*unfinished(absences, today)}
        self._store(self._open({absence.operator for absence in over}, today))
        known = self.workforce.everyone
        histories = {who: each.on(today, who in known) for who, each in self.histories.items()}
        self._update(
            arrangements=self.arrangements.still_relevant(known, today),
            shelved={
                who: each for who, each in self.shelved.items() if is_recent(each.since, today)
            },
            histories={who: each for who, each in histories.items() if each != RecentHistory()},
        )

    def _rewind(self, today: date) -> None:
        """Read the export's dates again if settings that came after it make today earlier."""
        since = max(self.exported.day, self.day or date.min)
        if today < since and self.exported.operators:
            workforce = self.exported.rewound(self.workforce, since, today)
            self.roster, self.arrangements = workforce.roster, workforce.arrangements
            self.exported = self.exported.model_copy(update={"day": today})
            files = self._open(self.shelved.keys() & workforce.roster.ids, today)
            for file in files:
                file.unpark(revives=lambda _: True)
                file.parked = None
            self._store(files)


def _put(by_operator: dict[str, T], who: str, value: T | None) -> None:
    if value is None:
        by_operator.pop(who, None)
    else:
        by_operator[who] = value


def _noted(why: str, notes: Sequence[str]) -> str:
    """A reason with its notes in brackets. They stay in its clause, so that none is cut off."""
    return f"{why} ({list_some(notes, _MOST_NOTES, separator='; ')})" if notes else why
