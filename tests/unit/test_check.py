"""`fabstaff check`, and skipping bad rows."""

import csv

import pytest
from typer.testing import CliRunner

import fabstaff
from fabstaff.files.folder import FabFolder
from fabstaff_cli.app import app
from tests.builders import write_paper_folder
from tests.unit.folders import all_moves, write
from tests.unit.logs import lots

MOVES = "time,work_center\n2026-01-02 08:00,Litho\nsoon,Litho\n2026-01-02 09:00,Litho,x\n=1+1,\n"


def check(folder):
    result = CliRunner().invoke(app, ["check", str(folder)], catch_exceptions=False)
    return result.exit_code, result.stdout.splitlines()


def test_a_sound_folder_is_summed_up(tmp_path):
    assert check(write_paper_folder(tmp_path, shifts={"per_day": 1})) == (
        0,
        [
            "roster: 8 operator(s), 0 crew(s), 15 qualification(s)",
            "qualifications: W1 2, W2 2, W3 1, W4 6, W5 4",
            "demand: 25 figure(s), 2026-01-05 to 2026-01-09",
            "hours a day: 154 of work, 144 from the operators' regular shifts (107%)",
            "Errors: 0. Warnings: 0.",
        ],
    )


def test_a_roster_without_crews_is_warned_of_where_a_day_has_several_shifts(tmp_path):
    status, lines = check(write_paper_folder(tmp_path))
    assert (status, [lines[0], lines[-1]]) == (
        0,
        [
            f"Warning: {tmp_path}: The roster has no crews, so it is one team that works, and is "
            'paid for, every shift. To plan each crew by itself, add a column "crew" to the '
            "roster and set shifts.crews in fab.toml.",
            "Errors: 0. Warnings: 1.",
        ],
    )


def test_every_error_of_every_file_is_reported_once(tmp_path):
    folder = write(
        tmp_path,
        {"horizon_days": 0, "timezone": "Taipei"},
        roster="operator,qualified,crew\n1,Lihto,E\n2,Litho,A\n2,,A\n",
        qualifications="operator,work_center,last_worked\n1,Litho,\n3,Litho,\n2,Oven,never\n",
        mix="product\n",
        demand="work_center,day,hours\nLitho,someday,many\n",
        moves=MOVES,
    )
    status, (*errors, count) = check(folder)
    assert sorted(error.partition(": ")[0] for error in errors) == [
        'demand.csv row 2, column "day"',
        'demand.csv row 2, column "hours"',
        *["fab.toml"] * 2,
        *["mix.csv row 1"] * 2,
        'moves.csv row 3, column "time"',
        "moves.csv row 4",
        'moves.csv row 5, column "time"',
        'moves.csv row 5, column "work_center"',
        'qualifications.csv row 3, column "operator"',
        'qualifications.csv row 4, column "last_worked"',
        'qualifications.csv row 4, column "work_center"',
        'roster.csv row 2, column "crew"',
        'roster.csv row 2, column "qualified"',
        'roster.csv row 4, column "operator"',
    ]
    assert (status, count) == (1, "Errors: 16. Warnings: 0.")


def test_names_in_the_log_that_the_folder_lacks_are_warnings(tmp_path):
    rows = ["Litho,,00101,logic", "Lihto,,,", "Lihto,,,", ",T9,,", "Litho,T8,101,LOGIC"]
    log = "time,work_center,tool,operator,product\n" + "".join(
        f"2026-01-02 08:00,{r}\n" for r in rows
    )
    roster = "operator,qualified,crew\n00101,Litho,A\n"
    status, lines = check(write(tmp_path, roster=roster, moves=log))
    assert status == 0
    assert [line.removeprefix("Warning: moves.csv ") for line in lines[:4]] == [
        'Note: moves.csv row 6, column "product": read "LOGIC" as "logic".',
        'row 3, column "work_center": 2 move(s) at "Lihto", which is not a work center, are left '
        'out. Did you mean "Litho"?',
        'row 5, column "tool": 1 move(s) on "T9" are left out. Add it to the tools of a work '
        "center.",
        'row 6, column "operator": 1 move(s) are by ids that differ from the roster\'s in leading '
        "zeros, case or spacing, and so keep nobody's qualifications alive: 101 for 00101. If they "
        "are the same people, set match_ids = true under [files.moves] in fab.toml.",
    ]


def test_an_ambiguity_in_a_whole_column_is_said_once(tmp_path):
    status, lines = check(write(tmp_path, moves="time,tool\n" + "01/02/2026 08:00,Litho\n" * 500))
    assert (status, len(lines), lines[1]) == (1, 3, "  and 499 more like it")


def test_skipped_rows_are_counted_and_saved_as_they_were(tmp_path):
    folder = FabFolder(write(tmp_path, moves=MOVES), skip_bad_rows=True)
    assert len(all_moves(folder)) == len(all_moves(folder)) == 1
    (saved,) = tmp_path.glob("skipped/*/moves.csv")
    assert list(folder.skipped.report()) == [
        f"Skipped 3 bad row(s) of moves.csv, saved in {saved}."
    ]
    header, *rows = csv.reader(saved.read_text("utf-8-sig").splitlines())
    assert header == ["source_row", "problem", "time", "work_center"]
    assert sorted([number, *cells] for number, _, *cells in rows) == [
        ["3", "soon", "Litho"],
        ["4", "2026-01-02 09:00", "Litho", "x"],
        ["5", "'=1+1", ""],
    ]


def test_runs_in_the_same_second_each_save_their_skipped_rows(tmp_path):
    for _ in range(3):
        all_moves(FabFolder(write(tmp_path, moves=MOVES), skip_bad_rows=True))
    assert len(list(tmp_path.glob("skipped/*/moves.csv"))) == 3


def test_skipped_rows_appear_only_once_their_table_has_been_read_to_its_end(tmp_path):
    folder = FabFolder(write(tmp_path, moves=MOVES), skip_bad_rows=True)
    batches = folder.move_columns()
    next(batches)
    assert not list(tmp_path.glob("skipped/*/moves.csv"))
    with pytest.raises(KeyboardInterrupt):
        batches.throw(KeyboardInterrupt)
    assert not (tmp_path / "skipped").exists()
    all_moves(folder)
    (saved,) = tmp_path.glob("skipped/*/moves.csv")
    assert len(saved.read_text().splitlines()) == 4


def test_skipping_names_the_people_that_it_takes_out(tmp_path, caplog):
    write(tmp_path, roster="operator,qualified\n1,Litho\n2,Lihto\n")
    roster = FabFolder(tmp_path, skip_bad_rows=True).roster()
    assert [person.operator for person in roster.operators] == ["1"]
    assert "not on the roster or in the plan: 2." in caplog.text


@pytest.mark.parametrize(
    ("table", "content", "message"),
    [
        ("roster", "operator,qualified\n1,Litho\n1,\n", "has other data"),
        ("roster", "operator,qualified\n1,Lihto\n", "every row is bad"),
        ("mix", "product,from,lots_per_day\nA,2026-01-05,1\nA,01/02/2026,2\n", "could be"),
        ("mix", "product,from,lots_per_day\nA,2026-01-05,x\n", "every row is bad"),
    ],
)
def test_what_skipping_would_not_put_right_is_still_an_error(tmp_path, table, content, message):
    folder = FabFolder(write(tmp_path, **{table: content}), skip_bad_rows=True)
    with pytest.raises(fabstaff.InputError, match=message):
        getattr(folder, table)()


def test_a_mix_in_wafers_is_asked_about_before_any_plan(tmp_path):
    route = [("1", "Litho", 0), ("2", "Litho", 5)]
    rows = [",".join(map(str, move.values())) for move in lots("A", route, 4, range(-21, 0))]
    moves = "\n".join(["time,lot,product,step,work_center", *rows])
    mix = "from,product,lots_per_day\n2025-12-01,A,100\n"
    status, lines = check(write(tmp_path, moves=moves, mix=mix))
    assert status == 0
    assert (
        "Warning: mix.csv: The mix has 100 lots a day for the latest weeks, but the log shows 4.0 "
        "started a day. That is 25 times as many. Does the mix count wafers? The forecast divides "
        'the mix by 25. If its file counts wafers a day, set unit = "wafers" under [files.mix]'
    ) in "\n".join(lines)
