"""Recovery, the atomic commit, second copies, and bugs in handlers."""

import asyncio
import json

import pytest
from redis.asyncio import Redis as AsyncRedis
from redis.exceptions import ResponseError

from fabstaff.events.outputs import EventRejected
from fabstaff.streams.catalog import ROSTER
from fabstaff.streams.epoch import EpochGuard
from fabstaff.streams.runtime.lease import Lease
from fabstaff.streams.runtime.store import Batch, Commit, Store
from fabstaff_planner.service import Planner
from tests.harness.outputs import assignments_of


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
        (("HSET", "state:planner", "holder", "another"), "another replica has taken over"),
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
            Lease(system.redis, system.name, "planner", "me").take()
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


def test_a_lost_delivery_is_made_up_for_while_another_stream_keeps_flowing(system):
    system.start_paper()
    mix = {"specversion": "1.0", "id": "lost", "source": "test", "type": "fabstaff.mix.changed"}
    with system.redis.pipeline() as at_once:
        at_once.xadd(system.key("mix"), {"__data__": json.dumps(mix | {"data": []})})
        at_once.xreadgroup("estimator", "estimator", {system.key("mix"): ">"})
        at_once.execute()

    def answered_amid_moves():
        system.send("moves.completed", {"moves": []})
        return "lost" in system.events("forecasts")[-1]["causes"]

    system.until(answered_amid_moves)
