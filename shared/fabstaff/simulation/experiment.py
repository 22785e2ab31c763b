"""What to simulate: a model, a mix, and the days to count."""

from collections.abc import Container
from dataclasses import dataclass, field
from datetime import date, timedelta
from math import ceil

from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import FIRST_DAY
from fabstaff.simulation.load import MINUTES_A_DAY, raw_minutes, tool_loads

_LONGEST_WARM_UP = 3660  # days


@dataclass(frozen=True)
class OperatorCoverage:
    """The operators on duty at one work center, and their time for a move."""

    on_duty: list[int]
    """The operators on each shift from the first counted day. The warm-up repeats the list."""
    shift_minutes: float
    minutes_per_move: float


@dataclass(frozen=True)
class Experiment:
    """A process model and a mix, to be simulated over some days."""

    model: ProcessModel
    mix: list[MixRow]
    first_day: date
    days: int
    warm_up_days: int
    seed: int
    coverage: dict[str, OperatorCoverage] = field(default_factory=dict)
    """The operators of each work center. Tools at other centers never wait for an operator."""

    @classmethod
    def of(
        cls, fab: FabSettings, model: ProcessModel, mix: list[MixRow], first_day: date, days: int
    ) -> "Experiment":
        """An experiment with the fab's seed and warm-up, and the model's orders in its mix."""
        warm_up = fab.simulation.warm_up_days
        if warm_up is None:
            longest = max(raw_minutes(model, product)[0] for product in model.products)
            to_fill = min(ceil(3 * longest / MINUTES_A_DAY), _LONGEST_WARM_UP)
            warm_up = 0 if model.initial_lots else to_fill
        return cls(model, whole_mix(model, mix), first_day, days, warm_up, fab.simulation.seed)

    def rates(self, day: int) -> dict[str, float]:
        """Lots a day of each product, on a day counted from `first_day`."""
        return rates_on(self.mix, self.first_day + timedelta(days=day))

    def loads(self) -> dict[str, float]:
        """Each tool group's load under the mean mix of the counted days."""
        return mean_loads(self.model, self.mix, self.first_day, self.days)


def whole_mix(model: ProcessModel, mix: list[MixRow]) -> list[MixRow]:
    """The fab's mix, after the model's own orders, in order of product and day."""
    since = {row.product: row.since for row in sorted(mix, key=lambda row: row.key, reverse=True)}
    orders = [row for row in model.mix if row.since < since.get(row.product, date.max)]
    return sorted(orders + mix, key=lambda row: row.key)


def backdated(model: ProcessModel, mix: list[MixRow], products: Container[str]) -> list[MixRow]:
    """The mix with these products always made at their first rate, so that a warm-up has them."""
    if model.mix:  # its own orders and initial lots say what came before
        return mix
    firsts = {row.product: row for row in reversed(whole_mix(model, mix))}
    earlier = (row for product, row in firsts.items() if product in products)
    return [row.model_copy(update={"since": FIRST_DAY}) for row in earlier] + mix


def steady_state_mix(model: ProcessModel, mix: list[MixRow], day: date) -> list[MixRow]:
    """The mix of a fab that has long been making what it makes on a day."""
    return backdated(model, mix, {row.product for row in mix if row.since <= day})


def rates_on(mix: list[MixRow], day: date) -> dict[str, float]:
    """Lots a day of each product on a day. `mix` must be in order of day."""
    return {row.product: row.lots_per_day for row in mix if row.since <= day}


def mean_loads(
    model: ProcessModel, mix: list[MixRow], first_day: date, days: int
) -> dict[str, float]:
    """Each tool group's load under the mean mix of some days."""
    daily = [rates_on(mix, first_day + timedelta(days=day)) for day in range(days)]
    names = [product.name for product in model.products]
    return tool_loads(model, {p: sum(rates.get(p, 0) for rates in daily) / days for p in names})
