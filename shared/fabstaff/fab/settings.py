"""A fab's settings: `fab.toml`, which is also the `fab.configured` event."""

import re
from collections import Counter
from datetime import date, datetime, time, timedelta
from fnmatch import fnmatchcase
from hashlib import blake2b
from typing import Annotated, Any, Literal, Self, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fabstaff.errors import InputError, did_you_mean
from fabstaff.fab import limits
from fabstaff.fab.date_ranges import DateRange
from fabstaff.fab.values import Day, Hours, Name, Price, ValueObject, omitted_at, read_clock_time

DAY_OFF = "-"
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
_CURRENCY_LENGTH = 8
_MOST_CLOSED_DATES = 1_000

# The crews also decide how many shifts have administration. That is too little to make the planner
# wait for, and a new forecast follows any change of the settings.
_PLANNING_ONLY: Any = {
    **dict.fromkeys(["name", "costs", "qualifications", "roster", "interference"], True),
    **dict.fromkeys(["absences", "sheet", "planning"], True),
    "shifts": {"availability", "crews", "rotation_start"},
    "work_centers": {
        "__all__": {"min_operators", "training", "training_days"}
        | {"machines", "bottleneck", "idle_tool_hour"}
    },
}


def check_fab_name(name: str) -> str:
    """Return a fab's name if it is usable. Redis keys hold it in braces, so it may have none."""
    if not name or name != name.strip() or re.search(r"[{}]", name):
        raise InputError(f'"{name}" cannot name a fab: use text without braces or outer spaces')
    return name


class _Section(ValueObject):
    """A table of `fab.toml`. Unknown keys are refused, as a typo would leave a default in force."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f'"{key}" is not a setting.{did_you_mean(key, cls.model_fields)}')
        return given


def _start_times(day_starts: time, per_day: int) -> list[time]:
    first = datetime.combine(date.min, day_starts)
    starts = (first + timedelta(days=shift / per_day) for shift in range(per_day))
    return [time(start.hour, start.minute) for start in starts]


def _digits_for_start_times(given: Any, info: ValidationInfo) -> Any:
    """A crew's pattern of start times, such as "07:00 19:00 -", in its stored form: "12-"."""
    days = given.replace(",", " ").split() if isinstance(given, str) and ":" in given else given
    if not isinstance(days, list):
        return given
    if not {"day_starts", "per_day"} <= info.data.keys():
        return DAY_OFF  # the start times are unknown, and the setting at fault has its own error
    starts = _start_times(info.data["day_starts"], info.data["per_day"])
    digits = {f"{start:%H:%M}": str(number) for number, start in enumerate(starts, start=1)}

    def digit(day: Any) -> str:
        if (text := str(day).strip()) == DAY_OFF:
            return DAY_OFF
        clock = re.fullmatch(r"(\d?\d:\d\d)(:00)?", text)
        if clock and (found := digits.get(clock[1].zfill(5))):
            return found
        raise ValueError(
            f'"{text}" is not the start of a shift. For each day write {", ".join(digits)}, '
            f'or "{DAY_OFF}" for a day off'
        )

    return "".join(map(digit, days))


def _short_weekday(given: Any) -> Any:
    """A weekday such as "Sat" or "saturday" in its stored form: "sat"."""
    text = str(given).strip().lower()
    return (
        text[:3] if re.fullmatch(r"\w{3}|(mon|tues|wednes|thurs|fri|satur|sun)day", text) else given
    )


TypedWeekday = Annotated[Weekday, BeforeValidator(_short_weekday)]
_CrewPattern = Annotated[
    Name, BeforeValidator(_digits_for_start_times, json_schema_input_type=Name | list[str])
]
_Currency = Annotated[Name, StringConstraints(max_length=_CURRENCY_LENGTH)]


def currency_field() -> Any:
    """An optional currency label that is left out of the JSON while it is not set."""
    return omitted_at(None)


class Shifts(_Section):
    """The `[shifts]` table: how a day is divided, and which crew works when."""

    per_day: int = Field(default=2, ge=1, le=9)
    """Number of shifts in a production day, all of the same length."""
    day_starts: time = time(0)
    """Fab time at which a production day and its first shift start."""
    availability: float = Field(default=0.75, ge=0.1, le=1)
    """Share of a shift that an operator spends working, after breaks."""
    crews: dict[Name, _CrewPattern] = Field(default={}, max_length=limits.CREWS)
    """Each crew's repeating pattern: a shift's start time for each day, or `-` for a day off.

    Write `"07:00 07:00 - -"`, or a list. The short form `"11--"`, in which 1 is the day's first
    shift, means the same and is the form that events carry.
    """
    rotation_start: Day | None = None
    """The date on which every crew's pattern begins. Required with `crews`."""
    run_uncrewed: bool = omitted_at(False)
    """Whether the shifts that no crew works are run on overtime. Otherwise a day's work goes to the
    shifts that have a crew."""
    closed_weekdays: list[TypedWeekday] = omitted_at([], max_length=6)
    """Weekdays on which the fab is closed, as in `["sat", "sun"]`."""
    closed_dates: list[DateRange] = omitted_at([], max_length=_MOST_CLOSED_DATES)
    """Production days on which the fab is closed, as in `[2026-01-01, "2026-02-16 to 2026-02-20"]`.
    A range includes both its days, and the list holds up to 1,000 dates or ranges."""

    @field_validator("day_starts", mode="before")
    @classmethod
    def _read_clock_time(cls, given: Any) -> Any:
        return read_clock_time(given)

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.day_starts.tzinfo:
            raise ValueError("day_starts is fab time and takes no offset; set timezone instead")
        if self.crews and self.rotation_start is None:
            raise ValueError("crews need rotation_start, the day on which their patterns begin")
        for crew, pattern in self.crews.items():
            if not re.fullmatch(f"[1-{self.per_day}{DAY_OFF}]+", pattern):
                starts = [f"{start:%H:%M}" for start in self.start_times]
                raise ValueError(
                    f'crew {crew} has the pattern "{pattern}", but each character must be '
                    f'a shift from 1 to {self.per_day}, or "{DAY_OFF}" for a day off. Or write '
                    f'start times, as in "{" ".join(starts)} {DAY_OFF}"'
                )
        return self

    @property
    def start_times(self) -> list[time]:
        """The fab time, to the minute, at which each of a production day's shifts starts."""
        return _start_times(self.day_starts, self.per_day)

    @property
    def useful_hours(self) -> float:
        """The hours of work that one operator gives in one shift."""
        return 24 / self.per_day * self.availability

    def crews_on(self, day: date, shift: int) -> list[str]:
        """The crews that are on duty on one shift of a production day."""
        return [crew for crew in self.crews if self.worked_by(crew, day) == shift]

    def worked_by(self, crew: str, day: date) -> int | None:
        """The shift (from 0) that a crew works on a day, or None on a day off or a closed day."""
        return None if self.is_closed(day) else self._turn_of(crew, day)

    def is_closed(self, day: date) -> bool:
        """Whether the settings close the fab on a production day."""
        return WEEKDAYS[day.weekday()] in self.closed_weekdays or any(
            first <= day <= last for first, last in self.closed_dates
        )

    def run_on(self, day: date) -> list[int]:
        """The shifts (from 0) that share a day's work: those with a crew, and none if it is closed.

        On an open day that no crew works, they are the shifts that have a crew on any day.
        """
        if self.is_closed(day):
            return []
        shifts = range(self.per_day)
        if self.run_uncrewed:
            return list(shifts)
        turns, patterns = {self._turn_of(c, day) for c in self.crews}, "".join(self.crews.values())
        return (
            [shift for shift in shifts if shift in turns]
            or [shift for shift in shifts if str(shift + 1) in patterns]
            or list(shifts)
        )

    def _turn_of(self, crew: str, day: date) -> int | None:
        assert self.rotation_start
        pattern = self.crews[crew]
        character = pattern[(day - self.rotation_start).days % len(pattern)]
        return None if character == DAY_OFF else int(character) - 1


class Costs(_Section):
    """The `[costs]` table: the rates that a plan weighs, all in one currency."""

    normal_shift: Price
    """Pay for one operator's regular shift."""
    overtime_shift: Price
    """Pay for one overtime shift."""
    training: Price
    """Cost of qualifying one operator for a work center."""
    reassignment: Price | None = None
    """Cost counted for moving an operator to another center. One `normal_shift` if not set."""
    currency: _Currency | None = currency_field()
    """A label of up to 8 characters to show with money, such as `NT$` or `TWD`."""

    @property
    def per_reassignment(self) -> float:
        return self.normal_shift if self.reassignment is None else self.reassignment


class Planning(_Section):
    """The `[planning]` table: how often a plan may change an operator's work center."""

    period_days: int = Field(default=7, ge=1, le=100_000)
    """Days in a planning period. A plan gives each operator one center for each period.

    Periods are fixed on the calendar, and weekly ones begin on Mondays. With `horizon_days` or
    more, each operator has one center throughout the horizon.
    """


class Qualifications(_Section):
    """The `[qualifications]` table: how long training takes, and when a qualification lapses."""

    training_days: int = omitted_at(0, ge=0, le=limits.TRAINING_DAYS)
    """Calendar days that a trainee spends at the new center before doing any work there."""
    lapse_days: int = Field(default=183, ge=1, le=100_000)
    """A qualification lapses this many days after the operator last worked at the center."""
    warn_days: int = Field(default=30, ge=0, le=100_000)
    """Plans warn of a lapse this many days ahead."""


class Absences(_Section):
    """The `[absences]` table: which absences change the plan, and not only the shift sheet."""

    long_days: int = Field(default=14, ge=1, le=100_000)
    """An absence of this many days, or of the whole horizon, takes the operator out of the plan."""


class SheetRules(_Section):
    """The `[sheet]` table: the length of the shift sheet, and the rules for overtime calls."""

    days: int = Field(default=7, ge=1, le=limits.SHEET_DAYS)
    """Days that the shift sheet covers, from today. It never goes beyond the horizon."""
    min_rest_hours: float = Field(default=11, ge=0, le=168)
    """Least hours of rest between an overtime shift and the operator's other shifts."""
    max_consecutive_days: int = Field(default=6, ge=1, le=31)
    """No overtime call makes an operator work more production days in a row than this."""
    max_overtime_hours_per_month: float = Field(default=46, ge=0, le=744)
    """Most hours of overtime calls for one operator in a calendar month."""
    max_hours_per_7_days: float | None = omitted_at(None, gt=0, le=168)
    """No call takes an operator's hours in any seven production days above this, if it is set."""
    lend: bool = False
    """Whether a spare qualified operator may be lent to another center for a shift."""


class RosterGuard(_Section):
    """The `[roster]` table: when a new roster looks like an incomplete export."""

    confirm_above: float = Field(default=0.2, ge=0, le=1)
    """A new roster that lacks more than this share of the operators is held until confirmed."""


class ForecastSettings(_Section):
    """The `[forecast]` table: what the forecast is made from."""

    history_days: int = Field(default=91, ge=7, le=366)
    """Days of history that the forecast learns from, counted back from the latest move."""
    use_model: Literal["auto", "always", "never"] = "auto"
    """When to forecast by simulation. `auto` simulates a fab or a product that has no history."""


class SimulationSettings(_Section):
    """The `[simulation]` table: how the fab's model is run."""

    replicates: int = Field(default=8, ge=1, le=200)
    """Number of simulated runs in a forecast from the model. Each run is one scenario."""
    seed: int = Field(default=0, gt=-(2**63), lt=2**63)
    """Seed of the simulation's random numbers. The same seed gives the same runs."""
    warm_up_days: int | None = Field(default=None, ge=0, le=3660)
    """Days to simulate before results are counted. If not set, 0 for a model with initial lots,
    and otherwise three times the longest route's processing time."""


class InterferenceSettings(_Section):
    """The `[interference]` table: how plans treat tools that wait for an operator."""

    idle_tool_hour: Price | None = None
    """Cost of one tool waiting an hour for an operator. If it is set, plans weigh this cost."""
    tolerated_loss: float = Field(default=0.02, ge=0, le=1)
    """Plans warn if a bottleneck's tools lose more than this share of their time in waiting."""
    bottleneck_load: float = Field(default=0.85, ge=0, le=10)
    """A center is a bottleneck if the mix asks for this share of a tool group's uptime, or more."""


class RecurringTask(_Section):
    """Work that comes round by the calendar whatever the moves, such as a weekly clean."""

    hours: Hours
    """Operator hours that a recurring task, such as a clean, takes each time."""
    every_days: int = Field(ge=1, le=3660)
    """Days from one occurrence of the task to the next."""
    on: Day = date(2001, 1, 1)
    """Any one date on which the task is done. The default is a Monday."""
    name: Name | None = None
    """A label for the task, for whoever reads the file. It has no effect."""


class WorkCenter(_Section):
    """A `[[work_centers]]` table: a group of tools that one qualification covers."""

    id: Name
    """The center's name, as moves, rosters and plans spell it."""
    minutes_per_move: float = Field(default=0, ge=0, le=1440)
    """Operator minutes that one move takes."""
    fixed_hours_per_day: Hours = 0
    """Operator hours that the center needs each day, however many moves it has."""
    time_based: Annotated[list[RecurringTask], limits.at_most(100)] = []
    """Recurring tasks at the center."""
    administration_hours_per_shift: Hours = 0
    """Operator hours that each shift spends on hand-over and reports."""
    min_operators: int = Field(default=1, ge=0, le=10_000)
    """Fewest operators that each crew must have at the center."""
    training: Price | None = None
    """Cost of qualifying one operator for the center. `costs.training` if not set."""
    training_days: int | None = omitted_at(None, ge=0, le=limits.TRAINING_DAYS)
    """Days that training for the center takes. `qualifications.training_days` if not set."""
    tools: Annotated[list[Name], limits.at_most(10_000)] = []
    """Patterns of the center's tool names, such as `ETCH-*`, for moves that name only the tool."""
    machines: int | None = Field(default=None, ge=1, le=10_000)
    """Number of tools that the center's operators serve. Taken from the model if not set."""
    bottleneck: bool | None = None
    """Whether tool time lost at the center is output lost. Judged from the model if not set."""
    idle_tool_hour: Price | None = None
    """Cost of an idle tool-hour at the center. `interference.idle_tool_hour` if not set."""


class FabSettings(_Section):
    """All of a fab's settings."""

    name: Annotated[Name, AfterValidator(check_fab_name)]
    """The fab's name, which is part of the names of its streams."""
    timezone: str = "UTC"
    """IANA name of the fab's time zone, such as `Asia/Taipei`."""
    start: Day | None = None
    """A fixed date for "today", for examples and replays. Leave it out in a live fab."""
    horizon_days: int = Field(ge=1, le=limits.HORIZON_DAYS)
    """Days to forecast and plan, from today."""
    unstaffed: Annotated[list[Name], limits.at_most(10_000)] = []
    """Work centers whose moves need no operator."""
    shifts: Shifts = Shifts()
    costs: Costs
    planning: Planning = omitted_at(Planning())
    qualifications: Qualifications = Qualifications()
    roster: RosterGuard = RosterGuard()
    absences: Absences = Absences()
    sheet: SheetRules = SheetRules()
    forecast: ForecastSettings = ForecastSettings()
    simulation: SimulationSettings = SimulationSettings()
    interference: InterferenceSettings = InterferenceSettings()
    work_centers: Annotated[list[WorkCenter], limits.at_most(limits.WORK_CENTERS)] = Field(
        min_length=1
    )

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (LookupError, OSError, ValueError):
            hint = did_you_mean(name, available_timezones())
            raise ValueError(f'"{name}" is not a time zone such as "Asia/Taipei".{hint}') from None
        return name

    @model_validator(mode="after")
    def _check_center_names(self) -> Self:
        for name, count in Counter([*self.center_ids, *set(self.unstaffed)]).items():
            if count > 1:
                raise ValueError(f'"{name}" is listed twice among work_centers and unstaffed')
        return self

    @property
    def center_ids(self) -> list[str]:
        return [center.id for center in self.work_centers]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def with_runs(self, replicates: int | None = None, seed: int | None = None) -> Self:
        """A copy with another number of replicates or another seed, whichever is given."""
        given = {"replicates": replicates, "seed": seed}
        changes = {name: value for name, value in given.items() if value is not None}
        return self.model_copy(update={"simulation": self.simulation.model_copy(update=changes)})

    def demand_digest(self) -> str:
        """A hash of the settings that a forecast depends on."""
        return self.digest(leaving_out=_PLANNING_ONLY)

    def digest(self, leaving_out: Any = None) -> str:
        """A hash of the settings that differ from their defaults.

        Defaults are left out so that a release with a new setting keeps the stored digests.
        """
        text = self.model_dump_json(exclude=leaving_out, exclude_defaults=True)
        return blake2b(text.encode(), digest_size=8).hexdigest()

    def training_at(self, center: WorkCenter) -> float:
        return self.costs.training if center.training is None else center.training

    def training_days_at(self, center: WorkCenter) -> int:
        own = center.training_days
        return self.qualifications.training_days if own is None else own

    def with_one_period(self) -> Self:
        """A copy whose plans give each operator one center throughout, as the paper's do."""
        return self.model_copy(update={"planning": Planning(period_days=limits.HORIZON_DAYS)})

    def without_crews(self) -> Self:
        """A copy for a roster without crews, whose one team works every shift of an open day."""
        return self.model_copy(update={"shifts": self.shifts.model_copy(update={"crews": {}})})

    @property
    def known_centers(self) -> list[str]:
        """The work centers, and then the centers that need no operator."""
        return [*self.center_ids, *self.unstaffed]

    def idle_cost_at(self, center: WorkCenter) -> float:
        own = center.idle_tool_hour
        return (self.interference.idle_tool_hour or 0) if own is None else own

    def hours_without_moves(self, center: WorkCenter, day: date) -> float:
        """A day's operator hours besides moves: the paper's S(t), and administration."""
        if self.shifts.is_closed(day):
            return 0
        due = (task for task in center.time_based if (day - task.on).days % task.every_days == 0)
        each_shift = center.administration_hours_per_shift
        administration = each_shift and each_shift * len(self.shifts.run_on(day))
        return center.fixed_hours_per_day + administration + sum(task.hours for task in due)

    def center_of_tool(self, tool: str) -> str | None:
        """The first work center with a pattern that matches the tool's name."""
        for center in self.work_centers:
            if any(tool == pattern or fnmatchcase(tool, pattern) for pattern in center.tools):
                return center.id
        return None

    def require_center(self, name: str, refusal: str) -> None:
        """Refuse a name that is not a work center. `refusal` is the sentence up to that name."""
        if name not in self.center_ids:
            raise InputError(f"{refusal} {self.not_a_center(name)}")

    def not_a_center(self, name: str) -> str:
        """The end of a complaint about a name that is not one of the fab's work centers."""
        return f'"{name}", which is not a work center.{did_you_mean(name, self.center_ids)}'
