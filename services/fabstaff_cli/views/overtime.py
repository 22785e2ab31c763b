"""A month's overtime as tables for people."""

from collections.abc import Iterator

from rich.console import RenderableType

from fabstaff.shifts.payroll import MonthOvertime, OperatorOvertime, hours_of
from fabstaff.shifts.records import OvertimeWorked
from fabstaff_cli.views.sheet import when
from fabstaff_cli.views.tables import heading, legend, table, warnings_view, who


def overtime_view(month: MonthOvertime) -> Iterator[RenderableType]:
    """Each person's hours, and then the shifts behind them."""
    if month.operators:
        yield heading(f"Overtime hours in {month.month}")
        headers = ["Operator", "Crew", ">Confirmed", ">Unconfirmed", ">Total", ">No-shows"]
        yield table(headers, map(_totals, month.operators))
        yield legend("Confirmed: accepted or recorded. Unconfirmed: only proposed or offered.", "")
        shifts = (_shift(each) for person in month.operators for each in person.shifts)
        yield table(["Operator", "When", "Work center", ">Hours", "Status", "Override"], shifts)
    else:
        yield f"No overtime is on record for {month.month}."
    yield from warnings_view(month.warnings)


def _totals(person: OperatorOvertime) -> list[str]:
    hours = person.confirmed_hours, person.unconfirmed_hours, person.total_hours
    return [who(person), person.crew or "", *(f"{h:g}" for h in hours), f"{person.no_shows or ''}"]


def _shift(shift: OvertimeWorked) -> list[str]:
    what = shift.work_center or "", f"{hours_of(shift):g}", shift.status, shift.override or ""
    return [who(shift), when(shift, with_end=True), *what]
