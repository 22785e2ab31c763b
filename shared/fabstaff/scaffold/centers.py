"""Proposing work centers: the log's own if it names any, and otherwise groups of like tools."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fabstaff.files.cells.names import fold
from fabstaff.scaffold.log_profile import Location, LogProfile

_NUMBERING = re.compile(r"\d+(?:[號号][機机]?|[A-Za-z]?(?![^\W_]))")
_ANY_TOOL = re.compile(r"(?i)(?<![^\W_])(?:machine|tool|equipment|eqp|unit|no|nr)(?![^\W_])")
_LEFT_OVER = "Other"


@dataclass
class Center:
    name: str
    spots: Counter[Location] = field(default_factory=Counter)
    named_in_log: bool = False

    @property
    def tools(self) -> list[str]:
        """Those that come without a center in some move."""
        return sorted(spot.tool for spot in self.spots if not spot.work_center)


def propose_centers(survey: LogProfile) -> list[Center]:
    """The busiest first."""
    by_name: dict[str, Center] = {}
    busiest_first = sorted(survey.spots.items(), key=lambda each: (-each[1], each[0]))
    home = {spot.tool: spot.work_center for spot, _ in reversed(busiest_first) if spot.work_center}
    for spot, moves in busiest_first:
        named = spot.work_center or home.get(spot.tool)
        name = named or _kind_of(spot.tool)
        center = by_name.setdefault(fold(name), Center(name))
        center.spots[spot] = moves
        center.named_in_log |= bool(named)
    centers = _without_rare_ones(list(by_name.values()), survey)
    return sorted(centers, key=lambda center: (-center.spots.total(), center.name))


def _kind_of(tool: str) -> str:
    """`Machine 4 - Turning` is of the kind `Turning`, and `ETCH-01A` of `ETCH`."""
    words = _ANY_TOOL.sub("", _NUMBERING.sub("", tool))
    return re.sub(r"([\s_-])[\s_-]+", r"\1", words).strip(" _-#.:/()[]") or tool


def _without_rare_ones(centers: list[Center], survey: LogProfile) -> list[Center]:
    """A center with under a move a day would still need a shift a day, so it joins another."""
    rare = [c for c in centers if c.spots.total() < len(survey.days) and not c.named_in_log]
    if len(rare) == len(centers):
        return centers
    kept = [center for center in centers if center not in rare]
    staff = {center.name: _staff(center, survey) for center in centers}

    def kinship(one: Center, other: Center) -> tuple[float, int]:
        """How alike their names are, and how much of their work is by the same people."""
        ours, theirs = _words(one.name), _words(other.name)
        return len(ours & theirs) / max(1, len(theirs)), (
            staff[one.name] & staff[other.name]
        ).total()

    hosts = [max(kept, key=lambda host: kinship(center, host)) for center in rare]
    others = next((c for c in kept if fold(c.name) == fold(_LEFT_OVER)), Center(_LEFT_OVER))
    for center, host in zip(rare, hosts, strict=True):
        (host if any(kinship(center, host)) else others).spots += center.spots
    return kept if others in kept or not others.spots else [*kept, others]


def _staff(center: Center, survey: LogProfile) -> Counter[str]:
    """Each operator's moves at a center."""
    inside = np.array([spot in center.spots for spot in survey.spots])
    return Counter({name: int(inside[work.spot].sum()) for name, work in survey.work.items()})


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", name.casefold()))
