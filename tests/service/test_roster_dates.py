"""Joining, leaving and expiry dates, through `load`, the commands and a real server."""

import json

import pytest

import fabstaff
from fabstaff.offline import Inputs
from tests.builders import PAPER_QUALIFICATIONS, START, write_paper_folder
from tests.service.test_load import edit, listed

DATED = "gone,W1,,2026-01-02\ngoing,W1,2019-05-01,2026-01-08\ntemp,W3,2026-01-07,2026-01-09\n"


@pytest.fixture
def folder(system, tmp_path):
    """The paper's example, with dates around a start that is long past by the clock."""
    folder = write_paper_folder(tmp_path / "fab", name=system.name)
    people = "".join(f"{who},{centers},,\n" for who, centers in PAPER_QUALIFICATIONS.items())
    (folder / "roster.csv").write_text("operator,qualified,joins,leaves\n" + people + DATED)
    (folder / "qualifications.csv").write_text("operator,work_center,expires\nop1,W2,2026-01-07\n")
    system.start()
    return folder


def shown(system):
    return json.loads(system.run("show", "--json"))


def ahead(system):
    changes = shown(system)["arrangements"]["upcoming"]
    return [(each["operator"], each["change"], each["effective"]) for each in changes]


def assert_plans_as_offline(system, folder):
    offline, live = fabstaff.plan(folder).model_dump(mode="json"), shown(system)
    for key in "assignments", "cost", "arrangements", "planned_changes", "people", "warnings":
        assert live[key] == offline[key], key


def test_a_loaded_folder_is_planned_as_it_is_offline(system, folder):
    system.run("load", folder)
    assert_plans_as_offline(system, folder)


def test_so_is_a_roster_that_reaches_the_planner_before_the_settings(system, folder):
    system.send("roster.replaced", Inputs(folder).roster().model_dump())
    system.drain("roster")
    roster = (folder / "roster.csv").rename(folder / "elsewhere.csv")
    system.run("load", folder)
    roster.rename(folder / "roster.csv")
    assert_plans_as_offline(system, folder)


def test_the_dates_outlast_a_restart_and_fall_due(system, folder):
    system.run("load", folder)
    system.kill("planner")
    system.start()
    system.configure(start="2026-01-08")
    people = {each["operator"] for each in system.settle()["people"]}
    assert people == {*PAPER_QUALIFICATIONS, "temp"}
    assert ahead(system) == [("temp", "leave", "2026-01-09")]


def test_edited_dates_and_the_passing_of_days_are_not_taken_for_live_changes(system, folder):
    system.run("load", folder)
    assert listed(system.run("load", folder)) == []
    edit(folder / "roster.csv", "2026-01-08", "2026-01-06")
    edit(folder / "roster.csv", "2026-01-07,2026-01-09", "2026-01-09,")
    edit(folder / "qualifications.csv", "2026-01-07", "2027-01-07")
    assert listed(system.run("load", folder)) == []
    assert ahead(system) == [("going", "leave", "2026-01-06"), ("temp", "join", "2026-01-09")]
    edit(folder / "fab.toml", str(START), "2026-01-09")
    assert listed(system.run("load", folder)) == []
    assert ahead(system) == []


def test_a_load_lists_the_dates_that_it_puts_back(system, folder):
    system.run("load", folder)
    for command in [
        "roster cancel going",
        "roster leave temp --from 2026-01-20",  # a correction, which the folder lags behind
        "roster leave op4 --from 2026-01-21",  # of which the folder says nothing
        "roster qualify op1 W2 --expires 2027-01-01",
        "roster qualify op1 W5 --expires 2027-02-02",
    ]:
        system.run(*command.split())
    edit(folder / "qualifications.csv", "op1,W2", "op1,W5,2026-06-01\nop1,W2")
    assert listed(system.run("load", folder)) == [
        ("Operator op1, W2 expires", "2027-01-01", "2026-01-07"),
        ("Operator op1, W5 expires", "2027-02-02", "2026-06-01"),
        ("Operator going, change ahead", "none", "going is gone from 2026-01-08"),
    ]
    assert ahead(system)[-1] == ("op4", "leave", "2026-01-21")
