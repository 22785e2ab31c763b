"""Comparing a folder's files with one another, and saying what was understood of them."""

from datetime import date, timedelta

import pytest
from typer.testing import CliRunner

import fabstaff
from fabstaff.files.check import check_folder
from fabstaff_cli.app import app
from tests.unit.folders import write
from tests.unit.logs import lots

SETTINGS = """
name = "t"
timezone = "Asia/Taipei"
start = 2026-01-05
horizon_days = 7
shifts = { day_starts = "07:00", rotation_start = 2026-01-01, crews = { A = "1-", B = "-1" } }
costs = { normal_shift = 1, overtime_shift = 2, training = 3 }
sheet = { min_rest_hours = 0 }
work_centers = [
    { id = "Litho", minutes_per_move = 30, tools = ["LIT*"] },
    { id = "Etch", minutes_per_move = 60, fixed_hours_per_day = 2 },
]
"""
ROSTER = "operator,crew,qualified\n01,A,Litho\n02,A,Etch\n03,B,Litho|Etch\n04,B,Etch\n"
TODAY = date(2026, 1, 5)


def log(rows, days=10):
    """Some rows of `time of day,place,operator`, on each of the days before today."""
    dated = (f"{TODAY - timedelta(n)} {row}\n" for n in range(days, 0, -1) for row in rows)
    return "time,tool,operator\n" + "".join(dated)


def traced_log(lots_a_day):
    route = [("1", "Litho", 0), ("2", "Etch", 5)]
    moves = lots("A", route, lots_a_day, range(-21, 0))
    rows = (",".join(map(str, move.values())) for move in moves)
    return "\n".join(["time,lot,product,step,work_center", *rows])


def check(path, more="", **tables):
    return check_folder(write(path, SETTINGS + more, **{"roster": ROSTER} | tables))


def warnings(path, more="", **tables):
    return "\n".join(check(path, more, **tables).diagnostics.warnings)


def test_check_says_how_many_people_moves_and_hours_it_found(tmp_path):
    rows = ["08:00,LIT1,01", "09:00,LIT2,AUTO", "10:00,Etch,02", "11:00,Etch,77", "12:00,Etch,03"]
    findings = check(tmp_path, moves=log(rows))
    # Work is 2 × 0.5 + 3 × 1 + 2 hours. Each day two people work a shift of 9 useful hours.
    assert findings.contents == [
        "roster: 4 operator(s), 2 crew(s), 5 qualification(s)",
        "qualifications: Litho 2, Etch 3",
        "moves: 50 row(s), 2025-12-26 to 2026-01-04",
        "  5.0 moves a day in the 10 day(s) to 2026-01-04: Litho 2.0, Etch 3.0",
        "  system accounts: AUTO",
        "  made moves on those days, and are not on today's roster: 77",
        "  on the roster, and made no move on those days: 04",
        "hours a day: 6.0 of work, 18.0 from the operators' regular shifts (33%)",
    ]
    assert findings.diagnostics.warnings == findings.diagnostics.notes == []


@pytest.mark.parametrize("time", ["2026-01-05 06:59", "2026-01-04 22:59Z"])
def test_moves_are_counted_by_production_day(tmp_path, time):
    contents = check(tmp_path, moves=f"time,tool\n{time},LIT1\n").contents
    assert "moves: 1 row(s), 2026-01-04 to 2026-01-04" in contents


def test_check_gives_the_starts_of_the_mix_beside_those_of_the_log(tmp_path):
    mix = "from,product,lots_per_day\n2026-01-05,a,3\n2026-01-06,New,7\n"
    contents = check(tmp_path, moves=traced_log(4), mix=mix).contents
    assert "  starts: 9.0 lots a day in the week from 2026-01-05" in contents  # 3 + 7 × 6/7
    assert "  starts: 4.0 lots a day" in contents
    assert "  products not in the log: New" in contents


def test_a_products_other_spelling_is_noted(tmp_path):
    mix = "from,product,lots_per_day\n2026-01-05,a,4\n"
    found = check(tmp_path, moves=traced_log(4), mix=mix).diagnostics
    assert found.notes == ['moves.csv row 2, column "product": read "A" as "a".']
    assert not found.warnings


def test_a_mix_with_none_of_the_logs_products_is_warned_of(tmp_path):
    mix = "from,product,lots_per_day\n2026-01-05,B,4\n"
    assert "so A go on starting beside B." in warnings(tmp_path, moves=traced_log(4), mix=mix)
    assert not warnings(tmp_path, moves=traced_log(4), mix=f"{mix}2026-01-05,A,0\n")


def test_an_expired_certificate_is_not_counted(tmp_path):
    expiries = "operator,work_center,expires\n01,Litho,2026-01-05\n02,Etch,2026-01-06\n"
    findings = check(tmp_path, qualifications=expiries)
    assert findings.contents[1:3] == [
        "qualifications: Litho 1, Etch 3",
        "  not counted on 2026-01-05: 1 expired",
    ]
    assert "qualified for nothing: 01." in findings.diagnostics.warnings[0]


@pytest.mark.parametrize(
    ("times", "line"),
    [
        (7, 'per = "week"'),
        (30, 'per = "month"'),
        (175, 'unit = "wafers" and per = "week"'),
        (750, 'unit = "wafers" and per = "month"'),
    ],
)
def test_a_mix_far_above_the_logs_starts_is_given_the_line_for_its_unit(tmp_path, times, line):
    mix = f"Product,2026-01-05,2026-01-12,2026-01-19\nA,{times},{times},{times}\n"
    if times > 200:  # such figures under dates would be taken for wafers at once
        mix = f"from,product,lots_per_day\n2026-01-05,A,{times}\n"
    [warning] = check(tmp_path, moves=traced_log(1), mix=mix).diagnostics.warnings
    assert f"set {line} under [files.mix]" in warning
    settings = "[files.mix]\nlot_size = 25\n" + line.replace(" and ", "\n")
    settings += '\nunit = "lots"' * ("unit" not in line)
    assert not warnings(tmp_path, settings)


def test_a_log_that_bears_out_the_mix_settles_the_doubt_about_its_unit(tmp_path):
    mix = "Product,2026-01-05,2026-01-12\nA,7,7\n"
    assert 'per = "week"' in warnings(tmp_path, mix=mix)
    assert 'per = "week"' in warnings(tmp_path, mix=mix, moves=log(["08:00,LIT1,01"]))
    assert not warnings(tmp_path, mix=mix, moves=traced_log(7))


def test_work_that_the_people_could_never_do_is_warned_of(tmp_path):
    rows = [f"08:{minute:02},Etch,02" for minute in range(50)]
    said = warnings(tmp_path, moves=log(rows))
    assert "the work takes 52.0 hours a day, and the operators have 18.0." in said


def test_far_more_people_than_work_are_warned_of(tmp_path):
    roster = "operator,crew,qualified\n" + "".join(f"{n},{'AB'[n % 2]},Etch\n" for n in range(40))
    rows = [f"08:{minute:02},LIT1,1" for minute in range(20)]
    said = warnings(tmp_path, roster=roster, moves=log(rows))
    assert "the work takes 12.0 hours a day, and the operators have 180." in said


def test_demand_for_other_days_is_warned_of(tmp_path):
    said = warnings(tmp_path, demand="work_center,day,hours\nLitho,2025-01-05,8\n")
    assert "none of the demand is for the days to plan, 2026-01-05 to 2026-01-11." in said


def test_a_log_that_knows_people_by_other_ids_is_warned_of(tmp_path):
    moves = log(["08:00,LIT1,ann.lee"])
    assert "nobody who made the recent moves is on the roster: ann.lee." in warnings(
        tmp_path, moves=moves
    )
    assert not warnings(tmp_path, '[files.moves]\ncolumns.operator = ""', moves=moves)


def test_moves_by_someone_who_has_left_are_warned_of(tmp_path):
    roster = (
        "operator,crew,qualified,leaves\n01,A,Litho,2026-01-01\n02,B,Etch,2026-01-04\n3,A,Etch,\n"
    )
    said = warnings(tmp_path, roster=roster, moves=log(["08:00,LIT1,01", "09:00,Etch,02"]))
    assert ": 01 made moves after leaving" in said


def test_ids_that_lost_their_zeros_are_named_until_a_setting_matches_them(tmp_path):
    moves = log(["08:00,LIT1,1.0"])
    assert "1.0 for 01" in warnings(tmp_path, moves=moves)
    assert not warnings(tmp_path, "[files.moves]\nmatch_ids = true", moves=moves)
    assert [worked.operator for worked in fabstaff.forecast(tmp_path).last_worked] == ["01"]


def test_a_file_with_a_tables_columns_that_is_not_read_is_named(tmp_path):
    files = {"MES export.csv": log(["08:00,LIT1,01"]), "budget.csv": "a,b\n1,2\n"}
    found = check(tmp_path, moves=log(["08:00,LIT1,01"]), **files | {"read me.txt": "Hello."})
    assert found.diagnostics.warnings == [
        "MES export.csv: has the columns of the table moves, and is not read. To read it as well, "
        'set file = ["moves.csv", "MES export.csv"] under [files.moves] in fab.toml. Otherwise '
        "keep it in another folder."
    ]
    assert found.diagnostics.notes == [
        f"{tmp_path}: not read, as no table goes by their names: budget.csv."
    ]


def test_one_line_reads_all_the_unread_parts_of_a_table(tmp_path):
    files = {f"history_{n}.csv": log([f"0{n}:00,LIT1,01"]) for n in (1, 2)}
    line = 'file = ["history_1.csv", "history_2.csv"]'
    [warning] = (w for w in check(tmp_path, **files).diagnostics.warnings if "not read" in w)
    assert f"To read them, set {line} under [files.moves]" in warning
    assert check(tmp_path, f"[files.moves]\n{line}").contents[2].startswith("moves: 20 row(s)")


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_exported_plan_is_not_taken_for_an_unread_table(tmp_path, name):
    write(tmp_path, SETTINGS, roster=ROSTER, moves=log(["08:00,LIT1,01"]))
    CliRunner().invoke(app, ["plan", str(tmp_path), "--out", str(tmp_path / name)])
    assert (tmp_path / name).exists()
    found = check_folder(tmp_path).diagnostics
    assert found.warnings == found.notes == []


@pytest.mark.parametrize("command", [fabstaff.plan, fabstaff.forecast])
def test_a_plan_and_a_forecast_give_the_warnings_of_check_once(tmp_path, caplog, command):
    tables = {
        "roster": ROSTER + "05,A,\nTotal,,\n",
        "moves": log(["08:00,LIT1,1", "09:00,Oven,02"]),
        "other.csv": log(["08:00,LIT1,01"]),
    }
    found = check(tmp_path, **tables).diagnostics
    command(tmp_path)
    expected = [f"Warning: {w}" for w in found.warnings] + [f"Note: {n}" for n in found.notes]
    assert len(expected) == 5
    assert sorted(caplog.messages) == sorted(expected)


def test_errors_in_the_roster_do_not_stop_a_forecast(tmp_path):
    write(tmp_path, SETTINGS, roster="operator,qualified\n1,Lihto\n", moves=log(["08:00,LIT1,1"]))
    assert fabstaff.forecast(tmp_path).history.moves == 10


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        ('where.Fab = "f 12"', 2),
        ('where = { fab = ["F12", 14], tool = "LIT*" }', 2),
        ('where_not.Fab = ["F12", ""]', 2),
        ('where.Fab = "[F]?"', 1),
    ],
)
def test_a_setting_filters_rows_by_any_column(tmp_path, line, kept):
    rows = ["LIT1,F12", "Etch,F12", "LIT1,14", "LIT1,", "LIT1,[F]?"]
    moves = "time,tool,Fab\n" + "".join(f"2026-01-04 08:00,{row}\n" for row in rows)
    findings = check(tmp_path, f"[files.moves]\n{line}", moves=moves)
    assert findings.contents[2].startswith(f"moves: {kept} row(s)")
    assert findings.contents[3].startswith(f"  left out: {5 - kept} by the setting where")


def test_a_filter_on_a_missing_column_is_an_error(tmp_path):
    found = check(tmp_path, '[files.roster]\nwhere.Crw = "A"').diagnostics
    assert list(found.errors()) == [
        'roster.csv: no column "Crw", which where has. Did you mean "crew"?'
    ]


def test_a_filter_that_leaves_no_row_is_an_error(tmp_path):
    found = check(tmp_path, '[files.roster]\nwhere.crew = "Z"').diagnostics
    assert list(found.errors()) == [
        'roster.csv, column "crew": no row is left by the setting where. The column has "A" (2), '
        '"B" (2).'
    ]
