"""Chromium, and a fab for it to look at."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness.floor import PEOPLE, gateway, open_floor
from tests.harness.waiting import LIMIT_SECONDS

PHONES = {"C0": "+886 (0)912-345-678 ext. 9", "C2": "javascript:alert(1)"}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

expect.set_options(timeout=1000 * LIMIT_SECONDS)


@pytest.fixture(scope="package")
def browser():
    names = [
        os.environ.get("FABSTAFF_TEST_BROWSER", "chromium"),
        "chromium-browser",
        "google-chrome",
    ]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on the PATH; install it, or name it in FABSTAFF_TEST_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """It fails the test on a script error, a broken security policy or a request to elsewhere."""
    faults = []
    with browser.new_context(timezone_id="America/Los_Angeles") as context:
        context.set_default_timeout(1000 * LIMIT_SECONDS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda log: "Security Policy" in log.text and faults.append(log.text))
        page.on("request", lambda r: r.url.startswith("http://127.0.0.1") or faults.append(r.url))
        yield page
    assert faults == []


@pytest.fixture
def system(in_process):
    """Its clock runs all the time, since the page waits for the services by itself."""
    with in_process.clock.running():
        yield in_process


@pytest.fixture
def phone(system, page):
    """The page of the open floor on a phone. Only C0 and C2 can stand in for A0 at Litho."""
    open_floor(system)
    people = [person | {"phone": PHONES.get(person["operator"])} for person in PEOPLE]
    system.answer("plans", system.send("roster.replaced", {"operators": people}))
    page.set_viewport_size({"width": 390, "height": 844})
    with gateway(system) as http:
        page.goto(str(http.base_url))
        expect(page.locator("#verdict")).to_contain_text("The next shift is covered")
        yield page
        assert page.locator("img").count() == 0  # A1's name would be one
