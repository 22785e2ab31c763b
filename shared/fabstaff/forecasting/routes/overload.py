"""Warning when the mix asks for more than the fab has ever made."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fabstaff.errors import list_some
from fabstaff.forecasting.arrays import Floats, ratio
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.routes.capacity import Capacity

_TOLERANCE = 1.02  # the error of a learnt route


def overload_warning(
    asked: Floats, made: Floats, capacity: Capacity, centers: list[str], today: date
) -> Iterator[str]:
    """A warning if some week's starts need more moves than the fab or a bottleneck has ever made.

    `asked` has all the moves that each coming day's starts will need, and `made` the moves of each
    known day, both by center and day. `capacity` is today's.
    """
    if made.shape[1] < WEEK:
        return
    asked, made = (_weekly(capacity.members @ moves) for moves in (asked, made))
    best, most_moves = made.max(1), ratio(capacity.throughput[0], capacity.load[0], np.inf)
    too_much = asked > _TOLERANCE * np.maximum(best, most_moves)[:, None]
    fab_asked, fab_best = asked.sum(0), made.sum(0).max()
    weeks = np.flatnonzero((fab_asked > _TOLERANCE * fab_best) | too_much.any(0))
    if not len(weeks):
        return

    def names(groups: list[int]) -> str:
        members = (np.flatnonzero(capacity.members[group]) for group in groups)
        return list_some([" with ".join(centers[c] for c in each) for each in members], most=4)

    peak = asked[:, weeks].max(1)
    load = ratio(peak, most_moves, 0)
    by_load = np.argsort(-load, kind="stable").tolist()
    if fab_asked.max() > _TOLERANCE * fab_best:
        place, moves, most = "the fab", fab_asked.max(), fab_best
    else:
        worst = next(group for group in by_load if too_much[group].any())
        place, moves, most = names([worst]), peak[worst], best[worst]

    if full := [group for group in by_load if load[group] > 1]:
        outcome = f"Lots will queue at {names(full)}, and the forecast holds them back."
    else:
        beyond = ratio(peak, best, 0)
        first = by_load[0] if load.max() > 0.5 else int(beyond.argmax())
        outcome = (
            "The log shows no limit that low, so the forecast takes it that the tools keep up. "
            f"If they do not, lots will most likely queue at {names([first])}."
        )
    yield (
        f"From the week of {today + timedelta(int(weeks[0]))} the mix asks more of {place} than "
        f"it has ever made in the log: up to {moves:,.0f} moves a day, against {most:,.0f} in its "
        f"best week. {outcome}"
    )


def _weekly(moves: Floats) -> Floats:
    return np.asarray(sliding_window_view(moves, WEEK, axis=1).mean(2))
