import gzip
import zipfile
from datetime import date, time
from io import BytesIO

import openpyxl
import pytest

import fabstaff
from fabstaff.files.folder import read_mix
from fabstaff.files.readers.roster import read_roster
from tests.builders import FOUR_CREWS, fab_of, settings_of, toml_of
from tests.unit.folders import CENTERS, all_moves, folder_of, refusal, workbook, write

ROSTER = "operator,name,qualified\n00101,陳怡君,Litho|黃光\n00102,,\n"
CELLS = [line.split(",") for line in ROSTER.splitlines()]
MOVES, DEMAND, MIX = "time,work_center\n", "work_center,day,hours\n", "from,product,lots_per_day\n"


@pytest.mark.parametrize(
    "content",
    [
        ROSTER,
        *(ROSTER.encode(e) for e in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "big5", "gbk"]),
        gzip.compress(ROSTER.encode("big5")),
        *(ROSTER.replace("\n", end) for end in ["\r\n", "\r", "\r\r\n"]),
        *(ROSTER.replace(",", delimiter) for delimiter in ";\t"),
        "sep=;\n" + ROSTER.replace(",", ";"),
        ROSTER.replace(",", " , ").replace("|", " | "),
        ROSTER.replace("operator,name,qualified", '"Operator","NAME",Qualified'),
        ROSTER.replace("operator,name,qualified", "Employee ID,Full Name,Skills"),
        ROSTER.replace("Litho|黃光", '"LITHO, 黃光"'),
        ROSTER.replace("00101", '"=""00101"""').replace("00102", "００１０２"),  # noqa: RUF001
        ROSTER.replace("00102,,", "00102,NULL,N/A"),
        '"Roster" of week 2\nOperator:,all\n\n' + ROSTER + ",,\n\n",
        "".join(f",{line},\n" for line in ROSTER.splitlines()),
        ROSTER + "00102\n00101,陳怡君,黃光|Litho\n",
        ROSTER + "Total,2,\n(2 rows affected)\nExported by HR\n",
        ROSTER + ROSTER + "\x1a",
        workbook(Sheet1=CELLS),
        workbook(at=(2, 1), Sheet1=[["Roster"], [], *CELLS]),
        workbook(Notes=[["Ask HR"]], People=CELLS, Old=CELLS[:2], hidden=["Old"]),
        workbook(Last=CELLS[:2], Roster=CELLS),
        workbook(Sheet1=[CELLS[0], [(101, "00000"), *CELLS[1][1:]], [(102, "00000")]]),
        workbook(Sheet1=[CELLS[0], CELLS[1], [], [{'="00"&102': "00102"}]]),
    ],
    ids=lambda content: "",
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    people = folder_of(tmp_path, roster=content).roster().operators
    assert [(person.operator, person.name, person.qualified) for person in people] == [
        ("00101", "陳怡君", ["Litho", "黃光"]),
        ("00102", None, []),
    ]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp950", ["林志豪", "許功蓋", "王小明"]),
        ("cp932", ["佐藤太郎", "伊藤さくら"]),
        ("cp949", ["김민준", "이서연"]),
        ("cp1252", ["José Núñez", "Søren Müller"]),
        ("cp1251", ["Иван Петров", "Ольга Смирнова"]),
    ],
)
def test_a_code_page_that_is_only_likely_is_read_with_a_warning(tmp_path, caplog, encoding, names):
    rows = "operator,name,qualified\n" + "".join(f"{n},{name},\n" for n, name in enumerate(names))
    people = folder_of(tmp_path, roster=rows.encode(encoding)).roster().operators
    assert [person.name for person in people] == names
    (warning,) = caplog.messages
    assert f'read as {encoding}, giving "{names[0]}". To be sure, set encoding' in warning


def test_a_set_encoding_holds_for_the_files_that_are_not_unicode(tmp_path, caplog):
    roster, mix = "operator,name,qualified\n1,Þór,\n".encode("cp850"), MIX + "2026-01-05,Ä,1\n"
    folder = folder_of(tmp_path, {"files": {"encoding": "cp850"}}, roster=roster, mix=mix)
    assert (folder.roster().operators[0].name, folder.mix()[0].product) == ("Þór", "Ä")
    assert not caplog.messages


def test_a_code_page_may_first_show_far_into_a_log(tmp_path):
    rows = MOVES + "".join(f"2026-01-02 08:00:00.{n:05},Litho\n" for n in range(9000))
    log = (rows + "2026-01-02 09:00,黃光\n").encode("big5")
    assert all_moves(folder_of(tmp_path, moves=log))[-1]["work_center"] == "黃光"


def test_qualifications_add_dates_and_personal_training_costs(tmp_path):
    rows = "operator,work centre,last_worked,training\n00102,litho,1-Dec-25,\n00102,黃光,,500\n"
    person = folder_of(tmp_path, roster=ROSTER, qualifications=rows).roster().find("00102")
    assert (person.qualified, person.training) == (["Litho"], {"黃光": 500})
    assert person.last_worked == {"Litho": date(2025, 12, 1)}


def test_settings_name_a_tables_file_sheet_and_columns(tmp_path):
    book = workbook(Days=CELLS, Nights=[["Who", "Can do", "Crew"], ["7", "dry etch", "night"]])
    columns = {"operator": "who", "qualified": "Can do", "crew": ""}
    files = {"roster": {"file": "HR.xlsx", "sheet": "nights", "columns": columns}}
    (person,) = folder_of(tmp_path, {"files": files}, HR=book).roster().operators
    assert (person.operator, person.qualified, person.crew) == ("7", ["Dry_Etch"], None)


def test_a_file_named_by_itself_is_read_by_the_settings_beside_it(tmp_path):
    files = {"date_order": "dmy", "roster": {"columns": {"operator": "Who"}}}
    write(tmp_path, {"files": files}, new=MIX + "01/02/2026,A,1\n", hr="Who,Litho\n7,x\n")
    assert read_mix(tmp_path / "new.csv")[0].since == date(2026, 2, 1)
    assert read_roster(tmp_path / "hr.csv", fab_of(CENTERS)).find("7").qualified == ["Litho"]


def test_a_column_that_may_be_the_crew_is_not_passed_over_in_silence(tmp_path, caplog):
    folder_of(tmp_path, roster="operator,qualified,Team\n1,,A\n").roster()
    assert (
        'the column "Team" is not used. If it is the crew, set columns.crew = "Team"' in caplog.text
    )


@pytest.mark.parametrize(
    "content",
    [
        "Work Center,2026-01-05,2026-01-06,Total\nlitho,1.5,2,3.5\nDRY ETCH,,4,4\nTotal,1.5,6,7.5\n",
        "Demand\n;5-Jan-2026;6-Jan-2026\nLitho;1,5;2\nDry-Etch;;4\n",
        workbook(S=[["Area", date(2026, 1, 5), 46028], ["Litho", 1.5, {"=1+1": 2}], ["Dry_Etch", None, 4]]),
    ],
    ids=["totals", "empty corner", "workbook"],
)  # fmt: skip
def test_demand_may_have_days_across_the_columns(tmp_path, content):
    rows = folder_of(tmp_path, demand=content).demand()
    assert [(row.work_center, row.day.day, row.hours) for row in rows] == [
        ("Litho", 5, 1.5),
        ("Litho", 6, 2),
        ("Dry_Etch", 6, 4),
    ]


def test_a_mix_may_have_days_across_and_warns_that_a_gap_is_not_zero(tmp_path, caplog):
    rows = folder_of(tmp_path, mix="Product,1/5/2026,1/19/2026\nA,2,0\nB,3,\n").mix()
    assert [(row.product, str(row.since), row.lots_per_day) for row in rows] == [
        ("A", "2026-01-05", 2),
        ("A", "2026-01-19", 0),
        ("B", "2026-01-05", 3),
    ]
    assert "row 3: the empty cell for 2026-01-19 keeps the rate before it" in caplog.text


def zipped(name, content):
    archive = BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return archive.getvalue()


def never_calculated():
    book, content = openpyxl.Workbook(), BytesIO()
    for row in ["work_center", date(2026, 1, 5)], ["Litho", "=1+1"]:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("roster", ROSTER + "\n00113,,Lihto\n", 'roster.csv row 5, column "qualified": operator 00113 is qualified for "Lihto", which is not a work center. Did you mean "Litho"?'),
        ("roster", ROSTER + "00101,,Litho\n", 'row 4, column "operator": operator 00101 has other data in row 2'),
        ("roster", ROSTER + ",Lin,Litho\n", 'roster.csv row 4, column "operator": is empty'),
        ("roster", ROSTER + "3,Lin,Litho,黃光\n", "row 4: more cells than the header has columns"),
        ("roster", ROSTER + '3,"Lin,Litho\n4,,\n', "roster.csv row 4: stray quote mark"),
        ("roster", ROSTER + "3\x1b[2J,,\n", r'"3\x1b[2J" has a line break or control character'),
        ("roster", ROSTER + "3,#N/A,\n", 'column "name": "#N/A" is a spreadsheet\'s error'),
        ("roster", ROSTER.encode() + b"3,Ren\xe9,\n", 'row 4, column "name": "Ren\ufffd" has a character in another encoding'),
        ("roster", "operator,qualified,crew\n1,,A\n2,,\n", 'row 3, column "crew": operator 2 has no crew'),
        ("roster", "operator,qualified,crew\n1,,E\n", 'crew "E", which is not in shifts.crews'),
        ("roster", "operator,qualified,crews\n", 'unknown column "crews". Did you mean "crew"?'),
        ("roster", "operator,qualifed\n", 'or set columns.qualified = "qualifed" under [files.roster]'),
        ("roster", "operator,qualified,Operator\n", 'the column "operator" appears twice'),
        ("roster", ROSTER + "1.23E+11,,\n", 'row 4, column "operator": "1.23E+11" was saved as a number'),
        ("roster", workbook(S=[CELLS[0], [1234567890123456]]), "was saved as a number"),
        ("roster", "", "roster.csv is empty"),
        ("mix", b"PK\x03\x04rest", "mix.xlsx is a damaged workbook"),
        ("mix", zipped("mix.csv", MIX), "mix.xlsx is no Excel workbook"),
        ("mix", b"\xd0\xcf\x11\xe0rest", "mix.csv is a damaged workbook"),
        ("mix.ods", "", "mix.ods is not read. Save it as mix.xlsx or mix.csv"),
        ("mix", workbook(A=[MIX.split(",")], B=[MIX.split(",")]), "mix.xlsx [A], mix.xlsx [B] could each be the mix. To choose, set sheet"),
        ("roster", gzip.compress(ROSTER.encode())[:-9], "damaged or cut-off gzip file"),
        ("roster.csv.gz", gzip.compress(ROSTER.encode()), "both roster.csv and roster.csv.gz"),
        ("qualifications", "operator,work_center\n777,Litho\n", "operator 777 is not on the roster. Add them"),
        ("moves", MOVES + "2026-01-02 08:00,\n", 'row 2, column "work_center": is empty, and a move needs'),
        ("moves", MOVES + "2026-02-30 08:00,Litho\n", 'row 2, column "time": "2026-02-30" is not a date'),
        ("moves", MOVES + "1970-01-01 00:00,Litho\n", "is in the year 1970"),
        ("moves", MOVES + "2026-01-02,Litho\n", "has no time of day"),
        ("moves", "time,lot\n", 'no column "work_center" or "tool" among the headers "time", "lot"'),
        ("demand", DEMAND + "Litho,2026-01-05,-1\n", 'row 2, column "hours": input should be greater than'),
        ("demand", DEMAND + "Litho,2026-01-05,nan\n", '"nan" is not a number'),
        ("demand", DEMAND + "Etch,2026-01-05,1\n", '"Etch" is not a work center. Did you mean "Dry_Etch"?'),
        ("demand", "work_center,2026-01-05,Jan 6\nLitho,1,2\n", 'demand.csv row 1: "Jan 6" is not a date'),
        ("demand", "work_center,2026-01-05\nLitho,lots\n", 'row 2, column "2026-01-05": "lots" is not a number'),
        ("demand", never_calculated(), 'row 2, column "2026-01-05": has a formula without a result'),
        ("mix", MIX + "2026-01-05,A,1\n2026-01-05,A,2\n", "row 3: A has another figure for 2026-01-05 in row 2"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)  # fmt: skip
def test_a_bad_table_is_refused_with_the_place_and_the_cause(tmp_path, name, content, message):
    tables = {name: content} if name == "roster" else {"roster": ROSTER, name: content}
    with pytest.raises(fabstaff.InputError) as error:
        fabstaff.plan(write(tmp_path, **tables))
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: gzip.compress((MOVES + "2026-01-02 08:00,Litho\n" * 10**6).encode()), "over 200 times"),
        (lambda: zipped("xl/sharedStrings.xml", " " * 10**7), "over 200 times"),
        (lambda: gzip.compress(gzip.compress(MOVES.encode())), "compressed more than once"),
        (lambda: MOVES + "x" * 2 * 10**6, "a line goes on without end"),
    ],
)  # fmt: skip
def test_a_file_without_end_is_refused(tmp_path, content, message):
    assert message in refusal(tmp_path, moves=content())


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (write(tmp_path) / "mix.csv").open("wb") as file:
        file.truncate(65_000_000)
    assert refusal(tmp_path) == "mix.csv is too large: the limit is 64 MB, unpacked"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "big5"])
def test_settings_may_be_saved_by_notepad_and_drop_the_leading_zero(tmp_path, encoding):
    text = toml_of(settings_of(["黃光"], name="晶圓一廠", shifts={"day_starts": "6:00"}))
    fab = folder_of(tmp_path, text.replace("\n", "\r\n").encode(encoding)).fab
    assert (fab.shifts.day_starts, fab.center_ids) == (time(6), ["黃光"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"horizon": 5}, '"horizon" is not a setting. Did you mean "horizon_days"?'),
        ({"horizon_days": 0}, "horizon_days: input should be greater than or equal to 1"),
        ({"timezone": "Asia/Taipie"}, 'Did you mean "Asia/Taipei"?'),
        ({"timezone": "Asia"}, '"Asia" is not a time zone'),
        ({"name": "a}b"}, "cannot name a fab"),
        ({"unstaffed": ["Litho"]}, '"Litho" is listed twice'),
        ({"costs": {"training": -1}}, "costs.training: input should be greater than"),
        ({"shifts": {"day_starts": 7}}, "shifts.day_starts: write the time in quotes"),
        ({"shifts": {"availability": 75}}, "shifts.availability: input should be less than"),
        ({"shifts": {"crews": {"A": "1"}}}, "crews need rotation_start"),
        ({"shifts": FOUR_CREWS | {"per_day": 1}}, 'crew B has the pattern "22--"'),
        (
            {"files": {"dateorder": "DMY"}},
            'files: "dateorder" is not a setting. Did you mean "date_order"?',
        ),
        ({"files": {"mix": {"encoding": "hex"}}}, 'files.mix.encoding: "hex" is not an encoding'),
        ('name = "a"\ntimezone = UTC\n', 'line 2, column 12): "timezone = UTC"'),
    ],
)
def test_bad_settings_are_refused_by_name(tmp_path, settings, message):
    error = refusal(tmp_path, settings)
    assert error.startswith("fab.toml: ")
    assert message in error
