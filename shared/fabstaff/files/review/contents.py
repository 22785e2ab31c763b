"""What has been read of a folder, and the figures that follow from several of its tables."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from statistics import fmean
from typing import TYPE_CHECKING

from fabstaff.fab.calendar import days_from
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings

if TYPE_CHECKING:
    from fabstaff.files.review.log_tally import LogTally

_WEEK = 7
_ROTATION_DAYS = 84  # enough for any usual pattern of shifts to even out


@dataclass
class Contents:
    """A folder's tables. One that is missing, unread or in error is empty."""

    fab: FabSettings
    today: date
    roster: Roster | None = None
    mix: list[MixRow] = field(default_factory=list)
    mix_doubts: dict[str, str] = field(default_factory=dict)
    """By file, the warnings on the mix's units that the log's start rate may settle."""
    demand: list[DemandRow] = field(default_factory=list)
    model: ProcessModel | None = None
    log: "LogTally | None" = None

    @property
    def people(self) -> list[Operator]:
        """The operators who are employed today."""
        listed = self.roster.operators if self.roster else []
        return [person for person in listed if person.is_employed(self.today)]

    def qualified(self, person: Operator) -> list[str]:
        """The centers that an operator is qualified for, without certificates that have expired."""
        return [c for c in person.qualified if person.expires.get(c, date.max) > self.today]

    def planned_starts(self) -> float | None:
        """The mix's lots a day in the coming week, or None if it has no rate for then."""
        rows, totals = sorted(self.mix, key=lambda row: row.since), []
        for day in days_from(self.today, _WEEK):
            if rates := {row.product: row.lots_per_day for row in rows if row.since <= day}:
                totals.append(sum(rates.values()))
        return fmean(totals) if totals else None

    def work_hours(self) -> float | None:
        """Operator hours of work a day in the horizon: as supplied, or at the log's recent rate."""
        days = days_from(self.today, self.fab.horizon_days)
        supplied = {row.key: row.hours for row in self.demand if days[0] <= row.day <= days[-1]}
        moves = self.log.daily_moves() if self.log else {}
        if not (moves or supplied):
            return None
        total = 0.0
        for center in self.fab.work_centers:
            for_moves = moves.get(center.id, 0) * center.minutes_per_move / 60
            for day in days:
                usual = for_moves + self.fab.hours_without_moves(center, day)
                total += supplied.get((center.id, day), usual)
        return total / len(days)

    def people_hours(self) -> float:
        """The hours a day that today's operators can work in their regular shifts."""
        shifts, days = self.fab.shifts, days_from(self.today, _ROTATION_DAYS)
        worked = 0
        for crew, size in Counter(person.crew for person in self.people).items():
            if crew is None:
                worked += size * shifts.per_day * sum(not shifts.is_closed(day) for day in days)
            else:
                worked += size * sum(shifts.worked_by(crew, day) is not None for day in days)
        return worked * shifts.useful_hours / len(days)
