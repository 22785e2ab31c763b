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
    operator: str
    last_worked: dict[str, date]
    work_center: str
    """Where most of their moves were, in their last four weeks."""
    moves: int


def derive_people(survey: LogProfile, centers: list[Center]) -> list[Person]:
    people, center_of = [], _center_of_spots(survey, centers)
    for operator, work in survey.work.items():
        where = center_of[work.spot]
        recent = where[work.ms >= work.ms[-1] - RECENT_DAYS * MS_PER_DAY]
        last = {centers[c].name: day_of(work.ms[where == c][-1]) for c in np.unique(where)}
        people.append(
            Person(operator, last, centers[np.bincount(recent).argmax()].name, len(where))
        )
    return people


def minutes_per_move(survey: LogProfile, centers: list[Center]) -> dict[str, float]:
    """For each center with signed moves, the minutes at which they fill the shifts worked."""
    shifts, moves = np.zeros(len(centers)), np.zeros(len(centers))
    center_of = _center_of_spots(survey, centers)
    for work in survey.work.values():
        shifts += np.bincount(center_of[work.spot], work.shares_of_shifts(), len(centers))
        moves += np.bincount(center_of[work.spot], minlength=len(centers))
    return {
        center.name: float(f"{60 * Shifts().useful_hours * worked / made:.3g}")
        for center, worked, made in zip(centers, shifts, moves, strict=True)
        if made
    }


def _center_of_spots(survey: LogProfile, centers: list[Center]) -> NDArray[np.intp]:
    numbers = {spot: number for number, center in enumerate(centers) for spot in center.spots}
    return np.array([numbers[spot] for spot in survey.spots])
