"""The columns `joins`, `leaves` and `expires`, as people and HR systems fill them."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fabstaff
from fabstaff.fab.workforce import Workforce
from fabstaff.files.check import check_folder
from tests.builders import START, roster_of, write_paper_folder
from tests.unit.folders import folder_of, refusal, workbook, write

FEBRUARY, MARCH = date(2026, 2, 1), date(2026, 3, 1)


def dates_in(path, roster, settings=None):
    """The only operator's dates, and the warnings."""
    folder = folder_of(path, settings, roster=roster)
    (person,) = folder.roster().operators
    return (person.joins, person.leaves), folder.context.diagnostics.warnings


@pytest.mark.parametrize(
    "roster",
    [
        "operator,qualified,joins,leaves\n1,Litho,2026-02-01,2026-03-01\n",
        "Employee ID,Skills,Hire Date,Termination Date\n1,Litho,01-Feb-2026,2026/3/1\n",
        "工號,Litho,Dry_Etch,黃光,到職日,離職日\n1,x,,,2026年2月1日,20260301\n",
        workbook(Sheet1=[["operator", "qualified", "Joins", "Leaves"], ["1", "", FEBRUARY, MARCH]]),
        "operator,qualified,joins,leaves\n1,,2026-02-01,2026-02-15\n1,,2026-02-15,2026-03-01\n",
        "operator,qualified,joins,leaves\n1,,2026-02-01,2026-03-01\n1,,2019-01-01,2020-01-01\n",
    ],
    ids=["list", "HR's headers", "matrix", "workbook", "renewed contract", "earlier spell"],
)
def test_a_roster_says_when_people_join_and_leave(tmp_path, roster):
    assert dates_in(tmp_path, roster) == ((FEBRUARY, MARCH), [])


@pytest.mark.parametrize("header", ["joins,leaves", "Hire Date,Termination Date"])
@pytest.mark.parametrize(
    "cells",
    [
        ",",
        "-,N/A",
        "1987-06-15,9999-12-31",
        "15/06/87,31.12.9999",
        "1900-01-01,1900-01-01",
        "0000-00-00,00000000",
        "31943,2958465",
    ],
)
def test_placeholders_and_long_past_hire_dates_are_no_dates(tmp_path, header, cells):
    assert dates_in(tmp_path, f"operator,qualified,{header}\n1,,{cells}\n") == ((None, None), [])


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Leave", "12.5"),
        ("Leaves", "12"),
        ("Leave Date", "2025-08-01"),
        ("End Date", "2025-08-01"),
        ("Hire Date", "05/01/2019"),
        ("Hire Date", "Spring 2019"),
    ],
)
def test_a_column_that_may_mean_something_else_only_warns(tmp_path, title, cell):
    dates, (warning,) = dates_in(tmp_path, f"operator,qualified,{title}\n1,,{cell}\n")
    assert dates == (None, None)
    assert f'"{title}"' in warning


def test_a_mapped_column_is_read_and_must_hold_dates(tmp_path):
    settings = {"files": {"roster": {"columns": {"leaves": "End Date"}}}}
    roster = "operator,qualified,End Date\n1,,{}\n"
    assert dates_in(tmp_path, roster.format(MARCH), settings) == ((None, MARCH), [])
    error = refusal(tmp_path, settings, roster=roster.format("soon"))
    assert error.startswith('roster.csv row 2, column "End Date": "soon" is not a date')


@pytest.mark.parametrize(
    ("title", "leaves"),
    [("leaves", "2026-02-01"), ("leaves", "2024-01-01"), ("Exit Date", "2026-01-20")],
)
def test_leaving_must_come_after_joining(tmp_path, title, leaves):
    error = refusal(tmp_path, roster=f"operator,qualified,joins,{title}\n1,,2026-02-01,{leaves}\n")
    assert error.startswith(f'roster.csv row 2, column "{title}": operator 1 leaves on {leaves}')


def test_hr_keeps_the_old_leaving_date_of_a_rehire_and_both_dates_of_a_no_show(tmp_path):
    rows = "back,,2025-06-01,2021-03-31\nnever came,,2025-06-01,2025-06-01\nold,,,1988-05-01\n"
    folder = folder_of(tmp_path, roster="operator,qualified,Hire Date,Termination Date\n" + rows)
    assert Workforce.of(folder.roster(), START).roster.ids == ["back"]


@pytest.mark.parametrize("title", ["expires", "Expiry Date"])
@pytest.mark.parametrize(
    ("rows", "expires"),
    [
        (["2026-02-01,"], {"Litho": FEBRUARY}),
        (["2026-03-01,", "2026-02-01,"], {"Litho": MARCH}),
        (["2026-02-01,", ",2026-02-10"], {"Litho": FEBRUARY}),
        (["2026-02-01,2026-02-10"], {"Litho": FEBRUARY}),
        (["9999-12-31,", "2026-02-01,"], {}),
        (["never,"], {}),
    ],
)
def test_a_row_with_an_expiry_qualifies_until_the_latest(tmp_path, title, rows, expires):
    table = f"operator,work_center,{title},last_worked\n" + "".join(f"1,Litho,{r}\n" for r in rows)
    folder = folder_of(tmp_path, roster="operator,qualified\n1,\n", qualifications=table)
    (person,) = folder.roster().operators
    assert (person.qualified, person.expires) == (["Litho"], expires)


def test_a_revoked_certificate_does_not_qualify_until_its_date(tmp_path):
    table = "operator,work_center,expires,Status\n1,Litho,2026-03-01,Revoked\n"
    folder = folder_of(tmp_path, roster="operator,qualified\n1,\n", qualifications=table)
    assert folder.roster().find("1").qualified == []
    assert 'with the status "Revoked", of "1"' in folder.context.diagnostics.notes[0]


@given(
    st.lists(st.tuples(st.integers(0, 8), st.integers(1, 8)), max_size=5),
    st.integers(0, 8),
    st.integers(0, 8),
)
def test_a_workforce_is_right_on_any_later_day(spells, first, wait):
    def day(number):
        return START + timedelta(number)

    people = {
        f"op{n}": {"qualified": [], "joins": day(joins), "leaves": day(joins + days)}
        for n, (joins, days) in enumerate(spells)
    }
    later = Workforce.of(roster_of(people), day(first)).on(day(first + wait))
    employed = {f"op{n}" for n, (j, days) in enumerate(spells) if j <= first + wait < j + days}
    assert set(later.roster.ids) == employed


def test_a_plan_has_the_people_of_today_and_lists_those_to_come_and_go(tmp_path):
    rows = ["gone,W1,,2026-01-05", "going,W1,,2026-01-06", "new,W1,2026-01-05,"]
    rows += ["temp,W1,2026-01-07,2026-01-09"]
    (write_paper_folder(tmp_path) / "roster.csv").write_text(
        "\n".join(["operator,qualified,joins,leaves", *rows])
    )
    plan = fabstaff.plan(tmp_path)
    assert {each.operator for each in plan.assignments} == {"going", "new"}
    assert [change.in_words(ahead=True) for change in plan.arrangements.upcoming] == [
        "going is gone from 2026-01-06",
        "temp joins on 2026-01-07",
        "temp is gone from 2026-01-09",
    ]


def test_check_counts_leavers_and_joiners_apart(tmp_path):
    rows = "1,A,Litho,,2026-02-01\n2,B,,,2026-01-05\n3,B,,,2025-01-05\n4,C,Litho,2026-01-06,\n"
    findings = check_folder(write(tmp_path, roster="operator,crew,qualified,joins,leaves\n" + rows))
    assert findings.contents[:1] == [
        "roster: 1 operator(s), 1 crew(s), 1 qualification(s); "
        "not counted on 2026-01-05: 2 left, 1 yet to join"
    ]
    assert not any("qualified for nothing" in each for each in findings.diagnostics.warnings)


def test_check_warns_if_nobody_is_employed(tmp_path):
    findings = check_folder(write(tmp_path, roster="operator,qualified,leaves\n1,,2025-01-05\n"))
    assert any("nobody on the roster is employed" in w for w in findings.diagnostics.warnings)
