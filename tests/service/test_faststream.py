"""Publishers and subscribers on a FastStream `RedisBroker` with its default settings."""

import asyncio
import json
from base64 import b64encode
from typing import Any

import pytest
from faststream.redis import RedisBroker
from pydantic import BaseModel

import fabstaff
from fabstaff.fab import limits
from fabstaff.streams.catalog import CONFIG, OUTPUTS, ROSTER, Entry
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_pytest.system import cloud_event
from tests.builders import PAPER_HOURS, paper_demand, settings_of


class TheirEvent(BaseModel):
    specversion: str
    id: str
    source: str
    type: str
    subject: str | None = None
    data: Any


class DiffEvent(BaseModel):
    epoch: str
    data: fabstaff.Diff


FORMS = {
    "dict": dict,
    "model": TheirEvent.model_validate,
    "str": json.dumps,
    "bytes": lambda event: json.dumps(event).encode(),
}


def publish(system, *messages, pipelined=False):
    """Publish pairs of stream and message."""

    async def send():
        async with RedisBroker(system.url) as broker:
            pipeline = (await broker.connect()).pipeline() if pipelined else None
            for stream, message in messages:
                await broker.publish(message, stream=system.key(stream), pipeline=pipeline)
            if pipelined:
                await pipeline.execute()

    asyncio.run(send())


def plain(kind, data):
    return json.loads(json.dumps(cloud_event(kind, data), default=str))


@pytest.mark.parametrize(
    ("form", "pipelined"), [*((form, False) for form in FORMS), ("dict", True)]
)
def test_every_input_stream_takes_an_event(system, form, pipelined):
    move = {"time": "2026-01-02T08:00", "work_center": "W1", "lot": "批"}
    events = {
        "config": plain("fab.configured", settings_of(PAPER_HOURS, name=system.name)),
        "moves": plain("moves.completed", {"moves": [move]}),
        "mix": plain("demand.supplied", {"rows": paper_demand()}),
        "roster": plain(
            "roster.replaced", {"operators": [{"operator": "李", "qualified": ["W1"]}]}
        ),
    }
    publish(system, *((name, FORMS[form](e)) for name, e in events.items()), pipelined=pipelined)
    system.start()
    assert [c["operator"] for c in system.answer("diffs", events["roster"]["id"])["changes"]] == [
        "李"
    ]
    system.until(lambda: system.data("sheets"))
    block = plain("overtime.blocked", {"operator": "李", "from": "2026-01-06", "to": None})
    publish(system, ("calls", FORMS[form](block)), pipelined=pipelined)
    system.answer("sheets", block["id"])

    system.drain(*events)
    assert system.data("dead") == []
    assert FabClient(system.redis, system.name).latest(CONFIG).id == events["config"]["id"]


def test_a_dead_letter_has_the_event_and_can_be_resubmitted_after_a_restore(system, tmp_path):
    system.start_paper()
    early, queued = (plain("operator.left", {"operator": name}) for name in ("new", "op4"))
    publish(system, ("roster", early))
    assert json.loads(system.answer("dead", early["id"])["entry"]) == early

    system.stop("planner")
    publish(system, ("roster", queued))
    system.run("backup", tmp_path / "backup.gz")
    system.redis.delete(system.key("roster"))
    system.run("restore", tmp_path / "backup.gz", "--replace")
    system.start()
    system.answer("diffs", queued["id"])

    system.answer("diffs", system.send("operator.joined", {"operator": "new", "qualified": ["W1"]}))
    assert "1 event(s) taken" in system.run("dead", "resubmit", "--all")
    assert "Because new left" in str(system.answer("diffs", early["id"]))


def test_a_malformed_envelope_is_a_dead_letter_that_says_so(system):
    publish(system, ("scratch", plain("operator.left", {"operator": "op4"})))
    ((_, fields),) = system.redis.xrange(system.key("scratch"))
    sound = fields[b"__data__"]
    cases = {
        sound[:8]: "envelope is cut off or damaged",
        sound[:30]: "envelope is cut off or damaged",
        sound[:14] + bytes(4) + sound[18:]: "envelope is cut off or damaged",
        sound[:9] + b"\2" + sound[10:]: "envelope has version 2",
        sound[:-5]: "invalid JSON",
    }
    system.start_paper()
    for envelope in *cases, sound:
        system.redis.xadd(system.key("roster"), {"__data__": envelope})
    system.until(lambda: len(system.data("diffs")) == 2)
    for letter, reason in zip(system.data("dead"), cases.values(), strict=True):
        assert reason in letter["reason"]


def test_the_size_limit_is_that_of_the_event_inside(system, monkeypatch):
    event = json.dumps(plain("operator.left", {"operator": "op4"}))
    monkeypatch.setattr(limits, "EVENT_BYTES", len(event))
    publish(system, ("roster", event), ("roster", event + " "))
    fitting, too_long = map(Entry._make, system.redis.xrange(system.key("roster")))
    assert (fitting.size, fitting.event_id) == (len(event), ROSTER.parse(fitting).id)
    with pytest.raises(fabstaff.InputError, match=f"has {len(event) + 1} bytes"):
        ROSTER.parse(too_long)


def test_the_data_may_be_in_base64(system):
    event = plain("operator.left", {"operator": "op4"})
    event["data_base64"] = b64encode(json.dumps(event.pop("data")).encode()).decode()
    publish(system, ("roster", event))
    assert FabClient(system.redis, system.name).latest(ROSTER).data.operator == "op4"


def test_default_subscribers_get_every_output_as_a_dict_or_a_model(system):
    broker, dicts, models = RedisBroker(system.url), {}, []
    for stream in OUTPUTS:

        @broker.subscriber(stream=stream.key(system.name))
        async def as_dict(event: dict):
            dicts[event["type"]] = event

    @broker.subscriber(stream=system.key("diffs"))
    async def as_model(event: DiffEvent):
        models.append(event.data)

    def have_positions():
        """Until its first entry, a default subscriber misses what comes between two polls."""
        for stream in OUTPUTS:
            key = stream.key(system.name)
            system.redis.xadd(key, {"__data__": '{"type": "trial"}'}, maxlen=1, approximate=False)
        return all(subscriber.last_id != "$" for subscriber in broker.subscribers)

    def work():
        system.until(have_positions)
        system.redis.delete(*(stream.key(system.name) for stream in OUTPUTS))
        system.start_paper()
        system.send("operator.left", {"operator": "nobody"})
        system.until(lambda: models and len(dicts.keys() - {"trial"}) == len(OUTPUTS))

    async def listen():
        async with broker:
            await broker.start()
            await asyncio.to_thread(work)

    asyncio.run(listen())
    assert models == [fabstaff.Diff.model_validate(system.data("diffs")[0])]
    for stream in OUTPUTS:
        assert dicts[stream.events[0].type_name()] in system.events(stream.name)
