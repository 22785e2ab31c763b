"""What the page's sections show."""

import pytest
from playwright.sync_api import expect

from tests.builders import FOUR_CREWS
from tests.e2e.page.steps import enter, tap
from tests.harness.commands import free_port
from tests.harness.floor import NAMES, configure, day, gateway, open_floor
from tests.harness.track_record import start_with_bad_forecasts

pytestmark = [pytest.mark.slow, pytest.mark.browser]


def test_the_page_fills_when_the_first_plan_comes(system, page):
    with gateway(system) as http:
        page.goto(str(http.base_url))
        expect(page.get_by_text("No plan yet")).to_be_visible()
        open_floor(system)
        verdict = page.locator("#verdict")
        expect(verdict).to_contain_text("The next shift is covered")
        expect(verdict).to_contain_text("Mon 5 Jan 00:00\u201312:00, crew A: 3 on duty.")
        expect(page.locator("#cover")).to_contain_text(NAMES["A1"])
        expect(page.locator("#advice-lists")).to_contain_text("Lending between centers is off")
        assert page.locator("img").count() == 0


def test_a_closed_day_is_shown_as_closed_and_the_verdict_skips_it(system, phone):
    shifts = FOUR_CREWS | {"closed_dates": [day(0)]}
    system.configure(["Litho", "蝕刻"], start=day(0), horizon_days=28, shifts=shifts)
    expect(phone.locator("#verdict")).to_contain_text("Tue 6 Jan 00:00")
    phone.get_by_role("button", name="Mon 5 Jan 00:00\u201312:00: closed").click()
    expect(phone.locator("#cover")).to_contain_text("This shift is closed")


def test_pins_what_if_charts_and_skills_on_a_tablet(system, page):
    open_floor(system)
    lapsing = {"operator": "E", "crew": "D", "qualified": ["Litho", "蝕刻"], "work_center": "蝕刻"}
    system.send("operator.joined", lapsing | {"last_worked": {"Litho": day(-173)}})
    page.set_viewport_size({"width": 768, "height": 1024})
    with gateway(system) as http:
        page.goto(str(http.base_url))
        expect(page.locator("#skills-table tbody tr").first).to_contain_text("lapses Thu 15 Jan")
        expect(page.locator("#cost-chart .legend")).to_contain_text("p*")
        page.locator("#chart-center").select_option("蝕刻")
        demand = page.get_by_role("img", name="蝕刻 needs 36 hours a day on average")
        expect(demand).to_contain_text("Capacity")
        expect(page.locator("#accuracy")).to_contain_text("No published forecast has been scored")
        assert page.evaluate("document.documentElement.scrollWidth") <= 768

        enter(page, "Pin or bar", operator="A0")
        tap(page, "Save")
        tap(page, "Done")
        expect(page.locator("#board-table")).to_contain_text("pinned")

        form = page.locator("#what-if-form")
        form.get_by_label("Operator").fill("B1")
        form.get_by_role("button", name="Work it out").click()
        expect(form.locator("output")).to_contain_text("It would cost 16,800 more")


@pytest.mark.parametrize(
    ("costs", "label"),
    [({}, ""), ({"currency": "TWD"}, "TWD "), ({"currency": "<img>$"}, "<img>$")],
)
def test_the_figures_add_up_and_carry_the_currency_as_text(system, page, costs, label):
    """Without B1, crew B is one short on its 14 shifts: 33,600 of overtime for 16,800 of pay."""
    open_floor(system)
    configure(system, costs=costs)
    system.send("operator.left", {"operator": "B1"})
    with gateway(system) as http:
        page.goto(str(http.base_url))
        expect(page.locator("#board-overtime")).to_have_text(
            f"Overtime {label}33,600: the expected demand needs 14 overtime shifts "
            f"at {label}2,400 = {label}33,600."
        )
        expect(page.locator("#advice-lists")).to_contain_text(
            f"saves {label}33,600 before pay; with pay, the plan costs {label}16,800 less"
        )
        form = page.locator("#what-if-form")
        form.get_by_label("How many").fill("1")
        form.get_by_label("Qualified for").select_option("蝕刻")
        form.get_by_label("Into crew").select_option("B")
        form.get_by_role("button", name="Work it out").click()
        expect(form.locator("output")).to_contain_text(f"It would cost {label}16,800 less")
        expect(form.locator("output")).to_contain_text(
            f"Normal pay {label}16,800 more, overtime {label}33,600 less, training the same."
        )
        unit = f" in {label.strip()}" if label else ""
        expect(page.locator("#cost-caption")).to_contain_text(f"Cost{unit} over 28 days")
        assert page.locator("img").count() == 0


def test_a_read_only_display_says_when_it_is_cut_off_and_recovers(system, page):
    open_floor(system)
    port, tokens = free_port(), {"FABSTAFF_TOKEN": "w", "FABSTAFF_READ_TOKEN": "r"}
    with gateway(system, port, **tokens) as http:
        page.goto(str(http.base_url))
        page.get_by_label("Access token").fill("r")
        page.keyboard.press("Enter")
        expect(page.locator("#verdict")).to_contain_text("is covered")

    alert = page.locator("#trouble")
    expect(alert).to_contain_text("No connection since")
    system.send("absence.reported", {"operator": "A0", "from": day(0), "to": day(0)})
    with gateway(system, port, **tokens):
        expect(page.locator("#verdict")).to_contain_text("with 1 call")
        expect(alert).to_be_hidden()
        page.locator("#cover").get_by_role("button", name="A0").click()
        expect(page.locator("#dialog")).to_contain_text("Absent on Mon 5 Jan")
        offered = page.locator("button:visible:not(.name, [aria-pressed])")
        assert offered.all_inner_texts() == ["Sign out", "Print", "Work it out", "Clear", "✕"]
        system.stop("scheduler")
        expect(alert).to_contain_text("The scheduler")


def test_the_forecasts_score_warning_and_band_are_shown(system, page):
    start_with_bad_forecasts(system)
    page.set_viewport_size({"width": 360, "height": 740})
    with gateway(system) as http:
        page.goto(str(http.base_url))
        rows = page.locator("#accuracy tbody tr")
        expect(rows.first.get_by_role("cell")).to_have_text(["50.0%", "8.0%", "4.0%"])
        expect(rows.last).to_contain_text("not scored yet")
        expect(page.locator("#warnings")).to_contain_text("does worse than a simple one")
        expect(page.locator("#demand-chart .legend")).to_contain_text("80% band")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def rewrite(page, path, change):
    """Let a function change each answer that the page gets from a route of the API."""

    def answer(route):
        body = route.fetch().json()
        change(body)
        route.fulfill(json=body)

    page.route(f"**/api/{path}", answer)


def capacity(page):
    """The chart's capacity line, in shifts of 9 hours."""
    expect(page.locator("#demand-chart .legend")).to_contain_text("Capacity")
    traces = page.locator("#demand-chart").evaluate("chart => chart.data")
    return [hours / 9 for trace in traces if trace["name"] == "Capacity" for hours in trace["y"]]


def test_what_is_planned_is_listed_marked_and_followed_by_the_capacity_line(system, page):
    """In crews A and B, the one at Litho is to be replaced. In crew C, they must requalify."""
    open_floor(system)
    configure(system, qualifications={"training_days": 4})
    system.send("operator.left", {"operator": "A0", "effective": day(14)})
    joiner = {"operator": "N", "crew": "A", "name": NAMES["A1"], "qualified": ["Litho"]}
    system.send("operator.joined", joiner | {"effective": day(14)})
    system.send("operator.left", {"operator": "B0"})
    system.send("operator.joined", {"operator": "T", "crew": "B", "qualified": []})
    system.send("operator.pinned", {"operator": "T", "work_center": "Litho"})
    for operator, center in ("B2", "蝕刻"), ("C2", "蝕刻"), ("C1", "蝕刻"), ("C0", "Litho"):
        system.send("operator.pinned", {"operator": operator, "work_center": center})
    certificate = {"operator": "C0", "work_center": "Litho", "expires": day(21)}
    system.answer("plans", system.send("operator.qualified", certificate))
    page.set_viewport_size({"width": 360, "height": 740})
    with gateway(system) as http:
        page.goto(str(http.base_url))
        expect(page.locator("#planned li")).to_contain_text(
            ["N, crew A: starts at Litho", "C0, crew C: requalifies at Litho, ready Fri 30 Jan"]
        )
        page.locator("#planned-crew").select_option("A")
        expect(page.locator("#planned summary")).to_have_text(["Mon 19 Jan: 1 change"])
        for mark in "T pinned trainee, ready Fri 9 Jan", "C0 pinned requalifies Mon 26 Jan":
            expect(page.locator("#board-table")).to_contain_text(mark)
        expect(page.locator("#skills-table tbody tr").first).to_contain_text("expires Mon 26 Jan")
        expect(page.locator("#skills-summary")).to_contain_text("1 certificate will expire")
        expect(page.locator("#arrangements")).to_contain_text("Planned Mon 19 Jan: starts at Litho")
        # Crew B works on days 0 and 1 of T's training, and crew C on days 22 and 23 of C0's.
        assert capacity(page) == [1 if n in (0, 1, 22, 23) else 2 for n in range(28)]

        page.get_by_role("button", name="Mon 5 Jan 12:00").click()
        litho = page.locator("#cover .center", has_text="T ready Fri 9 Jan")
        expect(litho.get_by_role("heading")).to_contain_text("has 1, needs 1")
        expect(litho.locator(".call")).to_have_count(1)

        form = page.locator("#what-if-form")
        form.get_by_label("Operator").fill("C0")
        form.get_by_role("button", name="Work it out").click()
        expect(form.locator("h3")).to_contain_text("today and 1 difference in what is planned")
        expect(form.locator("output")).to_contain_text("C0 no longer planned for Mon 26 Jan")
        assert page.locator("img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_plan_of_an_earlier_release_has_nothing_planned(system, page):
    def as_released(plan):
        del plan["planned_changes"], plan["working"]
        for assignment in plan["assignments"]:
            del assignment["ready"]

    open_floor(system)
    rewrite(page, "plan", as_released)
    with gateway(system) as http:
        page.goto(str(http.base_url))
        expect(page.locator("#planned")).to_contain_text("Nobody is expected to move")
        assert capacity(page) == [2] * 28
