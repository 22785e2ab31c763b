"""One crew's assignment problem, as a solver sees it. Money is in whole units."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class CenterPositions(NamedTuple):
    """The positions that a crew can fill at one work center."""

    required: int
    """How many positions to fill before any other, whatever they save."""
    savings: Sequence[int]
    """What each position saves, from the first. No position saves more than the one before."""
    training: int
    name: str = ""
    p_star: int = 0
    pay: int = 0
    """Normal pay for one position."""


class Candidate(NamedTuple):
    """An operator to assign, with each center given by its index."""

    qualified: tuple[int, ...]
    current: int | None = None
    training: tuple[tuple[int, int], ...] = ()
    """Pairs of center and cost, wherever the operator's training is not at the center's rate."""
    pinned: int | None = None
    barred: tuple[int, ...] = ()

    def training_cost(self, center: int, rate: int) -> int:
        """The cost of training this candidate for a center whose own rate is `rate`."""
        return dict(self.training).get(center, rate)


class AssignmentProblem(NamedTuple):
    """A solver's input: one crew's operators, and the positions open to them."""

    candidates: Sequence[Candidate]
    centers: Sequence[CenterPositions]
    reassignment: int
    crew: str | None = None
    units: int = 1
    """How many of the problem's units of money make one unit of the fab's currency."""
    currency: str | None = None


Solver = Callable[[AssignmentProblem], list[int | None]]
"""A function that gives each candidate's center, or None for a candidate who gets none."""
