"""Sign-in through a real OpenID provider, over TLS with a private CA, with httpx as the browser."""

import html
import socket
import ssl
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from time import time
from types import SimpleNamespace

import httpx
import pytest
import trustme
from redis import Redis

from fabstaff.streams.admin.tokens import TokenStore
from fabstaff.streams.client.fab_client import FabClient
from tests.harness.commands import fabstaff, free_port
from tests.harness.floor import gateway
from tests.harness.openid import openid_provider
from tests.harness.waiting import LIMIT_SECONDS

pytestmark = pytest.mark.slow

TOKEN = {"authorization": "Bearer secret"}


@pytest.fixture(scope="module")
def site(redis_url, tmp_path_factory):
    """A provider, and a gateway that has no FABSTAFF_TOKEN."""
    authority, port = trustme.CA(), free_port()
    authority.cert_pem.write_to_path(ca := tmp_path_factory.mktemp("openid") / "ca.pem")
    fab, url = SimpleNamespace(name="north", url=redis_url), f"http://127.0.0.1:{port}"
    with openid_provider(f"https://127.0.0.1:{free_port()}", url, authority) as provider:
        env = provider.env | {"SSL_CERT_FILE": str(ca)}
        with gateway(fab, port, **env), Redis.from_url(redis_url) as redis:
            store = TokenStore(FabClient(redis, fab.name))
            yield SimpleNamespace(fab=fab, url=url, provider=provider, env=env, store=store)


@pytest.fixture
def new_browser(site, redis):
    site.provider.behave()
    trust = ssl.create_default_context(cafile=site.env["SSL_CERT_FILE"])
    options = {"base_url": site.url, "verify": trust, "timeout": LIMIT_SECONDS, "trust_env": False}
    with ExitStack() as stack:
        yield lambda: stack.enter_context(httpx.Client(**options))


@pytest.fixture
def browser(new_browser):
    return new_browser()


def callback_for(browser, user):
    """Log in at the provider, and give the address to which it sends the browser back."""
    login = browser.get("/openid", follow_redirects=True)
    resume = browser.post(login.url, data={"user": user}).next_request
    return browser.send(resume).next_request.url


def sign_in(browser, user):
    return browser.get(callback_for(browser, user))


def who(browser):
    status = browser.get("/api/status")
    return status.is_success and [status.json()[key] for key in ("name", "role", "operator")]


def assert_refused(browser, response, words, status=403):
    assert (response.status_code, "set-cookie" in response.headers) == (status, False)
    assert words in html.unescape(response.text)
    assert browser.get("/api/status").status_code == 401


def test_a_person_gets_the_highest_role_of_their_groups_for_a_working_day(site, browser):
    assert browser.get("/api/status").status_code == 401
    assert f'href="{site.url}/openid"' in browser.get("/").text
    assert sign_in(browser, "ana").headers["location"] == "./"
    assert who(browser) == ["ana@example.com", "supervisor", None]
    (caller,) = site.store.callers()
    assert caller.via == "sign-in"
    assert timedelta(hours=12) < caller.expires - datetime.now(UTC) < timedelta(hours=13)


def test_an_operator_is_known_by_the_claim(browser):
    sign_in(browser, "bo")
    assert who(browser) == ["bo@example.com", "operator", "A0"]


def test_the_id_tokens_groups_come_before_those_of_userinfo(site, browser):
    site.provider.behave(claims={"groups": ["planners"]})
    sign_in(browser, "ana")
    assert who(browser) == ["ana@example.com", "planner", None]


def test_one_replica_finishes_what_another_began_and_revoking_ends_it(site, browser):
    with gateway(site.fab, **site.env) as replica:
        browser.get(callback_for(browser, "ana").copy_with(port=replica.base_url.port))
    assert who(browser)
    arguments = "token", "revoke", "ana@example.com", "--fab", site.fab.name
    fabstaff(*arguments, FABSTAFF_REDIS_URL=site.fab.url)
    assert not who(browser)


def test_signing_out_ends_a_copy_of_the_cookie(browser, new_browser):
    sign_in(browser, "ana")
    copy = new_browser()
    copy.cookies = browser.cookies
    assert who(copy)
    browser.post("/sign-out")
    assert not who(copy)


def test_a_new_key_is_trusted_at_once(site, new_browser):
    assert sign_in(new_browser(), "ana").status_code == 303
    site.provider.behave(new_key=True)
    assert sign_in(new_browser(), "ana").status_code == 303


def test_the_providers_session_is_reused_only_where_the_settings_allow(site, browser):
    sign_in(browser, "ana")
    browser.post("/sign-out")
    assert "Log in" in browser.get("/openid", follow_redirects=True).text
    with gateway(site.fab, **site.env, FABSTAFF_OIDC_ASK_EVERY_TIME="false") as trusting:
        browser.get(trusting.base_url.join("/openid"), follow_redirects=True)
    assert who(browser) == ["ana@example.com", "supervisor", None]


def test_the_scopes_may_be_chosen_and_a_gateway_behind_tls_has_secure_cookies(site):
    env = {"FABSTAFF_OIDC_SCOPES": "hr email", "FABSTAFF_OIDC_GATEWAY_URL": "https://127.0.0.1"}
    with gateway(site.fab, **site.env | env) as http:
        response = http.get("/openid")
    assert sorted(response.next_request.url.params["scope"].split()) == ["email", "hr", "openid"]
    assert {"HttpOnly", "Secure", "SameSite=lax"} < set(response.headers["set-cookie"].split("; "))


@pytest.mark.parametrize(
    ("user", "words"),
    [
        ("guest", "guest@example.com is in no group that has a role here"),
        ("temp", 'temp@example.com has no operator id, as text, in "employee"'),
        ("<b>eve</b>", 'the provider says "access_denied <b>eve</b> is unknown"'),
    ],
)
def test_a_refused_person_is_told_why_in_plain_text(site, browser, user, words):
    assert_refused(browser, response := sign_in(browser, user), words)
    assert "<b>" not in response.text
    assert site.store.callers() == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"claims": {"aud": "payroll"}}, "'aud'"),
        ({"claims": {"aud": "payroll", "azp": "fabstaff"}}, "'aud'"),
        ({"claims": {"aud": ["payroll", "fabstaff"], "azp": "payroll"}}, "'azp'"),
        ({"claims": {"iss": "https://127.0.0.1"}}, "'iss'"),
        ({"claims": {"nonce": "another"}}, "'nonce'"),
        ({"claims": {"exp": int(time()) - 600}}, "expired"),
        ({"claims": {"auth_time": int(time()) - 3600}}, "did not ask who you are"),
        ({"foreign_key": True}, "bad_signature"),
        ({"alg": "none"}, "ID token is not valid"),
        ({"alg": "HS256"}, "ID token is not valid"),
        ({"userinfo": {"sub": "bo"}}, "userinfo is about someone else"),
    ],
)
def test_an_answer_that_does_not_hold_is_refused(site, browser, changes, words):
    site.provider.behave(**changes)
    assert_refused(browser, sign_in(browser, "ana"), words)


def test_a_callback_counts_only_in_its_own_browser_and_only_once(browser, new_browser):
    callback, other = callback_for(browser, "ana"), new_browser()
    assert_refused(browser, browser.get(callback.copy_set_param("state", "陳")), "another browser")
    assert_refused(other, other.get(callback), "another browser")
    state = other.get("/openid").next_request.url.params["state"]
    assert_refused(other, other.get(callback), "another browser")
    assert_refused(other, other.get(callback.copy_set_param("state", state)), "invalid_grant")

    other.cookies = browser.cookies
    assert browser.get(callback).status_code == 303
    assert browser.get(callback).status_code == 403
    assert_refused(other, other.get(callback), "invalid_grant")


@pytest.mark.parametrize("path", ["/.well-known/openid-configuration", "/token", "/jwks", "/me"])
def test_a_provider_that_fails_midway_is_named(site, browser, path):
    callback = callback_for(browser, "ana")
    site.provider.behave(broken=path)
    assert_refused(browser, browser.get(callback), f"{path} gave status 503", 502)


def test_a_provider_under_another_name_is_refused(site, browser):
    site.provider.behave(metadata={"issuer": "https://127.0.0.1"})
    assert_refused(browser, browser.get("/openid"), "FABSTAFF_OIDC_ISSUER differs", 502)


def test_a_private_ca_must_be_named(site, redis):
    with gateway(site.fab, **site.provider.env) as http:
        assert_refused(http, http.get("/openid"), "certificate verify failed", 502)


def test_tokens_work_while_the_provider_hangs_or_is_down(site, redis):
    silent = socket.create_server(("127.0.0.1", 0))
    issuer = f"http://127.0.0.1:{silent.getsockname()[1]}"
    env = site.env | {"FABSTAFF_OIDC_ISSUER": issuer, "FABSTAFF_TOKEN": "secret"}
    with gateway(site.fab, **env) as http:
        with silent, ExitStack() as waiting:
            silent.settimeout(LIMIT_SECONDS)
            for _ in range(45):  # more than the gateway has threads
                person = socket.create_connection(("127.0.0.1", http.base_url.port))
                waiting.enter_context(person).sendall(b"GET /openid HTTP/1.1\r\nHost: a\r\n\r\n")
                waiting.enter_context(silent.accept()[0])
            assert http.get("/api/status", headers=TOKEN).is_success
        assert_refused(http, http.get("/openid"), f"cannot be reached at {issuer}", 502)
        assert http.get("/api/status", headers=TOKEN).is_success
