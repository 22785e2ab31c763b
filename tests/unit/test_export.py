import csv
from datetime import datetime

import openpyxl
import pytest
from typer.testing import CliRunner

import fabstaff
from fabstaff_cli.main import app
from tests.unit.folders import write

NAMES = ["=1+1", "+886", "-2", "@陳怡君"]


@pytest.fixture
def export(tmp_path):
    """One 24-hour shift needs 5 operators at Litho. There are 4, and one is unqualified."""

    def run(out, **settings):
        people = [f"0010{n},{name},{'Litho' * (n > 0)}\n" for n, name in enumerate(NAMES)]
        settings |= {
            "horizon_days": 1,
            "shifts": {"per_day": 1, "availability": 1},
            "costs": {"training": 100.5},
            "work_centers": [{"id": "Litho", "fixed_hours_per_day": 120}],
        }
        folder = write(tmp_path, settings, roster="operator,name,qualified\n" + "".join(people))
        arguments = ["plan", str(folder), "--out", str(tmp_path / out)]
        CliRunner().invoke(app, arguments, catch_exceptions=False)
        return tmp_path / out

    return run


def test_the_workbook_has_the_plan_with_text_as_text(export):
    book = openpyxl.load_workbook(export("plan.xlsx"))
    rows = {sheet.title: list(sheet.values)[1:] for sheet in book}
    assert rows["Assignments"] == [
        (f"0010{n}", name, None, "Litho", "no" if n else "yes") for n, name in enumerate(NAMES)
    ]
    assert {cell.data_type for cell in book["Assignments"]["B"]} == {"s"}
    assert rows["Staffing"] == [("Litho", None, 5, 4, 1, 0)]
    assert rows["Overtime"] == [("Litho", datetime(2026, 1, 5), 1, None, 1)]
    assert rows["Training"] == [("00100", "=1+1", None, "Litho", 100.5)]
    assert rows["Costs"][:4] == [
        ("normal", 4 * 1200),
        ("overtime", 2400),
        ("training", 100.5),
        ("total", 7300.5),
    ]


def test_csv_is_marked_as_unicode_and_guards_text(export):
    content = export("plan.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbfoperator,name,crew,work_center,needs_training\r\n")
    _, *rows = csv.reader(content.decode().splitlines())
    assert [row[:2] for row in rows] == [[f"\t0010{n}", f"'{name}"] for n, name in enumerate(NAMES)]


def test_csv_has_semicolons_where_commas_are_decimal(export):
    costs = export("plan.csv", files={"decimal": ","}).with_name("plan-costs.csv")
    assert costs.read_text("utf-8-sig").splitlines()[3:5] == ["training;100,5", "total;7300,5"]


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("roster.csv", "exists already"),
        ("plan.pdf", "must end in"),
        ("no/plan.xlsx", "cannot write"),
    ],
)
def test_an_export_overwrites_nothing(export, out, message):
    with pytest.raises(fabstaff.InputError, match=message):
        export(out)
