"""Dates, numbers and the marks of a skills matrix."""

from datetime import date, datetime

import pytest

from fabstaff.files.cells.dates import Dates
from fabstaff.files.cells.numbers import Numbers
from tests.unit.folders import folder_of, refusal, workbook


def moment(cell, *others, order=None):
    return Dates(lambda: [cell, *others], order, "Say which.").moment(cell)


def number(cell, *others, decimal=None, delimiter=";"):
    return Numbers(lambda: [cell, *others], decimal, delimiter, "Say which.").read(cell)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2012/1/30 5:43:00", "2012-01-30 05:43"),
        ("05-Jan-2026 6:00", "2026-01-05 06:00"),
        ("05-OCT-26 07.30.15.000000 PM", "2026-10-05 19:30:15"),
        ("Monday, January 5, 2026 at 7 pm", "2026-01-05 19:00"),
        ("Mon 1/19/26 12:05 AM", "2026-01-19 00:05"),
        ("19.01.2026, 12:05 p.m.", "2026-01-19 12:05"),
        ("01/01/2026 08:00", "2026-01-01 08:00"),
        ("2026/1/5 下午 03:00:00", "2026-01-05 15:00"),
        ("2026年1月5日 7:30", "2026-01-05 07:30"),
        ("2026-01-05-07.30.00.250000", "2026-01-05 07:30:00.25"),
        ("20260105 073015", "2026-01-05 07:30:15"),
        ("20260105073015", "2026-01-05 07:30:15"),
        ("2026-01-05 24:00", "2026-01-06 00:00"),
        ("2026-01-05T07:30:00Z", "2026-01-05 07:30+00:00"),
        ("2026-01-05 07:30:00.5-0330", "2026-01-05 07:30:00.5-03:30"),
        ("2026-01-05 07:30 GMT+8", "2026-01-05 07:30+08:00"),
        ("2026-01-05 07:30:00+10", "2026-01-05 07:30+10:00"),
        ("46027.291666", "2026-01-05 07:00"),  # 2026-01-01 is day 46023
        ("46027,75", "2026-01-05 18:00"),
    ],
)
def test_times_read_as_they_were_meant(cell, expected):
    assert moment(cell).isoformat() == datetime.fromisoformat(expected).isoformat()


@pytest.mark.parametrize(
    ("others", "order", "expected"),
    [
        (["13/02/2026"], None, date(2026, 2, 1)),
        (["02/13/2026 09:00"], None, date(2026, 1, 2)),
        ([], "DMY", date(2026, 2, 1)),
        ([], "MDY", date(2026, 1, 2)),
    ],
)
def test_the_other_dates_or_the_setting_tell_day_from_month(others, order, expected):
    assert moment("01/02/2026 08:00", *others, order=order).date() == expected


@pytest.mark.parametrize("cell", ["2026-01-05", "46027"])
def test_midnight_may_be_left_out_among_times(cell):
    assert moment(cell, "2026-01-05 01:00", "46027.5") == datetime(2026, 1, 5)


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["01/02/2026 08:00", "03/04/2026"], None, "could be 2 January 2026 or 1 February 2026"),
        (["26/01/05 08:00"], None, "could be 26 January 2005 or 5 January 2026"),
        (["01/13/2026 08:00"], "DMY", "another order than the date order that is set"),
        (["43:00.0"], None, "the date was lost when a spreadsheet saved the file"),
        (["7:30"], None, "has no date"),
        (["46027"], None, "has no time of day"),
        (["Jan 2026 08:00"], None, "is not a date"),
        (["202/01/05 08:00"], None, "is not a date"),
        (["2026-01-05 25:00"], None, "a time that no clock shows"),
        (["2026-01-05 07:30 CST"], None, "CST does not tell the offset"),
        (["########"], None, "is a spreadsheet's error"),
    ],
)
def test_an_unclear_time_is_not_guessed(cells, order, message):
    with pytest.raises(ValueError, match=message):
        moment(*cells, order=order)


def test_a_file_with_both_orders_is_refused(tmp_path):
    rows = "from,product,lots_per_day\n13/01/2026,A,1\n01/14/2026,A,2\n"
    assert 'has day and month in another order than "13/01/2026"' in refusal(tmp_path, mix=rows)


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["12,5"], {}, 12.5),
        (["0,125"], {}, 0.125),
        (["1,234.5"], {}, 1234.5),
        (["1.234,5"], {}, 1234.5),
        (["1\u202f234,5"], {}, 1234.5),
        (["1'234.5"], {}, 1234.5),
        (["1.234.567"], {}, 1_234_567),
        (["4.3E+01"], {}, 43),
        (["1.234", "2,5"], {}, 1234),
        (["1,234", "2,5"], {}, 1.234),
        (["1,234", "2.5"], {}, 1234),
        (["1,234"], {"decimal": "."}, 1234),
        (["1.234"], {"decimal": ","}, 1234),
        (["1.234"], {"decimal": ",", "delimiter": ","}, 1.234),
    ],
)
def test_numbers_read_as_they_were_meant(cells, options, expected):
    assert number(*cells, **options) == expected


@pytest.mark.parametrize("cells", [["1,234"], ["1.234", "7"], ["1.234", "2.5", "2,5"]])
def test_an_unclear_number_is_not_guessed(cells):
    with pytest.raises(ValueError, match=r"could be 1\.234 or 1234"):
        number(*cells)


@pytest.mark.parametrize("cell", ["12,34,5", "7:30", "80%", "12 h", "-", "inf", "1_000"])
def test_other_text_is_no_number(cell):
    with pytest.raises(ValueError, match="is not a number"):
        number(cell)


def test_a_workbooks_own_numbers_ignore_the_decimal_setting(tmp_path):
    book = workbook(S=[["product", date(2026, 1, 5)], ["A", 5.714]])
    (row,) = folder_of(tmp_path, {"files": {"decimal": ","}}, mix=book).mix()
    assert row.lots_per_day == 5.714


def skills(folder):
    return {p.operator: (p.qualified, p.last_worked) for p in folder.roster().operators}


@pytest.mark.parametrize(
    "content",
    [
        "Badge,Name,dry etch,LITHO,黃光\n001,Lin,X,3-Dec-2025,0\n002,Wu,no,L2,yes\nx = qualified\n",
        workbook(
            at=(2, 1),
            Skills=[
                ["Employee No.", "Litho", "Dry\nEtch", "黃光", "Total"],
                [(1, "000"), date(2025, 12, 3), True, None, 2],
                ["002", 1, "-", 3, 2],
                ["Total", 2, 1, 1, 4],
            ],
        ),
    ],
    ids=["csv", "workbook"],
)
def test_a_skills_matrix_is_a_roster(tmp_path, content):
    assert skills(folder_of(tmp_path, roster=content)) == {
        "001": (["Litho", "Dry_Etch"], {"Litho": date(2025, 12, 3)}),
        "002": (["Litho", "黃光"], {}),
    }


def test_levels_below_the_least_do_not_count(tmp_path):
    settings, matrix = {"files": {"roster": {"min_level": 2}}}, "Name,Litho,黃光\nMary Lin,1,2\n"
    assert skills(folder_of(tmp_path, settings, roster=matrix)) == {"Mary Lin": (["黃光"], {})}


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("Lihto,黃光\n1,x,x", 'column "Lihto": is not a work center. Did you mean "Litho"?'),
        ("Litho,litho\n1,x,", '"Litho" has two columns'),
        ("Litho\n1,x\n1,", "operator 1 has other data in row 2"),
    ],
)
def test_an_unclear_matrix_is_refused(tmp_path, matrix, message):
    assert message in refusal(tmp_path, roster=f"operator,{matrix}\n")
