"""What a supervisor does on the page."""

from playwright.sync_api import expect


def tap(page, name, exact=False):
    """Press a button of the dialog, and wait for what it leads to."""
    dialog = page.locator("#dialog")
    dialog.get_by_role("button", name=name, exact=exact).first.click()
    expect(dialog).not_to_have_attribute("aria-busy", "true")


def fill_in(page, form, **fields):
    page.locator("#forms").get_by_role("button", name=form, exact=True).click()
    for name, value in fields.items():
        field = page.locator(f"#dialog [name={name}]")
        if not field.is_visible():
            page.locator("#dialog summary").click()
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def enter(page, form, **fields):
    """Fill in one of the forms under Arrange, and submit it."""
    fill_in(page, form, **fields)
    page.locator("#dialog .actions button").last.click()
    expect(page.locator("#dialog")).not_to_have_attribute("aria-busy", "true")


def report_sick(page, operator):
    page.locator("#cover").get_by_role("button", name=operator).click()
    tap(page, "Sick for")


def in_force(page):
    return page.locator("#arrangements li > div:first-child > p:not(.note)")
