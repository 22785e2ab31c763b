"""A month's overtime for payroll: a row a person, and in a workbook a row a shift too."""

from collections.abc import Iterator

from fabstaff.files.export.excel_csv import as_csv
from fabstaff.files.export.workbook import Cell, workbook
from fabstaff.shifts.payroll import MonthOvertime, hours_of


def overtime_file(month: MonthOvertime, suffix: str) -> bytes:
    """The content of a ".csv" or ".xlsx" file of a month's overtime."""
    if suffix == ".csv":
        # The shifts are one cell of text, so that summing a column never counts an hour twice.
        rows = zip(_totals(month), ["shifts", *_shifts_in_words(month)], strict=True)
        return as_csv([*totals, shifts] for totals, shifts in rows)
    parts = {"totals": _totals, "shifts": _shifts, "notes": _notes}
    return workbook({name: list(part(month)) for name, part in parts.items()})


def _totals(month: MonthOvertime) -> Iterator[list[Cell]]:
    columns = "operator name crew confirmed_hours unconfirmed_hours total_hours no_shows"
    yield ["month", *columns.split()]
    for person in month.operators:
        yield [month.month, *(getattr(person, column) for column in columns.split())]


def _shifts_in_words(month: MonthOvertime) -> Iterator[str]:
    for person in month.operators:
        yield "; ".join(
            f"{each.starts:%Y-%m-%d %H:%M} {hours_of(each):g} h {each.status}"
            + f" at {each.work_center}" * bool(each.work_center)
            for each in person.shifts
        )


def _shifts(month: MonthOvertime) -> Iterator[list[Cell]]:
    yield [
        "operator",
        "name",
        "day",
        "starts",
        "ends",
        "work_center",
        "hours",
        "status",
        "override",
    ]
    for person in month.operators:
        for each in person.shifts:
            when = each.day, each.starts.replace(tzinfo=None), each.ends.replace(tzinfo=None)
            what = each.work_center, hours_of(each), each.status, each.override
            yield [person.operator, person.name, *when, *what]


def _notes(month: MonthOvertime) -> Iterator[list[Cell]]:
    yield ["note"]
    yield [f"Overtime on the production days of {month.month}. Times are fab time."]
    for warning in month.warnings:
        yield [f"Warning: {warning}"]
    yield ["Confirmed: calls that were accepted, and overtime that was recorded without a call."]
    yield ["Unconfirmed: calls that were only proposed or offered, and may not have been worked."]
    yield ["Missed: a no-show, which counts no hours."]
