"""What other systems are written against: the subscriber example and the AsyncAPI document."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import jsonschema
import pytest

from tests.datasets import ROOT
from tests.integration.system import eventually, fabstaff, posts_of
from tests.unit.logs import steady


def test_the_example_subscriber_keeps_up_across_its_own_restart(system, tmp_path):
    database = tmp_path / "posts.db"
    command = [sys.executable, ROOT / "examples/shift_system.py", system.url, system.name, database]

    def catch_up():
        def stored():
            with closing(sqlite3.connect(database)) as db:
                return dict(db.execute("SELECT operator, work_center FROM posts"))

        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as subscriber:
            try:
                first_line = subscriber.stdout.readline()
                eventually(lambda: stored() == posts_of(system.data("plans")[-1]))
            finally:
                subscriber.kill()
        return first_line

    system.start_paper()
    assert "First plan" in catch_up()
    for leaver in "op4", "op5":
        system.answer("diffs", system.send("operator.left", {"operator": leaver}))
    assert "Because op4 left" in catch_up()


def test_the_committed_asyncapi_document_is_current():
    committed = json.loads((ROOT / "docs/asyncapi.json").read_text())
    generated = json.loads(fabstaff("asyncapi"))
    assert committed == generated, "run `make docs`"


def test_every_event_on_every_stream_fits_the_asyncapi_document(system):
    system.send("moves.completed", {"moves": steady(lambda day: 50 + day % 3, range(-9, 0))})
    system.start_paper()
    system.answer("dead", system.send("operator.left", {"operator": "op99"}))

    document = json.loads(fabstaff("asyncapi"))
    addresses = {
        each["address"].replace("NAME", system.name) for each in document["channels"].values()
    }
    assert addresses == {key.decode() for key in system.redis.scan_iter(_type="stream")}
    for stream, channel in document["channels"].items():
        (message,) = channel["messages"].values()
        schema = {"$ref": f"{message['$ref']}/payload", "components": document["components"]}
        events = system.events(stream)
        for event in events:
            jsonschema.validate(event, schema, jsonschema.Draft7Validator)
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(events[0] | {"data": {}}, schema, jsonschema.Draft7Validator)
