"""The roster and service times that follow from who worked where."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.settings import Shifts
from fabstaff.forecasting.log.movelog import MS_PER_DAY
from fabstaff.scaffold.centers import Center
from fabstaff.scaffold.log_profile import LogProfile, day_of

RECENT_DAYS = 28


@dataclass(frozen=True)
class Person:
    """An operator as the log shows them."""

    operator: str
    last_worked: dict[str, date]
    work_center: str
    """The center with most of the operator's moves in their last four weeks."""
    moves: int


def derive_people(profile: LogProfile, centers: list[Center]) -> list[Person]:
    """The operators that the log names, with the last day worked at each center."""
    people, center_of = [], _center_of_locations(profile, centers)
    for operator, work in profile.work.items():
        where = center_of[work.location]
        recent = where[work.ms >= work.ms[-1] - RECENT_DAYS * MS_PER_DAY]
        last = {centers[c].name: day_of(work.ms[where == c][-1]) for c in np.unique(where)}
        people.append(
            Person(operator, last, centers[np.bincount(recent).argmax()].name, len(where))
        )
    return people


def minutes_per_move(profile: LogProfile, centers: list[Center]) -> dict[str, float]:
    """The minutes at which each center's moves that name an operator fill the shifts worked."""
    shifts, moves = np.zeros(len(centers)), np.zeros(len(centers))
    center_of = _center_of_locations(profile, centers)
    for work in profile.work.values():
        shifts += np.bincount(center_of[work.location], work.shares_of_shifts(), len(centers))
        moves += np.bincount(center_of[work.location], minlength=len(centers))
    return {
        center.name: float(f"{60 * Shifts().useful_hours * worked / made:.3g}")
        for center, worked, made in zip(centers, shifts, moves, strict=True)
        if made
    }


def _center_of_locations(profile: LogProfile, centers: list[Center]) -> NDArray[np.intp]:
    numbers = {
        location: number for number, center in enumerate(centers) for location in center.locations
    }
    return np.array([numbers[location] for location in profile.locations])
