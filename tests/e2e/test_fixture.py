"""The fixture `fabstaff_system`, used as a customer's tests use it."""

import json

import pytest
from cloudevents.core.v1.event import CloudEvent
from redis import Redis

import fabstaff
from fabstaff_pytest.servers import docker_answers
from fabstaff_pytest.system import cloud_event
from tests.builders import write_paper_folder
from tests.harness.commands import fabstaff as run


def leavers(diff):
    return [change.operator for change in diff.changes if change.to is None]


def test_a_fab_is_loaded_changed_and_followed(fabstaff_system, tmp_path, fab_name):
    system, folder = fabstaff_system, write_paper_folder(tmp_path, name=fab_name)
    with pytest.raises(fabstaff.InputError, match=r"Call load\(folder\) first"):
        system.send("operator.left", {"operator": "op1"})
    assert system.load(str(folder)) == fabstaff.plan(folder)
    assert json.loads(run("status", "--json", "--redis-url", system.redis_url))["healthy"]

    def left(operator):
        return cloud_event("operator.left", {"operator": operator})

    attributes = {"type": "fabstaff.operator.left", "source": "hr"}
    ids = [
        system.send("operator.left", {"operator": "op1"}),
        system.send(left("op2")),
        system.send(json.dumps(left("op3"))),
        system.send(CloudEvent(attributes, {"operator": "op4"})),
    ]
    assert [leavers(system.wait_for_diff()) for _ in range(2)] == [["op1"], ["op2"]]
    assert leavers(system.wait_for_diff(ids[3])) == ["op4"]
    assert leavers(system.wait_for_diff(ids[0])) == ["op1"]

    with Redis.from_url(system.redis_url) as redis:
        assert ("valkey_version" in redis.info("server")) != docker_answers()
        redis.xadd(f"fabstaff:{{{fab_name}}}:roster", {"__data__": json.dumps(left("op5"))})
    assert leavers(system.wait_for_diff()) == ["op5"]

    for kind, data, reason in [
        ("operator.lfet", {}, 'Did you mean "fabstaff.operator.left"'),
        ("operator.left", {}, "data.operator: is required"),
        ("operator.left", {"operator": "nobody"}, "nobody"),
    ]:
        with pytest.raises(fabstaff.InputError, match=reason):
            system.send(kind, data)

    unchanged = system.send("operator.qualified", {"operator": "op7", "work_center": "W4"})
    with pytest.raises(TimeoutError, match=r"rejected an event.*op7.*It changes no assignment"):
        system.wait_for_diff(unchanged, timeout=1)


def test_a_fab_that_the_command_loads_is_served_and_so_is_a_second(fabstaff_system, tmp_path):
    system = fabstaff_system
    run("load", write_paper_folder(tmp_path / "a", name="a"), "--redis-url", system.redis_url)
    assert (system.fab, system.wait_for_diff().previous_version) == ("a", None)

    (write_paper_folder(tmp_path / "b", name="b") / "roster.csv").unlink()
    assert system.load(tmp_path / "b") is None
    with pytest.raises(TimeoutError, match=r"The planner is waiting for .*roster"):
        system.wait_for_diff(timeout=1)
    system.send("roster.replaced", {"operators": [{"operator": "solo", "qualified": ["W1"]}]})
    assert [change.operator for change in system.wait_for_diff().changes] == ["solo"]
