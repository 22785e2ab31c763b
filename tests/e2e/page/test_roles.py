"""The page as a supervisor, a wall display and a reader see it."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.page.steps import report_sick, tap
from tests.harness.floor import day, gateway, open_floor
from tests.harness.tokens import make_token, token_store

pytestmark = pytest.mark.slow

READ_TOKEN = "a-token-that-only-reads"


@pytest.fixture
def sign_in(system, page):
    open_floor(system)
    tokens = {"FABSTAFF_TOKEN": "a-token-for-everything", "FABSTAFF_READ_TOKEN": READ_TOKEN}
    with gateway(system, **tokens) as http:

        def sign_in(token):
            page.goto(str(http.base_url.join("sign-in")))
            page.locator("#token").fill(token)
            page.keyboard.press("Enter")
            expect(page.locator("#verdict")).to_contain_text("The next shift")

        yield sign_in


def agree(system, one, offset, other, other_offset, steps=("requested", "accepted")):
    data = {"operator": one, "day": day(offset)}
    data |= {"other_operator": other, "other_day": day(other_offset)}
    for step in steps:
        system.answer("sheets", system.send(f"swap.{step}", data))


def test_a_supervisor_answers_requests_reads_the_log_and_is_signed_out(system, page, sign_in):
    agree(system, "A0", 1, "B0", 1)  # B0 would go from a night straight to a morning
    agree(system, "A1", 4, "C1", 6)
    agree(system, "A2", 4, "C2", 6, ["requested"])
    page.set_viewport_size({"width": 390, "height": 844})
    sign_in(make_token(system, "supervisor", "mei", operator="D2"))
    expect(page.locator("#caller")).to_have_text("mei (supervisor)")
    expect(page.get_by_role("link", name="My shifts")).to_have_attribute("href", "me")
    requests = page.locator("#swap-requests")
    expect(requests.locator("h2")).to_have_text("2 swaps to approve")
    expect(requests).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    requests.get_by_role("button", name="Approve: 陳怡君").click()
    tap(page, "Yes")
    expect(page.locator("#dialog")).to_contain_text("B0 would rest under 11 hours")
    page.locator("#dialog [name=override]").fill("exam")
    tap(page, "Override")
    expect(page.locator("#dialog-title")).to_contain_text("was swapped")
    tap(page, "Done")
    requests.get_by_role("button", name="Reject").click()
    tap(page, "Yes")
    expect(page.locator("#dialog-title")).to_contain_text("was rejected")
    tap(page, "Done")
    expect(requests).to_be_hidden()

    report_sick(page, "A0")
    tap(page, "Done")
    page.locator("#find-text").fill("C0")
    page.keyboard.press("Enter")
    tap(page, "Show their log")
    entries = page.locator("#log-entries > ol > li")
    expect(entries.first).to_contain_text(re.compile(r"mei \(token\)陳怡君 .*absent.*overtime"))
    expect(entries.first).to_be_in_viewport()
    page.locator("#log [name=operator]").fill("陳怡君")
    page.keyboard.press("Enter")
    expect(entries.filter(has_text="Refused")).to_contain_text("would rest under 11 hours")
    page.locator("#log [name=since]").fill("2999-01-01")
    page.locator("#log-filter button").click()
    expect(page.locator("#log-entries")).to_have_text("The log has nothing of that.")
    assert page.locator("img").count() == 0  # A1's name would be one

    token_store(system).revoke(lambda caller: caller.name == "mei")
    expect(page.locator("#token")).to_be_visible()
    page.go_back()
    expect(page.locator("#verdict")).to_be_hidden()


def test_a_display_and_a_reader_ask_for_nothing_that_they_may_not_have(system, page, sign_in):
    agree(system, "A1", 4, "C1", 6)
    joiner = {"operator": "N1", "crew": "C", "qualified": ["Litho"], "effective": day(3)}
    system.answer("sheets", system.send("operator.joined", joiner))
    for who in "A0", "A1", "A2":  # which leaves calls, and a gap
        sick = {"operator": who, "from": day(0), "to": day(1), "kind": "migraine"}
        system.answer("sheets", system.send("absence.reported", sick))
    system.answer("sheets", system.send("call.declined", {"operator": "C1", "day": day(0)}))
    errors = []
    page.on("console", lambda log: log.type in ("error", "warning") and errors.append(log.text))

    sign_in(make_token(system, "display", "hall"))
    expect(page.locator("nav a:visible")).to_have_text(["Shifts", "Week", "Board", "Planned"])
    expect(page.locator("#grid")).to_contain_text("N1")
    expect(page.locator("#cover")).to_contain_text("call proposed")
    expect(page.locator("#changes")).to_contain_text("Short")
    page.locator("#cover").get_by_role("button", name="C0").click()
    expect(page.locator("#dialog button")).to_have_text(["✕"])
    text = page.locator("body").text_content()
    assert not re.search(r"undefined|NaN|null|migraine|normal pay|to approve", text)

    sign_in(READ_TOKEN)
    expect(page.locator("#arrangements")).to_contain_text("migraine")
    expect(page.locator("#board-cost")).to_contain_text("normal pay")
    expect(page.locator("#swap-requests")).to_contain_text("1 swap to approve")
    for hidden in "#log", "#forms", "#own-page", "#swap-requests button.quiet":
        expect(page.locator(hidden)).to_be_hidden()
    assert errors == []


def test_too_many_requests_are_waited_out(system, page, sign_in):
    def refuse(seconds):
        return lambda route: route.fulfill(status=429, headers={"Retry-After": str(seconds)})

    sign_in(make_token(system, "supervisor"))
    page.route("**/api/events*", refuse(1), times=1)
    report_sick(page, "A0")
    expect(page.locator("#dialog-title")).to_contain_text("absent")
    page.clock.install()
    page.route("**/api/status", refuse(60), times=1)
    expect(page.locator("#trouble")).to_contain_text("Too many requests")
    page.clock.run_for(62_000)
    expect(page.locator("#trouble")).to_be_hidden()
    challenge = {"Retry-After": "60", "WWW-Authenticate": "Bearer"}  # as for a revoked token
    page.route("**/api/status", lambda route: route.fulfill(status=429, headers=challenge))
    expect(page.locator("#token")).to_be_visible()
