"""What a move log shows of a fab: where work was done, by whom and when."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.files.moves.columns import MoveColumns
from fabstaff.forecasting.log.movelog import MS_PER_DAY

_SHIFT_MS = 12 * 3_600_000


class Location(NamedTuple):
    """The work center and tool of a move. One of the two may be empty."""

    work_center: str
    tool: str


class Work(NamedTuple):
    """One operator's moves, in order of time."""

    ms: NDArray[np.int64]
    location: NDArray[np.int32]
    """Each move's index into `LogProfile.locations`."""

    def shares_of_shifts(self) -> NDArray[np.float64]:
        """Each move's equal share of its shift: the twelve hours from the shift's first move."""
        shares, first = np.zeros(len(self.ms)), 0
        while first < len(self.ms):
            end = int(np.searchsorted(self.ms, self.ms[first] + _SHIFT_MS))
            shares[first:end], first = 1 / (end - first), end
        return shares


@dataclass
class LogProfile:
    """A move log's counts by location and day, and each operator's work."""

    locations: Counter[Location] = field(default_factory=Counter)
    """The number of moves at each location."""
    days: Counter[date] = field(default_factory=Counter)
    work: dict[str, Work] = field(default_factory=dict)
    """The moves of each operator."""
    has_offsets: bool = False

    @classmethod
    def of(cls, batches: Iterable[MoveColumns]) -> "LogProfile":
        profile, parts = cls(), dict[str, list[Work]]()
        for batch in batches:
            location = profile._count(batch)
            if operators := batch.columns.get("operator"):
                for code in np.unique(operators.codes[operators.codes > 0]).tolist():
                    own = operators.codes == code
                    work = Work(batch.ms[own], location[own])
                    parts.setdefault(operators.names[code], []).append(work)
        for operator in sorted(parts):
            ms, location = map(np.concatenate, zip(*parts.pop(operator), strict=True))
            order = np.lexsort((location, ms))
            profile.work[operator] = Work(ms[order], location[order])
        return profile

    def _count(self, batch: MoveColumns) -> NDArray[np.int32]:
        """Add a batch's moves to the counts, and return the index of each move's location."""
        self.has_offsets |= not batch.fab_time.all()
        weight = not batch.are_duplicates
        for day, moves in zip(*np.unique(batch.ms // MS_PER_DAY, return_counts=True), strict=True):
            self.days[day_of(day * MS_PER_DAY)] += int(moves) * weight
        distinct, which = batch.distinct(*Location._fields)
        found = [
            Location(m.get("work_center") or "", m.get("tool") or "") for m in distinct.moves()
        ]
        self.locations.update(dict(zip(found, (np.bincount(which) * weight).tolist(), strict=True)))
        index = {location: number for number, location in enumerate(self.locations)}
        return np.array([index[location] for location in found], np.int32)[which]


def day_of(ms: int) -> date:
    """The date of a time in milliseconds since 1970."""
    return (datetime(1970, 1, 1) + timedelta(milliseconds=int(ms))).date()
