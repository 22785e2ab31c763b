"""Status, metrics, dead letters, retention, backups, and the held roster."""

import gzip
import json
import stat
from datetime import UTC, datetime, timedelta

import pytest

from fabstaff.fab.limits import EVENT_BYTES
from fabstaff.streams.admin.retention import Retention, trim_streams
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_notifier.service import Notifier
from fabstaff_planner.service import Planner
from tests.builders import PAPER_HOURS, forecast_of, write_paper_folder
from tests.harness.outputs import assignments_of, rebuild
from tests.unit.logs import steady

NO_TIME = Retention(timedelta(0), timedelta(0))


def test_status_names_what_is_wrong_and_fails_on_it(system):
    system.start_paper()
    status = system.status()
    assert (status["problems"], status["warnings"], status["plan_version"]) == ([], [], 1)
    assert status["last_move_seconds"] is None
    assert status["last_forecast_seconds"] < 600
    assert "is healthy" in system.run("status")

    assert "not on the roster" in system.run("roster", "leave", "nobody", status=1)
    system.run("status", "--strict")  # its sender knows, so nobody else needs to
    system.answer("dead", system.send("operator.left", {"operator": "nobody"}))
    system.run("status", "--strict", status=1)
    system.stop("planner")
    for leaver in "op4", "op5":
        system.send("operator.left", {"operator": leaver})
    status = system.status()
    lags = {each["name"]: (each["running"], each["lag_entries"]) for each in status["services"]}
    assert (lags["planner"], lags["notifier"]) == ((False, 2), (True, 0))
    assert "planner" in status["problems"][0]
    assert status["dead_letters"] == 1


def test_a_plan_on_a_stale_forecast_says_so(system):
    today = datetime.now(UTC).date()
    system.configure(start=None)
    system.send_paper_roster()
    stale = forecast_of(PAPER_HOURS, start=today - timedelta(3))
    sent = system.send("forecast.published", stale.model_dump())
    system.start("planner", "notifier")
    assert system.answer("diffs", sent)["stale_forecast"]
    assert f"stale forecast, made for {stale.start}" in system.run("show")
    assert any("forecast is stale" in problem for problem in system.status()["problems"])

    system.start()
    system.until(lambda: not system.data("plans")[-1]["stale_forecast"])


def test_dead_letters_are_listed_resubmitted_and_discarded(system):
    system.start_paper()
    too_early = system.send("operator.qualified", {"operator": "op9", "work_center": "W1"})
    system.redis.xadd(system.key("config"), {"__data__": "[red]{"})
    system.redis.xadd(system.key("roster"), {"__data__": " " * (EVENT_BYTES + 1)})
    system.until(lambda: len(system.data("dead")) == 5)
    assert "op9 is not on the" in system.run("dead", "list")
    letters = [json.loads(line) for line in system.run("dead", "list", "--json").splitlines()]
    (early,) = (letter["id"] for letter in letters if too_early in letter["entry"])
    (huge,) = (letter for letter in letters if letter["truncated"])
    assert "the limit is 32,000,000" in huge["reason"]

    system.send("operator.joined", {"operator": "op9", "qualified": []})
    assert "1 event(s) taken" in system.run("dead", "resubmit", early)
    system.until(lambda: too_early in system.events("plans")[-1]["causes"])  # it follows the ack
    assert "no dead letter" in system.run("dead", "resubmit", early, status=1)
    assert "2 of 2 could not be used" in system.run("dead", "resubmit", "--all", status=1)
    assert system.redis.xlen(system.key("config")) == 3  # once, though three services rejected it
    system.drain("config")
    assert "2 event(s) discarded" in system.run("dead", "discard", "--all")
    assert "No dead letters" in system.run("dead", "list")


def test_trimming_stops_at_what_any_group_has_not_acked_and_keeps_the_newest(system):
    def versions_after_trimming():
        trim_streams(FabClient(system.redis, system.name), Notifier, NO_TIME)
        return [diff["version"] for diff in system.data("diffs")]

    system.start_paper()
    diffs = system.key("diffs")
    system.redis.xgroup_create(diffs, "payroll", "0")
    for leaver in "op1", "op2", "op3":
        system.answer("diffs", system.send("operator.left", {"operator": leaver}))
    assert versions_after_trimming() == [1, 2, 3, 4]
    ((_, (first, second, third)),) = system.redis.xreadgroup("payroll", "p", {diffs: ">"}, 3)
    system.redis.xack(diffs, "payroll", first[0], third[0])
    assert versions_after_trimming() == [2, 3, 4]
    system.redis.xack(diffs, "payroll", second[0])
    system.redis.xgroup_setid(diffs, "payroll", "$")
    system.drain("plans")
    assert versions_after_trimming() == [4]
    assert [plan["version"] for plan in system.data("plans")] == [4]


def test_old_entries_wait_for_a_service_that_has_never_run_and_a_stall_is_reported(system):
    client, roster = FabClient(system.redis, system.name), system.key("roster")
    for entry_id in "1000-0", "2000-0":  # 1970
        system.redis.xadd(roster, {"__data__": "{}"}, entry_id)
    trim_streams(client, Planner, Retention())
    assert system.redis.xlen(roster) == 2

    system.redis.xgroup_create(roster, "audit", "1000-0")
    system.start_paper()
    trim_streams(client, Planner, Retention())
    assert system.redis.xrange(roster)[0][0] == b"2000-0"
    assert any('"audit" is 2 event(s)' in warning for warning in system.status()["warnings"])


def test_a_backup_restores_moves_state_and_work_that_was_pending(system, tmp_path):
    backup = tmp_path / "fab.jsonl.gz"
    system.send("moves.completed", {"moves": steady(lambda day: 50 + day % 3, range(-9, 0))})
    system.start_paper()
    system.stop("planner")
    left = [system.send("operator.left", {"operator": leaver}) for leaver in ("op4", "op5")]
    system.redis.xreadgroup("planner", "planner", {system.key("roster"): ">"}, 1)
    system.run("backup", backup)
    forecast = system.data("forecasts")[-1]
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    assert "exists already" in system.run("backup", backup, status=1)

    system.send("operator.left", {"operator": "op1"})
    assert "Pass --replace" in system.run("restore", backup, status=1)
    system.run("restore", backup, "--replace")
    system.start()
    plan = system.settle()
    assert set(left) <= set(system.events("plans")[1]["causes"].split())
    assert sorted(assignments_of(plan)) == ["op1", "op2", "op3", "op6", "op7", "op8"]
    assert rebuild(system.data("diffs")) == assignments_of(plan)
    assert system.data("forecasts")[-2:] == [forecast, forecast]
    assert forecast["history"]["moves"] > 450


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda content: content[:-20], "is cut off"),
        (lambda content: b"operator,qualified\n", "not from `fabstaff backup`"),
        (lambda content: gzip.compress(b"time,tool\n"), "not a file from `fabstaff backup`"),
        (lambda content: content + gzip.compress(b"{}\n"), "is damaged at line"),
    ],
)
def test_a_damaged_backup_changes_nothing(system, tmp_path, damage, complaint):
    system.configure()
    system.run("backup", backup := tmp_path / "fab.gz")
    backup.write_bytes(damage(backup.read_bytes()))
    system.send_paper_roster()
    assert complaint in system.run("restore", backup, "--replace", status=1)
    assert (len(system.data("roster")), system.redis.keys("*restoring*")) == (1, [])


def test_a_roster_that_was_cut_short_moves_nobody_until_it_is_confirmed(system, tmp_path):
    folder = write_paper_folder(tmp_path, name=system.name)
    system.start_paper()
    whole = (roster := folder / "roster.csv").read_text()
    roster.write_text("".join(whole.splitlines(keepends=True)[:4]))
    assert "held" in system.run("load", folder, status=1)
    assert system.data("plans")[-1]["held_roster"]["leavers"] == ["op4", "op5", "op6", "op7", "op8"]
    assert len(system.data("diffs")) == 1
    system.run("roster", "discard")
    assert "no roster is held" in system.run("roster", "confirm", status=1)

    assert "held" in system.run("roster", "replace", roster, status=1)
    assert "lacks 5 of the 7 operators" in system.run("roster", "leave", "op1")
    assert "Because a new roster was confirmed" in system.run("roster", "confirm")
    assert sorted(rebuild(system.data("diffs"))) == ["op2", "op3"]
