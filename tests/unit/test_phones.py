"""The roster's `phone` column."""

import pytest

from fabstaff.staffing.planning import make_plan
from tests.builders import fab_of, forecast_of, roster_of
from tests.unit.folders import folder_of, workbook


def phones_in(path, roster, settings=None):
    """Each operator's number, and the warnings."""
    folder = folder_of(path, settings, roster=roster)
    return [p.phone for p in folder.roster().operators], folder.context.diagnostics.warnings


@pytest.mark.parametrize("title", ["phone", "Mobile No.", "Tel", "手機號碼", "联系电话", "Telefon"])
def test_a_phone_column_needs_no_mapping(tmp_path, title):
    roster = f"operator,qualified,{title}\n1,Litho,07700900101\n2,Litho,\n"
    assert phones_in(tmp_path, roster) == (["07700900101", None], [])


@pytest.mark.parametrize(
    ("cell", "phone"),
    [
        ("+44 7700 900101", "+44 7700 900101"),
        ("'07700-900101", "07700-900101"),
        ('"=""07700900101"""', "07700900101"),
        ("(202) 555-0101 ext. 7", "(202) 555-0101 ext. 7"),
        ("2025550101.0", "2025550101"),
        ('"07700 900101\n07700 900102"', "07700 900101 / 07700 900102"),
        ("N/A", None),
    ],
)
def test_a_number_is_kept_as_people_write_it(tmp_path, cell, phone):
    assert phones_in(tmp_path, f"operator,qualified,phone\n1,Litho,{cell}\n") == ([phone], [])


@pytest.mark.parametrize("cell", ["4.47701E+11", "#REF!", "ask HR", "1" * 201, "1\x072"])
def test_a_cell_without_a_number_is_a_warning_and_no_error(tmp_path, cell):
    phones, (warning,) = phones_in(tmp_path, f"operator,qualified,phone\n1,,{cell}\n2,,555-0102\n")
    assert phones == [None, "555-0102"]
    assert "count as empty" in warning


def test_a_workbook_keeps_the_zero_that_it_shows_and_warns_of_one_that_may_be_lost(tmp_path):
    cells = [(7700900101, "00000000000"), 7700900102, 7700900103]
    rows = [["operator", "qualified", "phone"], *([n, "Litho", c] for n, c in enumerate(cells))]
    phones, (warning,) = phones_in(tmp_path, workbook(Sheet1=rows))
    assert phones == ["07700900101", "7700900102", "7700900103"]
    assert "leading zero" in warning


@pytest.mark.parametrize(
    "roster",
    [
        "operator,qualified,Phone,Phone\n1,,555-0101,555-0102\n",
        "operator,qualified,phone\n1,,555-0102\n1,,555-0101\n1,,\n",
    ],
    ids=["columns", "rows"],
)
def test_two_numbers_for_one_operator_are_no_error(tmp_path, roster):
    assert phones_in(tmp_path, roster) == (["555-0101"], [])


def test_a_work_center_called_tel_stays_a_column_of_the_skills_matrix(tmp_path):
    centers = {"work_centers": [{"id": "TEL"}, {"id": "Etch"}]}
    (person,) = folder_of(tmp_path, centers, roster="operator,TEL,Etch\n1,2,\n").roster().operators
    assert (person.qualified, person.phone) == (["TEL"], None)


def test_a_new_number_reaches_the_plan_and_is_no_news_that_could_move_anyone():
    fab, forecast = fab_of(["Etch"], horizon_days=14), forecast_of({"Etch": [18] * 14})
    _, before = make_plan(fab, roster_of({"a": {"qualified": "Etch", "phone": "1"}}), forecast)
    changed = roster_of({"a": {"qualified": "Etch", "phone": "2"}})
    plan, after = make_plan(fab, changed, forecast, before)
    assert plan.people[0].phone == "2"
    assert after.checksums[""] == before.checksums[""] != {}
