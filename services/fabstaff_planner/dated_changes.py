"""Entering, making and undoing one operator's joins, leaves and crew changes."""

from collections.abc import Sequence
from datetime import date

from fabstaff.errors import InputError
from fabstaff.events.floor import ChangesRef
from fabstaff.fab.roster import Roster
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer, check_in_turn, replaced_by
from fabstaff.fab.workforce import Workforce
from fabstaff_planner.edits import CrewEdit, DateEdit, EmploymentEdit, QualificationEdit
from fabstaff_planner.exported_dates import ExportedDates
from fabstaff_planner.personnel_file import PersonnelFile
from fabstaff_planner.rehires import completed_from, rehire, reinstate

_DATE_COLUMNS = {"join": "joins", "leave": "leaves"}


def enter(
    file: PersonnelFile,
    change: DatedChange,
    is_dated: bool,
    workforce: Workforce,
    exported: ExportedDates,
) -> str:
    """Enter a change in place of any earlier report of it, and say what happened.

    A change whose day has come is made now.
    """
    reported, is_ahead, person = change.effective, change.effective > file.today, file.person
    if is_ahead:
        _take_back(file, change)
    else:
        change = change.model_copy(update={"effective": file.today})
    replaced = replaced_by(change, file.upcoming)
    if isinstance(change, Join):
        if not replaced:  # what an earlier employment left void is no part of a new one
            file.changes = file.upcoming
        file.history.edits = [
            e for e in file.history.edits if not isinstance(e, EmploymentEdit) or e.had_joined
        ]
        taken_back = None if file.person else person
        if first := next((e.joiner for e in replaced if isinstance(e, Join)), taken_back):
            change = change.model_copy(update={"joiner": completed_from(change.joiner, first)})
        change = rehire(file, change, may_undo=not (is_ahead or replaced))
    others = [each for each in file.upcoming if each not in replaced]
    roster = workforce.roster.with_entry(file.who, file.person)
    if is_ahead or (others and not file.person):
        colleagues = [c for c in workforce.arrangements.upcoming if c.operator != file.who]
        check_in_turn(roster, others + colleagues, change)
    else:
        change.apply(roster)

    superseded = [each for each in replaced if each != change]
    _withdraw(file, superseded, is_dated, exported)
    for edit in file.history.edits if is_dated else ():
        # An export's date that was cancelled, and is now entered anew, has been moved.
        if isinstance(edit, DateEdit) and edit.about == _DATE_COLUMNS.get(change.change):
            file.record(edit.model_copy(update={"day": file.today, "is_firm": True}))
    file.notes += [f"this replaces {each.noun}" for each in superseded]
    file.take_as_told([change])
    if not is_ahead:
        _make(file, change, is_dated, [each for each in superseded if isinstance(each, Leave)])
        if is_dated and file.person:
            file.date_back(file.person.crew, reported)
    elif isinstance(change, Transfer) and change.crew == _crew_before(file, change):
        file.notes.append(f"they are in crew {change.crew} before then too")
        # It may be a return, entered before the change that it follows.
        file.changes += [change] * (not replaced)
    elif change not in file.changes:
        file.changes.append(change)
    if reported < file.today:
        worked = ", with the crew's shifts since then counted as worked"
        in_crew = bool(file.person and file.person.crew)
        file.notes.append(f"dated back to {reported}, it is applied now{worked * in_crew}")
    return change.in_words(is_ahead)


def correct_joiners_crew(file: PersonnelFile, crew: str, roster: Roster) -> str:
    """Have someone who has yet to join do so in another crew."""
    join = next(each for each in file.upcoming if isinstance(each, Join))
    corrected = join.model_copy(update={"joiner": join.joiner.in_crew(crew)})
    corrected.apply(roster)
    file.changes[file.changes.index(join)] = corrected
    file.take_as_told([corrected])
    return f"{corrected.in_words(ahead=True)} in crew {crew}"


def correct_past_leave(file: PersonnelFile, day: date) -> str:
    """Take another past day for a leave. Like any dated leave, it then holds against exports."""
    assert file.parked
    since = file.parked.since
    file.record(EmploymentEdit(day=since, is_employed=False))
    file.notes.append(f"this corrects the leave that took effect on {since}, and changes no shift")
    return f"{file.who} is gone from {day}"


def _crew_before(file: PersonnelFile, change: Transfer) -> str | None:
    crew = file.person.crew if file.person else None
    for each in file.upcoming:
        if isinstance(each, Join) and each.effective <= change.effective:
            crew = each.joiner.crew
        elif isinstance(each, Transfer) and each.effective < change.effective:
            crew = each.crew
    return crew


def _take_back(file: PersonnelFile, change: DatedChange) -> None:
    """Undo a change that was made lately, if `change` reports it again for a later day."""
    person, history = file.person, file.history
    earlier = {each.change for each in file.upcoming if each.effective < change.effective}
    match change:
        case Leave() if not person and "join" not in earlier:
            if file.parked and file.parked.operator:
                file.notes.append(f"this replaces the leave on {file.parked.since}")
                reinstate(file)
        case Join() if person and history.joined:
            leaves = [each.effective for each in file.upcoming if isinstance(each, Leave)]
            if change.effective < min(leaves, default=date.max):
                file.notes.append(f"this replaces the join on {history.joined}")
                file.date_back(person.crew, file.today)
                file.person, history.joined = None, None
                history.edits = [e for e in history.edits if not isinstance(e, EmploymentEdit)]
        case Transfer(crew=crew) if person and person.crew == crew and not earlier:
            if former := history.former_crew:
                file.notes.append(
                    f"this replaces the change on {history.crew_changed}, "
                    f"so they are in crew {former} until then"
                )
                file.date_back(crew, file.today)
                _record_crew(file, former, is_firm=True)
                file.person, history.former_crew = person.in_crew(former), None


def fall_due(
    file: PersonnelFile, change: DatedChange, roster: Roster, exported: ExportedDates
) -> None:
    """Make a change whose day has come. Raises ValueError if the roster cannot take it."""
    change.apply(roster)
    file.changes.remove(change)
    file.take_as_told([change])
    if exported.gave(change):
        _take_effect(file, change)
    else:
        _make(file, rehire(file, change) if isinstance(change, Join) else change, is_dated=True)


def _make(
    file: PersonnelFile, change: DatedChange, is_dated: bool, superseded: Sequence[DatedChange] = ()
) -> None:
    """Make a change that came by event, and remember it for the next export."""
    today = file.today
    match change:
        case Join() if file.person:
            return
        case Join(joiner=joiner):
            file.record(EmploymentEdit(day=today, is_firm=is_dated, is_employed=True))
            if joiner.crew:
                _record_crew(file, joiner.crew, is_dated)
            file.history.edits = [e for e in file.history.edits if e.made_on(joiner) == joiner]
            topics = {edit.topic for edit in file.history.edits}
            for center in joiner.qualified:
                listed = QualificationEdit(
                    day=today, is_firm=False, center=center, is_qualified=True
                )
                if listed.topic not in topics:
                    file.record(listed)
        case Leave():
            file.record(EmploymentEdit(day=today, is_firm=is_dated, is_employed=False))
        case Transfer(crew=crew):
            _record_crew(file, crew, is_dated)
    _take_effect(file, change, superseded)


def _take_effect(
    file: PersonnelFile, change: DatedChange, superseded: Sequence[DatedChange] = ()
) -> None:
    """Put a change into effect, whether an event or an export gave it."""
    match change:
        case Join(joiner=joiner):
            if file.parked:
                file.unpark(revives=lambda _: False)
                file.notes += [f"{n} stays dropped" for n in file.parked.arrangements.in_words()]
            file.person, file.parked = joiner, None
            file.history.joined, file.history.former_crew = file.today, None
        case Leave():
            file.park(superseded)
        case Transfer(crew=crew):
            file.change_crew(crew)


def _record_crew(file: PersonnelFile, crew: str, is_firm: bool) -> None:
    person = file.person or (file.parked.operator if file.parked else None)
    replaced = {person.crew} if person and person.crew else set()
    for edit in file.history.edits:
        if isinstance(edit, CrewEdit):
            replaced |= set(edit.replaced)
            is_firm |= edit.is_firm and edit.crew == crew
    file.record(CrewEdit(day=file.today, is_firm=is_firm, crew=crew, replaced=sorted(replaced)))


def cancel(file: PersonnelFile, which: ChangesRef, exported: ExportedDates) -> str:
    """Cancel an operator's changes dated ahead, or those of one kind or day."""
    who, upcoming = file.who, file.upcoming
    named = [
        each
        for each in upcoming
        if which.change in (None, each.change) and which.effective in (None, each.effective)
    ]
    if not upcoming:
        raise InputError(f"operator {who} has no change dated ahead")
    is_all = not (which.change or which.effective)
    if len(named) != 1 and not is_all:
        choices = ", ".join(each.noun for each in named or upcoming)
        count = f"{len(named)} such changes" if named else "no such change"
        raise InputError(
            f"operator {who} has {count} dated ahead. Give the kind and day of one of: {choices}"
        )
    _withdraw(file, named, False, exported)
    if is_all or not file.is_known:
        file.changes = []
    if not file.is_known:
        if not (file.has_left or exported.gave(upcoming[0])):
            file.record(EmploymentEdit(day=file.today, is_employed=False, had_joined=False))
        file.park()
    if is_all:
        file.notes.append(", ".join(each.noun for each in named))
        return f"the changes ahead for {who} were cancelled"
    return f"{named[0].noun} was cancelled for {who}"


def _withdraw(
    file: PersonnelFile, changes: Sequence[DatedChange], is_firm: bool, exported: ExportedDates
) -> None:
    """Take changes off the list. The next export may well still have their date or crew."""
    file.changes = [each for each in file.changes if each not in changes]
    file.take_as_told(changes)
    for each in changes:
        if isinstance(each, Transfer) and not (file.person and file.person.crew == each.crew):
            file.history.cancelled_crews[each.crew] = file.today
    for each in filter(exported.gave, changes):
        about = _DATE_COLUMNS[each.change]
        file.record(DateEdit(about=about, day=file.today, is_firm=is_firm, replaced=each.effective))
