"""What lots did after each step: where they went next, how long that took, or that they left."""

from math import ceil

import numpy as np

from fabstaff.forecasting.arrays import (
    Flags,
    Floats,
    Ints,
    count_distinct,
    histogram,
    latest_before,
    narrowed,
    parts_of,
    ratio,
    sum_by,
)
from fabstaff.forecasting.log.outages import DAY, WEEK
from fabstaff.forecasting.routes.lot_traces import LotTraces

_MINUTE = 60


class Transitions:
    """The transitions in lots' traces, counted by step. Waits are in days."""

    def __init__(self, traces: LotTraces, seen: Flags) -> None:
        """`seen` marks the days on which lots could be seen."""
        steps = traces.steps
        # Across an outage a lot seems to skip steps and to wait for days, which is no transition.
        spell = np.where(seen, np.cumsum(~seen), -1).astype(np.int16)[traces.time // DAY]
        follows = ~traces.first[1:] & (spell[:-1] == spell[1:]) & (spell[1:] >= 0)
        self.here = narrowed(traces.step[:-1][follows])
        self.there = narrowed(traces.step[1:][follows])
        self.began = traces.time[:-1][follows]
        self.took = traces.time[1:][follows] - self.began

        links, self.link_count = count_distinct(
            self.here[part].astype(np.int64) * steps + self.there[part]
            for part in parts_of(self.here)
        )
        self.link_from, self.link_to = np.divmod(links, steps)
        self.departures = sum_by(self.link_from, self.link_count, steps)
        self.arrivals = sum_by(self.link_to, self.link_count, steps)
        # Whole seconds add up exactly, so the order of the traces cannot change a forecast.
        self.wait_after = ratio(sum_by(self.here, self.took, steps), self.departures, 0) / DAY
        self.wait_before = ratio(sum_by(self.there, self.took, steps), self.arrivals, 0) / DAY

        self.censoring = Censoring(seen, self.took)
        self.starts = _sightings(traces, traces.first, self.censoring.shows_starts, seen)
        """The traces that begin at each step, other than by coming into the log's view."""
        self.ends = _sightings(traces, traces.last, self.censoring.shows_ends, seen)
        """The traces that end at each step, other than by going out of the log's view."""
        self.end_chance = ratio(self.ends, self.ends + self.departures, 0)

        latest_week = latest_before(np.array([len(seen)]), self.censoring.shows_starts, WEEK)[0]
        lately = latest_week[traces.time // DAY]
        self.latest_starts = _sightings(traces, lately & traces.first, latest_week, seen)
        self.latest_arrivals = _sightings(traces, lately & ~traces.first, latest_week, seen)


def _sightings(traces: LotTraces, among: Flags, days: Flags, seen: Flags) -> Floats:
    """Moves at each step on some days, scaled up to all the days that transitions come from."""
    step, day = traces.step[among], traces.time[among] // DAY
    return sum_by(step, days[day], traces.steps) * float(seen.sum() / max(1, days.sum()))


class Censoring:
    """The days on which a lot's first or last sighting is really its start or end."""

    def __init__(self, seen: Flags, waits: Ints) -> None:
        self.seen = seen
        shorter = histogram(waits[part] // _MINUTE for part in parts_of(waits)).cumsum()
        usual, longest = np.searchsorted(shorter, np.multiply([0.99, 0.999], len(waits))) * _MINUTE
        self.waiting_days = max(1, ceil(usual / DAY))
        """Days within which nearly every lot moves."""
        self.idle_cutoff_days = max(1, min(ceil(2 * longest / DAY), int(seen.sum()) // 3))
        """Days without a move after which a lot counts as gone."""
        self.log_too_short = bool(self.idle_cutoff_days < longest / DAY)
        """Whether the log is too short to tell a long wait from the end of a route."""

        days_before, days_after = seen.cumsum() - seen, seen[::-1].cumsum()[::-1] - seen
        longest_spell = int(np.bincount(np.cumsum(~seen)[seen]).max())
        margin = max(1, min(self.idle_cutoff_days, longest_spell // 3))
        clear = self.unbroken(margin + 1)
        self.shows_starts: Flags = clear[:-margin] & (days_before >= self.idle_cutoff_days)
        self.shows_ends: Flags = clear[margin:] & (days_after >= self.idle_cutoff_days)
        self.shows_wip: Flags = np.append(False, self.unbroken(self.waiting_days))
        """The days at whose start nearly all lots in the fab have been seen at their step."""
        self.may_be_waiting: Flags = days_after < self.idle_cutoff_days
        """The days so recent that a lot last seen then may still be in the fab."""

    def unbroken(self, days: int) -> Flags:
        """Whether all of `days` days up to each day were seen, until `days - 1` after the last."""
        return np.convolve(self.seen, np.ones(days)) >= days
