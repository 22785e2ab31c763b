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


def _split_round_robin(total: Ints, recipient: Ints, recipients: int, ordinal: Ints) -> Ints:
    """One recipient's share of a total. Who gets the remainder rotates with `ordinal`."""
    share: Ints = total // recipients + ((recipient - ordinal) % recipients < total % recipients)
    return share


def need_by_shift(daily: Ints, first: date, per_day: int) -> Ints:
    """Operators needed on each shift in turn, from operator-shifts by day (the last axis)."""
    day, shift = np.divmod(np.arange(daily.shape[-1] * per_day), per_day)
    return _split_round_robin(daily[..., day], shift, per_day, first.toordinal() + day)
