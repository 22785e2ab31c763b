"""The gaps on a sheet and the ways to fill them, as the solver sees them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from fabstaff.fab.calendar import Slot
from fabstaff.shifts.working_time import Timetable

_Key = TypeVar("_Key")


class Place(NamedTuple):
    slot: Slot
    center: str


class Gap(NamedTuple):
    operators: int
    essential: int
    """How many of them it takes to reach `min_operators`."""


class Option(NamedTuple):
    """An operator who could fill a gap without breaking a rule, were it their only new shift."""

    operator: str
    place: Place
    lent_from: Place | None = None
    """None for a call."""
    promised: str | None = None
    """The center that the last sheet called or lent them to on this shift."""


class Problem(NamedTuple):
    gaps: dict[Place, Gap]
    options: list[Option]
    """In order of time."""
    spare: dict[Place, int]
    """How many operators each center can lend."""
    timetables: dict[str, Timetable]


def grouped(options: Iterable[Option], key: Callable[[Option], _Key]) -> dict[_Key, list[Option]]:
    groups = defaultdict(list)
    for option in options:
        groups[key(option)].append(option)
    return groups
