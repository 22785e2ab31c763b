"""The process model: tools and routes, as a simulation needs them. Times are in minutes."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator
from pydantic.dataclasses import dataclass

from fabstaff.errors import did_you_mean
from fabstaff.fab import limits
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.values import VALUE_RULES, Name, ValueObject

Minutes = Annotated[float, Field(ge=0, le=100_000_000)]
Count = Annotated[int, Field(ge=0, le=1_000_000)]
Priority = Annotated[int, Field(ge=-1_000_000, le=1_000_000)]
Wafers = Annotated[int, Field(ge=1, le=1_000_000)]
Share = Annotated[float, Field(ge=0, le=1)]


# Duration and Step are read at every simulated move, and slots read faster than a model's fields.
@dataclass(frozen=True, slots=True, config=VALUE_RULES)
class Duration:
    """A length of time in minutes: fixed, uniform or exponential."""

    mean: Minutes
    spread: Minutes = 0
    """Half the width of a uniform time's range. An exponential time ignores it."""
    exponential: bool = False


class Downtime(ValueObject):
    """Recurring failures or maintenance, which each machine of a group has by itself."""

    lasts: Duration
    between: Duration
    first: Duration | None = None
    """The time until the first downtime, if it is not `between`."""
    by_wafers: bool = False
    """Whether `between` and `first` count wafers processed, not minutes."""
    planned: bool = False
    """Whether this is maintenance: timed from start to start, with machines taking turns."""

    @model_validator(mode="after")
    def _check_interval(self) -> Self:
        if self.between.mean < 1:
            raise ValueError("the time between downtimes must be at least a minute")
        return self


class Changeover(ValueObject):
    """The time that a machine takes to change to a setup."""

    to: Name
    minutes: Minutes
    after: Name | None = None
    """The previous setup for which this time holds. Any setup, if not given."""
    min_run: Count = 0
    """Lots to run on the new setup, while there are any, before another change."""


class ToolGroup(ValueObject):
    """Interchangeable machines that share one queue."""

    name: Name
    work_center: Name
    machines: int = Field(ge=1, le=10_000)
    setup_minutes: Minutes = 0
    """The time of a setup change for which the step and `changeovers` give none."""
    changeovers: list[Changeover] = []
    handling_minutes: Minutes = 0
    """The time to load and unload a run."""
    downtimes: list[Downtime] = []


@dataclass(frozen=True, slots=True, config=VALUE_RULES)
class Step:
    """One operation on a product's route."""

    name: Name
    tool_group: Name
    minutes: Duration
    """The processing time of a lot or a batch, or of one wafer if `per_wafer`."""
    per_wafer: bool = False
    wafer_interval: Minutes | None = None
    """The time from one wafer entering a cascading tool to the next."""
    lot_interval: Minutes | None = None
    """The time from one lot entering a cascading tool to the next."""
    setup: Name | None = None
    setup_minutes: Minutes | None = None
    batch_family: Name | None = None
    """The name shared by steps whose lots can be in one batch."""
    batch_min_wafers: Count = 0
    batch_max_wafers: Count = 0
    sampled: Share = 1
    """The share of lots that do this step."""
    reworked: Annotated[float, Field(ge=0, lt=1)] = 0
    """The share of the lots doing this step that then go back to `rework_to`."""
    rework_to: Name | None = None
    transport: Duration | None = None
    """The transport time from this step to the next."""

    def minutes_for(self, wafers: int, minutes: float, handling: float) -> tuple[float, float]:
        """How long a run takes, and how soon the machine can start the next."""
        if self.wafer_interval is not None:
            whole = minutes + (wafers - 1) * self.wafer_interval
            return whole + handling, wafers * self.wafer_interval
        whole = minutes * (wafers if self.per_wafer else 1) + handling
        return whole, whole if self.lot_interval is None else self.lot_interval


class LotType(ValueObject):
    """A class of a product's lots, such as regular or hot."""

    name: Name
    share: Share = 1
    """The share of the product's starts that are of this type."""
    wafers: Wafers = 1
    priority: Priority = 0
    """The dispatch priority. A higher number goes first."""
    due_after: Minutes | None = None
    """Minutes from a lot's start to its due date. Without it, lots go in order of arrival."""


class Product(ValueObject):
    """A product with its route and its types of lot."""

    name: Name
    steps: Annotated[list[Step], limits.at_most(10_000)] = Field(min_length=1)
    lot_types: list[LotType] = Field(min_length=1)


class InitialLot(ValueObject):
    """A lot that is in the fab when a simulation begins."""

    name: Name
    product: Name
    step: Name
    wafers: Wafers
    priority: Priority = 0
    due_after: float | None = Field(default=None, ge=-100_000_000, le=100_000_000)


class ProcessModel(ValueObject):
    """A fab's tools, routes and initial lots, for simulation."""

    tool_groups: Annotated[list[ToolGroup], limits.at_most(10_000)] = Field(min_length=1)
    products: Annotated[list[Product], limits.at_most(10_000)] = Field(min_length=1)
    initial_lots: Annotated[list[InitialLot], limits.at_most(100_000)] = []
    mix: Annotated[list[MixRow], limits.at_most(limits.ROWS_IN_AN_EVENT)] = []
    """The model's own orders, which hold for each product until the fab's mix has a row for it."""
    left_out: list[str] = []
    """Features of the source files that the model does not have."""

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        groups = {group.name for group in self.tool_groups}
        steps = {(product.name, step.name) for product in self.products for step in product.steps}
        for product in self.products:
            earlier = set()
            for step in product.steps:
                where, group = f"step {step.name} of {product.name}", step.tool_group
                if step.name in earlier:
                    raise ValueError(f"{where} is listed twice")
                earlier.add(step.name)
                if group not in groups:
                    hint = did_you_mean(group, groups)
                    raise ValueError(f'{where} uses "{group}", which is not a tool group.{hint}')
                if step.batch_family and step.batch_max_wafers < max(1, step.batch_min_wafers):
                    raise ValueError(f"{where} needs a largest batch no smaller than its least")
                if step.reworked and step.rework_to not in earlier:
                    raise ValueError(f"{where} is reworked from a step that is not before it")
        for lot in self.initial_lots:
            if (lot.product, lot.step) not in steps:
                raise ValueError(f"lot {lot.name} is at step {lot.step}, which {lot.product} lacks")
        return self

    def machines_by_center(self) -> Counter[str]:
        machines = Counter[str]()
        for group in self.tool_groups:
            machines[group.work_center] += group.machines
        return machines
