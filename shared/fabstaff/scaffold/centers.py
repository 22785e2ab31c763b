"""Proposing work centers: the log's own if it names any, and otherwise groups of like tools."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from fabstaff.fab.names import fold
from fabstaff.scaffold.log_profile import Location, LogProfile

_NUMBERING = re.compile(r"\d+(?:[號号][機机]?|[A-Za-z]?(?![^\W_]))")
_ANY_TOOL = re.compile(r"(?i)(?<![^\W_])(?:machine|tool|equipment|eqp|unit|no|nr)(?![^\W_])")
_LEFT_OVER = "Other"


@dataclass
class Center:
    """A proposed work center, with the moves at each of its locations."""

    name: str
    locations: Counter[Location] = field(default_factory=Counter)
    named_in_log: bool = False

    @property
    def tools(self) -> list[str]:
        """The center's tools that some move names without a work center."""
        return sorted(location.tool for location in self.locations if not location.work_center)


def propose_centers(profile: LogProfile) -> list[Center]:
    """The work centers that a log suggests, the busiest first."""
    by_name: dict[str, Center] = {}
    busiest_first = sorted(profile.locations.items(), key=lambda each: (-each[1], each[0]))
    center_of_tool = {
        location.tool: location.work_center
        for location, _ in reversed(busiest_first)
        if location.work_center
    }
    for location, moves in busiest_first:
        named = location.work_center or center_of_tool.get(location.tool)
        name = named or _kind_of(location.tool)
        center = by_name.setdefault(fold(name), Center(name))
        center.locations[location] = moves
        center.named_in_log |= bool(named)
    centers = _without_rare_ones(list(by_name.values()), profile)
    return sorted(centers, key=lambda center: (-center.locations.total(), center.name))


def _kind_of(tool: str) -> str:
    """A tool's name without its numbering: `Turning` for `Machine 4 - Turning`."""
    words = _ANY_TOOL.sub("", _NUMBERING.sub("", tool))
    return re.sub(r"([\s_-])[\s_-]+", r"\1", words).strip(" _-#.:/()[]") or tool


def _without_rare_ones(centers: list[Center], profile: LogProfile) -> list[Center]:
    """The centers, with any under a move a day merged, as each would need a shift a day."""
    rare = [c for c in centers if c.locations.total() < len(profile.days) and not c.named_in_log]
    if len(rare) == len(centers):
        return centers
    kept = [center for center in centers if center not in rare]
    staff = {center.name: _staff(center, profile) for center in centers}

    def similarity(one: Center, other: Center) -> tuple[float, int]:
        """How alike two centers' names are, and how much of their work is by the same people."""
        ours, theirs = _words(one.name), _words(other.name)
        return len(ours & theirs) / max(1, len(theirs)), (
            staff[one.name] & staff[other.name]
        ).total()

    hosts = [max(kept, key=lambda host: similarity(center, host)) for center in rare]
    others = next((c for c in kept if fold(c.name) == fold(_LEFT_OVER)), Center(_LEFT_OVER))
    for center, host in zip(rare, hosts, strict=True):
        (host if any(similarity(center, host)) else others).locations += center.locations
    return kept if others in kept or not others.locations else [*kept, others]


def _staff(center: Center, profile: LogProfile) -> Counter[str]:
    """Each operator's moves at a center."""
    inside = np.array([location in center.locations for location in profile.locations])
    return Counter({name: int(inside[work.location].sum()) for name, work in profile.work.items()})


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", name.casefold()))
