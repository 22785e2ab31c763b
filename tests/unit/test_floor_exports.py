"""The shift sheet and a month's overtime as files."""

import csv
from datetime import date, datetime, timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from fabstaff.errors import InputError
from fabstaff.files.export.overtime import overtime_file
from fabstaff.files.export.sheet import sheet_file
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.payroll import month_overtime
from fabstaff.shifts.sheet import ShiftSheet

MONDAY = datetime(2026, 1, 5, 7, tzinfo=ZoneInfo("Asia/Taipei"))


def hours_on(hours):
    return MONDAY + timedelta(hours=hours)


def shift(offset, **cover):
    empty = {"work_center": "Etch", "need": 3, "working": [], "calls": [], "absent": []}
    return {
        "day": hours_on(24 * offset).date(),
        "shift": 0,
        "starts": hours_on(24 * offset),
        "ends": hours_on(24 * offset + 12),
        "under_way": False,
        "crews": ["A"],
        "closed": not cover,
        "work_centers": [empty | {"uncovered": 0} | cover],
    }


BUSY = shift(
    0,
    working=[{"operator": "007", "crew": "A", "name": "=1+1", "away": [(MONDAY, hours_on(2))]}],
    calls=[{"operator": "010", "crew": "C", "phone": "+886 912", "status": "accepted"}],
    absent=[{"operator": "008", "crew": "A"}],
    uncovered=1,
    reason="Nobody is rested.",
)
SHEET = ShiftSheet(version=4, plan_version=2, shifts=[BUSY, *map(shift, range(1, 8))])


def rows_of(content):
    return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))


def test_the_sheets_csv_has_a_row_for_each_person_and_gap_with_text_guarded():
    rows = rows_of(sheet_file(SHEET, ".csv"))
    assert {(row["starts"], row["work_center"]) for row in rows} == {
        ("2026-01-05 07:00:00", "Etch")
    }
    assert [[*row.values()][4:] for row in rows] == [
        ["regular", "\t007", "'=1+1", "A", "", "", "yes", "", "away 07:00 to 09:00"],
        ["call", "\t010", "", "C", "accepted", "'+886 912", "yes", "", ""],
        ["absent", "\t008", "", "A", "", "", "no", "", ""],
        ["gap", "", "", "", "", "", "", "1", "Nobody is rested."],
    ]


def test_the_sheets_workbook_has_a_grid_for_each_week_that_prints_one_page_wide():
    book = openpyxl.load_workbook(BytesIO(sheet_file(SHEET, ".xlsx")))
    assert book.sheetnames == ["Week from 2026-01-05", "Week from 2026-01-12", "List", "Notes"]
    week = book.worksheets[0]
    assert [row[:4] for row in week.values] == [
        ("Operator", "Crew", "Mon 5 Jan", "Tue 6 Jan"),
        ("007 =1+1", "A", "07:00 Etch\naway 07:00 to 09:00", ""),
        ("008", "A", "07:00 absent", ""),
        ("010", "C", "07:00 Etch\naccepted call", ""),
        ("Short", "", "07:00 Etch: 1", ""),
        ("Closed", "", "", "07:00"),
    ]
    assert (week.page_setup.orientation, week.page_setup.fitToHeight) == ("landscape", 0)
    assert week.print_title_rows == "$1:$1"
    _, regular, call, *_ = book["List"].values
    assert (regular[1], *regular[5:7]) == (datetime(2026, 1, 5, 7), "007", "=1+1")
    assert call[9] == "+886 912"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def worked(operator, offset, hours, status):
    times = {"starts": hours_on(24 * offset), "ends": hours_on(24 * offset + hours)}
    day = times["starts"].date()
    return {"operator": operator, "day": day, "shift": 0, "status": status, **times}


HISTORY = ShiftHistory(
    overtime=[
        worked("010", 3, 12, "proposed"),
        worked("010", 0, 12, "accepted"),
        worked("010", 1, 2.5, "recorded"),
        worked("010", 2, 12, "missed"),
        worked("007", 26, 20, "offered"),  # from 31 January into February
        worked("007", 27, 12, "accepted"),
    ]
)
JANUARY = date(2026, 1, 1)


def test_payroll_keeps_unconfirmed_hours_apart_and_counts_no_hours_for_a_no_show():
    month = month_overtime(HISTORY, JANUARY, date(2026, 3, 31))
    first, second = rows_of(overtime_file(month, ".csv"))
    assert [*first.values()][1:8] == ["\t007", "", "", "0", "20", "20", "0"]
    assert [*second.values()][1:8] == ["\t010", "", "", "14.5", "12", "26.5", "1"]
    assert second["shifts"].split("; ")[1:3] == [
        "2026-01-06 07:00 2.5 h recorded",
        "2026-01-07 07:00 0 h missed",
    ]
    (warning,) = month.warnings
    assert warning.startswith("32 hours are of calls that nobody confirmed")

    book = openpyxl.load_workbook(BytesIO(overtime_file(month, ".xlsx")))
    assert list(book["Totals"].values)[2] == ("2026-01", "010", None, None, 14.5, 12, 26.5, 1)
    assert [row[6] for row in book["Shifts"].values] == ["hours", 20, 12, 2.5, 0, 12]


def test_payroll_says_that_a_month_is_not_over():
    month = month_overtime(HISTORY, date(2026, 2, 1), date(2026, 2, 28))
    assert not month.complete
    assert month.warnings[0].startswith("2026-02 is not over")


@pytest.mark.parametrize(
    ("today", "message"),
    [(date(2026, 4, 1), "no longer kept.* 2026-02"), (date(2025, 12, 31), "has not begun")],
)
def test_a_month_that_is_not_kept_is_refused(today, message):
    with pytest.raises(InputError, match=message):
        month_overtime(HISTORY, JANUARY, today)
