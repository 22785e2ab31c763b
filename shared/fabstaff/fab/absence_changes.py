"""What a report, a return or a cancellation does to one operator's absences.

Where the words could mean either of two absences, they are refused with the choices.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from fabstaff.errors import InputError, list_some
from fabstaff.fab.absence_reports import AbsenceRef, AbsenceReport, ReturnToWork
from fabstaff.fab.absences import Absence, with_ids
from fabstaff.fab.settings import FabSettings

_MOST_LISTED = 8


class AbsenceChange(NamedTuple):
    """An operator's absences after a change, and the change in words."""

    absences: list[Absence]
    why: str
    notes: list[str]
    """What became of the operator's other absences."""


def report_absence(
    own: Sequence[Absence], report: AbsenceReport, fab: FabSettings | None, today: date
) -> AbsenceChange:
    """Add an absence, in place of the one that has the same id or first day."""
    who, named = report.operator, [each for each in own if report.id and each.id == report.id]
    new = report.correcting(named[0], today) if named else report.absence(today)
    if fab:
        new.check_fits(fab)
    elif not new.is_whole_days:
        raise InputError(f"operator {who} cannot be absent {new} until the fab has its settings")
    replaced = named or _same_as(new, report, own, fab)
    if not replaced and not new.reaches(today):
        raise InputError(
            f"the absence of operator {who} {new} is over: it is {today}. "
            f"To record a missed call, use `fabstaff call no-show`.{_away(own)}"
        )
    for old in replaced[:1]:
        new = new.model_copy(update={"id": new.id or old.id, "kind": new.kind or old.kind})
    others = [each for each in own if each not in replaced]
    notes = [f"this replaces the absence {old.label}" for old in replaced if old != new]
    if report.id and not replaced and others:
        notes.append(f"the id {report.id} is new, so this replaces nothing")
    notes += [_stands(each) for each in others if each.overlaps(new, fab)]
    return AbsenceChange(with_ids([*others, new]), f"{who} is absent {new}", notes)


def _same_as(
    new: Absence, report: AbsenceReport, own: Sequence[Absence], fab: FabSettings | None
) -> list[Absence]:
    """The absences that a report corrects by having their first day."""
    same = [each for each in own if each.first == new.first and each.overlaps(new, fab)]
    # Neither "not coming in" nor "coming late" is a reason to cut a holiday short.
    if not (report.gives_days and new.is_whole_days):
        same = [each for each in same if each.last == new.last]
    elif not (report.gives_first_day or report.kind):  # it begins with the holiday by chance
        same = [each for each in same if not each.kind or each.last in (each.first, new.last)]
    same = [a for a in same if a.is_of_kind(new.kind)] or [a for a in same if a.kind is None]
    if _differ_in_kind(same):
        raise _ambiguous(same, f"that begin on {new.first}", "the id or the kind")
    return same


def end_absence(own: Sequence[Absence], back: ReturnToWork, today: date) -> AbsenceChange:
    """End an absence before the first day back, or cancel one that would begin on that day."""
    who, first_back = back.operator, back.first_day_back(today)
    ended, eve = _ended_by(back, own, back.on or today), first_back - timedelta(days=1)
    cut, notes = [], []
    for each in ended:
        if each.first == first_back:
            outcome = "was cancelled"
        elif each.covers(first_back):
            cut.append(each.model_copy(update={"last": eve}))
            outcome = f"now ends on {eve}"
        else:
            cut.append(each)
            outcome = "ends as reported"
        notes.append(f"the absence {each.label} {outcome}")
    if first_back > today and not back.on:
        notes.append(f"the shift of {today} counts as missed: if not, give `--on {today}`")
    others = [each for each in own if each not in ended]
    notes += [_stands(each) for each in others if (each.last or first_back) >= first_back]
    why = f"{who} is not absent on {first_back} after all"
    if cut == ended or any(each.covers(first_back) for each in others):
        why = f"an absence of {who} is over by {first_back}"
    return AbsenceChange(others + cut, why, notes)


def _ended_by(back: ReturnToWork, own: Sequence[Absence], day: date) -> list[Absence]:
    """The absences that a return on a day means."""
    meant = [each for each in own if back.may_mean(each)]
    covering = [each for each in meant if each.covers(day)]
    just_over = [each for each in meant if each.last == day - timedelta(days=1)]
    which = _described(back.id, back.kind)
    if not (covering or (which and just_over)):
        complaint = f"has no absence{which}" if which else "is not absent"
        raise InputError(f"operator {back.operator} {complaint} on {day}.{_away(own)}")
    # Absences of one kind are one illness, say, with two notes.
    if len(covering) > 1 and (_differ_in_kind(covering) or not covering[0].kind):
        raise _ambiguous(covering, f"on {day}", "the id or the kind")
    # Someone who is fit again on the first day of a holiday still has the holiday.
    if _differ_in_kind(just_over + covering):
        raise _ambiguous(just_over + covering, f"that could end by {day}", "the id or the kind")
    return covering or just_over


def cancel_absence(own: Sequence[Absence], which: AbsenceRef, today: date) -> AbsenceChange:
    """Remove a whole absence. One that is over is meant only if no other could be."""
    who = which.operator
    named = [
        each
        for each in own
        if which.id in (None, each.id) and which.first in (None, each.first)
        if each.is_of_kind(which.kind)
    ]
    if not named:
        begins = f" that begins on {which.first}" if which.first else ""
        described = _described(which.id, which.kind)
        raise InputError(f"operator {who} has no absence{described}{begins}.{_away(own)}")
    cancelled, *more = [each for each in named if (each.last or today) >= today] or named
    if more:
        raise _ambiguous([cancelled, *more], "that could be meant", "the id")
    others = [each for each in own if each is not cancelled]
    notes = [_stands(each) for each in others if each.overlaps(cancelled, None)]
    return AbsenceChange(others, f"the absence of {who} {cancelled} was cancelled", notes)


def _differ_in_kind(absences: Sequence[Absence]) -> bool:
    return len({(each.kind or "").casefold() for each in absences}) > 1


def _stands(absence: Absence) -> str:
    advice = "" if absence.last else ", until `fabstaff absence end --on DAY` ends it"
    return f"the absence {absence.label} stands{advice}"


def _ambiguous(choices: Sequence[Absence], which: str, marks: str) -> InputError:
    return InputError(
        f"operator {choices[0].operator} has {len(choices)} absences {which}: {_listed(choices)}. "
        f"Give {marks} of the one that you mean."
    )


def _described(id: str | None, kind: str | None) -> str:
    return f' with the id "{id}"' * bool(id) + f' of the kind "{kind}"' * bool(kind)


def _away(own: Sequence[Absence]) -> str:
    return f" They are away {_listed(own)}." * bool(own)


def _listed(absences: Sequence[Absence]) -> str:
    return list_some([each.label for each in absences], _MOST_LISTED)
