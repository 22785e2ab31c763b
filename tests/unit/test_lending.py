"""What lending saves, in the advice and the replay. An operator gives 9 hours in a shift."""

from collections import Counter
from datetime import timedelta
from itertools import product
from random import Random

import numpy as np
import pytest

from fabstaff.fab.arrangements import Arrangements
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.lending import Lendable, most_loans
from fabstaff.staffing.planning import make_plan
from fabstaff_cli.views.lending import lending_in_words
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.unit.test_replay_pricing import at, priced

STAYING = {"costs": {"reassignment": 10**6, "training": 10**6}}


@pytest.mark.parametrize("seed", range(30))
def test_the_most_loans_are_those_that_trying_every_choice_finds(seed):
    random = Random(seed)
    people = [
        Lendable(own, tuple(rest[: random.randrange(3)]))
        for own, *rest in (random.sample(range(4), 4) for _ in range(6))
    ]
    spare = np.array([[random.randint(-2, 2) for _ in range(3)] for _ in range(4)])

    def best(spare):
        for choice in product(*((None, *person.others) for person in people)):
            lent = Counter(p.center for p, to in zip(people, choice, strict=True) if to is not None)
            if all(
                lent[c] <= max(0, n) and choice.count(c) <= max(0, -n) for c, n in enumerate(spare)
            ):
                yield lent.total()

    assert most_loans(Counter(people), spare) == sum(max(best(each)) for each in spare.T)


def advice_for(people, hours, scenarios=(), arranged=None, **settings):
    fab = fab_of("XY", horizon_days=len(hours["X"]), **STAYING | settings)
    forecast = forecast_of(hours, scenarios=list(scenarios))
    arrangements = Arrangements.model_validate(arranged or {})
    plan, _ = make_plan(fab, roster_of(people), forecast, arrangements=arrangements)
    return advise(fab, forecast, plan)


TEAM = {"a": at("X"), "b": at("Y"), "c": at("Y", "X|Y")}
HOURS = {"X": [36, 36, 18], "Y": [0, 36, 0]}


def test_advice_prices_a_loan_on_each_shift_on_which_the_lender_has_one_to_spare():
    assert lending_in_words(advice_for(TEAM, HOURS).lending, None) == (
        "Lending would save a further 4,800, or 50.0% of the controllable cost, with 2 loan(s) in "
        "place of overtime shifts. To turn it on, set lend = true under [sheet] in fab.toml."
    )


def test_the_advised_saving_is_the_mean_over_the_scenarios():
    assert advice_for(TEAM, HOURS, [HOURS, HOURS | {"X": [0] * 3}]).lending.saves == 2400


@pytest.mark.parametrize(
    ("people", "arranged"),
    [
        (TEAM, {"pins": [{"operator": "c", "work_center": "Y"}]}),
        (TEAM, {"bars": [{"operator": "c", "work_center": "X"}]}),
        (TEAM | {"c": at("Y", "X|Y", expires={"X": START})}, {}),
        ({"a": TEAM["a"], "c": TEAM["c"]}, {}),
    ],
    ids=["pinned", "barred", "expired", "the lender's minimum"],
)
def test_nobody_is_lent_against_a_rule(people, arranged):
    lending = advice_for(people, HOURS, arranged=arranged).lending
    assert lending_in_words(lending, None).startswith("Lending would save nothing")


def test_there_is_no_advice_to_lend_where_lending_is_on():
    assert advice_for(TEAM, HOURS, sheet={"lend": True}).lending is None


@pytest.mark.parametrize(("lend", "expected"), [(False, (9600, 0, 4800)), (True, (4800, 2, None))])
def test_a_replay_counts_loans_if_lending_is_on_and_otherwise_shows_their_saving(lend, expected):
    stay = [{"a": "X", "b": "Y", "c": "Y"}] * 3
    way = priced(fab_of("XY", sheet={"lend": lend}), TEAM, [*HOURS.values()], stay)
    assert (way.cost.total, way.loans, way.lending and way.lending.saves) == expected
    assert way.cumulative[-1] == way.cost.total


def test_a_replay_lends_no_trainee_and_nobody_from_a_center_whose_need_is_unknown():
    fab, people = fab_of("XY", qualifications={"training_days": 1}), TEAM | {"c": at("X")}
    way = priced(fab, people, [[36] * 3, [0, 0, np.nan]], [{"a": "X", "b": "Y", "c": "Y"}] * 3)
    assert way.lending.loans == 2


@pytest.mark.parametrize("seed", range(10))
def test_the_advice_and_the_replay_count_the_loans_that_the_sheet_makes(seed):
    random, names = Random(seed), "WXYZ"
    crews = FOUR_CREWS["crews"] | random.choice([{}, {"E": "1-2"}, {"B": "-"}])
    shifts = FOUR_CREWS | {"crews": crews, "closed_dates": [START + timedelta(seed)]}
    centers = [{"id": name, "min_operators": random.randint(0, 2)} for name in names]
    fab, lending = (
        fab_of(centers, horizon_days=7, shifts=shifts, sheet={"lend": lend}, **STAYING)
        for lend in (False, True)
    )
    people = {
        f"{crew}{n}": at(own, [own, *random.sample(names, random.randrange(3))], crew=crew)
        for crew in crews
        for n, own in enumerate(names * 2)
    }
    hours = {name: [random.randint(0, 70) for _ in range(7)] for name in names}
    plan, _ = make_plan(fab, roster_of(people), forecast := forecast_of(hours))
    sheet, _ = make_sheet(lending, plan)
    covers = (cover for shift in sheet.shifts for cover in shift.work_centers)
    lent = sum(bool(each.lent_from) for cover in covers for each in cover.working)

    assert advise(fab, forecast, plan).lending.loans == lent > 0
    stay = [{who: person["work_center"] for who, person in people.items()}] * 7
    assert priced(lending, people, [*hours.values()], stay, plan.closed_days).loans == lent
