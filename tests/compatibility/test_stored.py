"""What users stored with an earlier release opens whole, and the services carry on from it."""

import gzip
import json
from pkgutil import resolve_name

import pytest

import fabstaff
from fabstaff.files.check import check_folder
from fabstaff.streams.catalog import INPUTS, OUTPUTS, Entry
from fabstaff.streams.runtime.delivery_state import Deduplicator
from fabstaff_cli.runtime.processes import SERVICES
from tests.compatibility.releases import each_release, lost_values, read_json
from tests.harness.in_process import InProcessSystem
from tests.harness.outputs import assignments_of, duties_of, rebuild, rebuild_sheet
from tests.harness.servers import Node

pytestmark = each_release

KEPT_BY_DELIVERY = {"format", "revision", "holder", "causes", "suspect", "fatal_tries"}


@pytest.fixture(params=["dump", "backup"])
def stored(request, release, tmp_path):
    """The release's fab, with no service running yet."""
    with Node(tmp_path) as node, InProcessSystem(node.redis, node.url, "foundry") as system:
        if request.param == "dump":
            dump = gzip.decompress((release / "dump.rdb.gz").read_bytes())
            (node.folder / "dump.rdb").write_bytes(dump)
        node.start()
        if request.param == "backup":
            system.run("restore", release / "backup.jsonl.gz")
        yield system


def test_every_stored_event_and_field_of_state_is_read_whole(release, stored):
    rejected = {letter["entry"] for letter in stored.data("dead")}
    for stream in INPUTS + OUTPUTS:
        entries = [Entry(*entry) for entry in stored.redis.xrange(stored.key(stream.name))]
        for entry in (entry for entry in entries if entry.text not in rejected):
            event = stream.parse(entry).model_dump_json()
            assert lost_values(json.loads(entry.text), json.loads(event)) == [], stream.name

    for name, home in SERVICES.items():
        fields = {
            k.decode(): v for k, v in stored.redis.hgetall(stored.key(f"state:{name}")).items()
        }
        state = json.loads(resolve_name(home)(stored.name, fields)._state.model_dump_json())
        # A field with ":" marks an event as seen, and one with "/" is a page of the move log.
        own = {field for field in fields.keys() - KEPT_BY_DELIVERY if field.isidentifier()}
        assert own
        assert lost_values({field: json.loads(fields[field]) for field in own}, state) == [], name


def test_a_retry_of_any_event_that_the_release_handled_is_still_recognised(release, stored):
    rejected = {letter["entry"] for letter in stored.data("dead")}
    seen = {
        key.decode() for name in SERVICES for key in stored.redis.hkeys(stored.key(f"state:{name}"))
    }
    for stream in INPUTS:
        entries = [Entry(*entry) for entry in stored.redis.xrange(stored.key(stream.name))]
        for event in (stream.parse(entry) for entry in entries if entry.text not in rejected):
            if event.type != "fabstaff.moves.completed":  # moves are told apart one by one
                assert Deduplicator.idempotency_key(event) in seen, event.type


def test_show_prints_what_the_release_printed(release, stored):
    for file in "plan.json", "sheet.json", "arrangements.json", "forecast.json.gz":
        shown = json.loads(stored.run("show", file.partition(".")[0], "--json"))
        assert lost_values(read_json(release / "expected" / file), shown) == [], file
    assert len(stored.run("dead", "list", "--json").splitlines()) == 1


def test_the_services_carry_on_where_the_release_stopped(release, stored):
    plan, sheet, forecast = (
        read_json(release / "expected" / file)
        for file in ("plan.json", "sheet.json", "forecast.json.gz")
    )
    stored.start()
    stored.redis.xadd(stored.key("roster"), stored.redis.xrange(stored.key("roster"))[0][1])
    next_plan = stored.answer("plans", stored.send("operator.left", {"operator": "00401"}))

    assert next_plan["version"] == plan["version"] + 1
    assert assignments_of(next_plan).keys() == assignments_of(plan).keys() - {"00401"}, (
        "a retry was applied"
    )
    assert lost_values(plan["arrangements"], next_plan["arrangements"]) == []

    last_plan = stored.settle()
    assert lost_values(forecast["history"], stored.data("forecasts")[-1]["history"]) == []
    assert stored.data("forecasts")[-1]["mix"] == forecast["mix"]
    assert rebuild(stored.data("diffs")) == assignments_of(last_plan)
    stored.until(lambda: stored.sheet()["plan_version"] == last_plan["version"])
    assert stored.sheet()["version"] > sheet["version"]
    assert rebuild_sheet(stored.data("sheets")) == duties_of(stored.sheet())
    assert len(stored.data("dead")) == 1


def test_the_fab_folder_is_read_whole(release):
    folder = release / "foundry"
    then, now = read_json(release / "expected/folder-plan.json"), fabstaff.plan(folder)
    assert len(check_folder(folder).diagnostics) == 0
    assert (now.start.isoformat(), now.days) == (then["start"], then["days"])
    assert {(person.operator, person.crew, *person.qualified) for person in now.people} == {
        (person["operator"], person["crew"], *person["qualified"]) for person in then["people"]
    }
    assert (now.cost.normal, now.settings) == (then["cost"]["normal"], then["settings"])
    history = read_json(release / "expected/forecast.json.gz")["history"]
    assert lost_values(history, fabstaff.forecast(folder).history.model_dump(mode="json")) == []
