"""Webhooks, as an endpoint that uses the Standard Webhooks library sees them."""

import socket
from base64 import b64encode
from itertools import pairwise

import pytest
from standardwebhooks.webhooks import WebhookVerificationError

from tests.builders import FOUR_CREWS
from tests.harness.outputs import assignments_of, rebuild
from tests.harness.receiver import SECRET, Receiver, webhooks


@pytest.fixture
def set_up(monkeypatch):
    return lambda *endpoints: monkeypatch.setenv("FABSTAFF_WEBHOOKS", webhooks(*endpoints))


def leave(system, *leavers):
    for leaver in leavers:
        system.answer("diffs", system.send("operator.left", {"operator": leaver}))


def test_retries_keep_their_id_and_order_and_no_secret_leaks(system, set_up, caplog):
    caplog.set_level("INFO", "fabstaff")
    caplog.set_level("INFO", "fabstaff_notifier")
    next_secret = "whsec_" + b64encode(b"the secret that replaces it").decode()
    with Receiver() as elsewhere:
        answers = [(503, {"retry-after": "2"}), (307, {"location": elsewhere.url}), (200, {})]
        with Receiver((200, {}), *answers) as receiver:
            set_up(receiver.endpoint("shifts", secret=[SECRET, next_secret]))
            system.start_paper()
            system.until(receiver.diffs)
            leave(system, "op4", "op5")
            system.until(lambda: len(receiver.diffs()) == 3)

    _, *tries, last = receiver.requests
    second, third = system.events("diffs")[1:]
    assert [request.verified() for request in [*tries, last]] == [second] * 3 + [third]
    assert {request.headers["webhook-id"] for request in tries} == {second["id"]}
    waits = [later.time - earlier.time for earlier, later in pairwise(tries)]
    assert waits[0] >= 2  # Retry-After, where the back-off alone is a second
    assert waits[1] >= 1.6
    assert last.verified(next_secret) == third
    with pytest.raises(WebhookVerificationError):
        last.verified("whsec_" + b64encode(b"not one of the two secrets").decode())
    assert elsewhere.requests == []

    stored = [system.redis.hgetall(key) for key in system.redis.scan_iter(_type="hash")]
    stored += [system.redis.xrange(key) for key in system.redis.scan_iter(_type="stream")]
    seen = repr(stored) + caplog.text
    assert "not delivered" in seen
    assert [secret for secret in (SECRET[6:-2], "in-the-url") if secret in seen] == []


def test_a_dead_endpoint_delays_nobody_and_catches_up_after_a_restart(system, set_up):
    with Receiver() as well, Receiver() as ill, socket.create_server(("127.0.0.1", 0)) as mute:
        never_answers = well.endpoint("mute", url=f"http://127.0.0.1:{mute.getsockname()[1]}")
        set_up(never_answers, well.endpoint("well"), ill.endpoint("ill"))
        system.start_paper()
        system.until(lambda: well.diffs() and ill.diffs())
        ill.answers = [(500, {})] * 1000
        leave(system, "op4", "op5", "op1")
        system.until(lambda: len(well.diffs()) == 4)
        status = system.status()
        assert [r["lag_entries"] for r in status["subscribers"] if "ill" in r["name"]] == [3]
        assert any('"ill" has failed' in warning for warning in status["warnings"])

        mute.close()
        system.stop("notifier")
        ill.answers = []
        system.start()
        system.until(lambda: len(ill.diffs()) == 4)
        assert ill.diffs()[1:] == well.diffs()[1:] == system.data("diffs")[1:]


def test_410_ends_delivery_until_a_reset_sends_the_current_plan(system, set_up):
    with Receiver((410, {})) as receiver:
        set_up(receiver.endpoint("shifts"))
        system.start_paper()
        system.until(lambda: any("answered 410" in each for each in system.status()["warnings"]))
        leave(system, "op4")
        assert (len(receiver.requests), system.status()["subscribers"]) == (1, [])

        assert 'Did you mean "shifts"' in system.run("webhook", "reset", "shift", status=1)
        system.run("webhook", "reset", "shifts")
        system.until(receiver.diffs)
        leave(system, "op5")
        system.until(lambda: len(receiver.diffs()) == 2)
        assert [diff["version"] for diff in receiver.diffs()] == [2, 3]
        assert rebuild(receiver.diffs()) == assignments_of(system.data("plans")[-1])


def test_an_endpoint_that_is_out_of_step_answers_409_and_gets_every_post(system, set_up):
    with Receiver((204, {}), (409, {})) as receiver:
        set_up(receiver.endpoint("shifts"))
        system.start_paper()
        system.until(receiver.diffs)
        leave(system, "op4")
        system.until(lambda: len(receiver.diffs()) == 2)
    assert rebuild(receiver.diffs()[1:]) == assignments_of(system.data("plans")[-1])


def test_a_filter_passes_what_enters_or_leaves_a_crew_or_center(system, set_up):
    def concerned(receiver):
        return [[change["operator"] for change in diff["changes"]] for diff in receiver.diffs()]

    people = [("a1", "A", "W1"), ("a2", "A", "W2"), ("b1", "B", "W1"), ("b2", "B", "W2")]
    centers = [{"id": center, "min_operators": 0} for center in ("W1", "W2")]
    system.configure(centers, shifts=FOUR_CREWS)
    system.send("demand.supplied", [{"work_center": "W1", "day": "2026-01-05", "hours": 1}])
    roster = [{"operator": o, "crew": crew, "qualified": [center]} for o, crew, center in people]
    system.send("roster.replaced", {"operators": roster})
    with Receiver() as crew_a, Receiver() as w2, Receiver() as other_fab:
        set_up(
            crew_a.endpoint("a", crews=["A"]),
            w2.endpoint("w2", work_centers=["W2"]),
            other_fab.endpoint("other", fab="other"),
        )
        system.start()
        system.until(lambda: crew_a.diffs() and w2.diffs())
        leave(system, "b1")
        system.answer(
            "diffs", system.send("operator.crew_changed", {"operator": "a1", "crew": "C"})
        )
        leave(system, "a2")
        system.until(lambda: all(each.diffs()[-1]["version"] == 4 for each in (crew_a, w2)))

    assert concerned(crew_a) == [["a1", "a2"], ["a1"], ["a2"]]
    assert concerned(w2) == [["a2", "b2"], ["a2"]]
    assert (rebuild(crew_a.diffs()), rebuild(w2.diffs())) == ({"a1": "W1"}, {"b2": "W2"})
    assert other_fab.requests == []
