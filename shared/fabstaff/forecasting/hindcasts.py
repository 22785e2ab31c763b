"""Projections from today and from each recent day, whose errors calibrate today's.

They are made afresh from the log, and not remembered. So a forecast depends on its inputs alone,
and a new fab has errors to learn from on its first day.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fabstaff.forecasting.arrays import Flags, Floats, Ints, ratio
from fabstaff.forecasting.log.outages import WEEK

LEAD_DAYS = 4 * WEEK
"""How many days a hindcast covers."""
_MOST_HINDCASTS = 12 * WEEK


def origins_until(seen: Flags, least_history: int) -> range:
    """The days to project from. The last is the day after the last one seen."""
    after_seen = (np.flatnonzero(seen) + 1).tolist()
    history = min(max(least_history, min(WEEK, len(after_seen) // 3)), len(after_seen))
    return range(max(after_seen[history - 1], after_seen[-1] - _MOST_HINDCASTS), after_seen[-1] + 1)


def days_ahead_of(origins: Ints) -> Ints:
    """The days that a hindcast covers, by origin and lead."""
    return origins[:, None] + np.arange(LEAD_DAYS)


def independent_days(errors: Floats) -> Floats:
    """How many independent days some errors by day, center and lead are worth, at each lead.

    That is fewer than there are, because a day's error tends to last into the next.
    """
    lasting = ratio((errors[1:] * errors[:-1]).sum((0, 1)), (errors**2).sum((0, 1)), 0).clip(0)
    return np.asarray(errors.any(1).sum(0) * (1 - lasting) / (1 + lasting))


@dataclass(frozen=True)
class Projections:
    """What one method expects from each origin. Days count from the first day of history."""

    origins: range
    past: Floats
    """The hindcasts: moves by origin, center and lead, for all origins but the last, or NaN."""
    days: range
    """The days to forecast. They begin later than the last origin if the feed has gone silent."""
    ahead: Floats
    """The moves on those days as expected from the last origin, by center and day."""

    @property
    def past_days(self) -> Ints:
        """The day of each hindcast's each lead."""
        return days_ahead_of(np.array(self.origins[:-1], int))

    @property
    def leads(self) -> Ints:
        """How far each of `days` is from the last origin."""
        return np.arange(len(self.days)) + (self.days.start - self.origins[-1])

    def on_past_days(self, moves: Floats) -> Floats:
        """Moves by center and day in the shape of `past`, with NaN beyond their end."""
        padded = np.pad(moves, [(0, 0), (0, LEAD_DAYS)], constant_values=np.nan)
        return padded[:, self.past_days].swapaxes(0, 1)

    def adjusted(self, adjust: Callable[[Floats, Ints], Floats]) -> "Projections":
        """All projections after a function of moves by run, center and day, and of their days."""
        (ahead,) = adjust(self.ahead[None], np.array([self.days]))
        return replace(self, past=adjust(self.past, self.past_days), ahead=ahead)

    def error(self, actual: Floats) -> float:
        """The hindcasts' summed absolute error on center-days, over the summed moves."""
        happened = np.where(np.isnan(self.past), np.nan, self.on_past_days(actual))
        return float(ratio(np.nansum(abs(happened - self.past)), np.nansum(happened), 0))
