"""One crew's assignment problem, as a solver sees it. Money is in whole units."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class CenterPositions(NamedTuple):
    required: int
    """Positions to fill before any other, whatever they save."""
    savings: Sequence[int]
    """What each position saves, from the first. It never rises."""
    training: int
    name: str = ""
    p_star: int = 0
    pay: int = 0
    """Normal pay for one position."""


class Candidate(NamedTuple):
    """An operator. Centers are given by index."""

    qualified: tuple[int, ...]
    current: int | None = None
    training: tuple[tuple[int, int], ...] = ()
    """(center, cost) wherever this operator's training is not at the center's rate."""
    pinned: int | None = None
    barred: tuple[int, ...] = ()


class AssignmentProblem(NamedTuple):
    candidates: Sequence[Candidate]
    centers: Sequence[CenterPositions]
    reassignment: int
    crew: str | None = None
    units: int = 1
    """To one of the fab's currency."""
    currency: str | None = None


Solver = Callable[[AssignmentProblem], list[int | None]]
"""Gives each candidate's center, or None for one who has none."""
