"""Running the floor through the streams and the command line."""

import json

from tests.builders import START
from tests.harness.floor import configure, day, open_floor
from tests.harness.outputs import assignments_of, duties_of, rebuild, rebuild_sheet
from tests.harness.receiver import Receiver, webhooks


def calls_on(system):
    sheet = json.loads(system.run("show", "sheet", "--json"))
    covers = [cover for shift in sheet["shifts"] for cover in shift["work_centers"]]
    return [call["operator"] for cover in covers for call in cover["calls"]]


def test_an_absence_brings_a_call_and_declines_pass_it_on_through_a_crash(system):
    open_floor(system)
    assert "Litho" in system.run("absence", "report", "A0")
    assert len(system.data("diffs")) == 1  # the plan stands
    (first,) = calls_on(system)

    system.kill("scheduler")
    system.start()
    (second,) = {"C0", "C2"} - {first}
    assert second in system.run("decline", first, START)
    assert "Litho on 2026-01-05 at 00:00 is 1 short" in system.run("decline", second, START)
    assert "2 declined" in system.run("show", "sheet")
    assert "operator B0 has no call" in system.run("decline", "B0", START, status=1)

    assert rebuild_sheet(system.data("sheets")) == duties_of(system.sheet())


def test_long_absences_and_dated_changes_take_effect_on_their_days(system):
    open_floor(system)
    newcomer = {"operator": "N", "qualified": ["Litho"], "crew": "B", "effective": day(2)}
    system.send("absence.reported", {"operator": "A1", "from": day(2), "to": day(20)})
    system.send("operator.joined", newcomer)
    system.send("operator.crew_changed", {"operator": "N", "crew": "C", "effective": day(21)})
    system.run("roster", "leave", "D1", "--from", day(2))
    assert len(system.data("diffs")) == 1
    assert "D1 is gone from 2026-01-07" in system.run("show", "arrangements")

    def plan_on(offset):
        configure(system, start=day(offset))
        return system.until(
            lambda: [e for e in system.events("plans") if e["data"]["start"] == day(offset)]
        )[0]

    second = plan_on(2)
    assert {"A1", "D1", "N"} & assignments_of(second["data"]).keys() == {"N"}
    assert "N joined and D1 left and A1's long absence began" in second["because"]
    third = plan_on(21)["data"]
    crews = {post["operator"]: post["crew"] for post in third["assignments"]}
    assert (crews["A1"], crews["N"]) == ("A", "C")
    system.until(lambda: rebuild(system.data("diffs")) == assignments_of(third))
    assert plan_on(22)["data"]["arrangements"] == system.data("plans")[0]["arrangements"]


def test_pins_and_training_outlive_an_export_and_contradictions_are_refused(system):
    open_floor(system)
    assert "Pins and bars cost 3,600" in system.run("roster", "pin", "A0", "蝕刻")
    refusal = system.run("roster", "bar", "A0", "蝕刻", status=1)
    assert "operator A0 cannot be barred from 蝕刻: they are pinned to it" in refusal
    assert 'Did you mean "Litho"?' in system.run("roster", "bar", "A0", "Lihto", status=1)

    def after(kind, data):
        return system.answer("plans", system.send(kind, data))

    course = {"operator": "A0", "work_center": "蝕刻"}
    assert after("training.requested", course)["cost"]["training"] == 3600
    assert after("training.started", course)["cost"]["training"] == 0
    exported = after("roster.replaced", system.data("roster")[0])
    assert assignments_of(exported)["A0"] == "蝕刻"
    assert exported["arrangements"]["trainings"][0]["status"] == "started"
    done = after("training.completed", course)
    assert not any(post["needs_training"] for post in done["assignments"])
    assert done["arrangements"]["trainings"] == []


def test_a_webhook_that_asks_for_the_sheet_gets_its_share(system, monkeypatch):
    with Receiver() as of_c, Receiver() as plain:
        endpoints = of_c.endpoint("c", stream="sheets", crews=["C"]), plain.endpoint("plain")
        monkeypatch.setenv("FABSTAFF_WEBHOOKS", webhooks(*endpoints))
        open_floor(system)
        system.until(lambda: of_c.diffs() and plain.diffs())
        # Only D is rested for B's second night, and only C for A's first day.
        for operator, on in ("B0", day(1)), ("A0", day(0)):
            absence = {"operator": operator, "from": on, "to": on}
            system.answer("sheets", system.send("absence.reported", absence))
        system.until(lambda: len(of_c.diffs()) == 2)

    first, second = of_c.diffs()
    assert {change["crew"] for change in first["changes"]} == {"C"}
    assert (second["version"], second["previous_version"]) == (
        first["version"] + 2,
        first["version"],
    )
    assert [(c["crew"], c["to"], c["overtime"]) for c in second["changes"]] == [
        ("C", "Litho", True)
    ]
    assert [request.verified()["type"] for request in plain.requests] == [
        "fabstaff.assignments.changed"
    ]


def test_what_if_and_advice_leave_the_plan_alone(system):
    open_floor(system)
    plans = system.data("plans")
    # Crew A works 14 of the 28 days, and each shift would be one short.
    outcome = json.loads(system.run("what-if", "--leave", "A1", "--json"))
    assert outcome["cost_change"] == 14 * (2400 - 1200)
    assert "hire-1" in system.run("what-if", "--hire", "Litho=A", "--cost", "training=1")
    assert "a hire needs a crew" in system.run("what-if", "--hire", "Litho", status=1)
    assert "One more operator" in system.run("advice")
    assert system.data("plans") == plans
