"""Putting a roster export in force, beside what was entered by event.

Each export replaces all the dates of the last. It replaces an entered join or leave only if it has
a date of its own for that.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from fabstaff.fab.calendar import is_recent
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer, changes_ahead, in_order
from fabstaff_planner.edits import (
    DateEdit,
    EmploymentEdit,
    RenewalEdit,
    RosterEdit,
    edited,
    in_turn,
)
from fabstaff_planner.exported_dates import ExportedDates
from fabstaff_planner.personnel_file import PersonnelFile


class MergedExport(NamedTuple):
    """An export as it counts, once the changes by event have had their say."""

    rows: Roster
    roster: Roster
    """Those who are employed today."""
    files: list[PersonnelFile]
    notes: list[str]


class _Export(NamedTuple):
    last: ExportedDates
    """The dates that the export before this one gave."""
    has_crews: bool
    is_first: bool
    was_held: bool
    """If so, later edits were made on it, and it does not show that HR has them."""


def affected_by(export: Roster, in_force: Roster | None, today: date) -> set[str]:
    """The operators for whom an export has a join, a leave or a crew change, now or ahead."""
    ahead = {row.operator for row in export.operators if any(changes_ahead(row, today))}
    if in_force is None:
        return ahead
    listed = {(row.operator, row.crew) for row in export.operators if row.is_employed(today)}
    return ahead | {who for who, _ in listed ^ {(p.operator, p.crew) for p in in_force.operators}}


def merge_export(
    export: Roster,
    files: list[PersonnelFile],
    last: ExportedDates,
    today: date,
    is_first: bool,
    was_held: bool,
) -> MergedExport:
    """Change the files to agree with an export. Any other operator is as the export lists them."""
    about = _Export(last, any(row.crew for row in export.operators[:1]), is_first, was_held)
    rows: dict[str, Operator | None] = {row.operator: row for row in export.operators}
    people = {
        row.operator: row.undated() if row.is_employed(today) else None for row in export.operators
    }
    lost, kept = list[str](), list[str]()
    for file in files:
        who = file.who
        rows[who], stands, overruled = _merge(file, rows.get(who), about)
        people[who] = file.person
        overrules = [f"this overrules {', '.join(overruled)}"] * bool(overruled)
        lost += [f"for {who} {note}" for note in overrules + file.side_effects()]
        kept += [f"for {who} {noun} stands" for noun in stands]
    return MergedExport(
        rows=Roster(operators=list(filter(None, rows.values()))),
        roster=Roster(operators=list(filter(None, people.values()))),
        files=files,
        notes=lost + kept,
    )


def _merge(
    file: PersonnelFile, listed: Operator | None, export: _Export
) -> tuple[Operator | None, list[str], list[str]]:
    """The operator's row as it counts, what stands against the export, and what it overrules."""
    today, is_new = file.today, not (file.is_known or file.parked or export.is_first)
    file.take_as_told(filter(export.last.gave, file.changes))
    file.changes = [each for each in file.changes if not export.last.gave(each)]
    early = listed and _transfer_shown_early(file, listed)
    if listed and not export.was_held:
        cancelled = file.history.cancelled_crews
        file.history.cancelled_crews = {c: day for c, day in cancelled.items() if c == listed.crew}
    row, kept, overruled = _with_edits(file, early[0] if early else listed, export)
    if row and today < (row.leaves or date.max):
        _restore(file, row, export)
    entered = [each for each in in_order(file.changes) if not isinstance(each, Transfer)]
    replaced = list(_replaced(entered, row, today)) if row else []
    exported = list(changes_ahead(row, today)) if row else []
    file.changes = [*exported, *(each for each in file.changes if each not in replaced)]
    file.take_as_told(exported)
    join = _join_of(row, entered) if row and not file.person else None
    if row and row.is_employed(today) and (join is None or join in replaced):
        _employ(file, row, is_new)
    elif file.person or not (file.is_known or _is_empty(file)):
        file.park()
    is_employed = file.person is not None
    lost = [
        e for e in overruled if not isinstance(e, EmploymentEdit) or e.is_employed != is_employed
    ]
    stands = [edit.in_words() for edit in kept] + ([early[1]] if early else [])
    return row, stands, [edit.in_words() for edit in lost]


def _is_empty(file: PersonnelFile) -> bool:
    return not file.changes and not any(file.arranged.in_words())


def _last_seen(file: PersonnelFile) -> Operator | None:
    """The operator as the roster has them, will have them or had them."""
    joiners = (each.joiner for each in file.upcoming if isinstance(each, Join))
    return file.person or next(joiners, file.parked.operator if file.parked else None)


def _transfer_shown_early(file: PersonnelFile, row: Operator) -> tuple[Operator, str] | None:
    """The row in the operator's present crew, and why, if it lists a change that was not made."""
    live = _last_seen(file)
    if live and live.crew and live.crew != row.crew:
        for each in [*file.changes, *(file.parked.arrangements.upcoming if file.parked else ())]:
            if isinstance(each, Transfer) and each.crew == row.crew:
                return row.in_crew(live.crew), each.noun
        if row.crew in file.history.cancelled_crews:
            return row.in_crew(live.crew), f"the cancellation of the change to crew {row.crew}"
    return None


def _with_edits(
    file: PersonnelFile, listed: Operator | None, export: _Export
) -> tuple[Operator | None, list[RosterEdit], list[RosterEdit]]:
    """The row with the edits that outlast it, those edits, and the edits that it overrules."""
    row, today = listed, file.today
    kept, overruled, waiting = list[RosterEdit](), list[RosterEdit](), list[RosterEdit]()
    live = file.person if file.person and bool(file.person.crew) == export.has_crews else None
    for edit in in_turn(file.history.edits):
        changed = edited(row, edit, live)
        if isinstance(edit, EmploymentEdit):
            is_shown = edit.is_employed == bool(row and row.is_employed(today))
        elif listed and row and (isinstance(edit, DateEdit) or today < (row.leaves or date.max)):
            is_shown = changed == row
        else:  # the export has nothing to say on this
            waiting.append(edit)
            continue
        if is_shown:
            waiting += [edit] * export.was_held
        elif changed != row and edit.outlasts(row, today):
            row = changed
            waiting.append(edit)
            kept += [edit] * (not isinstance(edit, RenewalEdit))
        else:
            overruled.append(edit)
    file.history.edits = waiting
    return row, kept, overruled


def _restore(file: PersonnelFile, row: Operator, export: _Export) -> None:
    """Bring back what went with an operator. Dated changes are no part of a rehire."""
    if file.parked is None or not is_recent(file.parked.since, row.joins or file.today):
        return
    parked = file.parked
    is_rehire = parked.operator is not None and parked.since <= (row.joins or date.min)
    if not file.is_known or any(isinstance(each, Leave) for each in parked.arrangements.upcoming):
        file.unpark(revives=lambda each: not is_rehire and not export.last.gave(each))


def _employ(file: PersonnelFile, row: Operator, is_new: bool) -> None:
    if file.person and row.crew:
        file.change_crew(row.crew)
    if is_new:
        file.history.joined = file.today
    if not file.person and row.joins and is_recent(row.joins, file.today):
        file.date_back(row.crew, row.joins)
    if file.parked:
        file.unpark(revives=lambda _: False)
    file.person, file.parked = row.undated(), None


def _join_of(row: Operator, entered: list[Join | Leave]) -> Join | None:
    """The entered join that begins the employment which an export lists. A rehire does not."""
    match entered:
        case [Join() as first, *_] if first.effective < (row.leaves or date.max):
            return first
    return None


def _replaced(entered: list[Join | Leave], row: Operator, today: date) -> Iterator[DatedChange]:
    """The entered changes for which an export has its own date. A break in between stands."""
    # An older joining date is of another job in the company, and says nothing of an entered join.
    if (join := _join_of(row, entered)) and row.joins and is_recent(row.joins, today):
        yield join
    if entered and isinstance(entered[-1], Leave) and row.leaves:
        joins = [change.effective for change in entered if isinstance(change, Join)]
        if row.leaves > max([today, *joins]):
            yield entered[-1]
