"""Exporting and erasing a person, held to a search of every byte on the server."""

import json
import re
import stat
import zlib
from datetime import UTC, datetime, timedelta

import pytest

from fabstaff.streams.admin.retention import Retention
from fabstaff.streams.admin.tokens import Caller, TokenStore
from fabstaff.streams.catalog import CALLS, ROSTER, input_for
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.example import foundry
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_pytest.system import cloud_event
from tests.harness import in_process
from tests.harness.chaos_oracle import settle
from tests.harness.commands import fabstaff
from tests.harness.outputs import assignments_of, rebuild

WHO, ALIKE, PARTNER = "A1", "A10", "00304"
MARKS = {
    "name": rb"Zebulon|zquill",
    "phone": rb"555 0142",
    "absences": rb'gout|A1 is (not )?absent|"operator": ?"A1", ?"from": ?"\d+-[^}]*"id"',
    "override reasons": rb"mortgage",
    "id": rb"\bA1\b",
}
ME = {"operator": WHO}
ROW = ME | {"qualified": ["Litho", "Etch"], "crew": "A", "name": "Zebulon Quill"}
ROW |= {"phone": "+1 555 0142"}
ALIKE_ROW = ROW | {"operator": ALIKE, "name": "Ottoline Vane", "phone": "+1 555 0199"}
CALL = ME | {"day": "2026-01-07", "shift": 0, "work_center": "Litho", "override": "mortgage"}
SWAP = ME | {"day": "2026-02-02", "other_operator": PARTNER, "other_day": "2026-02-04"}
SWAP |= {"override": "mortgage, says Ottoline"}
OVERTIME = ME | {"day": "2026-01-02", "hours": 2}
IMPLANT = ME | {"work_center": "Implant"}

STORY = [
    ("absence.reported", {"operator": ALIKE, "from": "2026-01-20", "kind": "measles"}),
    ("absence.reported", ME | {"from": "2026-01-02", "to": None, "kind": "gout"}),
    ("absence.ended", ME | {"on": "2026-01-04"}),
    *[(f"training.{step}", IMPLANT) for step in ("requested", "cancelled", "started", "completed")],
    *[
        (f"operator.{step}", IMPLANT)
        for step in ("qualified", "disqualified", "barred", "unbarred")
    ],
    ("operator.pinned", ME | {"work_center": "Litho"}),
    ("operator.unpinned", ME),
    ("operator.crew_changed", ME | {"crew": "B", "effective": "2026-03-01"}),
    ("operator.changes_cancelled", ME),
    ("operator.left", ME),
    ("operator.reinstated", ME),
    *[(f"call.{step}", CALL) for step in ("offered", "declined", "decline_withdrawn", "cancelled")],
    ("call.accepted", CALL),
    ("call.accepted", CALL | {"day": "2026-01-08"}),
    ("fab.configured", {"start": "2026-01-09"}),
    ("call.missed", CALL | {"day": "2026-01-08"}),
    ("call.accepted", CALL | {"day": "2026-01-11"}),
    ("overtime.recorded", OVERTIME),
    ("overtime.withdrawn", OVERTIME),
    ("overtime.recorded", OVERTIME),
    ("overtime.blocked", ME | {"from": "2026-03-01", "to": None}),
    ("overtime.unblocked", ME),
    ("overtime.blocked", ME | {"from": "2026-03-01", "to": None}),
    *[(f"swap.{step}", SWAP) for step in ("requested", "withdrawn", "requested", "declined")],
    *[(f"swap.{step}", SWAP) for step in ("requested", "accepted", "rejected")],
    *[(f"swap.{step}", SWAP) for step in ("requested", "accepted", "approved")],
    ("shifts.swap_cancelled", SWAP),
    ("absence.reported", ME | {"from": "2026-01-21", "kind": "gout"}),
    ("absence.cancelled", ME | {"from": "2026-01-21"}),
    ("absence.reported", ME | {"from": "2026-01-13", "to": "2026-01-30", "kind": "gout"}),
    ("shifts.swapped", SWAP),
]


def places_by_mark(redis):
    """The short names of the keys that have each mark in any byte, whatever their type."""
    found = {mark: set() for mark in MARKS}
    for key in redis.scan_iter():
        match redis.type(key):
            case b"hash":
                parts = [part for pair in redis.hgetall(key).items() for part in pair]
            case b"stream":
                fields = [pair for _, entry in redis.xrange(key) for pair in entry.items()]
                parts = [zlib.decompress(v) if k == b"effects" else v for k, v in fields]
            case b"string" | b"none":
                parts = [redis.get(key) or b""]
            case other:
                pytest.fail(f"{key} is a {other}, which the `person` commands do not search")
        for mark, pattern in MARKS.items():
            if any(re.search(pattern, part) for part in [key, *parts]):
                found[mark].add(key.decode().partition("}:")[2])
    return found


def erase(system):
    return json.loads(system.run("person", "erase", WHO, "--json"))["remains"]


def live_through_everything(system, folder):
    """Load the example, and put the person through each event. Returns their secrets."""
    system.name = foundry.NAME
    fabstaff("example", folder)
    system.start()
    system.run("load", folder)
    client = FabClient(system.redis, system.name)
    caller = Caller(name="zquill@fab.example", role="supervisor", operator=WHO, via="sign-in")
    callers = [caller, caller.model_copy(update={"role": "calendar", "via": "calendar"})]
    callers.append(Caller(name="ovane", role="operator", operator=ALIKE))
    secrets = list(map(TokenStore(client).issue, callers))
    staff = system.data("roster")[0]["operators"]
    dated = ROW | {"joins": "2025-01-01"}
    system.answer("plans", system.send("operator.joined", ROW | {"effective": "2026-01-01"}))
    system.send("roster.replaced", {"operators": [*staff, dated, ALIKE_ROW]})
    move = ME | {"time": "2026-01-04T09:00:00", "work_center": "Litho", "lot": "L77"}
    system.answer("plans", system.send("moves.completed", {"moves": [move]}))
    for kind, data in STORY:
        if kind == "fab.configured":
            system.answer("sheets", system.send(kind, system.data("config")[-1] | data))
            continue
        event, stream = cloud_event(kind, data), input_for(f"fabstaff.{kind}")
        sender = client.on_behalf_of(caller.sender) if data["operator"] == WHO else client
        sender.send_encoded(stream, json.dumps(event).encode())
        system.drain(stream.name, "plans")
    assert not (refused := [each["reason"] for each in system.data("dead")]), "\n".join(refused)
    system.answer("plans", system.send("roster.replaced", {"operators": [dated, ALIKE_ROW]}))
    system.redis.xadd(system.key("roster"), {"__data__": '{"operator": "A1", "name": "Zebulon'})
    system.answer("dead", system.send("operator.joined", ALIKE_ROW | {"crew": "B"}))
    system.answer("dead", system.send("operator.joined", ROW | {"crew": "B"}))
    settle(system)
    return secrets


def test_the_story_has_every_event_about_one_operator():
    events = (*ROSTER.events, *CALLS.events)
    personal = [e for e in events if "operator" in e.model_fields["data"].annotation.model_fields]
    told = {kind for kind, data in STORY if "operator" in data}
    told |= {"operator.joined", "operator.erased"}
    assert {each.type_name().removeprefix("fabstaff.") for each in personal} == told


@pytest.mark.slow
def test_a_person_is_exported_and_then_erased_as_the_command_says(system, tmp_path, monkeypatch):
    secrets = live_through_everything(system, tmp_path / "fab")
    assert "has not left" in system.run("person", "erase", WHO, status=1)

    system.run("person", "export", WHO, "--out", file := tmp_path / "person.json")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    text = file.read_text()
    assert all(re.search(pattern, text.encode()) for pattern in MARKS.values())
    assert not re.findall(
        r"A10|Ottoline|Vane|0199|measles|ovane|\b00[1-4]\d\d\b|[0-9a-f]{32}", text
    )
    assert not any(secret in text for secret in secrets)
    document = json.loads(text)
    assert [move["lot"] for move in document["moves"]] == ["L77"]
    assert len(document["facts"]["assignments"]) <= 5 < len(system.data("plans"))
    listed = {p for facts in document["facts"].values() for f in facts for p in f["held_in"]}
    assert listed | {"log", "state:estimator"} == places_by_mark(system.redis)["id"]
    assert "fabstaff.person.exported" in system.run("log", "--operator", WHO, "--json")

    system.run("roster", "leave", WHO)
    before, epoch = settle(system), system.redis.hget(system.key("current"), "epoch")
    assert "Zebulon" in system.run("person", "export", WHO)
    remains = erase(system)

    found = places_by_mark(system.redis)
    assert found.pop("id") == {row["place"] for row in remains}
    for mark, places in found.items():
        assert places <= {row["place"] for row in remains if mark in row["holds"] and row["until"]}
    assert {row["place"] for row in remains if row["holds"] != ["id"]} == set().union(
        *found.values()
    )
    assert set().union(*found.values()) == {"roster", "plans", "diffs", "sheets"}

    after = system.data("plans")[-1]
    assert after == before | {"version": before["version"] + 1, "erased": [WHO]}
    assert rebuild(diffs := system.data("diffs")) == assignments_of(after)
    assert [each["previous_version"] for each in diffs[1:]] == [d["version"] for d in diffs[:-1]]
    assert "A10 is already" in "".join(each["reason"] for each in system.data("dead"))
    store = TokenStore(FabClient(system.redis, system.name))
    assert [each.name for each in store.callers()] == ["ovane"]
    history = json.loads(system.redis.hget(system.key("current"), "shift_history"))
    worked = [
        (each["day"], each["name"]) for each in history["overtime"] if each["operator"] == WHO
    ]
    assert sorted(worked) == [("2026-01-02", None), ("2026-01-07", None), ("2026-01-08", None)]
    assert "or was erased" in system.run("roster", "reinstate", WHO, status=1)

    # The services' retention counts, and not the command's. The fab then falls quiet.
    span = timedelta(seconds=10)
    monkeypatch.setattr(in_process, "Retention", lambda: Retention(span, span))
    for name in SERVICES:
        system.stop(name)
    system.start()
    system.until(lambda: all(system.redis.exists(system.key(f"lease:{s}")) for s in SERVICES))
    system.answer("plans", system.send("absence.cancelled", {"operator": ALIKE}))
    system.send("operator.pinned", ME | {"work_center": "Etch", "name": "Zebulon"})
    dates = [row["until"] for row in erase(system) if row["holds"] != ["id"]]
    last = max(map(datetime.fromisoformat, dates))
    assert last < datetime.now(UTC) + 2 * span
    system.until(lambda: datetime.now(UTC) > last)
    found = places_by_mark(system.redis)
    assert [mark for mark, places in found.items() if places] == ["id"]
    assert system.redis.hget(system.key("current"), "epoch") == epoch


def start_with_a_leaver(system):
    system.start_paper()
    for who in WHO, ALIKE:
        row = {"operator": who, "qualified": ["W1"], "name": "Zebulon Quill"}
        system.answer("diffs", system.send("operator.joined", row))
    system.answer("diffs", system.send("operator.left", ME))


def test_a_namesake_with_a_similar_id_is_untouched(system):
    start_with_a_leaver(system)
    assert 'Did you mean "A1"?' in system.run("person", "export", "a1", status=1)
    assert "nothing is held" in system.run("person", "erase", "A", status=1)
    said = system.run("person", "erase", WHO)
    assert "can no longer be undone" in said
    assert "Restoring an earlier one brings the person back" in said
    names = {each["operator"]: each["name"] for each in system.data("plans")[-1]["people"]}
    assert names[ALIKE] == "Zebulon Quill"
    assert "Zebulon Quill" in system.run("person", "export", ALIKE)


def test_a_key_that_the_command_does_not_know_is_reported_without_a_date(system):
    start_with_a_leaver(system)
    system.redis.hset(system.key("later"), "rows", json.dumps([ROW]))
    (row,) = [row for row in erase(system) if row["place"] == "later"]
    assert (row["holds"], row["until"]) == (["name", "phone"], None)


def test_a_group_that_holds_a_stream_back_is_named_in_place_of_a_date(system):
    start_with_a_leaver(system)
    system.redis.xgroup_create(system.key("diffs"), "payroll", "0")
    (row,) = [row for row in erase(system) if row["place"] == "diffs" and "name" in row["holds"]]
    assert row["until"] is None
    assert 'the group "payroll"' in row["rule"]


def test_nothing_is_sent_while_a_service_is_down(system):
    start_with_a_leaver(system)
    system.stop("scheduler")
    refusal = system.run("person", "erase", WHO, status=1)
    assert "nothing was erased. The scheduler" in refusal
    assert system.events("roster")[-1]["type"] == "fabstaff.operator.left"


def test_the_event_alone_clears_the_state_even_in_one_batch_with_the_leave(system):
    system.start_paper()
    system.answer(
        "diffs", system.send("operator.joined", ROW | {"qualified": ["W1"], "crew": None})
    )
    system.answer("dead", system.send("operator.erased", ME))
    system.stop("planner")
    system.send("absence.reported", ME | {"kind": "gout"})
    system.send("operator.left", ME)
    system.send("operator.erased", ME)
    system.start()
    settle(system)
    found = places_by_mark(system.redis)
    del found["id"]
    assert set().union(*found.values()) <= {"roster", "plans", "diffs", "sheets", "log"}
    assert "Zebulon" not in json.dumps([system.events(name)[-1] for name in ("diffs", "sheets")])
