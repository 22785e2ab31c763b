"""Taiwanese and Thai dates."""

from datetime import date, datetime

import pytest

from fabstaff.files.cells.calendars import Years
from fabstaff.files.cells.dates import Dates, OutOfRangeError
from tests.unit.folders import all_moves, folder_of


def dates(cell, calendar=None):
    return Dates(lambda: [cell], "DMY", "", Years(calendar))


@pytest.mark.parametrize(
    "cell",
    [
        "115/01/12 20:30",
        "0115/01/12 20:30",
        "115.1.12 下午 08:30:00",
        "115-01-12 08:30:00 下午",
        "1150112 20:30",
        "1150112 2030",
        "1150112203000",
        "民國115年1月12日 下午8:30",
        "中華民國 115 年 01 月 12 日 20時30分",
        "115年1月12日下午8點30分0秒",
        "115/1/12 (週一) 20:30",
        "12/01/2569 20:30",
        "2569-01-12 20:30:00",
        "25690112203000",
        "12-Jan-2569 20:30",
        "๑๒/๐๑/๒๕๖๙ ๒๐:๓๐",
        "12 มกราคม พ.ศ. 2569 เวลา 20.30 น.",
        "12 ม.ค. 69 20:30",
        "12-ม.ค.-2569 20:30:00",
    ],
)
def test_a_log_may_count_years_as_taiwan_or_thailand_does(tmp_path, cell):
    folder = folder_of(tmp_path, {"files": {"date_order": "DMY"}}, moves=f"time,tool\n{cell},T1\n")
    assert [move["time"] for move in all_moves(folder)] == [datetime(2026, 1, 12, 20, 30)]


@pytest.mark.parametrize(
    ("cell", "calendar", "expected"),
    [
        ("099/12/31", None, date(2010, 12, 31)),
        ("0991231", None, date(2010, 12, 31)),
        ("民國99年12月31日", None, date(2010, 12, 31)),
        ("113/02/29", None, date(2024, 2, 29)),
        ("29/02/2567", None, date(2024, 2, 29)),
        ("29 ก.พ. 2567", None, date(2024, 2, 29)),
        ("29/02/67", "thai", date(2024, 2, 29)),
        ("12-Jan-69", "thai", date(2026, 1, 12)),
        ("12/01/69", "western", date(2069, 1, 12)),
        ("12/01/2069", None, date(2069, 1, 12)),
        ("2999-12-31", None, date(2999, 12, 31)),
        ("2500-01-01", None, date(2500, 1, 1)),
    ],
)
def test_the_year_is_converted_before_the_day_is_checked(cell, calendar, expected):
    assert dates(cell, calendar).day(cell) == expected


@pytest.mark.parametrize("cell", ["9999-12-31", "999/12/31"])
def test_a_placeholder_for_never_stays_one(cell):
    with pytest.raises(OutOfRangeError, match="the year 9999"):
        dates(cell).day(cell)


@pytest.mark.parametrize("cell", ["12/01/69", "12-Jan-69"])
def test_a_thai_year_of_two_digits_is_not_guessed(cell):
    with pytest.raises(ValueError, match="or in the Thai year 2569, which is 2026"):
        dates(cell).day(cell)


@pytest.mark.parametrize(
    ("cell", "expected"), [("115/1/12", ["Taiwanese"]), ("13/1/2569", ["Thai"]), ("13/1/26", [])]
)
def test_another_calendar_is_noted(cell, expected):
    notes = []
    Dates(list, "DMY", "", Years(note=notes.append)).day(cell)
    assert [note.split()[4].rstrip(":") for note in notes] == expected
