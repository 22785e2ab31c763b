"""The floor's arrangements as a solver needs them: where each operator may go, and at what cost."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Operator


@dataclass(frozen=True)
class AssignmentConstraints:
    """Pins, bars and started training, each keyed by operator."""

    pins: dict[str, str]
    bars: dict[str, set[str]]
    started: dict[str, set[str]]
    """The centers for which each operator's training has begun."""

    @classmethod
    def of(cls, arrangements: Arrangements) -> Self:
        bars, started = defaultdict(set), defaultdict(set)
        for bar in arrangements.bars:
            bars[bar.operator].add(bar.work_center)
        for training in arrangements.trainings:
            if training.status == "started":
                started[training.operator].add(training.work_center)
        return cls(dict(pin.key for pin in arrangements.pins), dict(bars), dict(started))

    def is_restricted(self, operator: str) -> bool:
        return operator in self.pins or operator in self.bars

    def is_allowed(self, operator: str, center: str) -> bool:
        pinned_elsewhere = self.pins.get(operator, center) != center
        return not pinned_elsewhere and center not in self.bars.get(operator, ())

    def unrestricted(self) -> Self:
        """A copy without pins and bars."""
        return replace(self, pins={}, bars={})

    def rates_of(self, person: Operator) -> dict[str, float]:
        """An operator's own training costs by center. Training that has begun costs no more."""
        if begun := self.started.get(person.operator):
            return person.training | dict.fromkeys(begun, 0)
        return person.training
