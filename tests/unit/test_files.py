import gzip
from datetime import date, datetime, time

import pytest

import fabstaff
from fabstaff.files.folder import FabFolder
from tests.builders import FOUR_CREWS, settings_of, toml_of

SETTINGS = toml_of(settings_of(["Litho", "黃光"], shifts=FOUR_CREWS))
ROSTER = "operator,name,qualified\n00101,陳怡君,Litho|黃光\n00102,,\n"


@pytest.fixture
def folder(tmp_path):
    def write(**files):
        (tmp_path / "fab.toml").write_text(files.pop("fab", SETTINGS), encoding="utf-8")
        for name, content in files.items():
            raw = content if isinstance(content, bytes) else content.encode()
            (tmp_path / f"{name}.csv").write_bytes(raw)
        return tmp_path

    return write


@pytest.mark.parametrize(
    "content",
    [
        ROSTER,
        ROSTER.encode("utf-8-sig"),
        ROSTER.encode("utf-16"),
        ROSTER.encode("utf-16-be"),
        gzip.compress(ROSTER.encode()),
        ROSTER.replace("\n", "\r\n"),
        ROSTER.replace("\n", "\r"),
        ROSTER.replace(",", ";"),
        ROSTER.replace(",", "\t"),
        ROSTER.replace(",", " , ").replace("|", " | "),
        ROSTER.replace("operator,name,qualified", '"Operator","NAME",Qualified'),
        "Roster, week 2\n\n" + ROSTER + ",,\n\n",
        "".join(f",{line},\n" for line in ROSTER.splitlines()),
        ROSTER + "00102\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(folder, content):
    people = FabFolder(folder(roster=content)).roster().operators
    assert [(person.operator, person.name, person.qualified) for person in people] == [
        ("00101", "陳怡君", ["Litho", "黃光"]),
        ("00102", None, []),
    ]


def test_qualifications_add_dates_and_personal_training_costs(folder):
    rows = "operator,work centre,last_worked,training\n00102,Litho,2025-12-01,\n00102,黃光,,500\n"
    person = FabFolder(folder(roster=ROSTER, qualifications=rows)).roster().find("00102")
    assert (person.qualified, person.training) == (["Litho"], {"黃光": 500})
    assert person.last_worked == {"Litho": date(2025, 12, 1)}


def test_moves_keep_their_offsets_and_ignore_other_columns(folder):
    rows = "time,tool,wafers\n2026-01-02 07:30,T1,25\n2026-01-02T07:30:00+08:00,T1,25\n"
    (moves,) = FabFolder(folder(moves=rows)).moves()
    assert moves == [
        {"time": datetime(2026, 1, 2, 7, 30), "tool": "T1"},
        {"time": datetime.fromisoformat("2026-01-02T07:30+08:00"), "tool": "T1"},
    ]


def test_settings_may_be_saved_by_notepad_and_drop_the_leading_zero(folder):
    text = "\ufeff" + toml_of(settings_of("X", shifts={"day_starts": "6:00"})).replace("\n", "\r\n")
    assert FabFolder(folder(fab=text)).fab.shifts.day_starts == time(6)


MOVES, DEMAND, MIX = "time,work_center\n", "work_center,day,hours\n", "from,product,lots_per_day\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "roster",
            ROSTER + "\n00113,,Lihto\n",
            'roster.csv row 5: operator 00113 is qualified for "Lihto", which is not a work '
            'center. Did you mean "Litho"?',
        ),
        ("roster", ROSTER + "00101,,Litho\n", "row 4: operator 00101 has other data in roster.csv row 2"),
        ("roster", ROSTER + ",Lin,Litho\n", "roster.csv row 4: operator: is required"),
        ("roster", ROSTER + "3,Lin,Litho,黃光\n", "row 4: more cells than the header has columns"),
        ("roster", ROSTER + '3,"Lin,Litho\n4,,\n', "roster.csv row 4: stray quote mark"),
        ("roster", ROSTER + "3\x1b[2J,,\n", "row 4: operator: must not contain line breaks or control"),
        ("roster", "operator,qualified,crew\n1,,A\n2,,\n", "operator 2 has no crew, but 1 is in crew A"),
        ("roster", "operator,qualified,crew\n1,,a\n", 'crew "a", which is not in shifts.crews. Did'),
        ("roster", "operator,qualified,crews\n", 'unknown column "crews". Did you mean "crew"?'),
        ("roster", "operator,skills\n", 'row 1: no column "qualified" among the headers'),
        ("roster", "operator,qualified,Operator\n", 'the column "operator" appears twice'),
        ("roster", ROSTER + "1.23E+11,,\n", 'row 4: operator: "1.23E+11" was saved as a number'),
        ("roster", "", "roster.csv is empty"),
        ("roster", ROSTER.encode("big5"), "roster.csv is not UTF-8 text near"),
        ("roster", b"PK\x03\x04rest", "roster.csv is a workbook"),
        ("roster", gzip.compress(ROSTER.encode())[:-9], "damaged or cut-off gzip file"),
        ("qualifications", "operator,work_center\n101,Litho\n", "row 2: operator 101 is not on the"),
        ("moves", MOVES + "2026-01-02 08:00,\n", "row 2: a move needs a work_center or a tool"),
        ("moves", MOVES + "01/02/2026 08:00,Litho\n", "Write dates as 2026-01-05"),
        ("moves", MOVES + "46023.5,Litho\n", 'row 2: time: "46023.5" has no time of day'),
        ("moves", MOVES + "2026-01-02,Litho\n", "has no time of day"),
        ("demand", DEMAND + "Litho,2026-01-05,-1\n", "row 2: hours: input should be greater than"),
        ("demand", DEMAND + "Litho,2026-01-05,nan\n", "row 2: hours: input should be a finite"),
        ("demand", DEMAND + 'Litho,2026-01-05,"1,5"\n', "Write numbers as 1234.5"),
        ("demand", DEMAND + "Litho,46027,1\n", "demand.csv row 2: day:"),
        ("demand", DEMAND + "Etch,2026-01-05,1\n", 'row 2: demand for "Etch", which is not a work'),
        ("mix", MIX + "2026-01-05,A,1\n2026-01-05,A,2\n", "row 3: A has another figure for 2026-01-05"),
    ],
)  # fmt: skip
def test_a_bad_table_is_refused_with_the_place_and_the_cause(folder, name, content, message):
    with pytest.raises(fabstaff.InputError) as refusal:
        fabstaff.plan(folder(**{"roster": ROSTER, name: content}))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"horizon": 5}, '"horizon" is not a setting. Did you mean "horizon_days"?'),
        ({"horizon_days": 0}, "horizon_days: input should be greater than or equal to 1"),
        ({"timezone": "Asia/Taipie"}, 'Did you mean "Asia/Taipei"?'),
        ({"timezone": "Asia"}, '"Asia" is not a time zone'),
        ({"name": "a}b"}, "cannot name a fab"),
        ({"unstaffed": ["X"]}, '"X" is listed twice'),
        ({"costs": {"training": -1}}, "costs.training: input should be greater than"),
        ({"shifts": {"day_starts": 7}}, "shifts.day_starts: write the time in quotes"),
        ({"shifts": {"availability": 75}}, "shifts.availability: input should be less than"),
        ({"shifts": {"crews": {"A": "1"}}}, "crews need rotation_start"),
        ({"shifts": FOUR_CREWS | {"per_day": 1}}, 'crew B has the pattern "22--"'),
    ],
)
def test_bad_settings_are_refused_by_name(folder, settings, message):
    with pytest.raises(fabstaff.InputError, match=r"^fab\.toml: ") as refusal:
        FabFolder(folder(fab=toml_of(settings_of("X", **settings))))
    assert message in str(refusal.value)


def test_broken_toml_is_refused_with_its_line(folder):
    with pytest.raises(fabstaff.InputError, match=r"fab\.toml: .*line 2"):
        FabFolder(folder(fab='name = "a"\ntimezone = UTC\n'))


def test_a_table_in_two_files_is_refused(folder):
    path = folder(roster=ROSTER)
    (path / "roster.csv.gz").write_bytes(gzip.compress(ROSTER.encode()))
    with pytest.raises(fabstaff.InputError, match=r"both roster\.csv and roster\.csv\.gz"):
        fabstaff.plan(path)
