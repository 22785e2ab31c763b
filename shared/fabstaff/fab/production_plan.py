"""The production plan: the product mix, and demand that was worked out elsewhere."""

from collections.abc import Iterable
from datetime import date
from typing import Self

from pydantic import Field

from fabstaff.fab import limits
from fabstaff.fab.values import Day, Hours, Name, ValueObject


class MixRow(ValueObject):
    """The rate at which a product's lots are started, from a day on."""

    since: Day = Field(alias="from")
    """The first day of the rate, which holds until the product's next row."""
    product: Name
    lots_per_day: float = Field(ge=0, le=limits.LOTS_A_DAY)

    @property
    def key(self) -> tuple[str, date]:
        return self.product, self.since


class DemandRow(ValueObject):
    """The operator hours that a work center needs on a day, supplied by the user."""

    work_center: Name
    day: Day
    hours: Hours
    """Operator hours. They replace the forecast for this center and day."""

    @property
    def key(self) -> tuple[str, date]:
        return self.work_center, self.day


class ProductionPlan(ValueObject):
    """The product mix and the supplied demand."""

    mix: list[MixRow] = []
    demand: list[DemandRow] = []

    def mix_from(self, day: date) -> list[MixRow]:
        """The rows that hold on a day or begin later, by product."""
        rows = sorted(self.mix, key=lambda row: row.key)
        current = {row.product: row for row in rows if row.since <= day}
        return [row for row in rows if row.since > day or row is current[row.product]]

    def with_mix(self, rows: Iterable[MixRow], *, replace: bool) -> Self:
        """The plan with these mix rows merged in or, with `replace`, in place of all others."""
        merged = {row.key: row for row in [*([] if replace else self.mix), *rows]}
        return self.model_copy(update={"mix": list(merged.values())})

    def with_demand(self, rows: Iterable[DemandRow], *, replace: bool) -> Self:
        """The plan with these demand rows merged in or, with `replace`, in place of all others."""
        merged = {row.key: row for row in [*([] if replace else self.demand), *rows]}
        return self.model_copy(update={"demand": list(merged.values())})
