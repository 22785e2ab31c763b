import csv
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import fabstaff
from fabstaff.files.export.excel_csv import write_csv
from fabstaff_cli.app import app
from tests.unit.folders import write

NAMES = ["=1+1", "+886", "-2", "@陳怡君"]


@pytest.fixture
def export(tmp_path):
    """One 24-hour shift needs 5 operators at Litho. There are 4, and one is unqualified."""

    def run(out, **settings):
        people = [f"0010{n},{name},{'Litho' * (n > 0)}\n" for n, name in enumerate(NAMES)]
        settings = {
            "horizon_days": 1,
            "shifts": {"per_day": 1, "availability": 1, "day_starts": "07:00"},
            "costs": {"training": 100.5},
            "work_centers": [{"id": "Litho", "fixed_hours_per_day": 120}],
        } | settings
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
    assert rows["Overtime"] == [
        ("Litho", datetime(2026, 1, 5), 1, None, 1, datetime(2026, 1, 5, 7))
    ]
    assert rows["Training"] == [("00100", "=1+1", None, "Litho", 100.5, None, None)]
    assert rows["Costs"][:4] == [
        ("normal", 4 * 1200, "pay for regular shifts"),
        ("overtime", 2400, "the expected demand needs 1 overtime shift at 2,400 = 2,400"),
        ("training", 100.5, "the trainings that the plan needs"),
        ("total", 7300.5, "normal + overtime + training"),
    ]


def test_a_shift_after_midnight_starts_on_the_date_after_its_production_day(export):
    shifts = {"per_day": 2, "availability": 1, "day_starts": "19:00"}
    overtime = openpyxl.load_workbook(export("plan.xlsx", shifts=shifts))["Overtime"]
    assert [(day, starts) for _, day, *_, starts in overtime.values][1:] == [
        (datetime(2026, 1, 5), datetime(2026, 1, 5, 19)),
        (datetime(2026, 1, 5), datetime(2026, 1, 6, 7)),
    ]


def test_the_currency_has_a_column_of_text_beside_amounts_that_stay_numbers(export):
    costs = {"training": 100.5, "currency": "=1+1"}
    book = openpyxl.load_workbook(export("plan.xlsx", costs=costs))
    header, normal, *_ = book["Costs"].values
    assert (header[:3], normal[:3]) == (("cost", "amount", "currency"), ("normal", 4800, "=1+1"))
    assert list(book["Training"].values)[1][4:6] == (100.5, "=1+1")
    assert {cell.data_type for cell in (*book["Costs"]["C"], *book["Training"]["F"])} == {"s"}
    text = export("plan.csv", costs=costs).with_name("plan-costs.csv").read_text("utf-8-sig")
    assert text.splitlines()[1] == "normal,4800,'=1+1,pay for regular shifts"


def test_ctrl_c_leaves_none_of_the_csv_files(export, tmp_path, monkeypatch):
    def write_until_costs(path, rows, decimal):
        if path.name == "plan-costs.csv":
            raise KeyboardInterrupt
        write_csv(path, rows, decimal)

    monkeypatch.setattr("fabstaff.files.export.plan.write_csv", write_until_costs)
    export("plan.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"fab.toml", "roster.csv"}


def test_ctrl_c_leaves_no_cut_off_workbook(export, tmp_path, monkeypatch):
    write_bytes = Path.write_bytes

    def write_half(path, content):
        if path.suffix != ".xlsx":
            return write_bytes(path, content)
        write_bytes(path, content[: len(content) // 2])
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_bytes", write_half)
    export("plan.xlsx")
    assert {path.name for path in tmp_path.iterdir()} == {"fab.toml", "roster.csv"}


def test_csv_is_marked_as_unicode_and_guards_text(export):
    content = export("plan.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbfoperator,name,crew,work_center,needs_training\r\n")
    _, *rows = csv.reader(content.decode().splitlines())
    assert [row[:2] for row in rows] == [[f"\t0010{n}", f"'{name}"] for n, name in enumerate(NAMES)]


def test_csv_has_semicolons_where_commas_are_decimal(export):
    costs = export("plan.csv", files={"decimal": ","}).with_name("plan-costs.csv")
    assert costs.read_text("utf-8-sig").splitlines()[3:5] == [
        "training;100,5;the trainings that the plan needs",
        "total;7300,5;normal + overtime + training",
    ]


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
