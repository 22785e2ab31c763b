"""Lists with a row for each person and skill, as the roster or as its qualifications."""

from datetime import date

import pytest

from tests.unit.rosters import book, read

HR = "Employee ID,Name\n001,Ann\n002,Bo\n"
LISTS = {
    "area and tool": "Employee ID,Area,Tool,Certified,Expires,Status\n"
    "001,Litho,LIT01,2025-10-01,2026-10-01,Active\n001,Etch,ETC01,2025-10-01,2026-10-01,Active\n"
    "002,Litho,LIT01,2025-09-01,2025-12-01,Expired\n002,Etch,ETC01,2025-10-01,2026-10-01,Revoked\n",
    "tools": "Badge,Equipment,Result\n001,LIT01,Pass\n001,LIT02,Fail\n001,etc07,Pass\n"
    "002,LIT01,Fail\n",
    "home department": "Badge,Department,Skill,Status\n001,Etch,Litho operator,Certified\n"
    "001,Etch,Etch,Certified\n002,Etch,Litho,In training\n",
    "Chinese": "序號,工號,姓名,認證站別,到期日,狀態\n1,001,陳,Litho,永久,有效\n"
    "2,001,陳,Etch,,有效\n3,002,林,Litho,2026/12/1,已失效\n4,002,林,Etch,,培訓中\n",
    "ids given once": "Badge,Name,Skill,Certified\n001,Ann,Litho,Y\n,,Etch,Y\n002,Bo,Etch,N\n",
    "a history": "Badge,Skill,Date,Status\n001,Litho,2025-06-01,Certified\n"
    "001,Litho,2025-01-01,Revoked\n001,Etch,2025-01-01,Certified\n"
    "002,Etch,2025-06-01,Revoked\n002,Etch,2025-01-01,Certified\n",
    "days of revoking": "Badge,Skill,Revoked Date\n001,Litho,\n001,Etch,\n002,Etch,2025-01-01\n",
    "active twice": "Badge,Employee Status,Tool,Status\n001,Active,LIT01,Active\n"
    "001,Active,ETC01,Active\n002,Active,ETC01,Expired\n",
    "cells like headers": "Badge,Name,Job Title,Area,Status\n001,Ann,Operator,Litho,Certified\n"
    "001,Ann,Operator,Etch,Qualified\n002,Bo,Operator,Etch,Expired\n",
    "levels": "Badge,Skill,Level\n001,Litho,4\n001,Etch,3\n002,Etch,0\n",
    "both statuses": "Badge,Employee Status,Skill,Status\n001,Active,Litho,Valid\n"
    "001,Active,Etch,Valid\n002,Active,Etch,Suspended\n003,Terminated,Oven,Valid\n",
    "merged cells": book(
        {"Sheet1": "operator,Skill,Status\n001,Litho,Valid\n,Etch,Valid\n002,Etch,Pending"},
        lambda sheet, workbook: sheet.merge_range(1, 0, 2, 0, "001", workbook.add_format()),
    ),
    "a sheet for each area": book(
        {
            "Litho": "Badge,Skill,Status\n001,Litho,Valid",
            "Etch": "Badge,Skill,Status\n001,Etch,Valid\n002,Etch,Lapsed",
        }
    ),
    "matrix": "Badge,Litho,Etch\n001,x,x\n002,,\nTotal qualified,1,1\n",
}


@pytest.mark.parametrize("kind", LISTS)
@pytest.mark.parametrize("is_the_roster", [True, False])
def test_only_valid_certificates_qualify_and_everyone_stays(tmp_path, kind, is_the_roster):
    reading = read(tmp_path, *([LISTS[kind]] if is_the_roster else [HR, LISTS[kind]]))
    assert (reading.skills, reading.warnings, reading.error) == ("001:Litho|Etch 002:", [], "")
    assert reading.people["001"].last_worked == {}


@pytest.mark.parametrize(
    "table",
    [
        "operator,work_center\n001,Etch\n",
        "operator,work_center,training\n001,Etch,\n002,Etch,500\n",
        "Learner ID,Training,Completed\n001,Etch,2025-01-01\n",
        "Badge,Skill\n1,Etch\n",
        "Name,Skill\nann,Etch\n",
    ],
)
def test_a_row_qualifies_unless_it_only_gives_a_cost(tmp_path, table):
    reading = read(tmp_path, HR, table)
    assert (reading.skills, reading.warnings) == ("001:Etch 002:", [])


@pytest.mark.parametrize(
    ("rows", "expires"),
    [
        ("LIT01,2025-01-01,2026-01-01,Expired;LIT01,2026-01-01,2027-01-01,Valid", 2027),
        ("LIT01,2026-01-01,2027-01-01,Valid;LIT01,2025-01-01,2028-01-01,Revoked", 2027),
        ("LIT01,2025-06-01,,Revoked;LIT01,2025-01-01,2027-01-01,Valid", None),
        ("LIT01,2025-01-01,2027-01-01,Valid;LIT02,2025-06-01,2028-01-01,Revoked", 2027),
        ("LIT01,2025-01-01,2027-01-01,Valid;LIT01,2026-01-01,,Pending", 2027),
        ("LIT01,,2027-01-01,Valid;LIT01,,,Revoked", None),
        ("LIT01,2025-01-01,2027-01-01,Valid;LIT02,2025-01-01,2028-01-01,Valid", 2028),
        ("LIT01,2055-01-01,2056-01-01,", None),
    ],
)
def test_of_one_tools_rows_the_latest_counts(tmp_path, rows, expires):
    table = "Badge,Tool,Certified,Expires,Status\n001," + rows.replace(";", "\n001,")
    person = read(tmp_path, HR, table).people["001"]
    assert person.qualified == ["Litho"] * bool(expires)
    assert person.expires == ({"Litho": date(expires, 1, 1)} if expires else {})


def test_a_revoked_certificate_outranks_the_roster_and_a_pending_one_does_not(tmp_path):
    table = "Badge,Area,Status\n1,Litho,Revoked\n1,Etch,Pending\n"
    assert read(tmp_path, "Badge,Skills\n1,Litho|Etch\n", table).skills == "1:Etch"


@pytest.mark.parametrize(("title", "day"), [("Valid Until", 2), ("有效期至", 2), ("到期日", 1)])
def test_a_certificate_holds_on_its_last_day(tmp_path, title, day):
    reading = read(tmp_path, f"Badge,Skill,{title}\n1,Litho,2026-03-01\n")
    assert reading.people["1"].expires == {"Litho": date(2026, 3, day)}


@pytest.mark.parametrize(
    ("table", "named", "skills"),
    [
        (
            "Badge,Skill\n001,Litho\n001,First aid\n002,ESD\n",
            '"First aid", "ESD"',
            "001:Litho 002:",
        ),
        ("Badge,Skill\n001,Litho\n777,Litho\n", '"777"', "001:Litho 002:"),
        ("Badge,Skill,Status\n001,Litho,Valid\n002,Etch,K7\n", '"K7"', "001:Litho 002:Etch"),
        ("Badge,Skill,Completed\n001,Litho,2025-01-01\n002,Etch,\n", "no date", "001:Litho 002:"),
        (book({"S": "Badge,Skill\n001,Litho\n~002,~Etch"}), "struck", "001:Litho 002:"),
    ],
    ids=["other skills", "leaver", "status", "not completed", "struck"],
)
def test_doubt_gives_a_warning_that_one_line_settles(tmp_path, table, named, skills):
    reading = read(tmp_path, HR, table)
    assert named in reading.warnings[0]
    settled = read(tmp_path, HR, table, settings=reading.advice())
    assert (reading.skills, settled.skills, settled.warnings) == (skills, skills, [])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Badge,Skill\n001,Litho\n002,Ecth\n", 'Did you mean "Etch"?'),
        ("operator,work_center\n001,Litho\n002,Oven\n", '"Oven", which is not a work center'),
        ("operator,work_center\n001,Litho\n777,Etch\n", "operator 777 is not on the roster"),
        ("operator,work_center,last_worked\n001,Litho,2055-01-01\n", "yet to come"),
    ],
)
def test_a_likely_mistake_is_an_error_that_one_line_settles(tmp_path, table, cause):
    reading = read(tmp_path, HR, table)
    assert cause in reading.error
    assert read(tmp_path, HR, table, settings=reading.advice()).skills == "001:Litho 002:"


def test_a_skill_can_be_given_a_center(tmp_path):
    settings = '[files.roster]\nskills = { Photo = "litho", ESD = "" }'
    reading = read(tmp_path, "Badge,Skills\n1,photo;ESD\n", settings=settings)
    assert (reading.skills, reading.warnings) == ("1:Litho", [])


def test_an_expiry_mapped_to_last_worked_is_still_an_expiry(tmp_path):
    settings = '[files.qualifications]\ncolumns.last_worked = "Expires"'
    reading = read(tmp_path, HR, "Badge,Area,Expires\n001,Litho,2025-12-01\n", settings)
    person = reading.people["001"]
    assert (person.expires, person.last_worked) == ({"Litho": date(2025, 12, 1)}, {})
    assert 'columns.expires = "Expires"' in reading.advice()


def test_inactive_in_a_list_may_be_the_person_or_the_certificate(tmp_path):
    roster = "Badge,Skill,Status\n1,Litho,Active\n1,Etch,Active\n2,Etch,Inactive\n"
    reading = read(tmp_path, roster)
    assert reading.skills == "1:Litho|Etch 2:"
    of_people = reading.advice().replace("certificate_status", "employment_status")
    assert read(tmp_path, roster, settings=of_people).skills == "1:Litho|Etch"
    assert read(tmp_path, roster.replace("Inactive", "Resigned")).skills == "1:Litho|Etch"


def test_where_people_work_is_no_skill(tmp_path):
    roster = "Badge,Department,Job Title,Hire Date\n1,Litho,Operator,2020-01-01\n"
    assert 'no column "qualified"' in read(tmp_path, roster).error
    assert read(tmp_path, roster, "Badge,Skill\n1,Etch\n").skills == "1:Etch"
