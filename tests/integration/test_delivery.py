"""Recovery, the atomic commit, second copies, and bugs in handlers."""

import asyncio
import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import pytest
from redis.asyncio import Redis as AsyncRedis
from redis.exceptions import ResponseError

from fabstaff.events.outputs import EventRejected
from fabstaff.streams.catalog import ROSTER
from fabstaff.streams.epoch import EpochGuard
from fabstaff.streams.runtime.lease import Lease
from fabstaff.streams.runtime.store import Batch, Commit, Store
from fabstaff_cli.runtime.processes import Services
from fabstaff_planner.service import Planner
from tests.datasets import ROOT
from tests.integration.system import assignments_of, eventually, rebuild


def test_pending_entries_are_recovered_in_order_whoever_read_them(system):
    system.start_paper()
    system.kill("planner")
    for number in range(30):
        system.send("operator.joined", {"operator": f"n{number}", "qualified": ["W1"]})
        last = system.send("operator.left", {"operator": f"n{number}"})
    system.redis.xreadgroup("planner", "a dead process", {system.key("roster"): ">"}, 45)
    system.start("planner")
    assert system.answer("plans", last)["version"] == 2
    assert system.data("dead") == []


def test_an_entry_whose_delivery_was_lost_is_not_overtaken(system):
    system.start_paper()
    joined = {"specversion": "1.0", "id": "1", "source": "test", "type": "fabstaff.operator.joined"}
    joined["data"] = {"operator": "op9", "qualified": ["W1"]}
    with system.redis.pipeline() as at_once:
        at_once.xadd(system.key("roster"), {"__data__": json.dumps(joined)})
        at_once.xreadgroup("planner", "planner", {system.key("roster"): ">"})
        at_once.execute()
    plan = system.answer("plans", system.send("operator.left", {"operator": "op9"}))
    assert (len(plan["assignments"]), system.data("dead")) == (8, [])


@pytest.mark.parametrize(
    ("meanwhile", "complaint"),
    [
        (("HSET", "state:planner", "holder", "another"), "another copy has taken over"),
        (("HSET", "state:planner", "revision", "7"), "not the one that this process read"),
        (("HSET", "current", "epoch", "another"), "the epoch has changed"),
        (("SET", "dead", "not a stream"), "WRONGTYPE"),
    ],
)
def test_a_commit_that_cannot_be_whole_writes_nothing(system, meanwhile, complaint):
    system.send("operator.left", {"operator": "op1"})
    letter = {"stream": "", "entry_id": "", "entry": "", "reason": "", "service": ""}
    events = [EventRejected.of(letter, "test")]

    async def commit():
        async with AsyncRedis.from_url(system.url) as redis:
            await (guard := EpochGuard()).check_epoch(redis, system.name, Planner)
            await Lease(redis, system.name, "planner", "me").take()
            store = Store(redis, system.name, Planner, "me", guard)
            await store.create_groups()
            batch = Batch(ROSTER, await store.read_new(ROSTER, 1))
            command, key, *arguments = meanwhile
            await redis.execute_command(command, system.key(key), *arguments)
            await store.commit(Commit(batch, {"x": b"1"}, events, events, {"plan": b"{}"}))

    with pytest.raises(ResponseError, match=complaint):
        asyncio.run(commit())
    assert not system.redis.hexists(system.key("state:planner"), "x")
    assert not system.redis.hexists(system.key("current"), "plan")
    assert system.redis.xpending(system.key("roster"), "planner")["pending"] == 1
    assert system.data("plans") == []


def test_a_paused_copy_is_replaced_and_commits_nothing_when_it_wakes(system):
    system.start_paper()
    first = system.process("planner")
    with Services(system.url, "info") as second:
        second.keep_running(system.name, ["planner"])
        for leaver in "op1", "op2":  # the copy that stands by takes nothing from the one that works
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


def test_a_retry_is_known_after_many_other_events_and_a_restart(system):
    system.start_paper()
    system.send("operator.left", {"operator": "op4"}, event_id="hr-1")
    system.send("operator.joined", {"operator": "op4", "qualified": ["W4"]})
    for _ in range(300):
        system.send("operator.qualified", {"operator": "op1", "work_center": "W2"})
    system.drain("roster")
    system.stop("planner")
    system.start()
    system.send("operator.left", {"operator": "op4"}, event_id="hr-1")
    plan = system.answer("plans", system.send("operator.left", {"operator": "op5"}))
    assert "op4" in assignments_of(plan)


@contextmanager
def buggy_planner(system, bug):
    module = "tests.integration.buggy_planner"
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


def test_a_death_while_planning_blames_no_event_and_can_be_put_right(system):
    def status():
        return system.redis.hget(system.key("lease:planner"), "status") or b""

    system.start_paper()
    system.stop("planner")
    system.send("operator.left", {"operator": "op4"})
    with buggy_planner(system, "die planning") as keep_running:
        eventually(lambda: keep_running() or b"ended the process 3 times" in status(), 120)
        plan = system.answer("plans", system.send("operator.left", {"operator": "op5"}))
    assert (plan["version"], len(plan["assignments"]), system.data("dead")) == (2, 6, [])


@pytest.mark.parametrize(
    ("bug", "reason"),
    [
        ("raise", "a fault in fabstaff: ZeroDivisionError"),
        ("die", "it ended the process 3 times"),
        ("hang", "it ended the process 3 times"),
    ],
)
def test_an_event_that_meets_a_bug_is_set_aside_and_can_be_resubmitted(system, bug, reason):
    system.start_paper()
    system.stop("planner")
    for leaver in "op1", "op4", "op5":
        last = system.send("operator.left", {"operator": leaver})
    with buggy_planner(system, bug) as keep_running:
        eventually(lambda: keep_running() or last in system.events("plans")[-1]["causes"], 120)
    assert sorted(assignments_of(system.data("plans")[-1])) == [
        "op2",
        "op3",
        "op4",
        "op6",
        "op7",
        "op8",
    ]
    (letter,) = system.data("dead")
    assert reason in letter["reason"]
    assert json.loads(letter["entry"])["data"] == {"operator": "op4"}

    system.start()
    eventually(lambda: system.works("planner"))
    assert "1 event(s) taken" in system.run("dead", "resubmit", "--all")
    eventually(lambda: "op4" not in assignments_of(system.data("plans")[-1]))
    assert system.data("dead") == []


def test_sigterm_lets_the_step_in_hand_finish(system):
    system.start_paper()
    system.stop("planner")
    command = [sys.executable, "-m", "tests.integration.buggy_planner", system.url, system.name]
    with subprocess.Popen([*command, "dawdle"], cwd=ROOT) as planner:
        left = system.send("operator.left", {"operator": "op4"})
        eventually(lambda: system.redis.exists("in hand"))
        planner.terminate()
    assert planner.returncode == 0
    assert left in system.events("plans")[-1]["causes"]
    assert system.redis.xpending(system.key("roster"), "planner")["pending"] == 0


def test_state_of_a_later_format_is_refused_and_left_alone(system):
    system.redis.hset(system.key("state:planner"), mapping={"format": 99, "revision": 1})
    assert "has format 99" in system.run("serve", "planner", "--fab", system.name, status=1)
    assert system.redis.hlen(system.key("state:planner")) == 2


def test_logs_carry_event_and_cause_ids_and_sigterm_is_a_clean_stop(system, capfd):
    system.start_paper()
    left = system.send("operator.left", {"operator": "op4"})
    for stream in "diffs", "sheets":
        system.answer(stream, left)
    for process in system.services.processes.values():
        process.terminate()
        assert process.wait(30) == 0

    out, err = capfd.readouterr()
    logs = [json.loads(line) for line in err.splitlines()]
    assert [log["service"] for log in logs if log.get("event_id") == left] == ["planner"]
    published = [log for log in logs if log["event"] == "published" and left in log["causes"]]
    assert {log["event_id"] for log in published} == {
        system.events(stream)[-1]["id"] for stream in ("plans", "diffs", "sheets")
    }
    assert (out, system.redis.keys(system.key("lease:*"))) == ("", [])
    assert system.redis.hget(system.key("state:estimator"), "format") == b"1"
