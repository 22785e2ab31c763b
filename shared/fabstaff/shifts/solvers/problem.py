"""The gaps on a sheet and the ways to fill them, as the solver sees them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from fabstaff.fab.calendar import Slot
from fabstaff.shifts.working_time import OperatorSchedule

_Key = TypeVar("_Key")


class CenterShift(NamedTuple):
    slot: Slot
    center: str


class Gap(NamedTuple):
    operators: int
    essential: int
    """How many of them it takes to reach `min_operators`."""


class CoverOption(NamedTuple):
    """An operator who could fill a gap without breaking a rule, were it their only new shift."""

    operator: str
    place: CenterShift
    lent_from: CenterShift | None = None
    """None for a call."""
    committed_to: str | None = None
    """The center that the last sheet called or lent them to on this shift."""


class CoverProblem(NamedTuple):
    gaps: dict[CenterShift, Gap]
    options: list[CoverOption]
    """In order of time."""
    spare: dict[CenterShift, int]
    """How many operators each center can lend."""
    schedules: dict[str, OperatorSchedule]


def grouped(
    options: Iterable[CoverOption], key: Callable[[CoverOption], _Key]
) -> dict[_Key, list[CoverOption]]:
    groups = defaultdict(list)
    for option in options:
        groups[key(option)].append(option)
    return groups
