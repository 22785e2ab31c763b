"""How the gateway tells its callers, and refuses those whose tokens are wrong or have ended."""

import json
import time
from datetime import UTC, datetime, timedelta

import pytest

from fabstaff.streams.admin.tokens import Caller, TokenStore, hash_token
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_gateway.access import Access
from fabstaff_gateway.tokens import Tokens
from tests.harness.commands import free_port
from tests.harness.floor import event, gateway, open_floor
from tests.harness.servers import Node
from tests.harness.tokens import bearer, make_token
from tests.harness.waiting import eventually

STREAM = "/api/diffs/stream"
LEFT = event("operator.left", {"operator": "A1"})


def revoke(system, name):
    system.run("token", "revoke", name, "--fab", system.name)


def cookie(system, secret):
    return {"Cookie": f"{Access(system.name, Tokens()).cookie_name}={hash_token(secret)}"}


def status(http, headers=None, path="/api/status"):
    return http.get(path, headers=headers).status_code


def diffs_in(lines):
    return (json.loads(line.removeprefix("data: ")) for line in lines if line.startswith("data"))


def test_the_first_named_token_closes_a_running_gateway_for_good(system, capfd):
    with gateway(system) as http:
        assert (
            status(http) == status(http, bearer("any")) == status(http, cookie(system, "")) == 200
        )
        with http.stream("GET", STREAM) as anonymous:
            token = make_token(system, "admin", "ana")
            anonymous.read()
        assert (status(http), status(http, path="/page/main.js")) == (401, 401)
        assert status(http, bearer(token) | {"Host": "fab.example", "Via": "1.1 proxy"}) == 200

        signed_in = http.post("/sign-in", data={"token": token})
        assert signed_in.headers["referrer-policy"] == "same-origin"
        assert http.get("/api/status").json()["name"] == "ana"
        http.cookies.clear()

        key = make_token(system, "calendar", "ana", via="calendar", operator="A1")
        assert status(http, path=f"/api/status?key={key}") == 403
        assert status(http, path=f"/api/status?key={token}") == 401
        assert status(http, bearer(key)) == status(http, cookie(system, key)) == 401
        assert http.post("/sign-in", data={"token": key}).status_code == 401
        assert status(http, bearer(hash_token(token))) == 401

        revoke(system, "ana")
        assert status(http) == status(http, bearer(token)) == 401
        system.redis.delete(system.key("tokens"))
        assert status(http) == 401
    assert "fst_" not in capfd.readouterr().err


@pytest.mark.slow
def test_revocation_and_expiry_end_requests_cookies_and_streams_on_every_gateway(system):
    open_floor(system)
    token, other = make_token(system, "supervisor", "ana"), make_token(system, "supervisor")
    with gateway(system) as first, gateway(system) as second:
        second.post("/sign-in", data={"token": token})
        with (
            first.stream("GET", STREAM, headers=bearer(token)) as by_header,
            second.stream("GET", STREAM) as by_cookie,
            second.stream("GET", STREAM, headers=bearer(other)) as unaffected,
        ):
            ended = [diffs_in(each.iter_lines()) for each in (by_header, by_cookie)]
            going_on = diffs_in(unaffected.iter_lines())
            system.answer("diffs", system.send("operator.left", {"operator": "A1"}))
            assert [next(each)["version"] for each in (*ended, going_on)] == [2, 2, 2]
            revoke(system, "ana")
            assert (status(first, bearer(token)), status(second)) == (401, 401)
            system.answer("diffs", system.send("operator.left", {"operator": "B1"}))
            assert [list(each) for each in ended] == [[], []]
            assert next(going_on)["version"] == 3

        brief = make_token(system, "display", expires=datetime.now(UTC) + timedelta(seconds=3))
        with first.stream("GET", STREAM, headers=bearer(brief)) as expiring:
            assert expiring.status_code == 200
            expiring.read()
        assert status(first, bearer(brief)) == 401

        def slow_body():
            yield b" "
            time.sleep(1.5)
            revoke(system, "slow")
            yield json.dumps(LEFT).encode()

        headers = bearer(make_token(system, "admin", "slow"))
        assert first.post("/api/events", content=slow_body(), headers=headers).status_code == 401


def test_wrong_tokens_get_429_while_right_ones_work_and_sign_in_stays_open(system):
    token, revoked = make_token(system, "admin"), make_token(system, "admin", "gone")
    revoke(system, "gone")
    limits = {"FABSTAFF_WRONG_TOKENS_PER_MINUTE": "4", "FABSTAFF_CALLER_STREAMS": "1"}
    with gateway(system, FABSTAFF_TOKEN="shared", **limits) as http:

        def guesses(secret):
            yield http.get("/api/status", headers=bearer(f"{secret}1"))
            yield http.get("/api/status", headers=cookie(system, f"{secret}2"))
            yield http.get("/api/status", params={"key": f"{secret}3"})
            yield http.post("/sign-in", data={"token": f"{secret}4"})

        assert {status(http) for _ in range(20)} == {401}
        assert [each.status_code for each in guesses("fst_a")] == [401] * 4
        for refused in guesses("b"):
            assert refused.status_code == 429
            assert 0 < int(refused.headers["retry-after"]) <= 60
        assert status(http) == status(http, bearer("c") | {"X-Forwarded-For": "192.0.2.1"}) == 401
        assert status(http, bearer(token)) == status(http, bearer("shared")) == 200

        stale = cookie(system, revoked)
        assert "Access token" in http.get("/", headers=stale).text
        assert status(http, stale, "/sign-in") == 200
        assert http.post("/sign-in", data={"token": token}, headers=stale).status_code == 303

        def stream_status():
            with http.stream("GET", STREAM) as stream:
                return stream.status_code

        with http.stream("GET", STREAM):
            assert stream_status() == 429
        eventually(lambda: stream_status() == 200)


def test_behind_a_proxy_that_signs_in_only_a_presented_token_narrows_the_rights(system):
    with gateway(system, FABSTAFF_PROXY_SIGNS_IN="true") as http:
        assert status(http, bearer("fst_of-another-fab")) == 401
        token = make_token(system, "display", "wall")
        for headers, role in [
            ({}, "admin"),
            (bearer("the proxy's own"), "admin"),
            (bearer(token), "display"),
            (bearer("the proxy's own") | cookie(system, token), "display"),
        ]:
            assert http.get("/api/status", headers=headers).json()["role"] == role
        revoke(system, "wall")
        assert status(http, bearer(token)) == status(http, cookie(system, token)) == 401
        assert status(http) == 200


def test_signing_out_ends_a_sign_in_but_not_a_token(system):
    unused = f"http://127.0.0.1:{free_port()}"
    openid = {
        "FABSTAFF_OIDC_ISSUER": unused,
        "FABSTAFF_OIDC_GATEWAY_URL": unused,
        "FABSTAFF_OIDC_CLIENT_ID": "fabstaff",
        "FABSTAFF_OIDC_CLIENT_SECRET": "secret",
        "FABSTAFF_OIDC_ROLES": '{"leads": "supervisor"}',
    }
    with gateway(system, **openid) as http:
        assert status(http) == 401
        for via, afterwards in ("sign-in", 401), ("token", 200):
            copied = cookie(system, make_token(system, "admin", via=via))
            assert status(http, copied) == 200
            assert http.post("/sign-out", headers=copied).status_code == 303
            assert status(http, copied) == afterwards


def test_named_tokens_alone_let_it_listen_beyond_loopback(system, monkeypatch):
    started = []
    monkeypatch.setattr(
        "fabstaff_gateway.serving.serve", lambda _, access, *__: started.append(access)
    )
    monkeypatch.setattr("fabstaff_cli.commands.serve.configure_logs", lambda _: None)
    serve = "serve", "gateway", "--fab", system.name, "--host", "0.0.0.0"
    assert "fabstaff token create" in system.run(*serve, status=1)
    make_token(system, "admin")
    system.run(*serve)
    assert [access.requires_token for access in started] == [True]


@pytest.mark.slow
def test_while_redis_is_away_named_tokens_get_503_and_their_streams_wait(system, tmp_path):
    open_floor(system)
    with Node(tmp_path, "appendonly yes", "appendfsync always").start() as node:
        for name in "current", "diffs", "plans":
            node.redis.restore(system.key(name), 0, system.redis.dump(system.key(name)))
        store = TokenStore(FabClient(node.redis, system.name))
        token, feed = (store.issue(Caller(name=role, role=role)) for role in ("planner", "feed"))
        node.kill()
        with gateway(system, FABSTAFF_REDIS_URL=node.url) as http:
            for headers in (
                bearer(token),
                cookie(system, token),
                cookie(system, token) | {"Via": "x"},
            ):
                assert {status(http, headers, path) for path in ("/", "/api/plan")} == {503}
            assert http.post("/sign-in", data={"token": token}).status_code == 503
            path = f"{STREAM}?since=0"
            with (
                http.stream("GET", path, headers=bearer(token)) as right,
                http.stream("GET", path, headers=bearer("fst_wrong")) as wrong,
                http.stream("GET", path, headers=bearer(feed)) as without_the_right,
                http.stream("GET", path) as anonymous,
            ):
                node.start()
                assert "cost_change" in next(diffs_in(right.iter_lines()))
                for stream in wrong, without_the_right, anonymous:
                    assert (stream.status_code, list(diffs_in(stream.iter_lines()))) == (200, [])

            node.redis.execute_command("ACL SETUSER default -hset -hsetnx -hdel -hlen")
            assert status(http, bearer(token)) == 200
