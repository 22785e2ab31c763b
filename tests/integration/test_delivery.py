"""Recovery, and the atomic commit."""

import asyncio
import json
import time
from random import Random

import pytest
from redis import Redis
from redis.asyncio import Redis as AsyncRedis
from redis.exceptions import ResponseError

import fabstaff
from fabstaff.events.outputs import EventRejected
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import ROSTER
from fabstaff.streams.store import Batch, Commit, Store
from fabstaff_cli import foundry
from fabstaff_cli.embedded import embedded_server
from fabstaff_cli.processes import SERVICES, Services
from fabstaff_planner.service import Planner
from tests.integration.system import System, eventually, posts_of, rebuild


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


def test_a_commit_from_a_stale_process_writes_nothing(system):
    system.send("operator.left", {"operator": "op1"})
    letter = {"stream": "", "entry_id": "", "entry": "", "reason": "", "service": ""}

    async def race():
        async with AsyncRedis.from_url(system.url) as redis:
            stale, current = (Store(redis, system.name, Planner) for _ in range(2))
            await stale.create_groups()
            batch = Batch(ROSTER, await stale.read_new(ROSTER, 1))
            await current.commit(Commit(state={"x": b"current"}))
            with pytest.raises(ResponseError, match="not the one that this process read"):
                await stale.commit(
                    Commit(batch, {"x": b"stale"}, [], [EventRejected.of(letter, "t")])
                )

    asyncio.run(race())
    assert system.redis.hget(system.key("state:planner"), "x") == b"current"
    assert system.redis.xpending(system.key("roster"), "planner")["pending"] == 1
    assert system.data("dead") == []


def test_killing_the_services_at_random_loses_and_doubles_nothing(system, tmp_path):
    foundry.write(tmp_path)
    folder, random = FabFolder(tmp_path), Random(0)
    system.start()
    system.send("fab.configured", folder.fab.model_dump() | {"name": system.name})
    system.send("mix.changed", [row.model_dump() for row in folder.mix()])
    system.send("model.supplied", folder.model().model_dump())
    system.send("roster.replaced", folder.roster().model_dump())
    leavers = [person.operator for person in folder.roster().operators[::5]]
    for moves, leaver in zip([*folder.moves(), []], leavers, strict=True):
        victim = random.choice(list(SERVICES))
        eventually(lambda key=system.key(f"alive:{victim}"): system.redis.exists(key))  # noqa: B008
        for first in range(0, len(moves), 50):
            system.send("moves.completed", {"moves": moves[first : first + 50]})
        system.send("operator.left", {"operator": leaver})
        time.sleep(random.choice([0.001, 0.01, 0.03, 1.2]))
        system.kill(victim)
        system.redis.delete(system.key(f"alive:{victim}"))
        system.start()
    plan = system.answer("plans", system.send("mix.changed", []))
    system.drain("config", "moves", "mix", "roster", "forecasts", "plans")

    assert system.data("forecasts")[-1] == fabstaff.forecast(tmp_path).model_dump(mode="json")
    assert [each["version"] for each in system.data("plans")] == [*range(1, plan["version"] + 1)]
    assert rebuild(system.data("diffs")) == posts_of(plan)
    assert (len(plan["assignments"]), system.data("dead")) == (40 - len(leavers), [])


def test_the_services_outlive_a_restart_of_the_server(tmp_path):
    with embedded_server(tmp_path) as url:
        port = int(url.rpartition(":")[2])
    with Services(url, "info") as services, Redis.from_url(url) as redis:
        system = System(redis, url, services, "fab")
        system.start()  # while the server is down
        with embedded_server(tmp_path, port):
            system.start_paper()
        redis.connection_pool.disconnect()
        with embedded_server(tmp_path, port):
            diff = system.answer("diffs", system.send("operator.left", {"operator": "op4"}))
        assert (diff["version"], diff["previous_version"]) == (2, 1)
        assert [process.poll() for process in services.processes.values()] == [None] * 3


def test_state_of_a_later_format_is_refused_and_left_alone(system):
    system.redis.hset(system.key("state:planner"), mapping={"format": 99, "revision": 1})
    assert "has format 99" in system.run("serve", "planner", "--fab", system.name, status=1)
    assert system.redis.hlen(system.key("state:planner")) == 2


def test_logs_carry_event_and_cause_ids_and_sigterm_is_a_clean_stop(system, capfd):
    system.start_paper()
    left = system.send("operator.left", {"operator": "op4"})
    system.answer("diffs", left)
    for process in system.services.processes.values():
        process.terminate()
        assert process.wait(30) == 0

    out, err = capfd.readouterr()
    logs = [json.loads(line) for line in err.splitlines()]
    assert [log["service"] for log in logs if log.get("event_id") == left] == ["planner"]
    published = [log for log in logs if log["event"] == "published" and left in log["causes"]]
    assert {log["event_id"] for log in published} == {
        system.events(stream)[-1]["id"] for stream in ("plans", "diffs")
    }
    assert (out, system.redis.keys(system.key("alive:*"))) == ("", [])
    assert system.redis.hget(system.key("state:estimator"), "format") == b"1"
