"""The plan: the `plan.published` event and the output of `fabstaff plan`."""

from datetime import date, time

from pydantic import Field

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.settings import currency_field
from fabstaff.fab.values import Day, Money, Name, ValueObject


class StaffingLevel(ValueObject):
    """One crew's level at one work center."""

    work_center: Name
    crew: Name | None
    p_star: int
    """The staffing of least cost, were there no limit on people or their qualifications."""
    assigned: int
    min_operators: int = 1
    last_position_saves: Money = 0
    """The overtime that one operator fewer would cost."""
    next_position_saves: Money = 0
    """The overtime that one operator more would save."""
    costs: list[Money] = []
    """C(p) for p = 0, 1, 2 and on, to beyond both `p_star` and `assigned`."""


class Assignment(ValueObject):
    operator: Name
    crew: Name | None
    work_center: Name
    needs_training: bool
    training_cost: Money = 0
    name: Name | None = None


class Unassigned(ValueObject):
    """An operator with no valid qualification, whom no center gains from training."""

    operator: Name
    crew: Name | None
    name: Name | None = None


class OperatorSkills(ValueObject):
    """An operator on the roster, in the plan or not: a row of the skills matrix."""

    operator: Name
    crew: Name | None
    name: Name | None = None
    work_center: Name | None = None
    """Their center in the plan or, if they are `away`, the last that they had."""
    away: bool = False
    """A long absence has taken them out of the plan."""
    qualified: dict[Name, date | None] = {}
    """Each valid qualification and the day it will lapse, which is null while they work there."""
    lapsed: list[Name] = []
    training: dict[Name, Money] = {}
    """Per center, what training them costs, if not the center's rate."""


class Lapse(ValueObject):
    operator: Name
    work_center: Name
    day: date
    """The first day without the qualification, unless it is used or renewed before."""


class Overtime(ValueObject):
    work_center: Name
    day: Day
    shift: int
    """The day's first shift is 0."""
    operators: int
    crew: Name | None = None
    """The crew that is short on this shift."""


class Shortfall(ValueObject):
    work_center: Name
    crew: Name | None
    operators: int
    """Positions of `min_operators` that nobody fills."""


class Interference(ValueObject):
    """Tools waiting for an operator at one work center, by the finite-source queue."""

    work_center: Name
    machines: int
    wait_minutes: float
    """On average, each time a tool calls."""
    capacity_lost: float
    """The share of the tools' time."""
    bottleneck: bool
    too_much: bool
    """A bottleneck that loses more than `interference.tolerated_loss`."""


class PlanCost(ValueObject):
    normal: Money
    overtime: Money
    """The mean over the forecast's scenarios."""
    training: Money
    total: Money
    """`normal` + `overtime` + `training`."""
    above_ideal: Money
    """`total` and `idle` less the sum of C(p*)."""
    reassignment: Money = 0
    """What this plan's moves weighed in the choice. It is not paid out, so not in `total`."""
    idle: Money = 0
    """The tools' waiting at `idle_tool_hour`. It is in C(p), and not in `total`."""
    currency: str | None = currency_field()
    """The label of `costs.currency`. The key is absent if the fab has set none."""


class HeldRoster(ValueObject):
    """A new roster that lacks so many people that it waits to be confirmed."""

    event: str
    """The id of its `roster.replaced`."""
    leavers: list[Name]


class Plan(ValueObject):
    version: int = Field(ge=1)
    start: Day
    days: int
    staffing: list[StaffingLevel]
    assignments: list[Assignment]
    overtime: list[Overtime]
    """The overtime that the expected demand needs."""
    shortfalls: list[Shortfall]
    cost: PlanCost
    unassigned: list[Unassigned] = []
    interference: list[Interference] = []
    need: dict[Name, list[list[int]]] = {}
    """For each center, the operators that the expected demand needs, by day and shift."""
    shift_starts: list[time] = []
    """The fab time at which each shift of a day starts, by `shift`. Empty in older plans."""
    overtime_rate: Money | None = None
    """The pay for one overtime shift. Null in older plans."""
    people: list[OperatorSkills] = []
    lapses: list[Lapse] = []
    """Those within `qualifications.warn_days`, soonest first."""
    arrangements: Arrangements = Arrangements()
    cost_of_pins: Money = 0
    """The least that a plan can cost with the pins and bars, less the least without them."""
    settings: str | None = None
    """A digest of the settings that the plan was made under."""
    stale_forecast: bool = False
    """The forecast, and so the plan, starts on a day that was already over."""
    held_roster: HeldRoster | None = None
    warnings: list[str] = []
