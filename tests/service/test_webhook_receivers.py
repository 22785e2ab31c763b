"""Webhooks, as receivers see them that drop repeated ids or use a CloudEvents SDK."""

import json
from uuid import NAMESPACE_OID, uuid5

import pytest
from cloudevents.core.bindings.http import HTTPMessage, from_http_event

from fabstaff_notifier.endpoints import read_endpoints
from tests.harness.node import run_node
from tests.harness.outputs import assignments_of, rebuild
from tests.harness.receiver import Receiver, webhooks

STRUCTURED = "application/cloudevents+json"

READ_WITH_THE_SDK = """
import { HTTP } from "cloudevents";
const read = (request) => {
  const event = HTTP.toEvent(request);
  return event.validate() && [event.id, event.type, event.data];
};
console.log(JSON.stringify(given.map(read)));
"""


@pytest.fixture
def set_up(monkeypatch):
    return lambda *endpoints: monkeypatch.setenv("FABSTAFF_WEBHOOKS", webhooks(*endpoints))


def leave(system, operator):
    system.answer("diffs", system.send("operator.left", {"operator": operator}))


def cursor_of(system, name):
    return json.loads(system.redis.hget(system.key("webhooks"), name) or "{}")


def wait_until_sent(system, *names):
    version = system.data("diffs")[-1]["version"]
    system.until(lambda: all(cursor_of(system, n).get("passed_version") == version for n in names))


def with_python_sdk(requests):
    events = [from_http_event(HTTPMessage(each.headers, each.body)) for each in requests]
    return [[event.get_id(), event.get_type(), event.get_data()] for event in events]


def with_javascript_sdk(requests):
    given = [{"headers": each.headers, "body": each.body.decode()} for each in requests]
    return run_node(READ_WITH_THE_SDK, given)


@pytest.mark.parametrize("read", [with_python_sdk, with_javascript_sdk])
def test_a_cloudevents_sdk_reads_snapshots_and_diffs_of_both_streams(system, set_up, read):
    system.start_paper()
    with Receiver() as sdk, Receiver() as plain:
        set_up(
            sdk.endpoint("diffs", content_type=STRUCTURED),
            sdk.endpoint("sheets", content_type=STRUCTURED, stream="sheets"),
            plain.endpoint("plain"),
        )
        system.stop("notifier")
        system.start()
        system.until(lambda: len(sdk.requests) == 2)
        leave(system, "op4")
        system.until(lambda: len(sdk.requests) >= 4 and plain.requests)
    assert read(sdk.requests) == [
        [each.headers["webhook-id"], each.event["type"], each.event["data"]]
        for each in sdk.requests
    ]
    assert {each.headers["content-type"] for each in plain.requests} == {"application/json"}


def test_different_bodies_never_share_an_id(system, set_up):
    halves = {"left": ["W1", "W2"], "right": ["W3", "W4", "W5"], "whole": []}
    with Receiver() as receiver:
        set_up(
            *(receiver.endpoint(name, work_centers=half) for name, half in halves.items()),
            *(
                receiver.endpoint(f"{name}-sheet", work_centers=half, stream="sheets")
                for name, half in halves.items()
            ),
        )
        system.start_paper()
        for operator in "op4", "op5", "op1":
            wait_until_sent(system, *halves)
            leave(system, operator)
        wait_until_sent(system, *halves)
        for name in halves:
            system.run("webhook", "reset", name)
        wait_until_sent(system, *halves)

    ids = [each.headers["webhook-id"] for each in receiver.requests]
    assert ids == [each.event["id"] for each in receiver.requests]
    assert len(set(ids)) == len(ids)
    in_streams = {e["id"]: e for e in system.events("diffs") + system.events("sheets")}
    assert all(in_streams.get(r.event["id"], r.event) == r.event for r in receiver.requests)
    assert system.events("diffs")[-1]["id"] in ids  # for the endpoint without a filter


def test_a_snapshot_of_a_reused_version_has_a_new_id(system, set_up):
    system.start_paper()
    with Receiver((500, {})) as receiver:
        set_up(receiver.endpoint("shifts"))
        system.stop("notifier")
        system.start()
        system.until(lambda: receiver.requests)
        system.stop("notifier")
        # As after a loss of data that no service saw: another plan has the same version.
        plan = system.redis.hget(system.key("current"), "plan")
        system.redis.hset(system.key("current"), "plan", plan.replace(b"op4", b"op44"))
        system.start()
        system.until(receiver.diffs)
    assert receiver.requests[0].event["id"] != receiver.requests[-1].event["id"]


@pytest.mark.parametrize("accepted", [0, 1], ids=["a snapshot", "a diff"])
def test_a_filtered_retry_keeps_its_id_over_a_restart(system, set_up, accepted):
    system.start_paper()
    with Receiver(*[(204, {})] * accepted, (500, {}), (500, {})) as receiver:
        set_up(receiver.endpoint("shifts", work_centers=["W1", "W2", "W3", "W4"]))
        system.stop("notifier")
        system.start()
        system.until(lambda: receiver.requests)
        if accepted:
            leave(system, "op4")
        system.until(lambda: cursor_of(system, "shifts")["failures"])
        system.kill("notifier")
        system.start()
        system.until(lambda: len(receiver.diffs()) > accepted)
    assert len({each.body for each in receiver.requests[accepted:]}) == 1


def fail_as_the_release_did(system, name, **others):
    """Store the cursor of release 83c2a18 after a failed request."""
    cursor = cursor_of(system, name) | {"failures": 1, "failure": "status 500"} | others
    cursor.pop("failed_id", None)
    system.redis.hset(system.key("webhooks"), name, json.dumps(cursor))


@pytest.mark.parametrize("names", [["alone"], ["one", "other"]])
def test_a_diff_keeps_its_id_over_the_upgrade_unless_that_may_be_shared(system, set_up, names):
    with Receiver() as receiver:
        centers = [["W1", "W2", "W3", "W4", "W5"], ["W1", "W2", "W3", "W4"]]
        set_up(*(receiver.endpoint(n, work_centers=centers.pop(0)) for n in names))
        system.start_paper()
        wait_until_sent(system, *names)
        system.stop("notifier")
        for name in names:
            fail_as_the_release_did(system, name)
        receiver.requests, receiver.answers = [], [(500, {})]
        system.start()
        leave(system, "op4")
        wait_until_sent(system, *names)
    ids = {each.event["id"] for each in receiver.requests}
    assert len(ids) == len(names)
    assert (system.events("diffs")[-1]["id"] in ids) == (len(names) == 1)


def test_a_snapshot_keeps_its_id_over_the_upgrade(system, set_up):
    system.start_paper()
    system.stop("notifier")
    with Receiver((500, {})) as receiver:
        set_up(shifts := receiver.endpoint("shifts"))
        digest = read_endpoints(webhooks(shifts))[0].digest
        fail_as_the_release_did(system, "shifts", settings=digest, began=1.5)
        system.start()
        system.until(receiver.diffs)
    released = uuid5(NAMESPACE_OID, repr((system.events("diffs")[0]["epoch"], 1, digest, 1.5)))
    assert [each.headers["webhook-id"] for each in receiver.requests] == [str(released)] * 2
    assert rebuild(receiver.diffs()) == assignments_of(system.data("plans")[-1])
