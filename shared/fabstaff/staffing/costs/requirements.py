"""The operators that each shift needs, worked out from hours of demand."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.settings import Shifts
from fabstaff.forecasting.arrays import Floats

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_NOISE = 1e-9  # of a shift; 16.8 / 8.4 must be 2 whatever the last bit says


def operator_shifts(hours: Floats, shifts: Shifts) -> Ints:
    """Operator-shifts that a day's hours need. Part of a shift costs a whole one."""
    return np.ceil(hours / shifts.useful_hours - _NOISE).astype(np.int64)


def _split_round_robin(total: Ints, recipient: Ints, recipients: Ints, ordinal: Ints) -> Ints:
    """One recipient's share of a total. Who gets the remainder rotates with `ordinal`."""
    share: Ints = total // recipients + ((recipient - ordinal) % recipients < total % recipients)
    return share


def running_shifts(shifts: Shifts, days: list[date]) -> Bools:
    """Whether each shift is run, by day and shift."""
    return np.array([[n in run for n in range(shifts.per_day)] for run in map(shifts.run_on, days)])


def need_by_shift(daily: Ints, first: date, running: Bools) -> Ints:
    """Operators needed on each shift in turn, from operator-shifts by day (the last axis).

    A day's work is shared among the shifts that are `running`, and the others need nobody.
    """
    day = np.arange(running.size) // running.shape[1]
    rank, count = running.cumsum(1).ravel() - 1, running.sum(1).clip(1)[day]
    share = _split_round_robin(daily[..., day], rank, count, first.toordinal() + day)
    return share * running.ravel()
