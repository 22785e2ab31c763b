"""Each lot's trace: its moves in time order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fabstaff.forecasting.arrays import Flags, Ints, narrowed, sort_rows
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.routes.steps import Steps


@dataclass(frozen=True)
class LotTraces:
    """The moves of one lot after another, as an array for each field."""

    step: Ints
    time: Ints
    product: Ints
    first: Flags
    """Whether each move is the first of its trace."""
    route_of: Ints
    """Each step's route."""
    center_of: Ints
    """Each step's work center."""

    @classmethod
    def of(cls, history: History, traced: Flags, steps: Steps) -> "LotTraces":
        """The traces in those moves of a history that name a lot and a step."""
        lot, time, operation = history.lot[traced], history.time[traced], history.operation[traced]
        step = steps.of_operation[operation]
        product = narrowed(steps.product_of_operation)[operation]
        sort_rows(product, lot, time, step)
        first = np.append(True, (lot[1:] != lot[:-1]) | (product[1:] != product[:-1]))
        return cls(step, time, product, first, steps.route_of, steps.center_of)

    @property
    def steps(self) -> int:
        """How many steps there are."""
        return len(self.route_of)

    @cached_property
    def last(self) -> Flags:
        """Whether each move is the last of its trace."""
        return np.append(self.first[1:], True)
