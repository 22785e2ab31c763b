"""The log: who changed what, and what it led to."""

import getpass
import gzip
import json
import os
import re
from datetime import UTC, datetime, timedelta

import pytest
from redis import Redis
from redis.exceptions import NoPermissionError

from fabstaff.streams.admin.retention import Retention, retention_in_use, trim_streams
from fabstaff.streams.catalog import Sender, input_for
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.log.reading import read_log
from fabstaff.streams.log.storage import erase_from_log, record_act
from fabstaff_planner.service import Planner
from tests.builders import FOUR_CREWS, START
from tests.datasets import ROOT
from tests.harness.floor import PEOPLE, configure, day, event, gateway, open_floor
from tests.harness.servers import Node
from tests.harness.tokens import bearer, make_token, token_store
from tests.unit.logs import steady


def client_of(system, by="sam", operator=None):
    return FabClient(system.redis, system.name, Sender(by, "token", operator))


def send(system, by, kind, data, sender_id=None, **envelope):
    sent = event(kind, data) | envelope
    stream = input_for(sent["type"])
    client_of(system, by, sender_id).send_encoded(stream, json.dumps(sent).encode())


def log(system, *options):
    system.settle()
    system.until(lambda: system.sheet()["plan_version"] == system.data("plans")[-1]["version"])
    listed = json.loads(system.run("log", "--json", *options))
    return [each for each in listed if each["what"] != "the product mix changed"]  # settle's own


def of_type(entries, kind):
    return [each for each in entries if each["type"] == f"fabstaff.{kind}"]


def moved(entry, kind="assignment"):
    return {each["operator"] for each in entry["led_to"] if each["kind"] == kind}


def test_each_input_is_listed_once_with_its_sender_and_the_servers_time(system):
    system.start_paper()
    began = datetime.now(UTC) - timedelta(seconds=1)
    for _ in range(2):
        send(system, "hr", "operator.left", {"operator": "op4"}, id="1", time="2001-01-01T00:00Z")
    system.settle()
    system.kill("planner")
    system.start()
    system.run("roster", "leave", "op5")
    system.send("operator.left", {"operator": "nobody"})
    system.redis.xadd(system.key("roster"), {"__data__": b"\xff[", "by": "\x1b[2J"})
    system.configure(horizon_days=3)

    entries = log(system)
    first, second = of_type(entries, "fab.configured")
    assert "changed: horizon_days" in second["what"]
    assert first["via"] == "unverified"
    by_token, by_command, refused = of_type(entries, "operator.left")
    assert (by_token["by"], by_token["what"], by_token["operators"]) == ("hr", "op4 left", ["op4"])
    assert datetime.fromisoformat(by_token["time"]) > began
    assert moved(by_token) == {change["operator"] for change in system.data("diffs")[1]["changes"]}
    assert (by_command["by"], by_command["via"]) == (getpass.getuser(), "command")
    assert ("not on the roster" in refused["refused"], refused["led_to"]) == (True, [])
    assert [each["time"] for each in entries] == sorted(each["time"] for each in entries)
    assert "\\x1b[2J" in system.run("log")

    system.run("dead", "resubmit", "--all", status=1)
    assert of_type(log(system, "--operator", "nobody"), "operator.left")[-1]["via"] == "command"
    assert log(system, "--since", "2999-01-01") == []
    assert read_log(client_of(system), limit=2) == read_log(client_of(system))[-2:]


def test_demand_reaches_an_assignment_through_forecast_plan_and_diff(system):
    open_floor(system)
    rows = [
        {"work_center": center, "day": day(offset), "hours": hours}
        for center, hours in [("Litho", 36), ("蝕刻", 18)]
        for offset in range(60)
    ]
    send(system, "pia", "demand.supplied", {"rows": rows})
    entry = log(system, "--operator", "A2")[-1]
    assert (entry["by"], entry["type"]) == ("pia", "fabstaff.demand.supplied")
    assert {each["operator"] for each in entry["led_to"]} == {"A2"}
    assert entry["led_to"][0]["what"] == "moves from 蝕刻 to Litho"
    assert "saves" in entry["led_to"][0]["reason"]


def test_inputs_that_share_a_plan_and_an_id_keep_their_own_effects(system):
    open_floor(system)
    system.stop("planner")
    for who in "A0", "B0":
        send(system, f"boss-{who}", "operator.left", {"operator": who}, id="1")
    system.start()
    first, second = of_type(log(system), "operator.left")
    assert [moved(each) & {"A0", "B0"} for each in (first, second)] == [{"A0"}, {"B0"}]
    assert first["shared_with"] >= 1
    assert [each["by"] for each in of_type(log(system, "--operator", "B0"), "operator.left")] == [
        "boss-B0"
    ]


def test_a_burst_beyond_the_cap_on_causes_loses_no_entry_and_repeats_no_effect(system):
    open_floor(system)
    system.stop("planner")
    send(system, "hr", "operator.left", {"operator": "A0"})
    for _ in range(120):
        send(system, "hr", "operator.qualified", {"operator": "D1", "work_center": "蝕刻"})
    system.start()
    entries = log(system)
    assert len(of_type(entries, "operator.qualified")) == 120
    assert "A0" in moved(*of_type(entries, "operator.left"))
    (together,) = [each for each in entries[3:] if "A2" in moved(each)]
    assert together["by"].startswith("hr")
    assert "changes came together" in together["what"]


def test_a_change_that_falls_due_names_who_entered_it(system):
    open_floor(system)
    send(system, "hr", "operator.left", {"operator": "A0", "effective": day(1)})
    send(system, "sam", "absence.reported", {"operator": "B0", "from": day(1), "to": day(50)})
    people = [each | {"leaves": day(1)} if each["operator"] == "C0" else each for each in PEOPLE]
    send(system, "export", "roster.replaced", {"operators": people})
    assert of_type(log(system), "roster.replaced")[-1]["operators"] == ["C0"]
    system.kill("planner")
    system.start()
    configure(system, start=START + timedelta(days=1))

    due = {each["operators"][0]: each for each in log(system) if each["entered"]}
    entered = {who: (each["by"], each["entered"]["by"]) for who, each in due.items()}
    assert entered == {"A0": ("clock", "hr"), "B0": ("clock", "sam"), "C0": ("clock", "export")}
    assert "A0" in moved(due["A0"])


def test_an_erased_supervisor_is_not_named_when_their_change_falls_due(system):
    open_floor(system)
    send(system, "Mei Lin", "operator.left", {"operator": "A0", "effective": day(1)}, "D2")
    swap = {"operator": "B0", "day": day(2), "other_operator": "D2", "other_day": day(2)}
    send(system, "sam", "shifts.swapped", swap)
    system.run("roster", "leave", "D2")
    system.run("person", "erase", "D2", "--yes")
    configure(system, start=START + timedelta(days=1))

    entries = log(system)
    assert [each["entered"]["by"] for each in entries if each["entered"]] == ["[erased]"]
    assert of_type(entries, "shifts.swapped")[0]["refused"] == "[erased]"
    assert "Mei Lin" not in json.dumps(entries)


def test_moves_are_listed_only_for_what_they_led_to(system):
    centers = [{"id": name, "minutes_per_move": 6} for name in ("Litho", "蝕刻")]
    system.configure(centers, horizon_days=28, shifts=FOUR_CREWS)
    system.send("roster.replaced", {"operators": PEOPLE})
    system.start()
    system.settle()
    system.redis.xadd(system.key("moves"), {"__data__": "{"})
    moves = steady(400, range(-9, 0), "Litho")
    system.answer("plans", system.send("moves.completed", {"moves": moves}))
    (entry,) = of_type(log(system), "moves.completed")
    assert (entry["by"], entry["via"], bool(entry["led_to"])) == ("moves", "fabstaff", True)


@pytest.mark.slow
def test_an_operator_learns_nothing_of_a_colleague_and_erasure_leaves_no_details(system):
    open_floor(system)
    sick = {"operator": "A0", "from": day(0), "to": day(0), "kind": "flu"}
    send(system, "chen", "absence.reported", sick, sender_id="A0")
    (called,) = moved(*of_type(log(system), "absence.reported"), "overtime")
    send(system, "sam", "operator.pinned", {"operator": called, "work_center": "Litho"})
    log(system)

    token = make_token(system, "operator", operator=called)
    with gateway(system) as http:
        seen = http.get("/api/log?operator=A0", headers=bearer(token))
        whole = http.get("/api/log", headers=bearer(make_token(system, "supervisor")))
        assert http.get("/api/log?limit=0", headers=bearer(token)).status_code == 422
    assert whole.json() == json.loads(system.run("log", "--json"))
    assert not re.search("A0|chen|flu|absen|saves", seen.text)
    (call,) = of_type(seen.json(), "staffing.changed")
    assert (call["by"], moved(call, "overtime")) == ("fabstaff", {called})
    (pin,) = of_type(seen.json(), "operator.pinned")
    assert (pin["by"], pin["what"]) == ("sam", "pin to Litho")

    erase_from_log(client_of(system), "A0")
    after = system.run("log", "--json")
    assert len(json.loads(after)) == len(whole.json())
    assert not re.search("chen|flu|is absent|陳", after)
    assert not any("A0" in moved(each, "shift") for each in json.loads(after))


def test_the_log_has_its_own_retention_and_survives_a_damaged_entry(system):
    now = datetime.now(UTC)
    for days in 366, 364:
        position = f"{(now - timedelta(days)).timestamp() * 1000:.0f}"
        system.redis.xadd(system.key("log"), {"format": 2}, position)
    system.start_paper()
    trim_streams(client_of(system), Planner, Retention(timedelta(0), timedelta(0)))
    (kept,) = of_type(log(system), "log.unreadable")
    assert kept["what"] == f"entry {position}-0 is from a later release"
    assert retention_in_use(client_of(system), "planner").log == timedelta(days=365)


def test_a_restore_keeps_the_later_log_and_revives_no_token(system, tmp_path):
    system.start_paper()
    make_token(system, "admin", "gone")
    system.run("backup", backup := tmp_path / "fab.gz")
    assert b'"key":"log"' in gzip.decompress(backup.read_bytes())
    token_store(system).revoke(lambda _: True)
    system.run("roster", "leave", "op4")
    before = log(system)

    assert "keeps its own tokens" in system.run("restore", backup, "--replace")
    assert (token_store(system).callers(), token_store(system).is_required()) == ([], True)
    *same, restored = json.loads(system.run("log", "--json"))
    assert [each for each in same if each in before] == before
    assert (restored["type"], restored["via"]) == ("fabstaff.backup.restored", "command")

    for service in "estimator", "planner", "notifier", "scheduler":
        system.stop(service)
    system.redis.delete(*system.redis.keys(system.key("*")))
    record_act(client_of(system), "fabstaff.person.exported", "op1 was exported", ["op1"])
    make_token(system, "supervisor", via="sign-in")  # as nobody waits for the restore
    assert "tokens work again" in system.run("restore", backup)
    assert [each.name for each in token_store(system).callers()] == ["gone"]
    types = [each.type.removeprefix("fabstaff.") for each in read_log(client_of(system))]
    assert "fab.configured" in types
    assert types[-2:] == ["person.exported", "backup.restored"]


def test_a_user_without_a_name_is_recorded_by_number(system, monkeypatch):
    def nameless():
        raise KeyError("getpwuid(): uid not found")

    system.start_paper()
    monkeypatch.setattr(getpass, "getuser", nameless)
    system.run("roster", "leave", "op4")
    assert of_type(log(system), "operator.left")[0]["by"] == f"uid {os.getuid()}"


def test_the_documented_users_cannot_reach_what_is_not_theirs(tmp_path):
    rules = re.search("```acl\n(.*?)```", (ROOT / "docs/redis.md").read_text(), re.DOTALL)[1]
    streams = "config", "mix", "calls", "plans", "sheets", "dead", "log"
    written = [f"XADD {name} * a b" for name in streams] + ["HSET tokens a b", "HSET current a b"]
    read = [f"XRANGE {name} - +" for name in (*streams, "roster")] + ["HGET tokens a"]
    allowed = {
        "feed": ["XADD moves * a b", "XADD roster * a b"],
        "subscriber": ["HGET current plan", "XRANGE diffs - +"],
        "gateway": ["HSET tokens a b", "HDEL tokens a", "HLEN tokens", "XRANGE log - +"],
    }
    refused = {
        "feed": [*written, *read, "HGET current plan", "XADD diffs * a b"],
        "subscriber": [*written, *read, "XADD roster * a b", "HGET state:planner roster"],
        "gateway": ["HSET current a b", "HDEL state:planner roster"],
    }

    def run(redis, command):
        verb, name, *rest = command.split()
        redis.execute_command(verb, f"fabstaff:{{foundry}}:{name}", *rest)

    with Node(tmp_path).start() as node:
        for rule in rules.splitlines():
            node.redis.execute_command(*rule.split())
        for user in allowed:
            with Redis("127.0.0.1", node.port, username=user, password="PASSWORD") as redis:
                for command in allowed[user]:
                    run(redis, command)
                for command in refused[user]:
                    with pytest.raises(NoPermissionError):
                        run(redis, command)


def test_an_operator_is_told_why_they_were_moved_and_what_was_entered_in_plain_words(system):
    open_floor(system)
    send(system, "mei", "operator.left", {"operator": "A0"})
    sundays = {"operator": "A2", "from": day(6), "to": None, "weekdays": ["sun"]}
    log(system)
    send(system, "mei", "overtime.blocked", sundays)
    send(system, "mei", "operator.pinned", {"operator": "A2", "work_center": "蝕刻"})
    system.until(lambda: of_type(log(system), "overtime.blocked"))

    told = {e.what: e for e in read_log(client_of(system), "A2", as_operator=True) if e.by == "mei"}
    assert f"days without overtime from {day(6)}, on Sun" in told
    moves = [
        (each.what, each.why, each.reason)
        for what in ("staffing changed elsewhere in the fab", "pin to 蝕刻")
        for each in told[what].led_to
        if each.kind == "assignment"
    ]
    assert moves == [
        ("moves from 蝕刻 to Litho", "Litho would otherwise be below its minimum crew.", None),
        ("moves from Litho to 蝕刻", "Pinned to 蝕刻.", None),
    ]
