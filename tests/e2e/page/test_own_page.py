"""The operator's page on a phone, by touch and by keyboard, against the services."""

import json
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import httpx
import pytest
from playwright.sync_api import expect
from pydantic_core import to_jsonable_python

from fabstaff.shifts.overview import OwnMove
from fabstaff.staffing.plan import Lapse
from tests.builders import FOUR_CREWS
from tests.harness.floor import NAMES, PEOPLE, day, event, gateway, open_floor
from tests.harness.nginx import documented_location, nginx
from tests.harness.waiting import LIMIT_SECONDS

pytestmark = [pytest.mark.browser, pytest.mark.slow]

ADMIN = {"FABSTAFF_TOKEN": "secret"}
TOO_SMALL = """() => [...document.querySelectorAll("a, button, input, select, summary")]
  .filter((each) => each.checkVisibility())
  .filter((each) => Math.min(each.offsetWidth, each.offsetHeight) < 44)
  .map((each) => each.outerHTML)"""
TAKES_A_TAP_AT_ONCE = """() => {
  document.querySelector("#sick-form").requestSubmit();
  return getComputedStyle(document.querySelector("#sick-check button")).pointerEvents !== "none";
}"""


def token_of(system, name, *options):
    return json.loads(system.run("token", "create", name, *options, "--json"))["token"]


@pytest.fixture
def phone_of(system, browser):
    """Signs an operator in on a phone of their own, which is set to another time zone."""
    faults = []

    def sign_in(url, operator):
        phone = {"viewport": {"width": 320, "height": 640}, "is_mobile": True, "has_touch": True}
        context = phones.enter_context(browser.new_context(**phone, timezone_id="Asia/Kolkata"))
        context.set_default_timeout(1000 * LIMIT_SECONDS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda log: "Security Policy" in log.text and faults.append(log.text))
        page.on("request", lambda request: "plotly" in request.url and faults.append(request.url))
        page.goto(str(url))
        token = token_of(system, f"user {operator}", "--role", "operator", "--operator", operator)
        page.get_by_label("Access token").fill(token)
        page.get_by_label("Access token").press("Enter")
        expect(page.locator("#next")).not_to_have_text("Loading…")
        return page

    with ExitStack() as phones:
        yield sign_in
    assert faults == []


@pytest.fixture
def supervisor(system):
    """The gateway of the open floor, with a supervisor's token."""
    open_floor(system)
    with gateway(system, **ADMIN) as http:
        token = token_of(system, "Mei", "--role", "supervisor")
        http.headers["authorization"] = f"Bearer {token}"
        yield http


def enter(http, kind, **data):
    answer = http.post("/api/events?wait=true", json=event(kind, data))
    assert answer.status_code == 202, answer.text


def offer(http, operator, offset):
    call = {"day": day(offset), "shift": 0, "work_center": "Litho", "override": "A0 is ill"}
    enter(http, "call.offered", operator=operator, **call)


def wake(page):
    """Take the phone out of the pocket, which saves waiting for the next poll."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange', {bubbles: true}))")


def tap(page, name):
    page.get_by_role("button", name=name).or_(page.locator("summary", has_text=name)).first.tap()


def outcome(page, section):
    return expect(page.locator(f"#{section} .outcome"))


def tab_to(page, words):
    """Press Tab until the focus, which must be visible, is on a control with these words."""
    focused = """() => { const at = document.activeElement;
      return [(at.labels?.[0] ?? at).textContent, getComputedStyle(at).outlineStyle] }"""
    for _ in range(60):
        page.keyboard.press("Tab")
        text, outline = page.evaluate(focused)
        if text.startswith(words):
            assert outline == "solid"
            return
    pytest.fail(f"Tab never reaches {words}")


def press(page, words):
    tab_to(page, words)
    page.keyboard.press("Enter")


def sent(system, stream, kind):
    return [each for each in system.events(stream) if each["type"] == f"fabstaff.{kind}"]


def test_an_operator_answers_calls_and_marks_days_by_touch(system, supervisor, phone_of):
    offer(supervisor, "C0", 0)
    offer(supervisor, "C0", 5)
    page = phone_of(supervisor.base_url, "C0")
    assert supervisor.get("/api/me").status_code == 403  # Mei works no shifts
    expect(page.locator("h1")).to_have_text("歐陽志豪, crew C")
    expect(page.locator("#next")).to_contain_text("Wed 7 Jan 00:00\u201312:00Litho")
    expect(page.get_by_role("button", name="Accept").first).to_be_in_viewport(ratio=1)

    page.get_by_role("button", name="Decline").last.tap()
    outcome(page, "waiting").to_contain_text("You declined overtime at Litho on Sat 10 Jan")
    expect(page.locator("#overtime")).to_contain_text("You declined overtime on Sat 10 Jan 00:00")
    page.get_by_role("button", name="Accept").dblclick()
    expect(page.locator("#next")).to_contain_text("Mon 5 Jan 00:00\u201312:00Litho Overtime")
    expect(page.locator("#overtime")).to_contain_text("January: 12 h of 46 h")
    assert len(sent(system, "calls", "call.accepted")) == 1

    tap(page, "Mark days without overtime")
    page.locator("#overtime").get_by_label("First day").fill(day(8))
    page.locator("#overtime").get_by_label("Last day").fill(day(9))
    tap(page, "Mark these days")
    expect(page.locator("#overtime-list")).to_contain_text("from Tue 13 Jan to Wed 14 Jan")

    for fold in page.locator("summary").all():
        fold.tap()
    expect(page.locator("#log li", has_text="Offer of overtime on Sat 10 Jan")).to_contain_text(
        "by Mei"
    )
    expect(page.get_by_role("button", name="Make an address")).to_be_visible()
    assert "A0" not in page.locator("body").inner_text()
    assert page.evaluate(TOO_SMALL) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 320

    tap(page, "Unmark")
    expect(page.locator("#overtime-list")).not_to_contain_text("No overtime")
    assert supervisor.get("/api/sheet/entries").json()["no_overtime"] == []


def test_a_swap_goes_through_the_colleague_and_a_supervisor(supervisor, phone_of):
    asker, colleague = (phone_of(supervisor.base_url, who) for who in ("A1", "C1"))

    def ask(other, offset):
        asker.get_by_label("The shift that you give").select_option(label="Fri 9 Jan 00:00")
        asker.get_by_label("Your colleague's id").fill(other)
        asker.get_by_label("The day of their shift").fill(day(offset))
        tap(asker, "Ask my colleague")

    tap(asker, "Ask for a swap")
    ask("C9", 6)
    outcome(asker, "swaps").to_have_text("Operator C9 is not on the roster.")
    expect(asker.get_by_label("Your colleague's id")).to_have_value("C9")
    ask("C1 ", 6)
    expect(asker.locator("#swap-list")).to_contain_text("With C1 Waits for your colleague")
    wake(colleague)
    expect(colleague.locator("#questions")).to_contain_text(f"{NAMES['A1']} (A1) asks to swap")
    expect(colleague.locator("#questions")).to_contain_text("give Sun 11 Jan 00:00, and take Fri 9")
    assert colleague.locator("img").count() == asker.locator("img").count() == 0
    tap(colleague, "Decline")
    expect(colleague.locator("#swap-list")).to_contain_text("Declined")

    tap(asker, "Ask for a swap")
    ask("C1", 5)
    expect(asker.locator("#swap-list li")).to_have_count(2)
    wake(colleague)
    expect(colleague.locator("#questions")).to_contain_text("on Sat 10 Jan, but you have none")
    expect(colleague.locator("#questions button")).to_have_count(1)
    tap(asker, "Withdraw")
    expect(asker.locator("#swap-list li")).to_have_count(1)
    expect(asker.locator("#swap-list")).to_contain_text("Declined")

    tap(asker, "Ask for a swap")
    ask("C1", 6)
    expect(asker.locator("#swap-list")).to_contain_text("Waits for your colleague")
    wake(colleague)
    tap(colleague, "Accept")
    expect(colleague.locator("#swap-list")).to_contain_text("Waits for a supervisor")
    swap = {"operator": "A1", "day": day(4), "other_operator": "C1", "other_day": day(6)}
    enter(supervisor, "swap.approved", **swap)
    wake(asker)
    expect(asker.locator("#swap-list")).to_contain_text("Approved")
    expect(asker.locator("#shifts")).to_contain_text("Sun 11 Jan 00:00\u201312:00蝕刻 Swapped")
    expect(asker.locator("#shifts")).not_to_contain_text("Fri 9 Jan")


def test_the_keyboard_does_everything_and_keeps_its_place(system, supervisor, phone_of):
    offer(supervisor, "C0", 0)
    page = phone_of(supervisor.base_url, "C0")
    press(page, "Accept")
    outcome(page, "waiting").to_contain_text("You accepted")
    expect(page.locator("#questions")).to_be_empty()

    press(page, "Ask for a swap")
    tab_to(page, "The shift that you give")
    page.keyboard.press("ArrowDown")
    tab_to(page, "Your colleague's id")
    page.keyboard.type("A")
    offer(supervisor, "C0", 5)
    wake(page)
    expect(page.locator("#questions")).to_contain_text("Sat 10 Jan")
    page.keyboard.type("0")
    tab_to(page, "The day of their shift")
    page.keyboard.type("01092026\n")
    expect(page.locator("#swap-list")).to_contain_text("give Wed 7 Jan 00:00, and take Fri 9 Jan")
    expect(page.locator("#swaps summary")).to_be_focused()
    press(page, "Withdraw")
    expect(page.locator("#swap-list li")).to_have_count(0)

    press(page, "Mark days without overtime")
    tab_to(page, "First day")
    page.keyboard.type("01202026\n")
    expect(page.locator("#overtime-list")).to_contain_text("No overtime on Tue 20 Jan")
    press(page, "Unmark")
    outcome(page, "overtime").to_have_text("You may be called on Tue 20 Jan.")
    press(page, "Decline")
    outcome(page, "waiting").to_contain_text("You declined")

    press(page, "Report sick")
    press(page, "Continue")
    press(page, "No")
    press(page, "Report sick")
    press(page, "Continue")
    assert sent(system, "roster", "absence.reported") == []
    press(page, "Yes, I am sick")
    expect(page.locator("#next")).to_contain_text("You are away on Mon 5 Jan (sick).")
    press(page, "Sign out")
    expect(page.get_by_label("Access token")).to_be_visible()


def test_moves_training_and_lapses_are_put_in_words(supervisor, phone_of):
    """This fab plans none, so they are added to the gateway's answer."""
    moves = [
        OwnMove(day=day(7), to="Etch", needs_training=True, ready=day(21)),
        OwnMove(day=day(22), to="CMP", needs_training=False, ready=None),
    ]
    lapses = [
        Lapse(operator="A0", work_center="CVD", day=day(9)),
        Lapse(operator="A0", work_center="PVD", day=day(10), expires=True),
    ]
    added = to_jsonable_python({"moves": moves, "lapses": lapses})
    enter(supervisor, "training.requested", operator="A0", work_center="蝕刻", due=day(20))
    page = phone_of(supervisor.base_url, "A0")
    page.route("**/api/me", lambda route: route.fulfill(json=route.fetch().json() | added))
    wake(page)
    expect(page.locator("#ahead li")).to_have_text(
        [
            "Your training for 蝕刻 has been requested. It is due Sun 25 Jan.",
            "You are planned to train for Etch on Mon 12 Jan, ready Mon 26 Jan.",
            "You are planned to move to CMP on Tue 27 Jan.",
            "Your qualification for CVD lapses on Wed 14 Jan, unless you work there before.",
            "Your certificate for PVD runs out on Thu 15 Jan, unless it is renewed.",
        ]
    )


def test_trouble_is_shown_and_a_retry_counts_once(system, supervisor, phone_of):
    page, banner = phone_of(supervisor.base_url, "A0"), "#trouble"
    page.context.set_offline(True)
    expect(page.locator(banner)).to_contain_text("No connection. This is how things stood on")
    expect(page.locator("#next")).to_contain_text("Mon 5 Jan")
    page.context.set_offline(False)
    expect(page.locator(banner)).to_be_hidden()

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/api/events", lose_the_answer, times=1)
    tap(page, "Report sick")
    tap(page, "Continue")
    assert page.evaluate(TAKES_A_TAP_AT_ONCE) is False
    tap(page, "Yes, I am sick")
    outcome(page, "sick").to_contain_text("No answer came")
    tap(page, "Yes, I am sick")
    outcome(page, "sick").to_contain_text("You are reported sick on Mon 5 Jan")
    first, second = sent(system, "roster", "absence.reported")
    assert first["id"] == second["id"]

    system.stop("scheduler")
    wake(page)
    expect(page.locator(banner)).to_contain_text("may be out of date")
    tap(page, "Mark days without overtime")
    page.locator("#overtime").get_by_label("First day").fill(day(8))
    tap(page, "Mark these days")
    outcome(page, "overtime").to_contain_text("Received, but not yet in force")

    asked = []
    page.evaluate("Object.defineProperty(document, 'hidden', {value: true})")
    page.on("request", lambda request: asked.append(request.url))
    wake(page)
    page.evaluate("fetch('healthz')")
    assert [url.rsplit("/", 1)[1] for url in asked] == ["healthz"]


def test_sickness_after_midnight_is_for_the_night_under_way(system, phone_of):
    """The page is there before the plan. The fab is in the zone in which it is now about 02:00."""
    now = datetime.now(UTC)
    ahead = (2 - now.hour + 12) % 24 - 12
    evening = (now + timedelta(hours=ahead - 24)).date()
    shifts = FOUR_CREWS | {"rotation_start": str(evening), "day_starts": "07:00"}
    zone = f"Etc/GMT{-ahead:+}"
    system.configure(["Litho", "蝕刻"], start=None, timezone=zone, horizon_days=28, shifts=shifts)
    with gateway(system, **ADMIN) as http:
        page, stranger = (phone_of(http.base_url, who) for who in ("B0", "Z9"))
        expect(page.locator("#next")).to_contain_text("No shifts are planned yet")
        days = [str(evening + timedelta(days=offset)) for offset in range(30)]
        rows = [{"work_center": c, "day": d, "hours": 9} for c in ("Litho", "蝕刻") for d in days]
        system.send("demand.supplied", {"rows": rows})
        system.send("roster.replaced", {"operators": PEOPLE})
        system.start()
        expect(stranger.locator("#next")).to_contain_text("Your id, Z9, is not on the roster")
        night = f"{evening:%a} {evening.day} {evening:%b}"
        expect(page.locator("#next")).to_contain_text(f"Your shift now{night[:-1]}")
        expect(page.locator("#next")).to_contain_text("19:00\u201307:00")
        for name in "Report sick", "Continue", "Yes, I am sick":
            tap(page, name)
        expect(page.locator("#next")).to_contain_text("Your next shift")
    (absence,) = system.data("plans")[-1]["arrangements"]["absences"]
    assert (absence["from"], absence["to"], absence["kind"]) == (days[0], days[0], "sick")


def test_the_calendar_works_behind_a_proxy_with_a_prefix(system, phone_of, tmp_path):
    open_floor(system)
    env = ADMIN | {"FABSTAFF_GATEWAY_PREFIX": "/fabstaff"}
    with gateway(system, **env) as http, nginx(tmp_path, documented_location(http)) as proxy:
        page = phone_of(proxy.base_url.join("/fabstaff/"), "A0")
        page.goto(f"{page.url}me")
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        press(page, "My shifts in a calendar")
        with page.expect_download() as download:
            press(page, "Download")
        assert "BEGIN:VEVENT" in download.value.path().read_text()

        tap(page, "Make an address")
        tap(page, "Copy")
        outcome(page, "calendar").to_have_text("Copied.")
        address = page.evaluate("navigator.clipboard.readText()")
        assert "Litho" in httpx.get(address, trust_env=False).text
        link = page.get_by_role("link", name="Open in my calendar app")
        expect(link).to_have_attribute("href", address.replace("http:", "webcal:"))

        page.reload()
        tap(page, "My shifts in a calendar")
        expect(page.get_by_role("button", name="Make a new one")).to_be_visible()
        expect(page.get_by_label("Your address")).to_have_count(0)
        press(page, "Revoke it")
        outcome(page, "calendar").to_contain_text("no longer works")
        assert httpx.get(address, trust_env=False).is_client_error
