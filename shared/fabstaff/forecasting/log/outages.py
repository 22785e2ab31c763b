"""Telling a day on which the feed was silent from a day on which little or nothing moved."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

DAY = 86_400
WEEK = 7

_SLOTS = 96  # quarter hours
_SHORTEST_OUTAGE = 8  # slots
_TIMES_USUAL_SILENCE = 4
_STRAY = 0.05  # of a typical day's moves
_LONGEST_WEEKEND = 3  # days
_BY_CHANCE = 7  # moves; a stretch that expects this many has none once in a thousand times
_BUSY_CENTER = 20  # moves a day
_CENTER_HAS_STOPPED = 2 * WEEK


def observed_days(time: NDArray[np.int32], days: int) -> NDArray[np.bool_]:
    """A mask of the days that the feed saw whole.

    A day is judged against the same weekday in other weeks. So a fab that shuts on Sundays or at
    night has real zeros there, while a gap in a round-the-clock feed is an outage.
    """
    slots = np.bincount(time // (DAY // _SLOTS), minlength=days * _SLOTS).reshape(days, _SLOTS)
    moves = slots.sum(1)
    silence = np.array([_run_lengths(day == 0).max() for day in slots])
    # The day of the median move is a full one, however many days have only stray rows.
    in_order = np.sort(moves)
    silent = moves <= _STRAY * in_order[np.searchsorted(in_order.cumsum(), len(time) / 2)]
    stretch = _run_lengths(silent)
    may_be_shut = (stretch <= _LONGEST_WEEKEND) & (np.cumsum(~silent) > 0)

    # Where days of a single move are seen, chance alone makes some days of none.
    sparse = moves[~silent].min() == 1 < moves.max() and moves[~silent].mean() <= _BY_CHANCE
    observed: NDArray[np.bool_] = silent & (stretch * moves.mean() <= _BY_CHANCE) & sparse
    for weekday in range(WEEK):
        peers = (np.arange(days) % WEEK == weekday) & may_be_shut
        shut, working = peers & silent, peers & ~silent
        if shut.sum() > max(1, working.sum()):
            observed |= peers
        else:
            gaps = np.sort(silence[working if working.sum() > 1 else ~silent])
            longest = max(_SHORTEST_OUTAGE, _TIMES_USUAL_SILENCE * gaps[(len(gaps) - 1) // 2])
            observed |= working & (silence <= longest)
    return observed


def center_outages(moves: NDArray[np.float64], observed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A mask, by center and day, of where one center's feed was silent while the rest ran.

    An outage is a single stretch without moves at a center that is otherwise busy every working
    day. A stretch that has lasted two weeks and not ended is taken to be a real stop.
    """
    outages = np.zeros(moves.shape, bool)
    working = np.flatnonzero(observed & moves.any(0))
    if len(working) >= 2 * WEEK:
        for center, daily in enumerate(moves[:, working]):
            none = daily == 0
            once = 0 < none.sum() == _run_lengths(none).max() < len(none)
            stopped = none[-_CENTER_HAS_STOPPED:].all()
            if once and not stopped and daily[~none].mean() >= _BUSY_CENTER:
                outages[center, working[none]] = True
    return outages


def _run_lengths(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The length of the run that each true flag is in, and 0 for each false flag."""
    runs = [(flag, len(list(run))) for flag, run in groupby(flags.tolist())]
    return np.repeat([flag * length for flag, length in runs], [length for _, length in runs])
