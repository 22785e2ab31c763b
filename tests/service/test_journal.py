"""A burst that is acked but not planned yet, and so is stored in the planner's journal."""

from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.state import read_workforce
from tests.builders import fab_of, paper_demand

PEOPLE = [f"p{n}" for n in range(300)]


def test_acked_events_are_seen_by_commands_and_outlast_a_crash(system):
    state, client = system.key("state:planner"), FabClient(system.redis, system.name)
    system.configure()
    system.send("demand.supplied", {"rows": paper_demand()})
    rows = [{"operator": who, "qualified": ["W1"]} for who in PEOPLE]
    loaded = system.send("roster.replaced", {"operators": rows})
    system.start("estimator", "planner")
    system.answer("plans", loaded)
    assert system.redis.hget(state, "format") == b"1"

    system.redis.set(system.key("hold:planner"), 1)
    for who in PEOPLE[:10]:
        last = system.send("operator.left", {"operator": who})
    system.drain("roster")
    assert system.redis.hmget(state, "journal:length", "format") == [b"10", b"2"]
    assert read_workforce(client, fab_of(["W1"])).roster.ids == PEOPLE[10:]

    system.kill("planner")
    system.redis.delete(system.key("hold:planner"), system.key("lease:planner"))
    system.start("planner")
    assert {row["operator"] for row in system.answer("plans", last)["people"]} == {*PEOPLE[10:]}
    assert not [name for name in system.redis.hkeys(state) if name.startswith(b"journal")]
