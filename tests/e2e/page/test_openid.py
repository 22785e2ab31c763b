"""Sign-in through a real OpenID provider in Chromium, behind nginx and under a path prefix."""

import httpx
import pytest
from playwright.sync_api import expect

from tests.harness.commands import free_port
from tests.harness.floor import gateway, open_floor
from tests.harness.nginx import documented_location, nginx
from tests.harness.openid import openid_provider
from tests.harness.waiting import LIMIT_SECONDS

pytestmark = [pytest.mark.browser, pytest.mark.slow]

WHO = "fetch('api/status').then((r) => r.json()).then((s) => [s.name, s.role, s.operator])"


def sign_in(page, user):
    page.get_by_role("link", name="Sign in with your company account").click()
    page.get_by_label("User").fill(user)
    page.get_by_role("button", name="Log in").click()


def test_people_take_turns_at_a_kiosk(system, browser, tmp_path):
    open_floor(system)
    behind = httpx.Client(base_url=f"http://127.0.0.1:{free_port()}")
    issuer = f"http://localhost:{free_port()}"  # to the browser, another site than 127.0.0.1
    with nginx(tmp_path, documented_location(behind)) as proxy:
        url = str(proxy.base_url.join("/fabstaff"))
        with (
            openid_provider(issuer, url) as provider,
            gateway(
                system, behind.base_url.port, FABSTAFF_GATEWAY_PREFIX="/fabstaff", **provider.env
            ),
            browser.new_context() as context,
        ):
            context.set_default_timeout(1000 * LIMIT_SECONDS)
            page = context.new_page()
            page.goto(url)
            sign_in(page, "ana")
            expect(page.locator("#connection")).to_have_text("Live, plan 1")
            assert page.url == f"{url}/"
            assert page.evaluate(WHO) == ["ana@example.com", "supervisor", None]
            page.get_by_role("button", name="Sign out").click()

            sign_in(page, "guest")  # though the provider still has Ana's session
            expect(page.get_by_role("alert")).to_contain_text("guest@example.com is in no group")

            sign_in(page, "bo")
            page.wait_for_url(f"{url}/")
            assert page.evaluate(WHO) == ["bo@example.com", "operator", "A0"]
