"""What planning knows of the days ahead: the product mix, and demand worked out elsewhere."""

from collections.abc import Iterable
from datetime import date
from typing import Self

from pydantic import Field

from fabstaff.fab import limits
from fabstaff.fab.values import Day, Hours, Name, ValueObject


class MixRow(ValueObject):
    since: Day = Field(alias="from")
    """The rate holds from this day until the product's next row."""
    product: Name
    lots_per_day: float = Field(ge=0, le=limits.LOTS_A_DAY)

    @property
    def key(self) -> tuple[str, date]:
        return self.product, self.since


class DemandRow(ValueObject):
    work_center: Name
    day: Day
    hours: Hours
    """Operator hours. They replace the forecast for this center and day."""

    @property
    def key(self) -> tuple[str, date]:
        return self.work_center, self.day


class ProductionPlan(ValueObject):
    mix: list[MixRow] = []
    demand: list[DemandRow] = []

    def mix_from(self, day: date) -> list[MixRow]:
        """The rows that hold on a day or begin later, by product."""
        rows = sorted(self.mix, key=lambda row: row.key)
        current = {row.product: row for row in rows if row.since <= day}
        return [row for row in rows if row.since > day or row is current[row.product]]

    def with_mix(self, rows: Iterable[MixRow], *, replace: bool) -> Self:
        merged = {row.key: row for row in [*([] if replace else self.mix), *rows]}
        return self.model_copy(update={"mix": list(merged.values())})

    def with_demand(self, rows: Iterable[DemandRow], *, replace: bool) -> Self:
        merged = {row.key: row for row in [*([] if replace else self.demand), *rows]}
        return self.model_copy(update={"demand": list(merged.values())})
