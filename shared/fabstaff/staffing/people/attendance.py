"""Who is in which crew on each day of a horizon: joins, leaves, crew changes and long absences."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from fabstaff.fab.absences import Absence, long_absent, spells
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer
from fabstaff.staffing.costs.requirements import Bools
from fabstaff.staffing.horizon import Horizon
from fabstaff.staffing.people.carryover import OperatorStatus


@dataclass(frozen=True, eq=False)
class Attendance:
    """An operator's crew on each day, and the days and shifts on which a plan can count on them."""

    crews: list[str | None]
    present: Bools
    """By day: on the roster, and not on a long absence."""
    on_duty: Bools
    """By shift."""
    changes: list[int]
    """The days on which the operator comes, goes or changes crew."""

    @classmethod
    def of(cls, horizon: Horizon, crews: list[str | None], present: Bools) -> Self:
        on_duty = np.zeros(len(horizon.days) * horizon.per_day, bool)
        for crew in horizon.crews & {*crews}:
            days = present & [each == crew for each in crews]
            on_duty |= horizon.shifts[crew] & days.repeat(horizon.per_day)
        states = pairwise(zip(crews, present.tolist(), strict=True))
        changes = [day for day, (was, now) in enumerate(states, start=1) if was != now]
        return cls(crews, present, on_duty, changes)

    @classmethod
    def throughout(cls, horizon: Horizon, crew: str | None) -> Self:
        days = len(horizon.days)
        return cls.of(horizon, [crew] * days, np.ones(days, bool))


class Member(NamedTuple):
    """An operator who is present on some day of a horizon."""

    status: OperatorStatus
    attendance: Attendance
    joins: bool = False
    """Whether the operator is not on the roster yet."""


def members_over(
    fab: FabSettings,
    horizon: Horizon,
    everyone: Iterable[OperatorStatus],
    joiners: Iterable[OperatorStatus],
    arrangements: Arrangements,
) -> list[Member]:
    """Today's operators and the joiners, in order of id, without those who are never present."""
    changes, absences = defaultdict(list), spells(arrangements.absences)
    for change in arrangements.upcoming:
        changes[change.operator].append(change)
    steady = {crew: Attendance.throughout(horizon, crew) for crew in horizon.crews}
    members = []
    for employed, statuses in (True, everyone), (False, joiners):
        for status in statuses:
            who, crew = status.operator.operator, status.operator.crew
            if who not in changes and who not in absences:
                members.append(Member(status, steady[crew]))
                continue
            crews, present = _on_the_roster(horizon, crew, employed, changes[who])
            for spell in absences.get(who, ()):
                if spell.is_long(fab):
                    present[_days_of(spell, horizon)] = False
            if present.any():
                members.append(Member(status, Attendance.of(horizon, crews, present), not employed))
    return sorted(members, key=lambda member: member.status.operator.operator)


def as_of_today(fab: FabSettings, arrangements: Arrangements, today: date) -> Arrangements:
    """The arrangements as if nothing were known ahead: whoever is away today stays away."""
    away = sorted(long_absent(arrangements.absences, fab, today))
    absences = [Absence(operator=who, first=today, last=None) for who in away]
    return arrangements.model_copy(update={"absences": absences, "upcoming": []})


def _on_the_roster(
    horizon: Horizon, crew: str | None, employed: bool, changes: list[DatedChange]
) -> tuple[list[str | None], Bools]:
    """One operator's crew on each day, and whether they are on the roster."""
    days = len(horizon.days)
    crews, present = [crew] * days, np.full(days, employed)
    for change in changes:
        first = horizon.index(change.effective)
        match change:
            case Join(joiner=joiner) if not employed and joiner.crew in horizon.crews:
                employed, crew = True, joiner.crew
            case Transfer() if employed and crew:
                crew = change.crew
            case Leave():
                employed = False
        crews[first:], present[first:] = [crew] * (days - first), employed
    return crews, present


def _days_of(spell: Absence, horizon: Horizon) -> slice:
    end = horizon.index(spell.last + timedelta(days=1)) if spell.last else None
    return slice(horizon.index(spell.first), end)
