"""The gateway behind nginx and load balancers."""

import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest
import yaml

from fabstaff_gateway.forwarding import path_prefix
from tests.datasets import ROOT
from tests.harness.commands import fabstaff_process
from tests.harness.floor import event, gateway, open_floor
from tests.harness.nginx import documented_location, nginx
from tests.harness.tokens import make_token
from tests.harness.waiting import eventually

LEFT = event("operator.left", {"operator": "A1"})


def bare(http, location="/", path=""):
    return f"location {location} {{ proxy_pass http://127.0.0.1:{http.base_url.port}{path}; }}"


def exchange(http, request):
    with socket.create_connection(("127.0.0.1", http.base_url.port)) as connection:
        connection.sendall(request.encode())
        return connection.makefile("rb").read()


def test_without_a_token_forwarded_requests_are_refused_and_direct_ones_are_not(system, tmp_path):
    with gateway(system) as http, nginx(tmp_path, bare(http)) as proxy:
        refused = [proxy.get("/"), proxy.get("/api/status"), proxy.post("/api/events", json=LEFT)]
        for name in "Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP", "Via":
            refused.append(http.get("/api/status", headers={name: "127.0.0.1"}))
        for answer in refused:
            assert answer.status_code == 403
            assert re.search("FABSTAFF_TOKEN.*FABSTAFF_PROXY_SIGNS_IN", answer.json()["detail"])
        assert proxy.get("/healthz").status_code == 200

        for direct in {"Connection": "close"}, {"Host": "localhost:9000"}:  # urllib, and a tunnel
            assert http.get("/api/status", headers=direct).status_code == 200
        assert b"200 OK" in exchange(http, "GET /api/status HTTP/1.0\r\nHost: localhost\r\n\r\n")


def test_a_proxy_that_signs_people_in_needs_no_token_but_other_sites_are_refused(system, tmp_path):
    with (
        gateway(system, FABSTAFF_PROXY_SIGNS_IN="true") as http,
        nginx(tmp_path, bare(http)) as proxy,
    ):
        page = {"Origin": "https://fab.example"}
        for client, headers, status in [
            (proxy, {}, 202),
            (proxy, page | {"Sec-Fetch-Site": "same-origin"}, 202),
            (proxy, page | {"X-Forwarded-Host": "fab.example"}, 202),
            (http, page | {"Host": "fab.example"}, 202),
            (proxy, page | {"Sec-Fetch-Site": "cross-site"}, 403),
            (proxy, page, 403),
        ]:
            assert client.post("/api/events", json=LEFT, headers=headers).status_code == status


@pytest.mark.slow
@pytest.mark.parametrize("told_by", ["setting", "header"])
def test_everything_follows_a_prefix_whether_or_not_the_proxy_strips_it(system, tmp_path, told_by):
    env = {"FABSTAFF_GATEWAY_PREFIX": "fabs/north/"} if told_by == "setting" else {}
    header = "" if env else "proxy_set_header X-Forwarded-Prefix /fabs/north;"
    with gateway(system, FABSTAFF_TOKEN="secret", **env) as http:
        for path in "", "/":
            with nginx(tmp_path, header + bare(http, "/fabs/north/", path)) as proxy:
                proxy.base_url, proxy.follow_redirects = proxy.base_url.join("/fabs/north/"), True
                challenge = proxy.get("").headers["www-authenticate"]
                assert challenge == 'Bearer realm="fabstaff"'
                assert proxy.get("healthz").status_code == 200
                page = proxy.post("sign-in", data={"token": "secret"})
                assert (page.status_code, page.url) == (200, proxy.base_url)
                assert [cookie.path for cookie in proxy.cookies.jar] == ["/fabs/north"]
                assert proxy.get("page/main.js").status_code == 200
                assert proxy.get("api/status/").url == proxy.base_url.join("api/status")
                assert proxy.get("openapi.json").json()["servers"] == [{"url": "/fabs/north"}]
                assert proxy.post("sign-out").status_code == 401
        if env:
            assert http.get("/fabs/north").headers["location"] == "/fabs/north/"
        else:
            asked = {"Authorization": "Bearer secret", "X-Forwarded-Prefix": "//other.example"}
            assert "servers" not in http.get("/openapi.json", headers=asked).json()


def test_a_prefix_that_is_no_plain_path_is_refused():
    for text in "//a", "/a/../b", "/a;b", "/a b", "/\\a", "/a\n", "/a" * 101:
        assert path_prefix(text) is None, text
    serve = "serve", "gateway", "--fab", "fab"
    assert "write a path" in fabstaff_process(*serve, status=1, FABSTAFF_GATEWAY_PREFIX="/a b")


def test_head_is_answered_wherever_get_is_and_diffs_flow_through_nginx(system, tmp_path):
    open_floor(system)
    env = {"FABSTAFF_TOKEN": "secret", "FABSTAFF_GATEWAY_PREFIX": "/fabstaff"}
    with gateway(system, **env) as http, nginx(tmp_path, documented_location(http)) as proxy:
        http.headers["Authorization"] = proxy.headers["Authorization"] = "Bearer secret"
        routes = http.get("/openapi.json").json()["paths"]
        paths = [path.format(format="csv") for path in routes if "get" in routes[path]]
        own = make_token(system, "admin", operator="A0")
        http.headers["Authorization"] = f"Bearer {own}"
        for path in *paths, "/", "/me", "/sign-in", "/page/main.js", "/openapi.json":
            head = http.head(path)
            with http.stream("GET", path) as get:
                assert (head.status_code, get.status_code) == (200, 200), path
                assert head.headers["content-type"] == get.headers["content-type"]
        head = "HEAD /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
        assert exchange(http, head).endswith(b"\r\n\r\n")

        with proxy.stream("GET", "/fabstaff/api/diffs/stream") as diffs, system.clock.running():
            lines = filter(None, diffs.iter_lines())
            assert next(lines).endswith(":1")
            large = LEFT | {"padding": " " * 2_000_000}
            assert proxy.post("/fabstaff/api/events", json=large).status_code == 202
            assert "A1 left" in next(line for line in lines if line.startswith("data"))


def test_a_stopping_gateway_tells_a_connected_client_to_close_instead_of_cutting_it_off(system):
    with ExitStack() as running, ThreadPoolExecutor(1) as pool:
        url = running.enter_context(gateway(system)).base_url
        with httpx.Client(base_url=url, trust_env=False) as client:
            client.get("/healthz")
            stopped = pool.submit(running.close)
            eventually(lambda: client.get("/healthz").headers.get("connection") == "close")
        stopped.result()


def test_a_pod_serves_until_it_is_out_of_the_service_and_no_probe_depends_on_redis():
    _, deployment = yaml.safe_load_all((ROOT / "deploy/kubernetes/gateway.yaml").read_text())
    pod = deployment["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    program, seconds = container["lifecycle"]["preStop"]["exec"]["command"]
    assert program == "sleep"
    assert 5 <= int(seconds) < pod["terminationGracePeriodSeconds"] - 40
    assert deployment["spec"]["strategy"]["rollingUpdate"]["maxUnavailable"] == 0
    assert all("tcpSocket" in container[key] for key in container if key.endswith("Probe"))
