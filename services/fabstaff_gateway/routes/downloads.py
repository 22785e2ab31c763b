"""The routes that give the shift sheet and a month's overtime, as files to download."""

from datetime import UTC, date, datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings
from fabstaff.files.export.overtime import overtime_file
from fabstaff.files.export.sheet import sheet_file
from fabstaff.shifts.payroll import MonthOvertime, month_overtime
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff_gateway.dependencies import Connection, CurrentCaller
from fabstaff_gateway.rights.display import json_for
from fabstaff_gateway.rights.rules import READERS
from fabstaff_gateway.routes import queries

_MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

router = APIRouter(prefix="/api")

Format = Literal["csv", "xlsx"]
Month = Annotated[
    str | None,
    Query(pattern=r"^[12][0-9]{3}-(0[1-9]|1[0-2])$", description="YYYY-MM. If absent, this month."),
]


@router.get("/sheet.{format}", response_class=Response)
def download_sheet(
    sheet: Annotated[ShiftSheet, Depends(queries.sheet)], caller: CurrentCaller, format: Format
) -> Response:
    """The current shift sheet as CSV or as a workbook."""
    if caller.role not in READERS:
        sheet = ShiftSheet.model_validate_json(json_for(caller, sheet))
    name = f"sheet-{sheet.shifts[0].day}" if sheet.shifts else "sheet"
    return _attachment(sheet_file(sheet, f".{format}"), name, format)


@router.get("/overtime")
def overtime(
    connection: Connection,
    fab: Annotated[FabSettings, Depends(queries.settings)],
    month: Month = None,
) -> MonthOvertime:
    """A month's overtime by person, for payroll."""
    day = today(fab, datetime.now(UTC))
    history = connection.client.current("shift_history").shift_history
    return month_overtime(history, date.fromisoformat(f"{month}-01") if month else day, day)


@router.get("/overtime.{format}", response_class=Response)
def download_overtime(
    month: Annotated[MonthOvertime, Depends(overtime)], format: Format
) -> Response:
    """A month's overtime as CSV or as a workbook."""
    return _attachment(overtime_file(month, f".{format}"), f"overtime-{month.month}", format)


def _attachment(content: bytes, name: str, format: Format) -> Response:
    disposition = {"content-disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, headers=disposition, media_type=_MEDIA_TYPES[format])
