"""The shift sheet for spreadsheets: a list of duties and gaps, and in a workbook a grid too."""

from collections.abc import Iterator

from fabstaff.files.export.excel_csv import as_csv
from fabstaff.files.export.workbook import Cell, Grid, workbook
from fabstaff.shifts.rota import duties_on, remarks_on, week_grids
from fabstaff.shifts.sheet import Call, OnDuty, OperatorRef, ShiftSheet

_COLUMNS = (
    "day starts ends work_center duty operator name crew status phone counts_as_cover short note"
)


def sheet_file(sheet: ShiftSheet, suffix: str) -> bytes:
    """The content of a ".csv" or ".xlsx" file of the sheet."""
    columns = _COLUMNS.split()
    rows: list[list[Cell]] = [[*columns], *([*map(row.get, columns)] for row in _entries(sheet))]
    if suffix == ".csv":
        return as_csv(rows)
    grids = [
        Grid(f"Week from {first}", f"Shift sheet {sheet.version}, from {first}", grid)
        for first, grid in week_grids(sheet)
    ]
    return workbook({"list": rows, "notes": list(_notes(sheet))}, grids)


def _entries(sheet: ShiftSheet) -> Iterator[dict[str, Cell]]:
    for shift in sheet.shifts:
        starts, ends = (moment.replace(tzinfo=None) for moment in (shift.starts, shift.ends))
        when: dict[str, Cell] = {"day": shift.day, "starts": starts, "ends": ends}
        for duty in duties_on(shift):
            yield when | {"work_center": duty.work_center, "duty": duty.kind} | _person(duty.who)
        for cover in shift.work_centers:
            if cover.uncovered:
                gap: dict[str, Cell] = {"short": cover.uncovered, "note": cover.reason}
                yield when | {"work_center": cover.work_center, "duty": "gap"} | gap


def _person(who: OperatorRef) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"operator": who.operator, "name": who.name, "crew": who.crew}
    remarks, covers = remarks_on(who, marked=False), False
    if isinstance(who, Call):
        cells |= {"status": who.status, "phone": who.phone}
        covers = True
    elif isinstance(who, OnDuty):
        covers = who.covers
    return cells | {
        "counts_as_cover": "yes" if covers else "no",
        "note": "; ".join(remarks) or None,
    }


def _notes(sheet: ShiftSheet) -> Iterator[list[Cell]]:
    yield ["note"]
    yield [f"Shift sheet {sheet.version}, from plan {sheet.plan_version}"]
    for warning in sheet.warnings:
        yield [f"Warning: {warning}"]
    yield ["Days are production days, and times are fab time."]
    yield ["A call is overtime. Nobody has been asked about a proposed call yet."]
    yield ["Short: how many operators are still missing after calls and loans."]
    yield ["Provisional: the plan of that day settles where the operator works."]
