"""Every route and every input type, for every role, on a real gateway."""

import asyncio
import json
import re
from base64 import b64encode

import httpx
import pytest

from fabstaff_gateway import openid
from fabstaff_gateway.rights import rules
from tests.datasets import ROOT
from tests.harness.floor import day, event, gateway, open_floor
from tests.harness.roles import EVENT_TYPES, SHARED_TOKENS, bare_app, headers_of, routes_of
from tests.harness.tokens import bearer, make_token

BATCH = {"content-type": "application/cloudevents-batch+json"}

# Written from what each role is for. Nothing here is read from the gateway's own tables.
PUBLIC = "GET /healthz, GET /sign-in, POST /sign-in, POST /sign-out"
OPENID = "GET /openid, GET /openid-callback"
PAGE = "GET /, GET /page/{path}, GET /api/status"
WALL = """GET /plotly/{path}, GET /api/settings, GET /api/forecast, GET /api/plan, GET /api/sheet,
    GET /api/sheet.{format}, GET /api/effects, GET /api/diffs, GET /api/diffs/stream,
    GET /api/sheet/diffs, GET /api/sheet/diffs/stream"""
OFFICE = """GET /api/sheet/entries, GET /api/overtime, GET /api/overtime.{format}, GET /api/advice,
    GET /api/forecast/accuracy, POST /api/what-if, GET /openapi.json"""
CALENDAR = "GET /api/me/calendar.ics"
OWN = f"""GET /me, GET /api/me, {CALENDAR}, GET /api/me/calendar-address,
    POST /api/me/calendar-address, DELETE /api/me/calendar-address"""
LOG, SEND = "GET /api/log", "POST /api/events"
STAFF = PAGE, WALL, OFFICE, LOG, SEND
ROUTES = {
    "admin": STAFF,
    "FABSTAFF_TOKEN": STAFF,
    "planner": STAFF,
    "supervisor": STAFF,
    "supervisor on shift": (*STAFF, OWN),
    "FABSTAFF_READ_TOKEN": (PAGE, WALL, OFFICE),
    "display": (PAGE, WALL),
    "operator": (PAGE, OWN, LOG, SEND),
    "operator without an id": (),
    "feed": (SEND,),
    "calendar": (CALENDAR,),
    "nobody": (),
}

SELF_SERVICE = """absence.reported call.accepted call.declined overtime.blocked overtime.unblocked
    swap.requested swap.withdrawn swap.accepted swap.declined"""
FLOOR = f"""{SELF_SERVICE} absence.ended absence.cancelled call.offered call.decline_withdrawn
    call.cancelled call.missed overtime.recorded overtime.withdrawn shifts.swapped
    shifts.swap_cancelled swap.approved swap.rejected operator.joined operator.left
    operator.reinstated operator.crew_changed operator.changes_cancelled operator.qualified
    operator.disqualified operator.pinned operator.unpinned operator.barred operator.unbarred
    training.requested training.started training.completed training.cancelled"""
PLANNING = f"{FLOOR} fab.configured mix.changed demand.supplied model.supplied moves.completed"
EVERYTHING = f"{PLANNING} roster.replaced roster.confirmed roster.discarded operator.erased"
FED = "moves.completed absence.reported"
TYPES = {
    "admin": EVERYTHING,
    "FABSTAFF_TOKEN": EVERYTHING,
    "planner": PLANNING,
    "supervisor": FLOOR,
    "supervisor on shift": FLOOR,
    "operator": SELF_SERVICE,
    "feed": FED,
}


def listed(*groups):
    return {route for group in groups for route in re.split(r",\s+", group)}


def callers(system):
    named = "admin", "planner", "supervisor", "display"
    return {role: headers_of(system, role) for role in named} | {
        "FABSTAFF_TOKEN": bearer("to-write"),
        "FABSTAFF_READ_TOKEN": bearer("to-read"),
        "supervisor on shift": headers_of(system, "supervisor", operator="B0"),
        "operator": headers_of(system, "operator", operator="A0"),
        "operator without an id": headers_of(system, "operator"),
        "feed": headers_of(system, "feed", *FED.split()),
        "calendar": {},
        "nobody": {},
    }


def status_of(http, method, path, headers):
    """The status of a request, without waiting for the end of a stream."""
    file = "plotly.min.js" if "plotly" in path else "main.js"
    body = {} if method == "POST" else None
    with http.stream(method, path.format(path=file, format="csv"), headers=headers, json=body) as r:
        return r.status_code


def in_every_mode(sent):
    """The arguments of a request for each way in which an event can be sent."""
    envelope = {key: value for key, value in sent.items() if key != "data"}
    encoded = b64encode(json.dumps(sent["data"]).encode()).decode()
    yield {"json": sent, "headers": {}}
    yield {"json": envelope | {"data_base64": encoded}, "headers": {}}
    yield {"json": sent["data"], "headers": {f"ce-{k}": v for k, v in envelope.items()}}
    yield {"json": sent, "headers": {"ce-type": "fabstaff.absence.reported"}}
    yield {"json": [sent], "headers": BATCH}


def test_every_route_and_input_type_has_a_rule_and_an_expectation_and_no_rule_is_stale():
    routes = {*routes_of(bare_app()), *routes_of(openid.router)}
    assert routes == {route.replace(":path", "") for route in rules.ROUTES}
    assert routes == listed(PUBLIC, OPENID, *STAFF, OWN)
    assert {f"fabstaff.{name}" for name in EVENT_TYPES} == rules.INPUTS.keys()
    assert set(EVENT_TYPES) == set(EVERYTHING.split())


def test_the_table_in_the_docs_gives_each_role_its_rights():
    rows = [line.split("|")[1:-1] for line in (ROOT / "docs/roles.md").read_text().splitlines()]
    (_, *roles), _, *body = [[cell.strip() for cell in row] for row in rows if len(row) == 8]
    documented = {
        name if "/" in name else f"fabstaff.{name}": {
            role for role, mark in zip(roles, marks, strict=True) if mark
        }
        for names, *marks in body
        for name in re.findall("`(.+?)`", names)
    }
    guarded = {k.replace(":path", ""): v for k, v in rules.ROUTES.items() if "nobody" not in v}
    assert documented == {route: allowed - {"calendar"} for route, allowed in guarded.items()} | {
        name: allowed | {"feed"} for name, allowed in rules.INPUTS.items()
    }


def test_a_route_without_a_rule_is_refused_even_to_the_admin():
    app, calls = bare_app(), []
    app.get("/api/salaries")(lambda: calls.append("GET"))
    app.delete("/api/plan")(lambda: calls.append("DELETE"))
    transport, admin = httpx.ASGITransport(app), bearer("to-write")
    http = httpx.AsyncClient(transport=transport, base_url="http://localhost", headers=admin)
    assert asyncio.run(http.get("/api/salaries")).status_code == 404
    assert asyncio.run(http.delete("/api/plan")).status_code == 405
    assert calls == []


def test_the_openapi_document_gives_each_routes_roles_and_refusals():
    what_if = bare_app().openapi()["paths"]["/api/what-if"]["post"]
    assert what_if["x-roles"] == ["admin", "planner", "reader", "supervisor"]
    assert {"403", "429"} <= what_if["responses"].keys()


@pytest.mark.slow
def test_each_role_may_use_its_own_routes_and_input_types_and_no_others(system):
    open_floor(system)
    everyone, routes = callers(system), sorted(routes_of(bare_app()))
    key = make_token(system, "calendar", operator="D0", via="calendar")
    with gateway(system, **SHARED_TOKENS) as http:
        for who, headers in everyone.items():
            http.params = {"key": key} if who == "calendar" else {}
            refused = 401 if who == "nobody" else 403
            for route in set(routes) - listed(PUBLIC):
                method, path = route.split()
                for verb in ("GET", "HEAD") if method == "GET" else (method,):
                    expected = {422} if route == SEND else {200, 201, 204}
                    if route not in listed(*ROUTES[who]):
                        expected = {refused}
                    assert status_of(http, verb, path, headers) in expected, (who, verb, path)
            for path in "/healthz", "/sign-in":
                assert http.get(path, headers=headers).status_code == 200

            # The data is invalid, so a type that is allowed gets 422 and changes nothing.
            allowed = set(TYPES.get(who, "").split())
            for kind in EVENT_TYPES:
                modes = list(in_every_mode(event(kind, 7)))
                for mode in modes if who in ("supervisor", "operator", "feed") else modes[:1]:
                    request = mode | {"headers": mode["headers"] | headers}
                    status = http.post("/api/events", **request).status_code
                    assert status == (422 if kind in allowed else refused), (who, kind, mode)
            if PAGE in ROUTES[who]:
                status = http.get("/api/status", headers=headers).json()
                assert set(status["may_send"]) == {f"fabstaff.{kind}" for kind in allowed}
                assert status["may_write"] == ("call.offered" in allowed)

        own, feed = everyone["operator"], everyone["feed"]
        assert http.get("/", headers=own).text == http.get("/me", headers=own).text
        for path in "/api/plan/", "//api/plan", "/api/%70lan", "/api/sheet.pdf", "/nowhere":
            assert http.get(f"{http.base_url}{path}", headers=own).status_code == 403, path
        prefixed = own | {"x-forwarded-prefix": "/page"}
        assert http.get("/page/api/plan", headers=prefixed).status_code == 403

        before = system.redis.xlen(system.key("roster"))
        sick = event("absence.reported", {"operator": "A0", "from": day(0)})
        left = event("operator.left", {"operator": "A0"})
        for headers in own, feed:
            for batch in [sick, left], [event("absence.reported", 7), left]:
                assert (
                    http.post("/api/events", json=batch, headers=headers | BATCH).status_code == 403
                )
            repeated = json.dumps(sick)[:-1] + ', "type": "fabstaff.operator.left"}'
            assert http.post("/api/events", content=repeated, headers=headers).status_code == 403
        for mode in in_every_mode(event("absence.reported", {"operator": "A1"})):
            request = mode | {"headers": mode["headers"] | own}
            assert http.post("/api/events", **request).status_code == 403
        repeated = json.dumps(sick)[:-2] + ', "operator": "A1"}}'
        assert http.post("/api/events", content=repeated, headers=own).status_code == 403
        assert system.redis.xlen(system.key("roster")) == before
