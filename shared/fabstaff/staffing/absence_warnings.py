"""Warnings of absences that leave a center without its people, on days beyond the shift sheet."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import compress

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab import limits
from fabstaff.fab.absences import Absence, spells
from fabstaff.fab.settings import FabSettings, WorkCenter
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.staffing.costs.requirements import Bools, Ints
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.plan import Plan

_MOST_DAYS = 2 * limits.HORIZON_DAYS  # with someone away; later ones are checked as they come near
_LONGEST_BREAK = timedelta(days=7)
_MOST_STRETCHES = 12
_NONE = -1
"""The crew of someone who is not on the roster, and the shift of a crew that is off."""


def absence_warnings(fab: FabSettings, plan: Plan, today: date) -> Iterator[str]:
    """Warnings of centers with too few qualified people in the whole fab, or else on a shift."""
    absences, on_sheet = spells(plan.arrangements.absences), min(fab.sheet.days, plan.days)
    if not (days := _days_away(absences, first=today + timedelta(days=on_sheet))):
        return
    people = _People(fab, plan, absences, days)
    for center in fab.work_centers:
        in_fab, on_shift = people.too_few_at(center.id, _least_needed(center, plan))
        warning = f"Absences leave too few operators who are qualified for {center.id}"
        if in_fab.any():
            yield f"{warning} in the whole fab, even with calls, {_in_words(days, in_fab)}."
        if (thin := on_shift & ~in_fab).any():
            yield f"{warning} on duty, so that calls will be needed, {_in_words(days, thin)}."


def _days_away(absences: dict[str, list[Absence]], first: date) -> list[date]:
    """The days from `first` on with someone away. An absence without an end counts for a year."""
    days = set[int]()
    for spell in (spell for own in absences.values() for spell in own):
        begins = max(spell.first, first).toordinal()
        ends = spell.last.toordinal() + 1 if spell.last else begins + limits.HORIZON_DAYS
        days.update(range(begins, min(ends, begins + _MOST_DAYS)))
    return list(map(date.fromordinal, sorted(days)[:_MOST_DAYS]))


def _least_needed(center: WorkCenter, plan: Plan) -> int:
    """The center's minimum, or one operator if it has none but does have work."""
    return center.min_operators or any(map(any, plan.need[center.id]))


class _People:
    """Everyone's crew and absences on some days, and who may work at each center."""

    def __init__(
        self, fab: FabSettings, plan: Plan, absences: dict[str, list[Absence]], days: list[date]
    ) -> None:
        self._days = np.array([day.toordinal() for day in days])
        self._constraints = AssignmentConstraints.of(plan.arrangements)
        self._qualified = {person.operator: person.qualified for person in plan.people}
        crews = list(fab.shifts.crews) if plan.has_crews else [None]
        numbers: dict[str | None, int] = {crew: number for number, crew in enumerate(crews)}
        turns = [[_turn(fab, plan, crew, day) for day in days] for crew in crews]
        # The last row is for a crew that the settings lack, which works no shift.
        self._turns = np.array([*turns, [_NONE] * len(days)])
        self._crew_now = {p.operator: numbers.get(p.crew, len(crews)) for p in plan.people}
        self._crew_by_day: dict[str, Ints] = {}
        for change in plan.arrangements.upcoming:
            own, later = self._crews_of(change.operator), self._days >= change.effective.toordinal()
            match change:
                case Join(joiner=joiner):
                    own[later] = numbers.get(joiner.crew, len(crews))
                    ends = {center: joiner.expires.get(center) for center in joiner.qualified}
                    self._qualified.setdefault(change.operator, ends)
                case Transfer(crew=crew):
                    own[later & (own != _NONE)] = numbers.get(crew, len(crews))
                case Leave():
                    own[later] = _NONE
            self._crew_by_day[change.operator] = own
        self._away = {who: self._covered_by(own) for who, own in absences.items()}

    def _crews_of(self, operator: str) -> Ints:
        if operator in self._crew_by_day:
            return self._crew_by_day[operator]
        return np.full(len(self._days), self._crew_now.get(operator, _NONE))

    def _covered_by(self, absences: list[Absence]) -> Bools:
        covered = np.zeros(len(self._days), bool)
        for absence in absences:
            first, last = absence.first.toordinal(), (absence.last or date.max).toordinal()
            covered |= (first <= self._days) & (self._days <= last)
        return covered

    def too_few_at(self, center: str, least: int) -> tuple[Bools, Bools]:
        """By day, whether absences leave a center below `least`: in all, and on some shift."""
        nobody = np.zeros(len(self._days), bool)
        ends = {
            who: (own[center] or date.max).toordinal()
            for who, own in self._qualified.items()
            if center in own and self._constraints.is_allowed(who, center)
        }
        if self._away.keys().isdisjoint(ends):
            return nobody, nobody
        crews = np.array([self._crews_of(who) for who in ends])
        able = (crews != _NONE) & (self._days < np.array([*ends.values()])[:, None])
        away = np.array([self._away.get(who, nobody) for who in ends])
        turns = np.take_along_axis(self._turns, crews, axis=0)

        def too_few(among: Bools) -> Bools:
            short: Bools = (among & away).any(0) & ((among & ~away).sum(0) < least)
            return short

        on_shifts = [too_few(able & (turns == shift)) for shift in range(turns.max() + 1)]
        is_open = (self._turns != _NONE).any(0)
        return too_few(able) & is_open, np.any([nobody, *on_shifts], axis=0)


def _turn(fab: FabSettings, plan: Plan, crew: str | None, day: date) -> int:
    """The shift that a crew works on a day. A roster without crews is one team, on shift 0."""
    if day in plan.closed_days or fab.shifts.is_closed(day):
        return _NONE
    shift = fab.shifts.worked_by(crew, day) if crew else 0
    return _NONE if shift is None else shift


def _in_words(days: list[date], chosen: Bools) -> str:
    """Some of the days, in stretches. A crew's days off do not end a stretch."""
    stretches: list[list[date]] = []
    for day in compress(days, chosen):
        if not stretches or day - stretches[-1][-1] > _LONGEST_BREAK:
            stretches.append([])
        stretches[-1].append(day)
    words = [
        f"on {len(each)} days from {each[0]} to {each[-1]}" if each[1:] else f"on {each[0]}"
        for each in stretches
    ]
    return list_some(words, _MOST_STRETCHES)
