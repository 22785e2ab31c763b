"""What an operator may send about themselves, and what feeds and operators are told."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness.floor import day, event, gateway, open_floor
from tests.harness.roles import SHARED_TOKENS, headers_of
from tests.harness.tokens import bearer

BATCH = {"content-type": "application/cloudevents-batch+json"}
ADMIN = bearer("to-write")

pytestmark = pytest.mark.slow


@pytest.fixture
def http(system):
    open_floor(system)
    with gateway(system, **SHARED_TOKENS) as client, system.clock.running():
        yield client


def days(first, last):
    return {"from": day(first), "to": None if last is None else day(last)}


def sender(http, headers, **defaults):
    """A function that sends an event and waits for it, and gives the status and any cause."""

    def send(kind, /, **data):
        sent = event(kind, defaults | data)
        reply = http.post("/api/events?wait=true", json=sent, headers=headers)
        if reply.status_code == 202 and headers is not ADMIN:
            assert reply.json() == {"id": sent["id"], "applied": True, "shown": True}
        return reply.status_code, reply.json().get("detail")

    return send


def test_an_operator_answers_only_calls_that_are_offered_and_takes_their_own_side(system, http):
    headers = headers_of(system, "operator", operator="C0")
    staff, me = sender(http, ADMIN), sender(http, headers, operator="C0")
    call = {"day": day(0), "shift": 0}
    unasked = 403, f"no such call is offered to you on {day(0)}"

    staff("absence.reported", operator="A0", **days(0, 0))
    (proposed,) = system.sheet()["shifts"][0]["work_centers"][0]["calls"]
    assert (proposed["operator"], proposed["status"]) == ("C0", "proposed")
    assert me("call.accepted", **call, work_center="Litho") == unasked
    assert me("call.declined", **call) == unasked

    staff("call.offered", operator="C0", **call)
    assert me("call.accepted", **call, work_center="蝕刻") == unasked
    assert me("call.accepted", day=day(0), shift=1, work_center="Litho") == unasked
    assert me("call.accepted", **call, override="I want to")[0] == 403
    assert me("call.accepted", **call, operator="C2")[0] == 403
    assert me("call.accepted", day=day(0))[0] == 202
    assert http.get("/api/me", headers=headers).json()["shifts"][0]["call"] == "accepted"
    assert [me("call.declined", **call)[0] for _ in range(2)] == [202, 202]
    assert me("call.accepted", **call) == unasked

    swap = {"operator": "C0", "day": day(6), "other_operator": "A0", "other_day": day(4)}
    colleague = sender(http, headers_of(system, "operator", operator="A0"))
    assert colleague("swap.requested", **swap)[0] == 403
    assert me("swap.requested", **swap, override="urgent")[0] == 403
    assert me("swap.requested", **swap | {"day": day(4)}) == (
        422,
        f"operator C0 has no regular shift on {day(4)}",
    )
    assert "was never made" in me("swap.withdrawn", **swap)[1]
    assert me("swap.requested", **swap)[0] == 202
    assert (me("swap.accepted", **swap)[0], colleague("swap.withdrawn", **swap)[0]) == (403, 403)
    assert colleague("swap.accepted", **swap)[0] == 202

    assert me("overtime.blocked", **days(400, None))[0] == 403
    assert me("overtime.unblocked") == (422, "operator C0 has no days without overtime")
    assert me("overtime.blocked", **days(1, 2))[0] == me("overtime.unblocked")[0] == 202

    staff("overtime.blocked", operator="C0", **days(8, None))
    for kind, data in [("unblocked", {}), ("unblocked", days(8, 8)), ("blocked", days(8, 8))]:
        status, cause = me(f"overtime.{kind}", **data)
        assert (status, "Only a supervisor may change that" in cause) == (403, True)


def test_a_yes_may_follow_its_offer_at_once_but_brings_back_no_cancelled_call(system, http):
    headers = headers_of(system, "operator", operator="C0")
    call = {"operator": "C0", "day": day(0), "shift": 0, "work_center": "Litho"}

    def post(kind, headers):
        return http.post("/api/events", json=event(kind, call), headers=headers)

    assert post("call.offered", ADMIN).json()["applied"]
    assert post("call.accepted", headers).json()["applied"]

    system.stop("scheduler")
    late = post("call.cancelled", ADMIN), post("call.accepted", headers)
    assert [each.status_code for each in late] == [202, 202]
    system.start("scheduler")
    (letter,) = system.until(lambda: system.data("dead"))
    assert letter["reason"] == f"operator C0 has no call on {day(0)} that is still offered"
    system.until(lambda: not system.sheet()["shifts"][0]["work_centers"][0]["calls"])


def test_an_operator_reports_new_absences_and_passes_as_nobody_else(system, http):
    headers = headers_of(system, "operator", name="chen", operator="C0")
    staff, me = sender(http, ADMIN), sender(http, headers, operator="C0")
    staff("absence.reported", operator="C0", id="h1", kind="holiday", **days(10, 20))
    for report, cause in [
        (days(-1, 0), "a shift that is over"),
        (days(0, None), "at most 14 days"),
        (days(21, 35), "at most 14 days"),
        (days(32, 32), "at most 31 days ahead"),
        (days(10, 10), "Only a supervisor may change that"),
        ({"to": day(11)}, "Only a supervisor may change that"),
        ({"id": "h1"}, "Only a supervisor may change that"),
    ]:
        status, detail = me("absence.reported", **report)
        assert (status, cause in detail) == (403, True), report

    sent = event("absence.reported", {"operator": "C0", "kind": "sick", "note": "x" * 99})
    claims = {"source": "hr", "by": "boss", "causes": "hr-1", "because": "the boss said so"}
    assert http.post("/api/events?wait=true", json=sent | claims, headers=headers).json()["shown"]
    stored = system.events("roster")[-1]
    assert (stored["source"], stored.keys() & claims.keys()) == ("operator/C0", {"source"})
    assert stored["data"] == {"operator": "C0", "id": f"own-{day(2)}", "kind": "sick"} | days(2, 2)
    assert system.redis.xrevrange(system.key("roster"), count=1)[0][1][b"by"] == b"chen"
    assert http.post("/api/events", json=sent, headers=headers).status_code == 202  # a retry
    assert me("absence.reported", **days(3, 4))[0] == 202
    assert len(http.get("/api/me", headers=headers).json()["absences"]) == 3

    def status_of(body):
        mode = BATCH if isinstance(body, list) else {}
        return http.post("/api/events", json=body, headers=headers | mode).status_code

    assert status_of(sent | {"id": "day:2026-01-06"}) == 403
    assert status_of([sent] * 11) == 422
    assert status_of(sent | {"padding": "x" * 20_000}) == 413
    assert status_of([event("overtime.unblocked", {"operator": "C0"})]) == 202
    assert system.events("dead") == []

    staff("operator.left", operator="C0")
    assert me("overtime.blocked", **days(1, 2)) == (403, "you are not on the roster")


def test_a_feed_learns_how_to_mend_its_input_and_no_more(system, http):
    types = "absence.reported absence.ended absence.cancelled operator.pinned operator.joined"
    headers = headers_of(system, "feed", *types.split())
    feed = sender(http, headers, operator="A0")
    for first, kind in (3, "rehab"), (8, "surgery"):
        assert feed("absence.reported", kind=kind, **days(first, first))[0] == 202
    sender(http, ADMIN)("operator.barred", operator="A0", work_center="蝕刻")
    withheld = "it contradicts what is in force, or is ambiguous. The log tells a supervisor why."
    for kind, data, cause in [
        ("absence.reported", {"operator": "a0"}, "operator a0 is not on the roster"),
        ("absence.ended", {"on": day(1)}, f"operator A0 is not absent on {day(1)}"),
        ("absence.cancelled", {"id": "x"}, "operator A0 has no absence"),
        (
            "absence.reported",
            days(-9, -8),
            f"the absence of operator A0 from {day(-9)} to {day(-8)} is over",
        ),
        (
            "absence.reported",
            {"from": day(1), "shift": 5},
            f"operator A0 cannot be absent on {day(1)} in shift 5: "
            "the shifts of a day are numbered 0 to 1",
        ),
        (
            "operator.pinned",
            {"work_center": "Lihto"},
            'operator A0 cannot be pinned to "Lihto", which is not a work center. '
            'Did you mean "Litho"?',
        ),
        ("operator.joined", {"crew": "A", "qualified": []}, "operator A0 is already on the roster"),
        ("absence.cancelled", {}, withheld),
        ("operator.pinned", {"work_center": "蝕刻"}, withheld),
    ]:
        assert feed(kind, **data) == (422, cause)
        batch = [event(kind, {"operator": "A0"} | data)]
        receipts = http.post("/api/events", json=batch, headers=headers | BATCH).json()
        assert receipts[0]["refused"] == cause
    assert "rehab" in system.data("dead")[-2]["reason"]


def test_a_reused_id_brings_nobody_the_refusal_of_another(system, http):
    feed = headers_of(system, "feed", "absence.ended")
    good = event("absence.reported", {"operator": "A0"}) | {"id": "17"}
    bad = event("absence.ended", {"operator": "B0"}) | {"id": "17"}
    system.redis.set(system.key("hold:planner"), 1)  # so that the first sender has to wait
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(http.post, "/api/events?wait=true", json=good, headers=ADMIN)
        system.until(lambda: system.events("roster")[-1]["id"] == "17")
        assert http.post("/api/events", json=[bad], headers=feed | BATCH).json()[0]["refused"]
        time.sleep(1.5)  # for the waiting request to look at the dead letters
        system.redis.delete(system.key("hold:planner"))
        assert "A0 is absent" in waiting.result().json()["effect"]["because"]
    assert len(system.events("dead")) == 1
