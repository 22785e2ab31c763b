"""The `current` hash, from which a subscriber starts or starts again with no gap."""

from collections.abc import Mapping
from datetime import datetime
from typing import Self

from pydantic import Json

from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject
from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.shifts.diff import SheetDiff, make_sheet_diff
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.staffing.diff import Diff, make_diff
from fabstaff.staffing.plan import Plan


class Snapshot(ValueObject):
    """The fields of a fab's `current` hash."""

    epoch: str = ""
    epoch_began: datetime | None = None
    epoch_reason: str = ""
    """Why the previous epoch ended. Empty in a fab's first epoch."""
    plan: Json[Plan] | None = None
    """The latest plan that the notifier has seen. The diffs so far add up to it."""
    diffs_position: str = "0-0"
    diffs_version: int | None = None
    """The `previous_version` of the diff that will follow `diffs_position`."""
    sheet: Json[ShiftSheet] | None = None
    sheet_version: int | None = None
    shift_history: Json[ShiftHistory] = ShiftHistory()
    """What the sheet was made from besides the plan: calls, declines, swaps and hours worked."""
    sheets_position: str = "0-0"
    sheets_version: int | None = None
    """The `previous_version` of the sheet diff that will follow `sheets_position`."""
    plans_position: str = "0-0"
    settings: Json[FabSettings] | None = None
    """The settings that the plan at `plans_position` was made under."""
    forecast_id: str | None = None
    """The id of the forecast event behind the plan at `plans_position`."""
    accuracy: Json[Accuracy] = Accuracy()
    """The score of the recently published forecasts, as of the latest forecast."""

    @classmethod
    def of(cls, fields: Mapping[bytes, bytes]) -> Self:
        return cls.model_validate({name.decode(): value.decode() for name, value in fields.items()})

    def as_first_diff(self) -> Diff | None:
        """One diff that stands for all the diffs of the plan so far."""
        if self.plan is None or not (diff := make_diff(None, self.plan, "", None)):
            return None
        reason = {"reason": f"This is how things stand in plan {self.plan.version}."}
        return diff.model_copy(
            update={
                "version": self.diffs_version,
                "changes": [change.model_copy(update=reason) for change in diff.changes],
                "staffing": [level.model_copy(update=reason) for level in diff.staffing],
            }
        )

    def as_first_sheet_diff(self) -> SheetDiff | None:
        """One diff that stands for all the diffs of the sheet so far."""
        if self.sheet is None or not (diff := make_sheet_diff(None, self.sheet, "", None)):
            return None
        reason = {"reason": f"This is how things stand on sheet {self.sheet.version}."}
        changes = [change.model_copy(update=reason) for change in diff.changes]
        return diff.model_copy(update={"version": self.sheets_version, "changes": changes})
