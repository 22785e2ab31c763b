"""The roster and service times that follow from who worked where."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.settings import Shifts
from fabstaff.files.cells.accounts import is_system_account
from fabstaff.forecasting.log.movelog import MS_PER_DAY
from fabstaff.scaffold.centers import Center
from fabstaff.scaffold.log_profile import LogProfile, Work, day_of

RECENT_DAYS = 28

_HOUR_MS = 3_600_000
_TIRELESS_HOURS = 20  # of a day with a move in each; the longest double shift has fewer
_FEW_DAYS = 3


@dataclass(frozen=True)
class Person:
    """An operator as the log shows them."""

    operator: str
    last_worked: dict[str, date]
    work_center: str
    """The center with most of the operator's moves in their last four weeks."""
    moves: int


def system_accounts(profile: LogProfile) -> list[str]:
    """The ids that are no person's: named as programs or tools are, or at work day and night."""
    tools = {location.tool for location in profile.locations}
    tireless = {id for id, work in profile.work.items() if _works_day_and_night(work)}
    if 2 * len(tireless) > len(profile.work):  # the ids are then shared by the crews
        tireless.clear()
    return [
        id
        for id in profile.work
        if is_system_account(id) or id in tireless or (id in tools and not id.isdigit())
    ]


def _works_day_and_night(work: Work) -> bool:
    _, hours = np.unique(np.unique(work.ms // _HOUR_MS) // 24, return_counts=True)
    return len(hours) >= _FEW_DAYS and bool(np.median(hours) >= _TIRELESS_HOURS)


def derive_people(
    profile: LogProfile, centers: list[Center], accounts: Collection[str]
) -> list[Person]:
    """The operators that the log names, with the last day worked at each center."""
    people, center_of = [], _center_of_locations(profile, centers)
    for operator, work in profile.work.items():
        if operator in accounts:
            continue
        where = center_of[work.location]
        recent = where[work.ms >= work.ms[-1] - RECENT_DAYS * MS_PER_DAY]
        last = {centers[c].name: day_of(work.ms[where == c][-1]) for c in np.unique(where)}
        people.append(
            Person(operator, last, centers[np.bincount(recent).argmax()].name, len(where))
        )
    return people


def minutes_per_move(
    profile: LogProfile, centers: list[Center], accounts: Collection[str]
) -> dict[str, float]:
    """The minutes at which each center's moves that name an operator fill the shifts worked.

    A system account works no shifts. Its moves count, as a forecast cannot tell them apart.
    """
    shifts, moves = np.zeros(len(centers)), np.zeros(len(centers))
    center_of = _center_of_locations(profile, centers)
    for operator, work in profile.work.items():
        if operator not in accounts:
            shifts += np.bincount(center_of[work.location], work.shares_of_shifts(), len(centers))
        moves += np.bincount(center_of[work.location], minlength=len(centers))
    return {
        center.name: float(f"{60 * Shifts().useful_hours * worked / made:.3g}")
        for center, worked, made in zip(centers, shifts, moves, strict=True)
        if worked
    }


def _center_of_locations(profile: LogProfile, centers: list[Center]) -> NDArray[np.intp]:
    numbers = {
        location: number for number, center in enumerate(centers) for location in center.locations
    }
    return np.array([numbers[location] for location in profile.locations])
