"""Who is on a roster: statuses, struck and hidden rows, footers, sheets and ids."""

from datetime import date

import pytest

from tests.unit.rosters import CREWS, book, read

MATRIX = "Employee ID,Name,Litho,Etch\nE01,Ann,x,\nE02,Bo,,x\n"
LEVELS = "Employee ID,Litho,Etch\nE01,3,0\nE02,0,4\n"
BOTH = "E01:Litho E02:Etch"


def with_status(title, stays, goes):
    return f"Employee ID,Skills,{title}\n1,Litho,{stays}\n2,Closed center,{goes}\n"


@pytest.mark.parametrize(
    ("title", "stays", "goes"),
    [
        ("Status", "Active", "Terminated"),
        ("Employment Status", "Probation", "Resigned (voluntary)"),
        ("Empl Status", "A", "T"),
        ("HR Status", "A - Active", "I - Inactive"),
        ("Status", "Full-time", "Not active"),
        ("Status", "", "Retired"),
        ("Active", "Y", "N"),
        ("Status,Active", "Regular,Y", "Regular,N"),
        ("HR Status,Status", "Active,Active", "Resigned,Resigned"),
        ("在職否 Active", "Y", "N"),
        ("Is Active", "1", "0"),
        ("Active?", "TRUE", "FALSE"),
        ("Terminated", "N", "Y"),
        ("Terminated (Y/N)", "", "x"),
        ("在職狀態", "試用", "離職"),
        ("状态", "在职", "已离职"),
        ("狀態", "未離職", "非在職"),
        ("在職否", "是", "否"),
        ("是否离职", "否", "是"),
        ("재직상태", "재직", "퇴사"),
    ],
)
def test_someone_whose_status_is_gone_is_left_out_whatever_their_cells(
    tmp_path, title, stays, goes
):
    reading = read(tmp_path, with_status(title, stays, goes), "operator,work_center\n2,Oven\n")
    assert (reading.skills, reading.warnings) == ("1:Litho", [])
    assert f'with the status "{goes.split(",")[-1]}": "2"' in reading.notes


@pytest.mark.parametrize(
    ("roster", "first", "confirmed", "otherwise"),
    [
        ("Badge,Skills,Status\n1,,Active\n2,,On Leave\n3,,Terminated\n", "1: 2:", "1: 2:", "1:"),
        ("Badge,Skills,Status\n1,,Active\n2,,Unpaid leave\n", "1:", "1:", "1: 2:"),
        ("工號,技能,狀態\n1,,在職\n2,,留職停薪\n", "1:", "1:", "1: 2:"),
        ("Badge,Skills,Status\n1,,Active\n2,,Pre-hire\n", "1:", "1:", "1: 2:"),
        ('Badge,Skills,Status\n1,,Active\n2,,"Z""9"\n', "1: 2:", "1: 2:", "1:"),
        ("Badge,Skills,Status\n1,,F\n2,,T\n", "1: 2:", "1: 2:", ""),
        ("Badge,Skills,Status\n1,,1\n2,,0\n", "1:", "1:", "1: 2:"),
        ("Badge,Skills,Active\n1,,x\n2,,\n", "1: 2:", "1: 2:", "1:"),
        ("Badge,Skills,備註\n1,,\n2,,已離職\n", "1:", "1:", "1: 2:"),
        ("Badge,Skills,Remark\n1,,\n2,,covers for Bo who resigned\n", "1: 2:", "1:", "1: 2:"),
        ("Badge,Name,Skills\n1,Ann,\n2,Bo (left),\n", "1:", "1:", "1: 2:"),
        ("Badge,Skills,FTE\n1,,1.0\n2,,0.5\n", "1: 2:", "1: 2:", "1:"),
        ("Badge,Skills,職稱\n1,,技術員\n2,,設備工程師\n", "1: 2:", "1: 2:", "1:"),
        ("Badge,Skills\n1,\nAUTO1,\n", "1: AUTO1:", "1:", "1: AUTO1:"),
        (MATRIX + "Bench strength,,1,1\n", BOTH, BOTH, f"{BOTH} Bench strength:Litho|Etch"),
    ],
)
def test_doubt_gives_a_warning_that_either_line_settles(
    tmp_path, roster, first, confirmed, otherwise
):
    reading = read(tmp_path, roster)
    assert reading.skills == first
    for choice, skills in enumerate([confirmed, otherwise]):
        settled = read(tmp_path, roster, settings=reading.advice(choice))
        assert (settled.skills, settled.warnings, settled.error) == (skills, [], "")


def test_a_leaving_date_outranks_a_status(tmp_path):
    rows = "1,Resigned,2026-03-01,Litho\n2,Notice,2026-03-01,\n3,Terminated,2025-11-30,Etch|Oven\n"
    reading = read(tmp_path, "Badge,Status,Termination Date,Skills\n" + rows)
    assert (reading.skills, reading.warnings) == ("1:Litho 2: 3:Etch", [])
    assert [person.leaves.month for person in reading.people.values()] == [3, 3, 11]


def test_someone_active_past_their_leaving_date_is_in_doubt(tmp_path):
    roster = "Badge,Status,Exit Date,Skills\n1,Active,2025-11-30,Litho\n"
    reading = read(tmp_path, roster)
    assert reading.people["1"].leaves == date(2025, 11, 30)
    assert read(tmp_path, roster, settings=reading.advice(1)).people["1"].leaves is None


def test_a_leaver_needs_no_crew_or_readable_marks(tmp_path):
    rows = "1,A,,x,\n2,,2025-01-01,x,\n3,E,2025-01-01,x,\n4,A,2025-01-01,gone,\n"
    reading = read(tmp_path, "Badge,Crew,leaves,Litho,Etch\n" + rows, settings=CREWS)
    assert (reading.crews, reading.warnings) == ("1:A", [])


@pytest.mark.parametrize(
    ("title", "day"),
    [("Last Working Day", 2), ("最後工作日", 2), ("leaves", 1), ("TERM_DT", 1), ("離職日", 1)],
)
def test_someone_works_on_their_last_day(tmp_path, title, day):
    reading = read(tmp_path, f"Badge,Skills,{title}\n1,,2026-03-01\n")
    assert (reading.people["1"].leaves, reading.warnings) == (date(2026, 3, day), [])


@pytest.mark.parametrize(
    "roster",
    [
        "Badge,Name,Skills,Marital Status,Hand\nE01,Gap,Litho,,\nE02,Sum,Etch,Separated,Left\n",
        "Badge,Name,Skills,Status,Job Title,FTE\nE01,Max,Litho,Active,Operator,1\nE02,,Etch,,,1\n",
        "No.,工號,姓名,技能\n1,E01,陳,Litho\n2,E02,林,Etch\n",
        "序號,Employee Name,EMPLID,Skills\n1,Ann,E01,Litho\n2,Ann,E02,Etch\n",
        "Badge,Skills,Level\nE01,Litho,Senior\nE02,Etch,1\n",
        "Name:,Cy,Status:,Draft\n\nBadge,Litho,Etch\nE01,x,\nE02,,x\n",
        "User:,admin,Name:,Certs\nBadge,Litho,Etch\nE01,x,\nE02,,x\n",
        "User:,admin,Name:,Certs\nBadge,Skills\nE01,Litho\nE02,Etch\n",
        "Operator:,Qualified:\nE01,Litho\nE02,Etch\n",
        "工號,Litho(等級),Etch 等級\nE01,Y,N\nE02,N,Y\n",
        MATRIX,
    ],
)
def test_a_plain_roster_brings_no_message(tmp_path, roster):
    reading = read(tmp_path, roster)
    assert (reading.skills, reading.warnings, reading.notes) == (BOTH, [], "")


@pytest.mark.parametrize(
    ("roster", "skills"),
    [
        ("Name,Litho,Etch\nSum,x,\nGap,,x\nTotal,1,1\n", "Sum:Litho Gap:Etch"),
        ("Name,Litho,Etch\nAnn,3,0\nGap,0,3\nMax,3,3\n", "Ann:Litho Gap:Etch Max:Litho|Etch"),
        ("Badge,Name,Skills\nAUTO1,Ann Lee,Litho\nSYS,Bo Wu,\n", "AUTO1:Litho SYS:"),
        ("Name,Skills\nKey,Litho\nDate,Etch\n班固,\n", "Key:Litho Date:Etch 班固:"),
        ("Operator,Badge,Skills\nAnn,7,Litho\nAnn,8,Etch\n", "7:Litho 8:Etch"),
    ],
)
def test_people_with_odd_names_and_ids_stay(tmp_path, roster, skills):
    reading = read(tmp_path, roster)
    assert (reading.skills, reading.warnings) == (skills, [])


@pytest.mark.parametrize(
    "roster",
    [
        MATRIX + "Total qualified,,1,1\nRequired,,2,2\nGap,,-1,-1\nCoverage %,,50%,50%\n",
        MATRIX + ",合計,1,1\n,需求人數,2,2\n,差異,1,1\n,,1,1\n",
        MATRIX.replace("E02", "Crew A subtotal,,1,0\nEmployee ID,Name,Litho,Etch\nE02"),
        MATRIX + "Printed by Ann on 2026-01-05\nPage 1 of 2\nPrepared by:,Cy,Approved by:,Di\n",
        MATRIX + "製表：陳,,核准：林,\n第1頁\n",  # noqa: RUF001
        LEVELS + "Legend\n1,Untrained\n2,Under supervision\n",
        MATRIX + "Legend\nx,qualified\nT,in training\nblank,not qualified\n",
        MATRIX + "\nx,Qualified\nT,In training\n",
        LEVELS.replace("0,4", "1,4") + "Level 1,Untrained\nLevel 3,Works alone\n",
        MATRIX + "共2人\n*** End of report ***\n",
        MATRIX + ",Vacant,x,\nTBD,,,x\nP77,待補,x,\nAUTO,,x,x\nEAP_LIT01,EAP Interface,x,\n",
        MATRIX + "Total,2 people,1,1\nTotal qualified,Operators,1,1\nGap,,OK,short\n",
        LEVELS + "Headcount,1,1\nTarget,3,3\nGap,2,2\n",
        "Badge,Skills\nE01,Litho\nE02,Etch\nHeadcount,2\nTotal: 2 employees,\n",
    ],
)
def test_totals_notes_vacancies_and_programs_are_no_operators(tmp_path, roster):
    reading = read(tmp_path, roster)
    assert (reading.skills, reading.warnings, reading.error) == (BOTH, [], "")
    assert "left out" in reading.notes


def test_a_header_below_a_title_that_looks_like_one_is_named(tmp_path):
    roster = "User,admin,Name,Certs\nBadge,Skills\nE01,Litho\nE02,Etch\n"
    settled = read(tmp_path, roster, settings=read(tmp_path, roster).advice())
    assert (settled.skills, settled.warnings) == (BOTH, [])


def test_people_across_the_columns_are_counted_as_columns(tmp_path):
    reading = read(tmp_path, "Center,E01,E02,Total\nLitho,x,,1\nEtch,,x,1\n")
    assert "left out 1 column(s) of totals" in reading.notes


@pytest.mark.parametrize(
    ("roster", "skills"),
    [
        ("Badge,Area\nE01,Litho\nE02,Etch\n", BOTH),
        ("Badge,Can run\nE01,Litho\nE02,Etch\n", BOTH),
        ("Badge,Can run\nE01,Litho\nE01,Etch\n", "E01:Litho|Etch"),
    ],
)
def test_a_column_of_centers_is_named_with_the_line_that_makes_it_skills(tmp_path, roster, skills):
    settled = read(tmp_path, roster, settings=read(tmp_path, roster).advice())
    assert (settled.skills, settled.warnings) == (skills, [])


def test_a_list_of_certificates_may_have_its_skills_under_any_title(tmp_path):
    reading = read(tmp_path, "工号,岗位,认证状态\n1,Litho,有效\n2,Etch,过期\n")
    assert (reading.skills, reading.warnings) == ("1:Litho 2:", [])


@pytest.mark.parametrize("title", ["Planned Exit", "Licence Expiry"])
def test_dates_that_may_end_something_are_named(tmp_path, title):
    roster = f"Badge,Skill,Cert Status,{title}\n1,Litho,Valid,2026-03-01\n"
    settled = read(tmp_path, roster, settings=read(tmp_path, roster).advice())
    person = settled.people["1"]
    assert (person.leaves or person.expires["Litho"], settled.warnings) == (date(2026, 3, 1), [])


@pytest.mark.parametrize(
    "roster",
    [
        "Badge,Skill,Expired\n1,Litho,2026-03-01\n",
        "Badge,Litho,Etch\n1,2026-03-01,\nNote: the dates are expiry dates\n",
        "工號,Litho到期日,Etch到期日\n1,2026-03-01,\n",
    ],
)
def test_a_title_or_a_footer_says_that_dates_are_of_expiry(tmp_path, roster):
    reading = read(tmp_path, roster)
    assert (reading.people["1"].expires, reading.warnings) == ({"Litho": date(2026, 3, 1)}, [])


def test_a_column_after_the_last_centers_operations_is_in_doubt(tmp_path):
    roster = "Badge,Litho,,Etch,,\n,Coat,Expose,Dry,Wet,Forklift\n1,x,,,,x\n2,,,,x,\n"
    reading = read(tmp_path, roster)
    for choice, skills in enumerate(["1:Litho|Etch 2:Etch", "1:Litho 2:Etch"]):
        settled = read(tmp_path, roster, settings=reading.advice(choice))
        assert (settled.skills, settled.warnings, settled.error) == (skills, [], "")


def test_a_sheet_of_nothing_but_crosses_qualifies_nobody(tmp_path):
    sheets = {"A": "Badge,Litho,Etch\n1,OK,\u00d7", "B": "Badge,Litho,Etch\n2,\u00d7,\u00d7"}
    reading = read(tmp_path, book(sheets))
    assert (reading.skills, len(reading.warnings)) == ("1:Litho 2:", 1)


def test_statuses_under_an_unknown_title_are_found(tmp_path):
    roster = "Badge,Skills,Emp Stat\n1,,Active\n2,,Inactive\n"
    reading = read(tmp_path, roster)
    confirmed = read(tmp_path, roster, settings=reading.advice())
    assert (reading.skills, confirmed.skills, confirmed.warnings) == ("1:", "1:", [])


def test_a_sheet_of_statuses_is_not_passed_over_in_silence(tmp_path):
    roster = book({"Staff": "Badge,Status\n1,Active\n2,Retired", "Certs": "Badge,Skill\n2,Etch"})
    assert "[Staff]: is not read" in read(tmp_path, roster).warnings[0]
    settings = '[files]\nroster.sheet = "Staff"\n'
    settings += 'qualifications = { file = "roster.xlsx", sheet = "Certs" }'
    assert read(tmp_path, roster, settings=settings).skills == "1:"


def test_a_crew_written_once_holds_for_the_rows_below(tmp_path):
    roster = "Shift,Badge,Skills\nA,1,\n,2,\nB,3,\n,4,\n"
    assert read(tmp_path, roster, settings=CREWS).crews == "1:A 2:A 3:B 4:B"


def test_an_id_can_be_kept(tmp_path):
    reading = read(tmp_path, MATRIX + "MES,,x,\n", settings='[files.roster]\nkeep = "MES"')
    assert reading.skills == f"{BOTH} MES:Litho"


@pytest.mark.parametrize(
    "roster",
    [
        "Badge,Litho,Etch\nCrew A,,\n1,x,\nShift B (1 person),,\n2,,x\n",
        "A班\n工號,Litho,Etch\n1,x,\nB班\n工號,Litho,Etch\n2,,x\n",
        "工號,班別,技能\n1,A班,Litho\n2,B班,Etch\n",
        book({"Crew A": "Badge,Litho,Etch\n1,x,\nTotal,1,0", "B": "Badge,Skills\n2,Etch\nTotal,1"}),
        book(
            {"A班": "工號,技能\n1,Litho", "B班": "工號,技能\n2,Etch", "離職": "工號,技能\n3,Etch"}
        ),
    ],
    ids=["headings", "headings and headers", "column", "sheets", "sheet of leavers"],
)
def test_the_crew_may_be_in_a_heading_a_column_or_a_sheets_title(tmp_path, roster):
    reading = read(tmp_path, roster, settings=CREWS)
    assert (reading.crews, reading.skills, reading.warnings) == ("1:A 2:B", "1:Litho 2:Etch", [])


def test_the_crew_may_be_in_a_files_name(tmp_path):
    files = {"roster_A": "Badge,Skills\n1,\n", "Shift B roster": "Badge,Skills\n2,\n"}
    settings = CREWS + '[files.roster]\nfile = ["roster_A.csv", "Shift B roster.csv"]'
    assert read(tmp_path, None, settings=settings, **files).crews == "1:A 2:B"


def test_sheets_of_crews_make_one_team_if_the_fab_has_no_crews(tmp_path):
    reading = read(tmp_path, book({"Crew A": "Badge,Skills\n1,", "Crew B": "Badge,Skills\n2,"}))
    assert (reading.crews, reading.warnings) == ("1:None 2:None", [])
    assert "all are one team" in reading.notes


def test_sheets_for_areas_are_joined_by_person(tmp_path):
    sheets = {"Litho": "Badge,Name,Litho\n1,Ann,x\n2,Bo,", "Etch": "Badge,Etch\n1,x\n2,x"}
    reading = read(tmp_path, book(sheets))
    assert (reading.skills, reading.warnings) == ("1:Litho|Etch 2:Etch", [])


@pytest.mark.parametrize(("titles", "id"), [(("A", "B"), 1), (("Jan 2026", "Feb 2026"), 2)])
def test_sheets_that_may_be_versions_need_a_choice(tmp_path, titles, id):
    roster = book(dict(zip(titles, ["Badge,Skills\n1,", f"Badge,Skills\n{id},Etch"], strict=True)))
    reading = read(tmp_path, roster)
    assert "could each be the roster" in reading.error
    assert read(tmp_path, roster, settings=reading.advice()).skills == f"{id}:Etch"


def hiding_the_last_row(is_filtered):
    def finish(sheet, _):
        sheet.set_row(2, options={"hidden": True})
        if is_filtered:
            sheet.autofilter(0, 0, 2, 3)
            sheet.filter_column_list(1, ["Ann"])

    return book({"Sheet1": MATRIX}, finish)


@pytest.mark.parametrize(
    ("roster", "skills"),
    [
        (book({"Sheet1": MATRIX.replace("Bo", "~Bo")}), "E01:Litho"),
        (book({"Sheet1": "Badge,Skills\nE01,Litho\nE02,~Etch"}), "E01:Litho E02:"),
        (hiding_the_last_row(is_filtered=False), "E01:Litho"),
        (hiding_the_last_row(is_filtered=True), BOTH),
    ],
    ids=["struck name", "struck skill", "hidden", "filtered"],
)
def test_struck_and_hidden_rows_have_a_setting_each(tmp_path, roster, skills):
    reading = read(tmp_path, roster)
    confirmed = read(tmp_path, roster, settings=reading.advice())
    assert (reading.skills, confirmed.skills, confirmed.warnings) == (skills, skills, [])
    assert read(tmp_path, roster, settings=reading.advice().replace("skip", "read")).skills == BOTH


@pytest.mark.parametrize(
    ("roster", "named"),
    [
        ("姓名,技能\n王偉,Litho\n王偉,Etch\n", "王偉"),
        ("Name,Litho,Etch\nLi Wei,x,\nLi Wei,x,\n", "Li Wei"),
        ("Badge,Skills\n00101,\n101,\n", '"00101", "101"'),
    ],
)
def test_one_name_or_nearly_one_id_on_two_rows_is_named(tmp_path, roster, named):
    reading = read(tmp_path, roster)
    assert named in reading.warnings[0]
    assert read(tmp_path, roster, settings=reading.advice()).warnings == []
