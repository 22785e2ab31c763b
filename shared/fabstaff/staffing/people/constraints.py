"""The floor's arrangements as a solver needs them: where each operator may go, and at what cost."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from fabstaff.fab.arrangements import Arrangements
from fabstaff.staffing.people.carryover import OperatorStatus


@dataclass(frozen=True)
class AssignmentConstraints:
    """Pins, bars and started training, each keyed by operator."""

    pins: dict[str, str]
    bars: dict[str, set[str]]
    started: dict[str, dict[str, date]]
    """The day on which each of an operator's trainings was reported as begun, by center."""

    @classmethod
    def of(cls, arrangements: Arrangements) -> Self:
        bars, started = defaultdict(set), defaultdict[str, dict[str, date]](dict)
        for bar in arrangements.bars:
            bars[bar.operator].add(bar.work_center)
        for training in arrangements.trainings:
            if training.status == "started":
                started[training.operator][training.work_center] = training.since
        return cls(dict(pin.key for pin in arrangements.pins), dict(bars), dict(started))

    def is_restricted(self, operator: str) -> bool:
        return operator in self.pins or operator in self.bars

    def is_allowed(self, operator: str, center: str) -> bool:
        pinned_elsewhere = self.pins.get(operator, center) != center
        return not pinned_elsewhere and center not in self.bars.get(operator, ())

    def unrestricted(self) -> Self:
        """A copy without pins and bars."""
        return replace(self, pins={}, bars={})

    def rates_of(self, status: OperatorStatus) -> dict[str, float]:
        """An operator's own training costs by center. Training that has begun costs no more."""
        person = status.operator
        if status.trained or person.operator in self.started:
            begun = [*status.trained, *self.started.get(person.operator, ())]
            return person.training | dict.fromkeys(begun, 0)
        return person.training

    def days_trained(self, status: OperatorStatus, today: date) -> dict[str, int]:
        """The days that an operator has trained for each center, as assigned or as reported."""
        days = {center: progress.days for center, progress in status.trained.items()}
        for center, since in self.started.get(status.operator.operator, {}).items():
            days[center] = max(days.get(center, 0), (today - since).days)
        return days
