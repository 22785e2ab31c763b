from tests.builders import FOUR_CREWS, PAPER_HOURS, forecast_of, paper_demand
from tests.harness.outputs import assignments_of, rebuild


def test_events_sent_before_the_first_start_give_the_papers_plan_once(system):
    system.start_paper()
    (plan,), (diff,) = system.data("plans"), system.data("diffs")
    assert [level["assigned"] for level in plan["staffing"]] == [2, 1, 2, 2, 1]
    assert (plan["version"], plan["cost"]["above_ideal"]) == (1, 13200)
    assert rebuild([diff]) == assignments_of(plan)


def test_a_roster_before_the_config_waits(system):
    system.start()
    system.send_paper_roster()
    left = system.send("operator.left", {"operator": "op7"})
    system.send("demand.supplied", paper_demand())
    system.drain("roster", "mix")
    assert system.data("plans") == []
    health = "health", "planner", "--fab", system.name
    system.until(lambda: "waiting for the fab's settings" in system.run(*health))

    system.configure()
    assert len(system.answer("plans", left)["assignments"]) == 7
    assert system.data("dead") == []


def test_each_roster_event_gives_a_plan_and_only_changes_give_a_diff(system):
    system.start_paper()
    diff = system.answer("diffs", system.send("operator.left", {"operator": "op8"}))
    leaver = next(change for change in diff["changes"] if change["operator"] == "op8")
    assert (leaver["from"], leaver["to"]) == ("W3", None)
    assert leaver["reason"].startswith("Because op8 left")

    idle = system.send("operator.qualified", {"operator": "op2", "work_center": "W5"})
    assert system.answer("plans", idle)["version"] == 3

    joined = system.send("operator.joined", {"operator": "007", "qualified": ["W3"], "name": "林"})
    diff = system.answer("diffs", joined)
    assert (diff["version"], diff["previous_version"]) == (4, 2)
    assert [(c["operator"], c["to"], c["name"]) for c in diff["changes"]] == [("007", "W3", "林")]

    for kind, needs_training in ("disqualified", True), ("qualified", False):
        event = system.send(f"operator.{kind}", {"operator": "007", "work_center": "W3"})
        (change,) = system.answer("diffs", event)["changes"]
        assert (change["to"], change["needs_training"]) == ("W3", needs_training)
    assert rebuild(system.data("diffs")) == assignments_of(system.data("plans")[-1])


def test_a_change_of_crew_and_of_config_each_replan(system):
    system.start("planner", "notifier")
    system.configure("X", shifts=FOUR_CREWS)
    system.send("forecast.published", forecast_of({"X": [18] * 4}).model_dump())
    system.send("operator.joined", {"operator": "a", "qualified": ["X"], "crew": "A"})
    system.until(lambda: system.data("diffs"))

    diff = system.answer(
        "diffs", system.send("operator.crew_changed", {"operator": "a", "crew": "C"})
    )
    assert [short["crew"] for short in diff["shortfalls"]] == ["A", "B", "D"]
    dearer = system.configure("X", shifts=FOUR_CREWS, costs={"overtime_shift": 5000})
    assert system.answer("plans", dearer)["cost"]["overtime"] == 6 * 5000


def test_settings_that_change_demand_are_planned_once_with_their_forecast(system):
    system.start_paper()
    assert system.answer("plans", system.configure(horizon_days=3))["days"] == 3
    system.kill("estimator")
    assert system.answer("plans", system.configure(horizon_days=3, costs={"training": 1}))
    assert len(system.data("plans")) == 3


def test_a_roster_may_name_a_center_before_the_config_has_it(system):
    system.start_paper()
    joined = system.send("operator.joined", {"operator": "op9", "qualified": ["W6"]})
    assert '"W6", which is not a work center' in system.answer("plans", joined)["warnings"][0]
    plan = system.answer("plans", system.configure([*PAPER_HOURS, "W6"]))
    assert assignments_of(plan)["op9"] == "W6"


def test_invalid_events_go_to_the_dead_stream_and_the_rest_go_on(system):
    system.start_paper()
    with system.redis.pipeline() as together:
        for fields in {"__data__": "{oops"}, {"__data__": b"\xff"}, {"who": "op1"}:
            together.xadd(system.key("roster"), fields)
        together.execute()
    system.send("operator.retired", {})
    system.send("operator.left", {})
    system.send("operator.left", {"operator": "op99"})
    system.send("operator.joined", {"operator": "op1", "qualified": []})
    system.send("operator.joined", {"operator": "op9", "qualified": [], "crew": "A"})
    valid = system.send("operator.left", {"operator": "op4"})

    assert len(system.answer("plans", valid)["assignments"]) == 7
    letters = system.data("dead")
    assert [(letter["stream"], letter["entry"]) for letter in letters[:3]] == [
        ("roster", "{oops"),
        ("roster", "\\xff"),
        ("roster", '{"who": "op1"}'),
    ]
    expected = [
        "invalid JSON",
        "invalid JSON",
        "no field __data__",
        "fabstaff.operator.retired",
        "data.operator: is required",
        "operator op99 is not on the roster",
        "operator op1 is already on the roster",
        "Give everyone a crew, or nobody",
    ]
    for letter, reason in zip(letters, expected, strict=True):
        assert reason in letter["reason"]


def test_the_settings_of_another_fab_are_rejected(system):
    system.start("planner")
    system.configure()
    stray = system.events("config")[0]["data"] | {"name": "other"}
    assert (
        'settings of "other"'
        in system.answer("dead", system.send("fab.configured", stray))["reason"]
    )


def test_a_senders_retry_is_not_applied_twice(system):
    system.start_paper()
    system.send("operator.left", {"operator": "op4"}, event_id="hr-1")
    system.send("operator.joined", {"operator": "op4", "qualified": ["W4"]})
    system.send("operator.left", {"operator": "op4"}, event_id="hr-1")
    system.drain("roster")
    assert "op4" in assignments_of(system.data("plans")[-1])
