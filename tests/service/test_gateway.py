"""The gateway, as an HTTP client meets it."""

import csv
import io
import json
import re
from datetime import UTC, datetime

from openpyxl import load_workbook

from fabstaff.fab.limits import EVENT_BYTES
from tests.harness.commands import (
    fabstaff_process,
    free_port,
)
from tests.harness.floor import NAMES, configure, day, event, gateway, open_floor
from tests.harness.outputs import assignments_of, rebuild
from tests.harness.tokens import bearer

TOKENS = {"FABSTAFF_TOKEN": "to-write", "FABSTAFF_READ_TOKEN": "to-read"}


def leave(http, operator, **options):
    return http.post("/api/events", json=event("operator.left", {"operator": operator}), **options)


def next_event(lines):
    fields = {}
    while (line := next(lines)) or "data" not in fields:
        name, _, value = line.partition(": ")
        fields[name] = value
    return fields["id"], json.loads(fields["data"])


def test_it_serves_what_the_streams_hold_and_takes_events(system):
    with gateway(system) as http:
        assert http.get("/api/plan").status_code == 404
        assert http.get("/api/diffs").json() == []
        assert http.post("/api/what-if", json={}).status_code == 404
        open_floor(system)
        assert http.get("/api/plan").json() == system.data("plans")[-1]
        assert http.get("/api/forecast").json() == system.data("forecasts")[-1]
        assert http.get("/api/forecast/accuracy").json()["forecasts"] == 0
        assert len(http.get("/api/sheet").json()["shifts"]) == 14

        answer = http.post("/api/what-if", json={"leavers": ["A1"]}).json()
        accepted = leave(http, "A1")
        assert (accepted.status_code, accepted.json()["applied"]) == (202, True)
        (diff,) = system.until(lambda: http.get("/api/diffs?since=1").json())
        assert (diff["changes"], diff["cost_change"]) == (answer["changes"], answer["cost_change"])
        plan = http.get("/api/plan").json()
        assert rebuild(http.get("/api/diffs?since=0").json()) == assignments_of(plan)
        assert http.get("/api/advice").json()["one_more"][0]["crew"] == "A"

        for body, cause in [
            (event("operator.left", {"operator": "A1"}), "operator A1 is not on the roster"),
            (event("operator.left", {}), "data.operator: is required"),
            (event("operator.lfet", {}), 'Did you mean "fabstaff.operator.left"?'),
            (event("plan.published", plan), "is not an input"),
            (event("call.declined", {"operator": "A0", "day": day(0)}), "A0 has no call"),
            ([], "should be an object"),
        ]:
            refused = http.post("/api/events", json=body)
            assert (refused.status_code, cause in refused.json()["detail"]) == (422, True), cause
        assert "invalid JSON" in http.post("/api/events", content=b"{\xff").json()["detail"]
        assert "leaver" in http.post("/api/what-if", json={"leaver": "A0"}).json()["detail"]
        assert "since" in http.get("/api/diffs?since=x").json()["detail"]

        system.stop("planner")
        assert leave(http, "A2").json()["applied"] is False
        assert "planner" in http.get("/api/status").json()["problems"][0]


def test_a_sender_may_wait_for_the_effect_which_is_also_listed(system):
    def send(kind, **data):
        return http.post("/api/events?wait=true", json=event(kind, data)).json()["effect"]

    def places(changes):
        return {(change["operator"], change["from"], change["to"]) for change in changes}

    open_floor(system)
    with gateway(system) as http, system.clock.running():
        assert http.get("/api/effects").json() == []
        away = {"operator": "A0", "from": day(0), "to": day(0)}
        supposed = http.post("/api/what-if", json={"absences": [away]}).json()
        sick = send("absence.reported", **away)
        assert places(sick["sheet_changes"]) == places(supposed["sheet_changes"])
        assert ("A0", "Litho", None) in places(sick["sheet_changes"])

        # Only C0 and C2 are rested and qualified, so the second no leaves a gap.
        noes = [send("call.declined", operator=who, day=day(0), shift=0) for who in ("C0", "C2")]
        assert [[gap["work_center"] for gap in no["uncovered"]] for no in noes] == [[], ["Litho"]]
        declined = http.get("/api/sheet/entries").json()["declined"]
        assert [each["operator"] for each in declined] == ["C0", "C2"]

        holiday = send("absence.reported", operator="D1", **{"from": day(18), "to": day(19)})
        assert (day(18) in holiday["because"], holiday["sheet_changes"]) == (True, [])
        left = send("operator.left", operator="D1")
        assert places(left["changes"]) == {("D1", "蝕刻", None)}
        assert left["cost_change"] == 14 * (2_400 - 1_200)
        assert http.get("/api/effects").json() == [sick, *noes, holiday, left]

        system.stop("scheduler")
        unanswered = leave(http, "B1", params={"wait": True}).json()
        assert (unanswered["applied"], "effect" in unanswered) == (True, False)
        assert leave(http, "B1", params={"wait": True}).status_code == 422


def test_the_shifts_that_a_new_day_adds_are_not_listed_as_an_effect(system):
    system.clock.set(datetime(2026, 1, 5, 18, tzinfo=UTC))
    open_floor(system)
    configure(system, start=None)
    system.until(lambda: system.sheet()["shifts"][0]["under_way"])
    system.clock.advance(hours=7)
    system.until(lambda: system.sheet()["shifts"][-1]["day"] == day(7))
    assert len(system.data("sheets")[-1]["changes"]) == 6  # two crews of three
    with gateway(system) as http:
        assert not any(effect["sheet_changes"] for effect in http.get("/api/effects").json())


def test_the_sheet_and_a_months_overtime_are_downloaded(system):
    with gateway(system) as http:
        assert {http.get(f"/api/{name}.csv").status_code for name in ("sheet", "overtime")} == {404}
        open_floor(system)
        worked = {"operator": "C0", "day": day(0), "hours": 2.5}
        with system.clock.running():
            http.post("/api/events?wait=true", json=event("overtime.recorded", worked))
        (person,) = http.get("/api/overtime").json()["operators"]
        assert (person["operator"], person["total_hours"]) == ("C0", 2.5)
        assert http.get("/api/overtime?month=2025-12").json()["operators"] == []

        for name, stem in ("sheet", "sheet-2026-01-05"), ("overtime", "overtime-2026-01"):
            text, book = http.get(f"/api/{name}.csv"), http.get(f"/api/{name}.xlsx")
            assert text.headers["content-disposition"] == f'attachment; filename="{stem}.csv"'
            assert any(NAMES["C0"] in row for row in csv.reader(text.text.splitlines()))
            tabs = load_workbook(io.BytesIO(book.content)).worksheets
            assert any(NAMES["C0"] in row for tab in tabs for row in tab.values)

        for path, cause in [
            ("overtime.csv?month=2026-13", "month"),
            ("overtime?month=2026-02", "has not begun"),
            ("overtime?month=2025-10", "no longer kept"),
            ("sheet.pdf", "format"),
        ]:
            refused = http.get(f"/api/{path}")
            assert (refused.status_code, cause in refused.json()["detail"]) == (422, True), path


def test_server_sent_events_resume_without_a_gap_or_say_that_there_is_one(system):
    open_floor(system)
    with gateway(system) as http, system.clock.running():
        with (
            http.stream("GET", "/api/diffs/stream?since=0") as plans,
            http.stream("GET", "/api/sheet/diffs/stream") as sheets,
        ):
            lines = plans.iter_lines()
            assert next_event(lines)[1]["version"] == 1
            leave(http, "A1")
            last_id, diff = next_event(lines)
            assert diff["because"] == next_event(sheets.iter_lines())[1]["because"] == "A1 left"
        leave(http, "B1")
        with http.stream("GET", "/api/diffs/stream", headers={"Last-Event-ID": last_id}) as again:
            assert next_event(again.iter_lines())[1]["previous_version"] == diff["version"]

        system.redis.xtrim(system.key("diffs"), maxlen=1, approximate=False)
        assert len(http.get("/api/diffs?since=2").json()) == 1
        for query in "since=1", "since=9", "since=2&epoch=another":
            assert http.get(f"/api/diffs?{query}").status_code == 410
            assert http.get(f"/api/diffs/stream?{query}").status_code == 410


def test_with_a_token_everything_needs_it_but_health_and_sign_in(system):
    with gateway(system, **TOKENS) as http:
        document = http.get("/openapi.json", headers=bearer("to-read")).json()
        named = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
        assert named <= document["components"]["schemas"].keys()
        routes = [(m, path) for path, methods in document["paths"].items() for m in methods]
        routes += [("get", path) for path in ["/", "/openapi.json", "/page/main.js", "/nowhere"]]
        for headers in {}, bearer("wrong"), {"Authorization": "Bearer"}:
            statuses = {p: http.request(m, p, headers=headers).status_code for m, p in routes}
            assert [path for path, status in statuses.items() if status != 401] == ["/healthz"]
        assert http.get("/sign-in").status_code == 200

        assert leave(http, "A1", headers=bearer("to-read")).status_code == 403
        assert leave(http, "A1", headers=bearer("to-write")).status_code == 202
        assert http.post("/sign-in", data={"token": "wrong"}).status_code == 401
        assert http.post("/sign-in", data={"token": "x" * 5000}).status_code == 413
        cookie = http.post("/sign-in", data={"token": "to-write"}).headers["set-cookie"]
        assert ("HttpOnly" in cookie, "to-write" in cookie) == (True, False)
        assert leave(http, "A1").status_code == 202
        assert leave(http, "A1", headers={"Origin": "http://other.example"}).status_code == 403
        http.post("/sign-out")
        assert http.get("/api/status").status_code == 401


def test_without_a_token_it_serves_only_this_machine_and_bodies_are_capped(system):
    with gateway(system) as http:
        for foreign in [
            {"Host": "other.example"},
            {"Host": "127.0.0.1.other.example"},
            {"Origin": "http://other.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
        ]:
            assert http.get("/api/status", headers=foreign).status_code == 403
            assert leave(http, "A1", headers=foreign).status_code == 403
        own = f"localhost:{http.base_url.port}"
        assert (
            leave(http, "A1", headers={"Host": own, "Origin": f"http://{own}"}).status_code == 202
        )

        megabytes = (b" " * 10**6 for _ in range(EVENT_BYTES // 10**6 + 1))  # of no stated length
        assert http.post("/api/events", content=megabytes).status_code == 413
        assert system.redis.xlen(system.key("roster")) == 1

        server = {"FABSTAFF_REDIS_URL": system.url}
        serve = "serve", "gateway", "--fab", system.name, "--port", http.base_url.port
        assert "cannot listen" in fabstaff_process(*serve, status=1, **server)
        assert "set FABSTAFF_TOKEN" in fabstaff_process(
            *serve, "--host", "0.0.0.0", status=1, **server
        )
        assert "needs a FABSTAFF_TOKEN" in fabstaff_process(
            *serve, status=1, FABSTAFF_READ_TOKEN="r", **server
        )


def test_it_starts_without_redis_and_says_so(system):
    with gateway(system, FABSTAFF_REDIS_URL=f"redis://127.0.0.1:{free_port()}") as http:
        assert [http.get(path).status_code for path in ["/", "/healthz", "/api/plan"]] == [
            200,
            503,
            503,
        ]
        assert leave(http, "A1").status_code == 503
