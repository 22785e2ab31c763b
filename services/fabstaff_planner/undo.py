"""Taking the plan back when a change to the workforce is undone before anyone has worked it.

A plan charges for moving people from where the last plan put them, so undoing a pin would leave
those whom it moved where they are. But until one of them begins a shift, the move has not happened.
So each change remembers the placements before it, and undoing it puts them back. The next plan is
made from there, and so takes in whatever else has changed meanwhile.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple, Self

from pydantic import Field

from fabstaff.fab.calendar import now_seconds, slots_of, today
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject
from fabstaff.fab.workforce import Workforce
from fabstaff.staffing.crews.news import Checksums
from fabstaff.staffing.people.carryover import PlanCarryover
from fabstaff_planner.operator_facts import crews_of, facts_of
from fabstaff_planner.placements import Placement, placed_otherwise, put_back

_MOST_DAYS = 14  # by then newer forecasts have outdated the planned changes to go back to
_MOST_CHANGES = 50

_Subjects = dict[str, str | None]
_About = Callable[[Collection[str]], Workforce]
"""Gives a workforce that has at least some operators."""


class Edit(NamedTuple):
    """What one step did to the workforce."""

    before: Workforce
    after: Workforce
    operators: Collection[str] | None
    """The only operators whom it can concern, if that is known. It may then lack the others."""
    about: _About


class _Change(ValueObject):
    """A change that nobody has worked yet, with what is needed to take the plan back."""

    day: date
    were: dict[str, _Subjects]
    """The facts that it changed, as they were, by operator."""
    crews: list[str]
    """The crews whose plan it bears on."""
    checksums: Checksums
    placements: dict[str, Placement] = {}
    """Where those of these crews were whom any plan has placed otherwise since."""
    is_put_back: bool = Field(default=False, exclude=True)
    """Whether the placements are in force again, as when an export is undone person by person."""

    def going_back_to(self, earlier: "_Change") -> Self:
        """The change as if it had come when an earlier one did, which is now undone."""
        checksums = _with_checksums(self.checksums, earlier)
        placements = self.placements | earlier.placements
        update = {"checksums": _of_crews(checksums, self.crews), "placements": placements}
        return self.model_copy(update=update)


class UnworkedChanges(ValueObject):
    """The changes to the workforce whose moves nobody has begun to work, oldest first."""

    changes: list[_Change] = []
    as_of: float = 0
    """The instant, in Unix seconds, before which shifts that began have been allowed for."""

    def at(self, fab: FabSettings, now: datetime, past: PlanCarryover, about: _About) -> Self:
        """The changes that are still unworked, if `past` has been in force since `as_of`."""
        day, instant = today(fab, now), now_seconds(fab, now)
        recent = [each for each in self.changes if 0 <= (day - each.day).days <= _MOST_DAYS]
        if recent and (begun := set(_crews_begun(fab, day, self.as_of, instant))):
            people = about({who for each in recent for who in each.placements}).roster.operators
            at_work = {p.operator for p in people if (p.crew or "") in begun}
            recent = [each for each in recent if at_work.isdisjoint(_moved(each, past))]
        return self.model_copy(update={"changes": recent, "as_of": instant})

    def after_edit(
        self, edit: Edit, fab: FabSettings, day: date, past: PlanCarryover, can_undo: bool
    ) -> tuple[Self, PlanCarryover]:
        """Note an edit. If it undoes earlier changes, the carryover is taken back too."""
        old, new = (facts_of(each, fab, edit.operators) for each in (edit.before, edit.after))
        edited = [who for who in sorted(old | new) if old.get(who) != new.get(who)]
        if not edited:
            return self, past
        changes, fresh = self.changes, defaultdict[frozenset[str], dict[str, _Subjects]](dict)
        crews_before, crews = crews_of(edit.before), crews_of(edit.after)
        for who in edited:
            was, now = old.get(who, {}), new.get(who, {})
            subjects = {subject for subject in was | now if was.get(subject) != now.get(subject)}
            back = [_back(change, who, now) for change in changes]
            if can_undo and subjects <= set().union(*back):
                changes, past = _undo(changes, back, who, past, edit.about)
            else:
                own = frozenset([*crews_before.get(who, ()), *crews.get(who, ())])
                fresh[own][who] = {subject: was.get(subject) for subject in sorted(subjects)}
        changes = [*changes, *(_opened(day, were, own, past) for own, were in fresh.items())]
        return self.model_copy(update={"changes": changes[-_MOST_CHANGES:]}), past

    def after_plan(self, before: PlanCarryover, after: PlanCarryover, workforce: Workforce) -> Self:
        """Note where those were whom a new plan places otherwise."""
        crews = crews_of(workforce)
        were = {who: Placement.of(who, before) for who in placed_otherwise(before, after)}

        def noted(change: _Change) -> _Change:
            own = {
                who: placement
                for who, placement in were.items()
                if who in change.were or _is_in(crews.get(who), change.crews)
            }
            update = {"placements": own | change.placements, "is_put_back": False}
            return change.model_copy(update=update)

        return self.model_copy(update={"changes": list(map(noted, self.changes))})

    def without(self, operator: str) -> Self:
        """The changes, less what they remember of an operator who can no longer come back."""
        kept = []
        for change in self.changes:
            were = {who: each for who, each in change.were.items() if who != operator}
            placements = {who: each for who, each in change.placements.items() if who != operator}
            if were:
                kept.append(change.model_copy(update={"were": were, "placements": placements}))
        return self.model_copy(update={"changes": kept})


def _opened(
    day: date, were: dict[str, _Subjects], crews: Collection[str], past: PlanCarryover
) -> _Change:
    checksums = _of_crews(past.checksums, crews)
    planned_together = {*crews, *(crew for group in checksums for crew in _crews_in(group))}
    return _Change(day=day, were=were, crews=sorted(planned_together), checksums=checksums)


def _back(change: _Change, operator: str, facts: dict[str, str]) -> set[str]:
    """The subjects on which an operator's facts are again as they were before a change."""
    were = change.were.get(operator, {})
    return {subject for subject, value in were.items() if facts.get(subject) == value}


def _undo(
    changes: list[_Change],
    back: list[set[str]],
    operator: str,
    past: PlanCarryover,
    about: _About,
) -> tuple[list[_Change], PlanCarryover]:
    """Take the carryover back to before each change of which some subjects are back."""
    assert past.day
    kept: list[_Change] = []
    for change, subjects in zip(changes[::-1], back[::-1], strict=True):
        if subjects:
            were_at = change.placements
            people = were_at.keys() & {operator} if change.is_put_back else were_at
            held = {who: were_at[who].held_until(past.day) for who in people}
            moved = {who: each for who, each in held.items() if each != Placement.of(who, past)}
            crews = crews_of(about(moved)) if moved else {}
            own = {who: each for who, each in moved.items() if _is_in(crews.get(who), change.crews)}
            checksums = _with_checksums(past.checksums, change)
            past = put_back(past, own) if own else past
            past = past.model_copy(update={"checksums": checksums})
            kept = [later.going_back_to(change) for later in kept]
        were = {who: own for who, own in change.were.items() if who != operator or not subjects}
        if were:
            is_put_back = change.is_put_back or bool(subjects)
            kept.insert(0, change.model_copy(update={"were": were, "is_put_back": is_put_back}))
    return kept, past


def _moved(change: _Change, past: PlanCarryover) -> Iterator[str]:
    """The operators who are not at the center where they were before a change."""
    for who, placement in change.placements.items():
        was, now = placement.history, past.records.get(who)
        if (was and was.post) != (now and now.post):
            yield who


def _crews_begun(fab: FabSettings, day: date, since: float, until: float) -> Iterator[str]:
    """The crews that began a shift between two instants. The team of no crew begins them all."""
    while (slots := slots_of(fab, day))[-1].starts >= since:
        for slot in slots:
            if since <= slot.starts < until:
                yield from ("", *fab.shifts.crews_on(day, slot.shift))
        day -= timedelta(days=1)


def _is_in(own: list[str] | None, crews: Collection[str]) -> bool:
    return any(crew in crews for crew in own or ())


def _crews_in(group: str) -> list[str]:
    """The crews in the name of a `CrewGroup`."""
    return group.split(" and ")


def _of_crews(checksums: Checksums, crews: Collection[str]) -> Checksums:
    return {group: daily for group, daily in checksums.items() if _is_in(_crews_in(group), crews)}


def _with_checksums(checksums: Checksums, change: _Change) -> Checksums:
    """The checksums, with those of a change's crews as they were before it."""
    replaced = _of_crews(checksums, change.crews)
    return {g: daily for g, daily in checksums.items() if g not in replaced} | change.checksums
