"""A sick call on the page, and the calls that follow it."""

import pytest
from playwright.sync_api import expect

from tests.e2e.page.steps import enter, in_force, report_sick, tap
from tests.harness.floor import configure, day

pytestmark = [pytest.mark.slow, pytest.mark.browser]


def test_a_sick_call_takes_two_taps_and_the_reply_leads_down_the_list(phone):
    dialog, called = phone.locator("#dialog"), phone.locator("#dialog .place > .contact")
    report_sick(phone, "A0")
    expect(dialog).to_contain_text("陳怡君 A0 is off the shift of Mon 5 Jan 00:00, Litho")
    first, second = ("C0", "C2") if "C0" in called.inner_text() else ("C2", "C0")
    expect(called).to_contain_text(f"{first} call proposed")
    expect(dialog.locator(".next")).to_contain_text(f"{second}, 0 h overtime so far")
    links = dialog.locator("a:visible").evaluate_all("links => links.map(link => link.href)")
    assert links == ["tel:+886912345678"]

    tap(phone, "Offered:")
    expect(called).to_contain_text(f"{first} call offered")
    tap(phone, "No:")
    expect(called).to_contain_text(f"{second} call proposed")
    tap(phone, "No:")
    expect(dialog).to_contain_text("1 short")
    expect(phone.locator("#verdict")).to_contain_text("The next shift is 1 short")
    expect(phone.locator("#changes li").first).to_contain_text("Short Litho, Mon 5 Jan 00:00")

    tap(phone, "Undo", exact=True)
    tap(phone, "Yes:")
    expect(called).to_contain_text(f"{second} call accepted")
    tap(phone, "Done")
    phone.get_by_role("button", name="Cancel: 陳怡君 (A0): Absent").click()
    tap(phone, "Yes")
    expect(called).to_contain_text("no longer needed")
    tap(phone, "Cancel call")
    expect(phone.locator("#verdict h2")).to_have_text("The next shift is covered")


def test_undoing_an_answer_restores_the_one_before(phone):
    report_sick(phone, "A0")
    tap(phone, "Offered:")
    offered = in_force(phone).all_inner_texts()
    assert "Offered: overtime at Litho, Mon 5 Jan 00:00" in offered
    for answer in "Yes:", "No:", "Cancel call":
        tap(phone, answer)
        assert in_force(phone).all_inner_texts() != offered
        tap(phone, "Undo", exact=True)
        expect(in_force(phone)).to_have_text(offered)


def test_a_choice_that_breaks_a_rule_needs_a_reason(phone):
    """B0 works the night shift that follows."""
    dialog = phone.locator("#dialog")
    report_sick(phone, "A0")
    dialog.get_by_text("Someone else").click()
    tap(phone, "Anyone else")
    dialog.get_by_label("Operator").fill("b0")
    tap(phone, "Offer")
    expect(dialog).to_contain_text("11 hours")
    dialog.get_by_label("Reason").fill("<b>agreed</b>")
    tap(phone, "Override")
    expect(dialog.locator(".place > .contact")).to_contain_text("B0 call offered")
    expect(dialog).to_contain_text("rule overridden: <b>agreed</b>")


def test_the_months_overtime_follows_no_shows_and_records(system, phone):
    enter(phone, "Call in", operator="C0", work_center="Litho", type="accepted")
    tap(phone, "Done")
    configure(system, start=day(1))
    expect(phone.locator("#verdict")).to_contain_text("Tue 6 Jan")
    figures = phone.locator("#overtime-table td:not(:first-child)")
    expect(figures).to_have_text(["12", "0", "0"])

    phone.locator("#overtime-table").get_by_role("button", name="C0").click()
    tap(phone, "No-show")
    tap(phone, "Yes")
    expect(figures).to_have_text(["0", "0", "1"])
    tap(phone, "Undo", exact=True)
    tap(phone, "Done")
    enter(phone, "Overtime worked", operator="C0", day=day(0), starts="12:00", hours="1.5")
    expect(figures).to_have_text(["13.5", "0", "0"])
    tap(phone, "Done")
    with phone.expect_download() as download:
        phone.locator("#overtime").get_by_role("link", name="CSV").click()
    assert download.value.suggested_filename == "overtime-2026-01.csv"
