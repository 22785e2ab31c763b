"""The page in the hand: on a phone, by keyboard, on a wall and on paper."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.page.steps import tap
from tests.harness.floor import day

pytestmark = [pytest.mark.slow, pytest.mark.browser]


def test_on_a_phone_the_header_hides_no_heading_and_no_reason_is_clipped(phone):
    header = phone.locator("header").bounding_box()["height"]
    assert header < 844 / 14
    for link in phone.locator("nav a").all():
        link.click()
        assert phone.locator(f"{link.get_attribute('href')} h2").first.bounding_box()["y"] >= header

    form = phone.locator("#what-if-form")
    form.get_by_label("Operator").fill("B1")
    form.get_by_label("Who is away").fill("a0")
    form.get_by_role("button", name="Work it out").click()
    expect(form).to_contain_text("A0 is off the shift of Mon 5 Jan 00:00")
    reason = form.get_by_text("Because").first.bounding_box()
    assert reason["x"] + reason["width"] <= 390
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_persons_week_is_found_in_any_case(system, phone):
    joiner = {"operator": "n7", "crew": "C", "name": "Nguyễn Văn An", "qualified": ["Litho"]}
    system.answer("plans", system.send("operator.joined", joiner))
    for typed in "van NGUYEN", "N7":
        phone.get_by_label("Find a person").fill(typed)
        expect(phone.locator("#found button")).to_have_text(["Nguyễn Văn An n7"])
    phone.keyboard.press("Enter")
    on = "00:00\u201312:00 Litho"
    expect(phone.locator(".rota li > div")).to_have_text(["Off", "Off", on, on, "Off", "Off", on])


def test_the_focus_survives_a_refresh_and_an_action(system, phone):
    name = phone.locator("#cover").get_by_role("button", name="A0")
    name.focus()
    system.send("absence.reported", {"operator": "D0", "from": day(2), "to": day(2)})
    expect(in_force := phone.locator("#arrangements")).to_contain_text("D0")
    expect(name).to_be_focused()

    phone.keyboard.press("Enter")
    tap(phone, "Sick for")
    expect(phone.locator("#dialog-title")).to_be_focused()
    phone.keyboard.press("Escape")
    expect(name).to_be_focused()

    in_force.get_by_role("button", name="Cancel: D0").press("Enter")
    tap(phone, "Yes")
    tap(phone, "Done")
    expect(in_force).to_be_focused()  # since the button went with its entry


def test_the_chosen_shift_stays_while_in_use_and_not_on_an_untouched_wall(system, phone):
    shown = phone.locator("#cover h3")
    phone.clock.install()
    phone.get_by_role("button", name="Thu 8 Jan 12:00").click()
    system.send("absence.reported", {"operator": "A0", "from": day(0), "to": day(0)})
    expect(phone.locator("#verdict")).to_contain_text("with 1 call")
    for _ in range(3):
        phone.clock.fast_forward("04:00")
        phone.keyboard.press("Shift")
    phone.locator("#cover").get_by_role("button", name="D0").click()
    phone.clock.fast_forward("30:00")
    tap(phone, "Close")
    expect(shown).to_contain_text("Thu 8 Jan 12:00")
    phone.clock.fast_forward("06:00")
    expect(shown).to_contain_text("Mon 5 Jan 00:00")


def test_the_week_alone_is_printed_on_one_sheet(system, phone):
    system.send("absence.reported", {"operator": "A0", "from": day(0), "to": day(0)})
    row = phone.locator("#grid-table tr", has_text="陳怡君").locator("td")
    expect(row).to_have_text(["absent", "00:00 Litho", "", "", "00:00 Litho", "00:00 Litho", ""])
    expect(phone.locator("#grid-table")).to_contain_text("00:00 Litho overtime, proposed")
    pdf = phone.pdf(prefer_css_page_size=True)
    [(width, height)] = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert float(width) > float(height)
