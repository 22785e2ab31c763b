"""Telling a day on which the feed was silent from a day on which little or nothing moved."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

DAY = 86_400
WEEK = 7

_SLOTS = 96  # quarter hours
_SHORTEST_OUTAGE = 8  # slots
_TIMES_USUAL_SILENCE = 4
_LONGEST_WEEKEND = 5  # days


def observed_days(time: NDArray[np.int32], days: int) -> NDArray[np.bool_]:
    """Which days the feed saw whole.

    A day is judged against the same weekday in other weeks. So a fab that shuts on Sundays or
    at night has real zeros there, while a gap in a round-the-clock feed is an outage.
    """
    busy = np.bincount(time // (DAY // _SLOTS), minlength=days * _SLOTS).reshape(days, _SLOTS) > 0
    silence = np.array([_run_lengths(~slots).max() for slots in busy])
    silent = silence == _SLOTS
    long_outage = _run_lengths(silent) > _LONGEST_WEEKEND
    observed = np.zeros(days, bool)
    for weekday in range(WEEK):
        peers = (np.arange(days) % WEEK == weekday) & ~long_outage
        shut, working = peers & silent, peers & ~silent
        if shut.sum() > max(1, working.sum()):
            observed |= peers
        else:
            usual = np.quantile(
                silence[working if working.sum() > 1 else ~silent], 0.5, method="lower"
            )
            observed |= working & (silence <= max(_SHORTEST_OUTAGE, _TIMES_USUAL_SILENCE * usual))
    return observed


def _run_lengths(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each true flag the length of the run that it is in, and 0 for a false one."""
    runs = [(flag, len(list(run))) for flag, run in groupby(flags.tolist())]
    return np.repeat([flag * length for flag, length in runs], [length for _, length in runs])
