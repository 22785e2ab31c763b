"""Skills matrices: their marks, their dates and their shapes."""

import re
from datetime import date
from io import BytesIO

import pytest
from xlsxwriter import Workbook

from fabstaff.errors import InputError
from fabstaff.files.folder import FabFolder
from tests.unit.folders import workbook, write

SETTINGS = """
name = "fab"
start = 2026-02-02
horizon_days = 7
shifts = { rotation_start = 2026-01-01, crews = { A = "1-", B = "-1" } }
costs = { normal_shift = 100, overtime_shift = 200, training = 300 }
work_centers = [{ id = "Litho", tools = ["LIT*"] }, { id = "Etch", tools = ["E*"] }]

[files.roster]
"""
ONE_EACH = {"001": ["Litho"], "002": ["Etch"]}


@pytest.fixture
def read(tmp_path, caplog):
    """The people in a roster by id, with `said` holding the notes and warnings."""

    def read(roster, setting=""):
        caplog.clear()
        if isinstance(roster, str):
            roster = roster.replace(" // ", "\n")
        people = FabFolder(write(tmp_path, SETTINGS + setting, roster=roster)).roster().operators
        read.said = "\n".join(caplog.messages)
        return {person.operator: person for person in people}

    return read


def qualified(people):
    return {operator: person.qualified for operator, person in people.items()}


def of_marks(marks):
    return "ID,Litho,Etch\n" + "".join(f"{n},{mark},{mark}\n" for n, mark in enumerate(marks))


def advice_in(message):
    return re.search(r"set (.*?) under \[files.roster\]", message)[1]


def verdicts(read, yes, no, setting=""):
    """Whether the marks `yes` qualify and the marks `no` do not, when they are in one matrix."""
    yes, no = yes.split("|"), no.split("|")
    people = read(of_marks(yes + no), setting).values()
    return [bool(person.qualified) for person in people] == [True] * len(yes) + [False] * len(no)


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("x|X", ""),
        ("\u00d7", "-"),
        ("1", "0"),
        ("3|4|L3|3級|3 - works alone", "0"),
        ("Y", "N"),
        ("TRUE", "FALSE"),
        ("T", "F"),
        ("ü", "û"),
        ("P", "O"),
        ("O", ""),
        ("U|O", ""),
        ("◎|○", ""),
        ("x|Trainer", ""),
        ("100%", "0%"),
        ("合格|已認證|會", "不合格|培訓中|不會"),
        ("Qualified|Trainer", "In training|Expired|Pending"),
    ],
)
def test_marks_that_leave_no_doubt_are_read_in_silence(read, yes, no):
    assert verdicts(read, yes, no)
    assert not read.said


@pytest.mark.parametrize("tick", ["OK", "○", "O", "V", "Y", "✓", "✔\ufe0f", "合格", "◎"])
@pytest.mark.parametrize("cross", ["x", "\u00d7"])
def test_a_cross_beside_a_tick_means_no(read, tick, cross):
    assert verdicts(read, tick, cross)
    assert re.fullmatch(r"Note: .* means not qualified \(2 cell\(s\)\).", read.said)


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("U|O", "I|L"),
        ("◎|○", "△"),
        ("●", "◐|○"),
        ("●", "○"),
        ("◕|●", "◔|◑"),
        ("A|B", "C"),
        ("75%|100%", "25%|50%"),
        ("0.75|1", "0.25|0.5"),
        ("75|100", "0|50"),
        ("中級|高級", "初級"),
        ("Expert", "Beginner"),
        ("III|IV", "I|II"),
        ("Q", "T"),
        ("Y|x", "N"),
    ],
)
def test_an_assumption_is_named_and_its_line_confirms_it(read, yes, no):
    assert verdicts(read, yes, no)
    assert read.said.count("Warning") == 1
    assert verdicts(read, yes, no, advice_in(read.said))
    assert not read.said


def test_crosses_that_fill_the_gaps_between_levels_are_taken_for_no(read):
    assert verdicts(read, "3|4", "\u00d7")
    assert verdicts(read, "3|4", "\u00d7", advice_in(read.said))
    assert not read.said


@pytest.mark.parametrize("marks", ["1|2|3|4", "L1|L2|L3|L5", "★|★★☆|★★★|★★★★"])
def test_any_level_qualifies_until_the_least_is_set(read, marks):
    assert verdicts(read, marks, "0")
    assert "4 qualification(s) hang on this" in read.said
    low, high = re.fullmatch(r"(.*?\|.*?)\|(.*)", marks).groups()
    assert verdicts(read, high, low, advice_in(read.said))
    assert not read.said


@pytest.mark.parametrize(
    ("yes", "no", "setting"),
    [
        ("L|U|O", "I", 'min_level = "L"'),
        ("O", "I|L|U", "min_level = 4"),
        ("50%|75%", "25%", "min_level = 50"),
        ("0.5|1", "0.25", "min_level = 0.5"),
        ("C|B", "A", 'marks = ["A", "B", "C"]\nmin_level = "B"'),
        ("1|2", "3|4", "marks = [4, 3, 2, 1]\nmin_level = '2'"),
        ("Gold", "Tin", "marks = { gold = 3, tin = 1 }\nmin_level = 2"),
        ("x|OK", "甲", 'marks = { x = true, "甲" = "no" }'),
    ],
)
def test_settings_say_what_marks_mean(read, yes, no, setting):
    assert verdicts(read, yes, no, setting)
    assert not read.said


def test_one_line_maps_all_unknown_marks(read):
    matrix = of_marks(["甲", "a\\b", "x"])
    with pytest.raises(InputError, match='row 2, column "Litho": "甲" does not say') as error:
        read(matrix, "marks = { z = 2 }")
    line = advice_in(str(error.value))
    assert line == 'marks = { "z" = 2.0, "甲" = false, "a\\\\b" = false }'
    assert [len(p.qualified) for p in read(matrix, line).values()] == [0, 0, 2]


@pytest.mark.parametrize(
    "matrix",
    [
        '"1 = untrained, 2 = in training, 3 = works without supervision" // {}',
        "{} // 說明：1=未培訓 2=需協助 3=可獨立作業",  # noqa: RUF001
        "2,Needs help // 3,Independent // {}",
    ],
)
def test_a_legend_settles_the_levels(read, matrix):
    people = read(matrix.format("ID,Litho,Etch // 001,3,1 // 002,2,4"))
    assert qualified(people) == ONE_EACH
    assert "by the legend" in read.said
    assert "min_level" not in read.said


def test_struck_marks_and_hidden_columns_are_named(read):
    content = BytesIO()
    with Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["ID", "Litho", "Etch"], ["001", "x"], ["002", "", "x"]]):
            sheet.write_row(number, 0, row)
        sheet.write(1, 2, "x", book.add_format({"font_strikeout": True}))
        sheet.set_column(1, 1, None, None, {"hidden": True})
    assert qualified(read(content.getvalue())) == ONE_EACH
    assert 'struck through, and do not qualify: "001" at Etch' in read.said
    assert '"Litho" is hidden' in read.said


PAST, SOON, FAR = date(2026, 1, 20), date(2026, 2, 20), date(2026, 9, 30)


def dates_of(people):
    return [(p.qualified, p.last_worked, p.expires) for p in people.values()]


@pytest.mark.parametrize(
    "matrix",
    [
        f"Certificates valid until // ID,Litho,Etch // 1,{PAST}, // 2,,{FAR}",
        f"證照到期日 // ID,Litho,Etch // 1,{PAST}, // 2,,{FAR}",
        f"ID,Litho expiry,Etch (due date) // 1,{PAST}, // 2,,{FAR}",
        f"ID,Litho,,Etch, // ,Level,Expiry,Level,Expiry // 1,3,{PAST},0,{FAR} // 2,,,4,{FAR}",
        f",Level,,有效期至, // ID,Litho,Etch,Litho,Etch // 1,3,,{PAST},N/A // 2,,4,,{FAR}",
        f"Expiry,1,2 // ID,1,2 // Litho,{PAST}, // Etch,,{FAR}",
        workbook(Expiry=[["ID", "Litho", "Etch"], ["1", PAST], ["2", None, FAR]]),
    ],
    ids=range(7),
)
def test_expiry_dates_are_known_by_their_caption(read, matrix):
    expected = [(["Litho"], {}, {"Litho": PAST}), (["Etch"], {}, {"Etch": FAR})]
    assert dates_of(read(matrix)) == expected
    assert "Warning" not in read.said


@pytest.mark.parametrize("cell", [FAR, f"OK ({FAR})"])
def test_dates_long_after_today_are_taken_for_expiry_with_a_warning(read, cell):
    matrix, expected = f"ID,Litho,Etch // 1,{cell},", [(["Litho"], {}, {"Litho": FAR})]
    assert dates_of(read(matrix)) == expected
    assert dates_of(read(matrix, advice_in(read.said))) == expected
    assert not read.said


@pytest.mark.parametrize("title", ["", "Certification matrix", "Valid until 2026-12-31"])
def test_dates_round_a_pinned_start_stay_last_worked(read, title):
    people = read(f"{title} // ID,Litho,Etch // 1,{PAST},{SOON}")
    assert dates_of(people) == [(["Litho", "Etch"], {"Litho": PAST, "Etch": SOON}, {})]
    assert not read.said


def test_a_date_of_certification_never_lapses(read):
    matrix = "ID,Litho,Etch // 1,2019-05-01,"
    assert dates_of(read(f"Date certified // {matrix}")) == [(["Litho"], {}, {})]
    assert read(matrix)["1"].last_worked == {"Litho": date(2019, 5, 1)}
    assert 'or else "certified"' in read.said


def test_a_lone_date_in_the_future_is_refused(read):
    rows = "".join(f" // {n},{PAST},{PAST}" for n in range(5))
    with pytest.raises(InputError, match='row 7, column "Etch": "2926-01-20" is yet to come'):
        read(f"ID,Litho,Etch{rows} // 9,,2926-01-20")


def test_a_center_lasts_as_long_as_the_last_of_its_tools(read):
    people = read(f"ID,LIT01,LIT02,E1 // 1,{FAR},{PAST}, // 2,{PAST},x,", 'dates = "expires"')
    assert [person.expires for person in people.values()] == [{"Litho": FAR}, {}]


@pytest.mark.parametrize(
    "matrix",
    [
        "ID,Email,LIT01,lit02,E-01 // 001,a@b,,x, // 002,c@d,,,x",
        '工號 Employee ID*,黃光 Litho,"Etch\n(level)" // 001,x, // 002,,x',
        "工號(Emp No),Name,Litho level,蝕刻(Etch) // 001,Wu,x, // 002,Wu,,x",
        "Employee Name,ID,Litho,Etch // Wu,001,x, // Wu,002,,x",
        "Employee ID,Name,Skills, // ,,Litho,Etch // 001,Wu,x, // 002,Wu,,x",
        "Employee ID,,, // ,Name,Litho,Etch // 001,Wu,x, // 002,Wu,,x",
        "Employee,,Litho,Etch // ID,Name,, // 001,Wu,x, // 002,Wu,,x",
        ",,Litho,,Etch,, // ID,Name,Coat,Expose,Dry,Wet,Total // 001,Wu,,x,,,1 // 002,Wu,,,x,x,2",
        "ID,Litho,,Etch, // ,Level,Trainer,Level,Trainer // 001,3,Lin,,Lin // 002,0,Lin,4,Lin",
        "工號,姓名,黃光,蝕刻 // Employee ID,Name,Litho,Etch // 001,Wu,x, // 002,Wu,,x",
        "Employee ID,Name,Litho,Etch // 工號,姓名,黃光,蝕刻 // 001,Wu,x, // 002,Wu,,x",
        "工號,Litho,Etch // ID,黃光,蝕刻 // 001,x, // 002,,x",
        "Matrix // ID,Skills,, // ,Litho,,Etch // ,Coat,Expose,Dry // 001,,x, // 002,,,x",
        "ID,Litho,Etch,Litho (old) // 001,x,,- // 002,,x,3",
        "ID,Name,Litho,Etch // ,,黃光,蝕刻 // 001,Wu,x, // 002,Wu,,x",
        "ID,Litho,,Etch, // ,LIT01,LIT02,E1,Status // 001,x,,,Active // 002,,,x,Active",
        "ID,Litho - Coat,Litho - Expose,Etch area // 001,,x, // 002,,,x",
        "Employee,,Certificate, // ID,Name,Area,Expiry // 001,Wu,Litho, // 002,Li,Etch,",
        "Name,Trainer 姓名,Litho,Etch // 001,Wu,x, // 002,Wu,,x",
        "Area,Wu,Li // ,001,002 // Litho,x, // Etch,,x",
        "Work center,001,002 // Litho,x, // Etch,,x",
        "Skills 2026 //  // ,001,002,Total // Litho,x,,1 // Etch,,x,1 // Total,1,1,2",
        "Name;Wu;Wu // Employee ID;001;002 // Litho;x; // Etch;;x",
        "Skill,001,002 // Name,Wu,Wu // LIT01,x, // LIT02,x, // E1,,x",
        "Area,Operation,001,002 // Litho,Coat,, // ,Expose,x, // Etch,Dry,,x",
        "No.,Area,Tool,001,002 // 1,Litho,LIT01,x, // 2,Litho,LIT02,, // 3,Etch,E1,,x",
        workbook(at=(2, 1), S=[[None, "001", "002"], ["Litho", "x"], ["Etch", None, "x"]]),
    ],
    ids=range(27),
)
def test_a_matrix_may_have_any_usual_shape(read, matrix):
    assert qualified(read(matrix)) == ONE_EACH
    assert "Warning" not in read.said


def test_a_merged_title_spans_only_its_own_columns(read):
    content = BytesIO()
    with Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:A2", "ID")
        sheet.merge_range("B1:C1", "Litho")
        sheet.merge_range("D1:E1", "Etch")
        sheet.write_row("B2", ["Coat", "Expose", "Dry", "Wet", "Forklift"])
        sheet.write_row("A3", ["001", "x", "", "", "", "x"])
        sheet.write_row("A4", ["002", "", "", "", "x", ""])
    assert qualified(read(content.getvalue())) == ONE_EACH
    assert "Forklift" in read.said


def test_people_across_have_names_and_crews_written_once(read):
    people = read("Crew,A,,B // ID,1,2,3 // Name,Wu,Li,Ho // Litho,x,x,x // Etch,,,")
    assert [(p.name, p.crew) for p in people.values()] == [("Wu", "A"), ("Li", "A"), ("Ho", "B")]


def test_an_error_among_people_across_names_the_files_row_and_column(read):
    with pytest.raises(InputError, match=r'roster.csv row 3 \("Etch"\), column C: "huh"'):
        read("Area,001,002 // Litho,x, // Etch,,huh")


def test_a_list_with_an_unknown_id_column_is_not_turned(read):
    with pytest.raises(InputError, match='no column "operator"'):
        read("Who,Skills,Crew // 001,Litho,A // 002,Etch,B")


def test_columns_that_are_missing_or_left_out_are_named(read):
    matrix = "ID,Litho,Implant,CMP,Remark // 001,x,x,x,new"
    read(matrix)
    assert 'no column for "Etch", so nobody is qualified there' in read.said
    assert '2 column(s) that name no work center or tool: "Implant", "CMP".' in read.said
    for _ in "the missing", "those left out":
        read(matrix, advice_in(read.said))
    assert not read.said


def test_the_first_row_under_chinese_titles_is_data(read):
    assert qualified(read("工號,姓名,Litho,Etch // 001,Wu,x, // 002,Li,,x")) == ONE_EACH
    assert not read.said


def test_a_centers_column_may_be_mapped_or_ignored(read):
    matrix = "ID,Photo,E1,E2 // 001,x,,x // 002,,x,"
    assert qualified(read(matrix, 'columns = { Litho = "Photo", E2 = "" }')) == ONE_EACH
    assert "Warning" not in read.said
