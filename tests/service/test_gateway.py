"""The gateway, as an HTTP client meets it."""

import json
import re

from fabstaff.fab.limits import EVENT_BYTES
from tests.harness.commands import (
    fabstaff_process,
    free_port,
)
from tests.harness.floor import day, event, gateway, open_floor
from tests.harness.outputs import assignments_of, rebuild

TOKENS = {"FABSTAFF_TOKEN": "to-write", "FABSTAFF_READ_TOKEN": "to-read"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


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
            (event("absence.reported", {"operator": "A0", "from": day(0)}), "data.to: is required"),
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
