"""The page and an EventSource in Chromium, behind nginx and under a path prefix."""

import pytest
from playwright.sync_api import expect

from tests.harness.floor import gateway, open_floor
from tests.harness.nginx import documented_location, nginx

pytestmark = [pytest.mark.browser, pytest.mark.slow]

FOLLOW = """() => new Promise((opened) => {
  const source = new EventSource("api/diffs/stream");
  window.next = new Promise((got) => (source.onmessage = (m) => got(JSON.parse(m.data).version)));
  source.addEventListener("position", () => opened());
})"""
LEAVE = """async () => {
  const { send } = await import("./page/api.js");
  return (await send("operator.left", { operator: "A1" })).applied;
}"""


def test_a_supervisor_signs_in_works_and_signs_out(system, page, tmp_path):
    open_floor(system)
    env = {"FABSTAFF_TOKEN": "secret", "FABSTAFF_GATEWAY_PREFIX": "/fabstaff"}
    with gateway(system, **env) as http, nginx(tmp_path, documented_location(http)) as proxy:
        page.goto(str(proxy.base_url.join("/fabstaff")))
        page.get_by_label("Access token").fill("secret")
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("#connection")).to_have_text("Live, plan 1")
        assert [cookie["path"] for cookie in page.context.cookies()] == ["/fabstaff"]

        page.evaluate(FOLLOW)
        assert page.evaluate(LEAVE)
        assert page.evaluate("window.next") == 2

        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_label("Access token")).to_be_visible()
        assert page.context.cookies() == []
