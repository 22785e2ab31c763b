"""Who is at one work center on one shift, and whether they are enough."""

from dataclasses import dataclass, field

from fabstaff.shifts.sheet import Call, OnDuty, OperatorRef
from fabstaff.shifts.solvers.problem import Gap


@dataclass
class Headcount:
    """Who is at one work center on one shift so far."""

    need: int
    minimum: int
    working: dict[str, OnDuty] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)
    """The firmest call first."""
    absent: list[OperatorRef] = field(default_factory=list)
    briefly_away: int = 0
    """The most operators who count as cover and yet are away at one time."""

    @property
    def spare(self) -> int:
        """How many operators the center can do without. Negative if it is short."""
        present = sum(duty.covers for duty in self.working.values()) + len(self.calls)
        return present - max(self.need, self.minimum + self.briefly_away * bool(self.minimum))

    @property
    def gap(self) -> Gap | None:
        missing = -self.spare
        if missing <= 0:
            return None
        above_minimum = max(0, self.need - self.minimum - self.briefly_away * bool(self.minimum))
        return Gap(missing, essential=max(0, missing - above_minimum))

    def marked_calls(self) -> list[Call]:
        """The calls in order of id, with those that the center can do without marked so."""
        needed = max(0, len(self.calls) - self.spare)
        extra = (call.model_copy(update={"needed": False}) for call in self.calls[needed:])
        return sorted([*self.calls[:needed], *extra], key=lambda call: call.operator)
