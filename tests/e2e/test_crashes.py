"""Services that are paused, die, hang or are told to stop."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import psutil
import pytest

from fabstaff_cli.runtime.processes import Services
from tests.datasets import ROOT
from tests.harness.outputs import assignments_of, rebuild
from tests.harness.waiting import LIMIT_SECONDS, eventually
from tests.unit.logs import at
from tests.unit.models import model_of, step


def test_a_paused_replica_is_replaced_and_commits_nothing_when_it_wakes(system):
    system.start_paper()
    first = system.process("planner")
    with Services(system.url, "info") as second:
        second.keep_running(system.name, ["planner"])
        for leaver in "op1", "op2":  # the standby takes nothing from the working replica
            system.answer("plans", system.send("operator.left", {"operator": leaver}))
        assert system.works("planner", first)

        first.send_signal(signal.SIGSTOP)
        try:  # its read is still waiting in the server, and receives this event
            left = system.send("operator.left", {"operator": "op3"})
            assert system.answer("plans", left)["version"] == 4
        finally:
            first.send_signal(signal.SIGCONT)
        system.answer("plans", system.send("operator.left", {"operator": "op4"}))
        assert not system.works("planner", first)
    last = system.answer("plans", system.send("operator.left", {"operator": "op5"}))
    system.drain("roster", "plans")

    assert system.works("planner", first)
    assert [plan["version"] for plan in system.data("plans")] == [1, 2, 3, 4, 5, 6]
    assert rebuild(system.data("diffs")) == assignments_of(last)
    assert (sorted(assignments_of(last)), system.data("dead")) == (["op6", "op7", "op8"], [])


@contextmanager
def buggy_planner(system, bug):
    module = "tests.harness.buggy_planner"
    start = partial(subprocess.Popen, [sys.executable, "-m", module, system.url, system.name, bug])
    planner = start(cwd=ROOT)

    def keep_running():
        nonlocal planner
        if planner.poll() is not None:
            system.redis.delete(system.key("lease:planner"))  # only to save the wait
            planner = start(cwd=ROOT)

    try:
        yield keep_running
    finally:
        planner.terminate()
        planner.wait()


def test_a_death_while_planning_blames_no_event_and_can_be_put_right(in_process):
    def status():
        return in_process.redis.hget(in_process.key("lease:planner"), "status") or b""

    in_process.start_paper()
    in_process.stop("planner")
    in_process.send("operator.left", {"operator": "op4"})
    with buggy_planner(in_process, "die planning") as keep_running:
        eventually(lambda: keep_running() or b"ended the process 3 times" in status())
        plan = in_process.answer("plans", in_process.send("operator.left", {"operator": "op5"}))
    assert (plan["version"], len(plan["assignments"]), in_process.data("dead")) == (2, 6, [])


@pytest.mark.parametrize(
    ("bug", "reason"),
    [
        ("raise", "a fault in fabstaff: ZeroDivisionError"),
        ("die", "it ended the process 3 times"),
        ("hang", "it ended the process 3 times"),
    ],
)
def test_an_event_that_meets_a_bug_is_set_aside_and_can_be_resubmitted(in_process, bug, reason):
    in_process.start_paper()
    in_process.stop("planner")
    for leaver in "op1", "op4", "op5":
        last = in_process.send("operator.left", {"operator": leaver})
    with buggy_planner(in_process, bug) as keep_running:
        eventually(lambda: keep_running() or last in in_process.events("plans")[-1]["causes"])
    planned = sorted(assignments_of(in_process.data("plans")[-1]))
    assert planned == ["op2", "op3", "op4", "op6", "op7", "op8"]
    (letter,) = in_process.data("dead")
    assert reason in letter["reason"]
    assert json.loads(letter["entry"])["data"] == {"operator": "op4"}

    in_process.start()
    in_process.until(lambda: in_process.status()["healthy"])
    assert "1 event(s) taken" in in_process.run("dead", "resubmit", "--all")
    eventually(lambda: "op4" not in assignments_of(in_process.data("plans")[-1]))
    assert in_process.data("dead") == []


def test_sigterm_lets_the_step_in_hand_finish(in_process):
    in_process.start_paper()
    in_process.stop("planner")
    command = [sys.executable, "-m", "tests.harness.buggy_planner", in_process.url, in_process.name]
    with subprocess.Popen([*command, "dawdle"], cwd=ROOT) as planner:
        left = in_process.send("operator.left", {"operator": "op4"})
        eventually(lambda: in_process.redis.exists("in hand"))
        planner.terminate()
    assert planner.returncode == 0
    assert left in in_process.events("plans")[-1]["causes"]
    assert in_process.redis.xpending(in_process.key("roster"), "planner")["pending"] == 0


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_a_long_simulation_holds_up_neither_ingest_nor_a_stop(system, stop, status):
    system.configure("X", horizon_days=366, simulation={"replicates": 200})
    system.send("model.supplied", model_of({"X": 99}, {"A": [step("X", 1)] * 99}).model_dump())
    system.send("mix.changed", [{"from": "2026-01-01", "product": "A", "lots_per_day": 1000}])
    system.start("estimator")
    (process,) = system.services.processes.values()
    eventually(lambda: len(psutil.Process(process.pid).children()) > 2)

    system.send("moves.completed", {"moves": [{"time": at(0, 9), "work_center": "X"}]})
    system.drain("moves")
    assert system.data("forecasts") == []
    workers = psutil.Process(process.pid).children()
    process.send_signal(stop)
    assert process.wait(LIMIT_SECONDS) == status
    assert eventually(lambda: not any(map(at_work, workers)))


def at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
