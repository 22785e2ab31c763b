import csv
import re
import tomllib
from datetime import date
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fabstaff
from fabstaff.fab.roster import NO_CREWS
from fabstaff.files.folder import FabFolder
from fabstaff.files.settings import TableSettings
from fabstaff.scaffold.draft import draft_from_log, write_template
from fabstaff_cli.app import app
from tests.datasets import dataset

# Two days. Operator 007 makes three moves on each, and 008 makes two on the first.
LOG = """Move history
LOT_ID;EQP_ID;TRACK_IN_TIME;TRACK_OUT_TIME;USER_ID
a;ETCH-01A;-;13.01.2020 07:00;007
b;ETCH-02;-;13.01.2020 09:00;007
c;ETCH-02;-;13.01.2020 11:00;007
a;Stepper 1;-;13.01.2020 20:00;008
b;Stepper 2;-;13.01.2020 22:00;008
d;ETCH-02;-;14.01.2020 07:00;007
c;Stepper 1;-;14.01.2020 09:00;007
e;Old Etch;-;14.01.2020 11:00;007
"""


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def draft(tmp_path, log, *options):
    (tmp_path / "export.txt").write_text(log, encoding="utf-8")
    said = run("init", tmp_path / "fab", "--from", tmp_path / "export.txt", *options)
    return FabFolder(tmp_path / "fab"), said


def test_a_log_gives_centers_service_times_and_a_roster(tmp_path):
    folder, said = draft(tmp_path, LOG)
    # A shift is 540 useful minutes. ETCH had 1 + 2/3 shifts for 5 moves, and Stepper 1 + 1/3 for 3.
    assert [(c.id, c.minutes_per_move, c.tools) for c in folder.fab.work_centers] == [
        ("ETCH", 180, ["ETCH-01A", "ETCH-02", "Old Etch"]),
        ("Stepper", 240, ["Stepper 1", "Stepper 2"]),
    ]
    assert [(p.operator, p.work_center, p.last_worked) for p in folder.roster().operators] == [
        ("007", "ETCH", {"ETCH": date(2020, 1, 14), "Stepper": date(2020, 1, 14)}),
        ("008", "Stepper", {"Stepper": date(2020, 1, 13)}),
    ]
    assert folder.fab.start == date(2020, 1, 15)
    assert 'time is "TRACK_OUT_TIME"' in said
    assert "Still to set" in said
    checked = run("check", folder.path)
    assert checked.endswith("Errors: 0. Warnings: 1.\n")
    assert NO_CREWS in " ".join(said.split())
    assert NO_CREWS in " ".join(checked.split())


def test_the_logs_own_centers_are_kept_under_their_commonest_spelling(tmp_path):
    names = ["dry etch", "Dry Etch", "Dry Etch", '"=A ""[1]"" \\ # x"']
    log = "time,area\n" + "".join(f"2020-01-13 0{n}:00,{name}\n" for n, name in enumerate(names))
    folder, said = draft(tmp_path, log)
    assert folder.fab.center_ids == ["Dry Etch", '=A "[1]" \\ # x']
    assert fabstaff.forecast(folder.path).history.unknown_work_centers == {}
    assert "The log names no operators" in said


def test_options_settle_what_the_log_leaves_open_and_go_into_the_settings(tmp_path):
    log = "When,Bay\n01/02/2020 08:00,Litho\n"
    columns = "--column", "time=When", "--column", "work_center=Bay"
    for options, advice in ((), "pass --column time="), (columns, "pass --date-order"):
        with pytest.raises(fabstaff.InputError, match=advice):
            draft(tmp_path, log, *options)
        assert not (tmp_path / "fab").exists()
    folder, _ = draft(tmp_path, log, *columns, "--date-order", "DMY")
    assert tomllib.loads((folder.path / "fab.toml").read_text())["files"] == {
        "moves": {"date_order": "DMY", "columns": {"time": "When", "work_center": "Bay"}}
    }
    assert folder.fab.start == date(2020, 2, 2)


def test_tools_are_grouped_whichever_way_they_are_numbered(tmp_path):
    tools = ["E01", "E02", "CVD_11A", "cvd-2", "黃光1號機", "黃光2號機", "Oven No. 3", "Tool 7"]
    log = "time,tool\n" + "".join(f"2020-01-13 08:00,{tool}\n" for tool in tools)
    assert draft(tmp_path, log)[0].fab.center_ids == ["CVD", "E", "黃光", "Oven", "Tool 7"]


def test_a_mistyped_year_does_not_move_the_start(tmp_path):
    log = "time,area\n" + "2020-01-13 08:00,A\n" * 200 + "2029-01-13 08:00,A\n"
    assert draft(tmp_path, log)[0].fab.start == date(2020, 1, 14)


def test_files_that_are_in_the_folder_already_are_used_and_left_alone(tmp_path):
    (tmp_path / "MES export.csv").write_text(LOG)
    (tmp_path / "roster.csv").write_text("operator,Etch,Stepper\n009,x,\n")
    run("init", tmp_path, "--from", tmp_path / "MES export.csv")
    assert {path.name for path in tmp_path.iterdir()} == {
        "MES export.csv",
        "roster.csv",
        "fab.toml",
    }
    assert [assignment.operator for assignment in fabstaff.plan(tmp_path).assignments] == ["009"]
    assert fabstaff.forecast(tmp_path).history.moves == 8
    with pytest.raises(fabstaff.InputError, match=r"has a fab\.toml already"):
        run("init", tmp_path)


@pytest.mark.parametrize("folder_exists", [False, True])
@pytest.mark.parametrize("from_log", [False, True])
def test_an_interrupted_draft_leaves_nothing(tmp_path, monkeypatch, folder_exists, from_log):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    log, folder = tmp_path / "export.txt", tmp_path / "fab"
    log.write_text(LOG)
    if folder_exists:
        folder.mkdir()
    before = set(tmp_path.rglob("*"))
    monkeypatch.setattr(Path, "write_text", interrupt)  # fab.toml is written last
    with pytest.raises(KeyboardInterrupt):
        draft_from_log(folder, log, TableSettings()) if from_log else write_template(folder)
    assert set(tmp_path.rglob("*")) == before


def test_a_draft_saves_the_rows_that_it_skips(tmp_path):
    folder, said = draft(tmp_path, LOG + "f;ETCH-02;-;soon;007\n", "--skip-bad-rows")
    (saved,) = folder.path.glob("skipped/*/*")
    assert "soon" in saved.read_text()
    assert "Skipped 1 bad row(s) of export.txt" in said


def test_the_settings_that_the_template_shows_in_comments_are_valid(tmp_path):
    run("init", tmp_path)
    settings = tmp_path / "fab.toml"
    settings.write_text(re.sub(r"(?m)^# (?=[\w.]+ = )", "", settings.read_text()))
    fab = FabFolder(tmp_path).fab
    assert fab.shifts.crews == {"A": "11--", "B": "22--", "C": "--11", "D": "--22"}
    assert fab.costs.currency == "NT$"


def test_a_draft_does_not_take_training_to_be_instant(tmp_path):
    assert "training time" in run("init", tmp_path)
    assert FabFolder(tmp_path).fab.qualifications.training_days == 14


def test_the_template_can_be_planned(tmp_path):
    run("init", tmp_path / "new")
    # 30 and 16 hours are 4 and 2 shifts of 9 hours: 2 and 1 operators on each of two shifts.
    levels = fabstaff.plan(tmp_path / "new").staffing
    assert [(level.p_star, level.assigned) for level in levels] == [(2, 2), (1, 1)]


def test_the_machine_shop_is_planned_from_its_own_log(tmp_path):
    log = dataset("machine-shop") / "Production_Data.csv"
    run("init", tmp_path, "--from", log)
    with log.open() as file:
        rows = list(csv.DictReader(file))
    plan, fab = fabstaff.plan(tmp_path), FabFolder(tmp_path).fab
    worked = {(row["Worker ID"], fab.center_of_tool(row["Resource"])) for row in rows}
    assert {
        (assignment.operator, assignment.work_center) for assignment in plan.assignments
    } <= worked
    assert (len(plan.assignments), plan.shortfalls, plan.cost.training) == (49, [], 0)
    assert None not in {center for _, center in worked}


def test_the_copy_whose_dates_were_lost_is_refused_with_the_cause(tmp_path):
    with pytest.raises(fabstaff.InputError, match=r'row 2, column "Complete Timestamp".*was lost'):
        run("init", tmp_path, "--from", dataset("machine-shop") / "dates_lost_in_excel.csv")
    assert list(tmp_path.iterdir()) == []


def shifts_of(operator, tool, hours):
    return "".join(
        f"2020-01-{d} {h:02}:00,{tool},{operator}\n" for d in (13, 14, 15) for h in hours
    )


def test_system_accounts_do_not_become_operators(tmp_path):
    log = "time,tool,operator\n" + shifts_of("007", "ETCH1", [8, 9]) + shifts_of("008", "CVD1", [8])
    log += shifts_of("EAP", "ETCH1", [10]) + shifts_of("CVD1", "CVD1", [9])
    folder, said = draft(tmp_path, log + shifts_of("9001", "ETCH2", range(24)))
    assert [person.operator for person in folder.roster().operators] == ["007", "008"]
    assert "3 system account(s) are no operators: 9001, CVD1, EAP." in " ".join(said.split())
    # A shift of 540 minutes a day covers 27 moves at ETCH, and 2 at CVD.
    assert [center.minutes_per_move for center in folder.fab.work_centers] == [20, 270]


def test_a_log_in_several_files_is_drafted_from_with_any_setting(tmp_path):
    (tmp_path / "jan.csv").write_text(
        "time,area,Site\n2020-01-31 08:00,A,1\n2020-01-31 09:00,B,2\n"
    )
    (tmp_path / "feb.csv").write_text("Site,time,area\n1,2020-02-01 08:00,A\n")
    logs = "--from", tmp_path / "jan.csv", "--from", tmp_path / "feb.csv"
    run("init", tmp_path / "fab", *logs, "--set", "where.Site = 1")
    forecast = fabstaff.forecast(tmp_path / "fab")
    assert (forecast.history.moves, forecast.history.unknown_work_centers) == (2, {})


def test_a_draft_gives_the_warnings_about_a_roster_that_is_there_already(tmp_path, caplog):
    (tmp_path / "fab").mkdir()
    (tmp_path / "fab/roster.csv").write_text("operator,ETCH,Stepper\n007,x,\n008,,\n")
    draft(tmp_path, LOG)
    assert "qualified for nothing: 008." in caplog.text
