"""The gateway, as the CloudEvents SDKs and standard EventSources meet it."""

import json
from base64 import b64encode
from contextlib import contextmanager
from threading import Timer

import pytest
from cloudevents.core.bindings import http as binding
from cloudevents.core.v1.event import CloudEvent
from cloudevents.v1 import conversion as old_binding
from cloudevents.v1.http import CloudEvent as OldCloudEvent

from tests.harness.commands import free_port
from tests.harness.floor import event, gateway, open_floor
from tests.harness.node import run_node, start_node
from tests.harness.servers import Node
from tests.harness.waiting import LIMIT_SECONDS, eventually

BATCH = {"content-type": "application/cloudevents-batch+json; charset=utf-8"}
LEFT = {"type": "fabstaff.operator.left", "source": "https://hr.example/a b"}
DATA = {"operator": "陳 1"}


def left(operator):
    return event("operator.left", {"operator": operator})


def test_events_are_taken_as_the_python_sdk_sends_them(system):
    ids = []
    with gateway(system) as http:
        for data in DATA, json.dumps(DATA).encode():
            new = CloudEvent(LEFT | {"id": '甲 "50%41"'}, data)
            old = OldCloudEvent(LEFT | {"id": "100%ab"}, data)  # this one encodes no header
            messages = binding.to_binary_event(new), binding.to_structured_event(new)
            requests = [(each.headers, each.body) for each in messages]
            for headers, body in (
                *requests,
                old_binding.to_binary(old),
                old_binding.to_structured(old),
            ):
                ids.append(http.post("/api/events", headers=headers, content=body).json()["id"])
    assert ids == ['甲 "50%41"', '甲 "50%41"', "100%ab", "100%ab"] * 2
    stored = system.events("roster")
    assert [(e["id"], e["source"], e["data"]) for e in stored] == [
        (each, LEFT["source"], DATA) for each in ids
    ]


def test_events_are_taken_as_the_javascript_sdk_sends_them(system):
    script = """
    import { CloudEvent, Mode, emitterFor, httpTransport } from "cloudevents";
    const bytes = Buffer.from(JSON.stringify(given.data));
    const events = [{ data: given.data }, { data: bytes }].map(
      (data) => new CloudEvent({ type: given.type, source: "/hr", id: "é1", ...data }));
    const receipts = [];
    for (const options of [undefined, { mode: Mode.STRUCTURED }])
      for (const event of events) {
        const answer = await emitterFor(httpTransport(given.url), options)(event);
        receipts.push(JSON.parse(answer.body));
      }
    const batch = { method: "POST", headers: given.batch, body: JSON.stringify(events) };
    console.log(JSON.stringify([...receipts, ...(await (await fetch(given.url, batch)).json())]));
    """
    with gateway(system) as http:
        given = LEFT | {"url": str(http.base_url.join("/api/events")), "data": DATA, "batch": BATCH}
        assert run_node(script, given) == [{"id": "é1", "applied": False}] * 6
    assert system.data("roster") == [DATA] * 6


def test_bad_requests_in_any_mode_name_their_fault_and_append_nothing(system):
    binary = {"ce-specversion": "1.0", "ce-id": "1", "ce-source": "hr", "ce-type": LEFT["type"]}
    encoded = {key: value for key, value in left("A1").items() if key != "data"}
    with gateway(system, FABSTAFF_TOKEN="secret") as http:
        http.post("/sign-in", data={"token": "secret"})
        for headers, body, cause in [
            (binary, "", "data: invalid JSON"),
            (binary, '{"operator": "A1"}, "id": "2"', "data: invalid JSON"),
            (binary, {}, "data.operator: is required"),
            ({"ce-type": LEFT["type"]}, DATA, "id: is required"),
            ({}, encoded | {"data_base64": "?"}, "data_base64: must be JSON in base64"),
            ({}, encoded | {"data_base64": 7}, "data_base64: must be JSON in base64"),
            ({}, encoded | {"data_base64": b64encode(b"{}").decode()}, "data.operator: is req"),
            ({}, [left("A1")], "Send a batch as application/cloudevents-batch+json"),
            (BATCH, [left("A1"), left("")], "event [1]: data.operator"),
            (BATCH, [left("A1"), left("A2"), 7], "event [2]: input should be an object"),
            (BATCH, [{}] * 10_001, "at most 10,000 events"),
            *((BATCH, text, "invalid JSON") for text in ("[", "[{", "[{},]", "[{} {}]", "[{}]]")),
            (BATCH, "[" * 100_000, "invalid JSON"),
        ]:
            content = body if isinstance(body, str) else json.dumps(body)
            refused = http.post("/api/events", headers=headers, content=content)
            assert refused.status_code == 422, cause
            assert cause in refused.json()["detail"]
        elsewhere = {"origin": "http://other.example", "sec-fetch-site": "same-site"}
        for headers, body in (binary, DATA), (BATCH, [left("A1")]):
            assert (
                http.post("/api/events", headers=headers | elsewhere, json=body).status_code == 403
            )
        assert http.post("/api/events", headers=BATCH, json=[]).json() == []
        assert system.events("roster") == []

        spaced = f" {json.dumps([left('A1'), left('A2')], indent=1)}\n"
        assert len(http.post("/api/events", headers=BATCH, content=spaced).json()) == 2
        quoted = binary | {"ce-id": r'"a \"b\"%21"'}
        assert http.post("/api/events", headers=quoted, json=DATA).json()["id"] == 'a "b"!'

        for headers in binary, BATCH, {"content-type": "text/plain"}:  # none is in the way
            sent = left("A1")
            assert http.post("/api/events", headers=headers, json=sent).json()["id"] == sent["id"]


def test_a_batch_tells_the_fate_of_each_event(system):
    open_floor(system)
    moves = event("moves.completed", {"moves": []})
    batch = [left("A1"), left("Z9"), moves, event("mix.changed", []), left("B1")]
    with gateway(system) as http, system.clock.running():
        for _ in range(2):  # sent again, it has the same answer
            answer = http.post("/api/events?wait=true", headers=BATCH, json=batch)
            assert answer.status_code == 202, answer.text
            receipts = answer.json()
            assert [each["id"] for each in receipts] == [each["id"] for each in batch]
            assert [each["applied"] for each in receipts] == [True, False, False, True, True]
            assert ["refused" in each for each in receipts] == [False, True, False, False, False]
            assert "Z9 is not on the roster" in receipts[1]["refused"]
    assert {each["reason"] for each in system.data("dead")} == {receipts[1]["refused"]}


def test_a_batch_that_is_handled_in_part_says_how_far(system):
    roster = system.key("roster")
    system.redis.xgroup_create(roster, "planner", mkstream=True)
    system.redis.hset(system.key("lease:planner"), "status", "")

    def handle_two_and_die():
        ((_, entries),) = eventually(lambda: system.redis.xreadgroup("planner", "x", {roster: ">"}))
        system.redis.xack(roster, "planner", entries[0][0], entries[1][0])
        system.redis.delete(system.key("lease:planner"))

    with gateway(system) as http:
        Timer(0, handle_two_and_die).start()
        receipts = http.post("/api/events", headers=BATCH, json=[left("A1")] * 5).json()
    assert [each["applied"] for each in receipts] == [True, True, False, False, False]


@contextmanager
def event_source(url):
    """npm's EventSource. Gives an iterator of what it tells: open, position, or a version."""
    script = """
    import { EventSource } from "eventsource";
    const source = new EventSource(process.argv[1]);
    source.onopen = () => console.log("open");
    source.addEventListener("position", () => console.log("position"));
    source.onmessage = (message) => console.log(JSON.parse(message.data).version);
    """
    with start_node(script, str(url)) as process:
        limit = Timer(LIMIT_SECONDS, process.kill)
        limit.start()
        try:
            yield map(str.strip, process.stdout)
        finally:
            limit.cancel()
            process.kill()


@pytest.mark.slow
def test_an_event_source_that_had_no_diff_misses_none_while_it_reconnects(system):
    port = free_port()
    url = f"http://127.0.0.1:{port}/api/diffs/stream"
    with event_source(url) as before_any_plan:
        with gateway(system, port):
            assert [next(before_any_plan) for _ in range(2)] == ["open", "position"]
        open_floor(system)
        with event_source(url) as after_plan_1:
            with gateway(system, port):
                assert [next(before_any_plan) for _ in range(2)] == ["open", "1"]
                assert [next(after_plan_1) for _ in range(2)] == ["open", "position"]
            system.answer("diffs", system.send("operator.left", {"operator": "A1"}))
            with gateway(system, port):
                for source in before_any_plan, after_plan_1:
                    assert [next(source) for _ in range(2)] == ["open", "2"]


def next_field(lines, name):
    return next(line.removeprefix(f"{name}: ") for line in lines if line.startswith(f"{name}:"))


@pytest.mark.slow
def test_streams_open_and_stay_open_while_redis_is_away(system, tmp_path):
    open_floor(system)
    system.answer("diffs", system.send("operator.left", {"operator": "A1"}))
    copied = {name: system.redis.dump(system.key(name)) for name in ("current", "diffs")}
    system.answer("diffs", system.send("operator.left", {"operator": "B1"}))
    copied["plans"] = system.redis.dump(system.key("plans"))
    ((_, third),) = system.redis.xrevrange(system.key("diffs"), count=1)
    with Node(tmp_path, "appendonly yes", "appendfsync always").start() as node:
        for name, dump in copied.items():
            node.redis.restore(system.key(name), 0, dump)
        path = "/api/diffs/stream"
        with (
            gateway(system, FABSTAFF_REDIS_URL=node.url) as http,
            http.stream("GET", path) as early,
        ):
            early_lines = early.iter_lines()
            early_id = next_field(early_lines, "id")
            node.kill()
            assert http.get("/healthz").status_code == 503
            with http.stream("GET", path) as brief:
                brief_id = next_field(brief.iter_lines(), "id")
            with (
                http.stream("GET", path) as late,
                http.stream("GET", path, headers={"last-event-id": early_id}) as resumed,
                http.stream("GET", path, headers={"last-event-id": "another:1"}) as stale,
            ):
                node.start().redis.xadd(system.key("diffs"), third)
                for lines in early_lines, late.iter_lines(), resumed.iter_lines():
                    assert json.loads(next_field(lines, "data"))["version"] == 3
                assert "data" not in stale.read().decode()
            with http.stream("GET", path, headers={"last-event-id": brief_id}) as again:
                assert json.loads(next_field(again.iter_lines(), "data"))["version"] == 3


def test_health_and_every_503_name_why_redis_refuses(system, tmp_path):
    with Node(tmp_path).start() as node, gateway(system, FABSTAFF_REDIS_URL=node.url) as http:
        for cause, do, undo in [
            ("READONLY", f"REPLICAOF 127.0.0.1 {free_port()}", "REPLICAOF NO ONE"),
            ("NOREPLICAS", *(f"CONFIG SET min-replicas-to-write {n}" for n in (1, 0))),
            ("NOPERM", "ACL SETUSER default -xadd", "ACL SETUSER default +xadd"),
            ("out of memory", "CONFIG SET maxmemory 1", "CONFIG SET maxmemory 0"),
        ]:
            assert http.get("/healthz").status_code == 200
            node.redis.execute_command(*do.split())
            for answer in (
                http.get("/healthz"),
                http.post("/api/events", json=left("A1")),
                http.post("/api/events", headers=BATCH, json=[left("A1"), left("A2")]),
            ):
                assert answer.status_code == 503
                assert cause in answer.json()["detail"]
            assert http.get("/api/status").status_code == 200
            node.redis.execute_command(*undo.split())
        assert node.redis.keys() == []


@pytest.mark.slow
def test_an_event_that_no_replica_confirms_is_to_be_sent_again(system, tmp_path):
    with (
        Node(tmp_path).start() as node,
        gateway(system, FABSTAFF_REDIS_URL=node.url, FABSTAFF_WAIT_FOR_REPLICA="true") as http,
    ):
        answer = http.post("/api/events", json=left("A1"))
    assert (answer.status_code, answer.headers["retry-after"]) == (503, "1")
    assert "replica" in answer.json()["detail"]
    assert "the same id" in answer.json()["detail"]
