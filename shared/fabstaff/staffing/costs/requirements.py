"""The operators that each crew needs on each of its shifts, worked out from hours of demand."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.settings import Shifts

Ints = NDArray[np.int64]

_NOISE = 1e-9  # of a shift; 16.8 / 8.4 must be 2 whatever the last bit says


def operator_shifts(hours: NDArray[np.float64], shifts: Shifts) -> Ints:
    """Operator-shifts that a day's hours need. Part of a shift costs a whole one."""
    return np.ceil(hours / shifts.useful_hours - _NOISE).astype(np.int64)


def split_round_robin(total: Ints, recipient: Ints, recipients: Ints | int, ordinal: Ints) -> Ints:
    """One recipient's share of a total. Who gets the remainder rotates with `ordinal`."""
    share: Ints = total // recipients + ((recipient - ordinal) % recipients < total % recipients)
    return share


@dataclass(frozen=True)
class CrewShifts:
    """The shifts that one crew works in the horizon, one array element each."""

    day: Ints
    """Each shift's day, as an index into the horizon."""
    shift: Ints
    ordinal: Ints
    """Each shift's day, as `date.toordinal()`."""
    crews: Ints
    """How many crews work each shift."""
    rank: Ints
    """This crew's index among the crews that work each shift."""
    shifts_per_day: int

    def __len__(self) -> int:
        return len(self.day)

    def need(self, daily: Ints) -> Ints:
        """Operators needed on each shift, from operator-shifts by day (the last axis)."""
        on_shift = split_round_robin(
            daily[..., self.day], self.shift, self.shifts_per_day, self.ordinal
        )
        # A shift has the odd operator once in a cycle of days, so crews take turns by the cycle.
        return split_round_robin(
            on_shift, self.rank, self.crews, self.ordinal // self.shifts_per_day
        )


def shifts_by_crew(
    shifts: Shifts, days: list[date], crews: list[str]
) -> dict[str | None, CrewShifts]:
    """The shifts that each crew works, and under None the shifts that no crew works.

    With no crews, None has every shift: the paper's one team. A crew without a pattern works none.
    """
    rows: dict[str | None, list[tuple[int, ...]]] = {crew: [] for crew in [*crews, None]}
    for index, day in enumerate(days):
        works = {
            crew: shifts.worked_by(crew, day) for crew in sorted(crews) if crew in shifts.crews
        }
        for shift in range(shifts.per_day):
            present: list[str | None] = [crew for crew in works if works[crew] == shift]
            for rank, crew in enumerate(present or [None]):
                rows[crew].append((index, shift, day.toordinal(), len(present) or 1, rank))
    found = {}
    for crew, worked in rows.items():
        day_index, shift_index, ordinal, sharing, ranks = (
            np.array(worked, np.int64).reshape(-1, 5).T
        )
        found[crew] = CrewShifts(day_index, shift_index, ordinal, sharing, ranks, shifts.per_day)
    return found
