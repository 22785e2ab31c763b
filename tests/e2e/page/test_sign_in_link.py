"""Signing in on a phone, from a link that has the token after its #."""

import pytest
from playwright.sync_api import expect

from tests.harness.floor import gateway, open_floor
from tests.harness.tokens import make_token

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_a_link_fills_the_token_in_and_revoking_leads_back_to_sign_in(system, page):
    open_floor(system)
    token = make_token(system, "supervisor", "ana")
    page.set_viewport_size({"width": 320, "height": 568})
    with gateway(system) as http:
        page.goto(str(http.base_url.join(f"/sign-in#{token}")))
        expect(page.get_by_label("Access token")).to_have_value(token)
        assert token not in page.url
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("#connection")).to_have_text("Live, plan 1")
        system.run("token", "revoke", "ana")
        expect(page.get_by_label("Access token")).to_be_visible()
