"""The AsyncAPI document, against the events that really travel on the streams."""

import json
from collections import defaultdict

import pytest
from jsonschema import Draft7Validator
from pydantic import TypeAdapter

from fabstaff.streams.catalog import INPUTS, OUTPUTS
from fabstaff_cli.example import foundry
from tests.datasets import ROOT
from tests.harness.commands import fabstaff
from tests.unit.logs import steady

COMMANDS = """
    roster join 00501 --qualified Etch --crew B --from 2026-01-08
    roster crew 00201 C --from 2026-01-09
    roster leave 00401 --from 2026-01-10
    roster qualify 00101 Etch
    roster withdraw 00101 Etch
    roster pin 00101 Litho
    roster bar 00102 Etch
    training request 00109 Etch
    training start 00109 Etch --due 2026-01-20
    training complete 00109 Etch
    training request 00108 Etch
    training cancel 00108 Etch
    roster unpin 00101
    roster unbar 00102 Etch
    roster cancel 00201
    absence end 00105
    absence report 00106 --from 2026-01-20
    absence cancel 00106
    roster leave 00402
    roster reinstate 00402
    swap 00103 2026-02-03 00303 2026-02-04 --override test
    swap 00103 2026-02-03 00303 2026-02-04 --undo
    overtime record 00103 2026-01-02 --hours 2
    overtime withdraw 00103 2026-01-02
    overtime block 00103 --weekday Sunday
    overtime unblock 00103
    mix set logic=2
"""


@pytest.fixture(scope="module")
def document():
    return json.loads(fabstaff("asyncapi"))


def assert_all_events_fit(system, document):
    """Returns the types of the events on the streams."""
    types = set()
    for stream, channel in document["channels"].items():
        (message,) = channel["messages"].values()
        schema = {"$ref": f"{message['$ref']}/payload", "components": document["components"]}
        validator, events = Draft7Validator(schema), system.events(stream)
        for event in events[:1] if stream == "moves" else events:  # a load sends many alike
            validator.validate(event)
            types.add(event["type"])
        assert not validator.is_valid(events[0] | {"data": {}})
    return types


def test_the_committed_document_is_current(document):
    assert json.loads((ROOT / "docs/asyncapi.json").read_text()) == document, "run `make docs`"


def test_no_two_models_share_a_name_and_so_one_schema():
    # Pydantic tells such models apart by their modules. FastStream would keep only one of them.
    events = tuple(event for stream in INPUTS + OUTPUTS for event in stream.events)
    by_title = defaultdict(list)
    for name, schema in TypeAdapter(tuple[events]).json_schema()["$defs"].items():
        by_title[schema["title"]].append(name)
    assert [names for names in by_title.values() if len(names) > 1] == []


def test_every_type_of_event_that_fabstaff_writes_fits(system, document, tmp_path):
    system.name = foundry.NAME
    fabstaff("example", tmp_path)
    (tmp_path / "demand.csv").write_text("work_center,day,hours\nEtch,2026-01-06,30\n")
    system.start()
    system.run("load", tmp_path)
    system.run("absence", "report", "00105")
    shifts = system.sheet()["shifts"]
    calls = [(c, s["day"]) for s in shifts for cover in s["work_centers"] for c in cover["calls"]]
    call = {"operator": calls[0][0]["operator"], "day": calls[0][1]}
    for command in "offer", "accept", "cancel", "decline", "decline --undo":
        system.run("call", *command.split(), *call.values())
    system.answer("dead", system.send("call.missed", call))
    for command in COMMANDS.strip().splitlines():
        system.run(*command.split())
    swap = {"operator": "00104", "day": "2026-02-02", "override": "test"}
    swap |= {"other_operator": "00304", "other_day": "2026-02-04"}
    for step in "requested", "accepted", "declined", "rejected", "withdrawn":
        system.send(f"swap.{step}", swap)
    system.answer("dead", system.send("swap.approved", swap))
    roster = (tmp_path / "roster.csv").read_text().splitlines()
    (cut_short := tmp_path / "cut.csv").write_text("\n".join(roster[:9]))
    for decision in "discard", "confirm":
        system.run("roster", "replace", cut_short, status=1)
        system.run("roster", decision)
    system.answer("dead", system.send("operator.left", {"operator": "nobody"}))
    system.answer("plans", system.send("operator.erased", {"operator": "00403"}))

    every_type = {event.type_name() for stream in INPUTS + OUTPUTS for event in stream.events}
    assert assert_all_events_fit(system, document) == every_type


def test_events_written_by_hand_fit_and_the_document_names_every_stream(system, document):
    system.send("moves.completed", {"moves": steady(lambda day: 50 + day % 3, range(-9, 0))})
    system.start_paper()
    system.answer("dead", system.send("operator.left", {"operator": "op99"}))
    system.send("call.declined", {"operator": "op1", "day": "2026-01-05"})

    channels = document["channels"].values()
    addresses = {channel["address"].replace("NAME", system.name) for channel in channels}
    addresses.add(system.key("log"))  # which holds no events, and is read by command or route
    assert addresses == {key.decode() for key in system.redis.scan_iter(_type="stream")}
    assert_all_events_fit(system, document)
