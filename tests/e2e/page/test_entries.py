"""The page's forms: what they ask before saving, and how their entries are undone."""

import pytest
from playwright.sync_api import expect

from tests.e2e.page.steps import enter, fill_in, in_force, tap
from tests.harness.floor import day

pytestmark = [pytest.mark.slow, pytest.mark.browser]

ENTRIES = [
    (
        "Absence or holiday",
        {"operator": "A0", "kind": "dentist", "from_time": "10:00"},
        "Absent on Mon 5 Jan, from 10:00 (dentist)",
    ),
    ("Absence or holiday", {"operator": "D0", "shift": "12:00"}, "Absent on Wed 7 Jan 12:00"),
    (
        "Swap shifts",
        {"operator": "A0", "other_operator": "c0"},
        "Swap of Mon 5 Jan 00:00 with 歐陽志豪 (C0), Wed 7 Jan 00:00",
    ),
    ("No overtime", {"operator": "C0", "to": day(3)}, "No overtime from Mon 5 Jan to Thu 8 Jan"),
    (
        "Overtime worked",
        {"operator": "A0", "hours": "2"},
        "Worked 2 h without a call, Mon 5 Jan 12:00",
    ),
    ("Pin or bar", {"operator": "A2"}, "Pinned to Litho"),
    ("Pin or bar", {"operator": "A2", "type": "barred from"}, "Barred from Litho"),
    ("Training", {"operator": "A1"}, "Training for Litho, requested Mon 5 Jan"),
    ("Leaves the fab", {"operator": "A1", "effective": day(9)}, "Off the roster from Wed 14 Jan"),
]


def test_every_entry_is_undone_from_its_reply_and_later_from_the_list(phone):
    def save(form, fields):
        enter(phone, form, **fields)
        if phone.locator("#dialog-title").inner_text().startswith("If "):
            expect(in_force(phone)).to_have_count(0)
            tap(phone, "Save")

    for form, fields, text in ENTRIES:
        save(form, fields)
        expect(in_force(phone)).to_have_text([text])
        tap(phone, "Undo", exact=True)
        expect(in_force(phone)).to_have_count(0)
        tap(phone, "Done")

        save(form, fields)
        tap(phone, "Done")
        phone.locator("#arrangements .quiet", has_not_text="Change").last.click()
        tap(phone, "Yes")
        expect(in_force(phone)).to_have_count(0)
        tap(phone, "Undo", exact=True)
        expect(in_force(phone)).to_have_text([text])
        tap(phone, "Done")
        phone.locator("#arrangements .quiet", has_not_text="Change").last.click()
        tap(phone, "Yes")
        tap(phone, "Done")


def test_undoing_a_correction_brings_back_what_it_replaced(phone):
    enter(phone, "Absence or holiday", operator="A0", to=day(4), kind="sick")
    tap(phone, "Save")
    tap(phone, "Done")
    phone.get_by_role("button", name="Change:").click()
    phone.get_by_label("Last day away").fill(day(1))
    tap(phone, "Show the effect")
    tap(phone, "Save")
    expect(in_force(phone)).to_have_text(["Absent from Mon 5 Jan to Tue 6 Jan (sick)"])
    tap(phone, "Undo", exact=True)
    expect(in_force(phone)).to_have_text(["Absent from Mon 5 Jan to Fri 9 Jan (sick)"])


def test_a_leave_is_undone_at_once_or_later_by_name(phone):
    row = phone.locator("#grid-table tr", has_text="陳怡君")
    for later in False, True:
        enter(phone, "Leaves the fab", operator="陳怡君")
        tap(phone, "Save")
        expect(row).to_have_count(0)
        if later:
            tap(phone, "Done")
            enter(phone, "Undo a leave", operator="陳怡君")
        else:
            tap(phone, "Undo", exact=True)
        expect(row).to_contain_text("00:00 Litho")
        tap(phone, "Done")


def test_a_holiday_beyond_the_sheet_shows_its_gaps_before_it_is_saved(system, phone):
    """A0 is the last who can run Litho on Wed 21 Jan, when crews A and B are on."""
    for operator in "B0", "B2", "C0", "C2", "D0", "D2":
        away = {"operator": operator, "from": day(16), "to": day(16), "kind": "holiday"}
        system.answer("plans", system.send("absence.reported", away))
    expect(phone.locator("#changes h3").first).to_contain_text("Wed 21 Jan")

    enter(phone, "Absence or holiday", operator="A0", **{"from": day(16)})
    expect(phone.locator("#dialog")).to_contain_text("1 shift would go short")
    expect(phone.locator("#dialog")).to_contain_text("Short Litho, Wed 21 Jan 00:00")
    tap(phone, "Back")
    expect(phone.get_by_label("First day away")).to_have_value(day(16))
    expect(in_force(phone)).to_have_count(6)


def test_a_slip_is_questioned_or_refused_with_the_form_kept(phone):
    dialog = phone.locator("#dialog")
    fill_in(phone, "Absence or holiday", operator="歐陽志豪")
    expect(dialog.get_by_label("First day away")).to_have_value(day(2))
    dialog.get_by_label("First day away").fill("2025-01-05")
    tap(phone, "Show the effect")
    expect(dialog).to_contain_text("Sun 5 Jan 2025 is 365 days ago.")
    tap(phone, "Back")
    dialog.get_by_label("First day away").fill(day(0))
    dialog.get_by_label("Operator").fill("Z9")
    tap(phone, "Show the effect")
    expect(dialog.get_by_role("alert")).to_contain_text("Operator Z9 is not on the roster")
    expect(dialog.get_by_label("Operator")).to_have_value("Z9")
