"""The plan: the `plan.published` event and the output of `fabstaff plan`."""

from datetime import date, time

from pydantic import Field

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.settings import currency_field
from fabstaff.fab.values import Day, Money, Name, ValueObject, omitted_at


class StaffingLevel(ValueObject):
    """How many operators one crew has at one work center, and what other numbers would cost."""

    work_center: Name
    crew: Name | None
    p_star: int
    """The number of operators that costs least, given enough qualified people."""
    assigned: int
    """The operators there on the plan's first day, trainees included."""
    min_operators: int = 1
    last_position_saves: Money = 0
    """The overtime that one operator fewer would cost."""
    next_position_saves: Money = 0
    """The overtime that one operator more would save."""
    costs: list[Money] = []
    """C(p), the cost with p = 0, 1, 2... operators, to beyond both `p_star` and `assigned`."""


class Saving(ValueObject):
    """What an operator saves at a new center for as long as the plan keeps them there, and when."""

    amount: Money
    """The saving in overtime and idle tools."""
    first: date | None
    """The first day on which a shift saves over a quarter of what the best one does, if any."""
    last: date | None
    """The last such day."""
    at_origin: Money | None
    """What the operator would save in the same time at the center that they leave, if any."""
    keeps_minimum: bool
    """Whether the center would be below its `min_operators` on some shift without the operator."""

    @property
    def days_in_words(self) -> str:
        return (
            f"on {self.first}" if self.first == self.last else f"from {self.first} to {self.last}"
        )


class Assignment(ValueObject):
    """The work center at which an operator works."""

    operator: Name
    crew: Name | None
    work_center: Name
    needs_training: bool
    training_cost: Money = 0
    name: Name | None = None
    ready: date | None = None
    """The first day on which a trainee works at the center. Null for anyone who works at once."""
    saving: Saving | None = None
    """Given for a trainee or a new center, if anything changes during the horizon."""


class PlannedChange(ValueObject):
    """A later day on which an operator is expected to change center or to start training.

    It is not binding: it becomes an assignment only if the plan of that day still has it.
    """

    operator: Name
    crew: Name | None
    """The operator's crew on that day."""
    day: Day
    origin: Name | None = Field(alias="from")
    """The operator's center until that day, or null if they have none or have yet to join."""
    to: Name | None
    """The operator's center from that day, or null. It equals `from` if they must requalify."""
    needs_training: bool
    training_cost: Money = 0
    ready: date | None = None
    """The first day on which a trainee works at the center. Null for anyone who works at once."""
    saving: Saving | None = None
    """Given unless the operator gets no center, or joins at the center that the roster names."""
    reason: str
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
    """The operator's center in the plan or, if the operator is `away`, their last center."""
    away: bool = False
    """Whether a long absence has taken the operator out of the plan."""
    qualified: dict[Name, date | None] = {}
    """Each valid qualification and the day it will lapse or expire.

    The day is null where the operator works now, unless the certificate for that center expires.
    """
    lapsed: list[Name] = []
    training: dict[Name, Money] = {}
    """The operator's own cost of training, for each center where it is not the center's rate."""
    expires: dict[Name, date] = {}
    """The day on which each of the operator's certificates runs out."""
    days_trained: dict[Name, int] = {}
    """The days spent as a trainee at each center for which the operator is not yet qualified."""
    phone: Name | None = omitted_at(None)


class Lapse(ValueObject):
    """A qualification that will soon end, for lack of use or because its certificate runs out."""

    operator: Name
    work_center: Name
    day: date
    """The first day without the qualification, unless it is used or renewed before."""
    expires: bool = False
    """Whether its certificate runs out on that day, so that only recertifying keeps it."""


class Overtime(ValueObject):
    """The extra operators that one work center needs on one shift."""

    work_center: Name
    day: Day
    shift: int
    """The shift's index in its production day, from 0. `shift_starts` has its start time."""
    operators: int
    crew: Name | None = None
    """The crew that is short on this shift."""


class Shortfall(ValueObject):
    """A crew that has fewer operators at a work center than the center's minimum."""

    work_center: Name
    crew: Name | None
    operators: int
    """How many of the center's `min_operators` are missing."""


class Interference(ValueObject):
    """Tools waiting for an operator at one work center, by the finite-source queue."""

    work_center: Name
    machines: int
    wait_minutes: float
    """The mean wait each time a tool calls for an operator."""
    capacity_lost: float
    """The share of the tools' time that goes in waiting."""
    bottleneck: bool
    too_much: bool
    """Whether the center is a bottleneck that loses more than `interference.tolerated_loss`."""


class PlanCost(ValueObject):
    """What a plan costs over its horizon."""

    normal: Money
    """Pay for regular shifts."""
    overtime: Money
    """Pay for overtime shifts, as the mean over the forecast's scenarios."""
    training: Money
    """The cost of today's trainings and of the planned ones."""
    total: Money
    """The sum of `normal`, `overtime` and `training`."""
    above_ideal: Money
    """The sum of `total` and `idle`, less the cost with p* everywhere and no training."""
    reassignment: Money = 0
    """The cost counted for moving people to other centers. It is not paid, so not in `total`."""
    idle: Money = 0
    """The cost of tools waiting for operators. It is in C(p), and not in `total`."""
    currency: str | None = currency_field()
    """The label of `costs.currency`. The key is absent if the fab has set none."""


class HeldRoster(ValueObject):
    """A new roster that lacks so many people that it waits to be confirmed."""

    event: str
    """The id of the `roster.replaced` event that brought the roster."""
    leavers: list[Name]


class Plan(ValueObject):
    """Staffing levels, assignments and their cost, for a whole fab over the horizon."""

    version: int = Field(ge=1)
    start: Day
    days: int
    staffing: list[StaffingLevel]
    assignments: list[Assignment]
    """Where each operator is on the plan's first day."""
    overtime: list[Overtime]
    """The overtime shifts that the expected demand needs.

    `cost.overtime` is the mean over the scenarios, and so need not be the price of this list.
    """
    shortfalls: list[Shortfall]
    cost: PlanCost
    planned_changes: list[PlannedChange] = []
    """The changes to `assignments` that are expected later in the horizon, soonest first."""
    unassigned: list[Unassigned] = []
    interference: list[Interference] = []
    need: dict[Name, list[list[int]]] = {}
    """For each center, the operators that the expected demand needs, by day and shift."""
    working: dict[Name, list[list[int]]] = {}
    """For each center, the operators at work by day and shift, without overtime or trainees."""
    closed_days: list[Day] = []
    """The days of the horizon on which the fab is closed, so that no center needs anyone."""
    shift_starts: list[time] = []
    """The fab time at which each shift of a day starts, by `shift`. Empty in older plans."""
    overtime_rate: Money | None = None
    """The pay for one overtime shift. Null in older plans."""
    people: list[OperatorSkills] = []
    lapses: list[Lapse] = []
    """The qualifications that lapse or expire soon enough to warn of, soonest first."""
    arrangements: Arrangements = Arrangements()
    cost_of_pins: Money = 0
    """The least that a plan can cost with the pins and bars, less the least without any."""
    settings: str | None = None
    """A digest of the settings that the plan was made under."""
    stale_forecast: bool = False
    """Whether the forecast, and so the plan, starts on a day that was already over."""
    made_on: Day | None = None
    """The day that the assignments are for. It is `start`, unless the forecast is stale."""
    held_roster: HeldRoster | None = None
    erased: list[Name] = omitted_at([])
    """The leavers whose personal details were erased since the previous plan."""
    warnings: list[str] = []

    @property
    def has_crews(self) -> bool:
        """Whether the roster has crews. If not, one team works every shift, as in the paper."""
        return any(level.crew for level in self.staffing)
