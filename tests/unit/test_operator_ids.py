"""An id that is not on the roster is refused with the id that was probably meant."""

from datetime import date

import pytest

from fabstaff.errors import InputError
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Operator, Roster, similar_id
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.fab.workforce import Workforce

JOINS, LATER = date(2026, 1, 5), date(2026, 1, 8)
ROSTER = Roster(operators=[Operator(operator=id, qualified=[]) for id in ("00104", "00140")])
JOINER = Join(operator="00207", effective=JOINS, joiner=Operator(operator="00207", qualified=[]))
WORKFORCE = Workforce(roster=ROSTER, arrangements=Arrangements(upcoming=[JOINER]))


@pytest.mark.parametrize(
    ("typed", "known"),
    [
        ("104", "00104"),
        ("000104", "104"),
        ("104.0", "00104"),
        ("e104", "E00104"),
        ("E 104", "E104"),
        ("lin  mei", "Lin Mei"),
        ("0", "000"),
    ],
)
def test_ids_that_differ_in_leading_zeros_case_or_spacing_are_similar(typed, known):
    assert similar_id(typed, ["other", known]) == known


@pytest.mark.parametrize("typed", ["00104", "14", "1040", "105", "E104", ""])
def test_other_ids_and_the_id_itself_are_not_similar(typed):
    assert similar_id(typed, ["00104"]) is None


@pytest.mark.parametrize(
    "change",
    [
        ROSTER.find,
        ROSTER.without,
        WORKFORCE.require,
        lambda id: Transfer(operator=id, effective=LATER, crew="B").apply(ROSTER),
    ],
)
def test_an_unknown_id_gets_a_hint_only_if_another_is_like_it(change):
    with pytest.raises(InputError) as refusal:
        change("104")
    assert str(refusal.value) == 'operator 104 is not on the roster. Did you mean "00104"?'
    with pytest.raises(InputError) as refusal:
        change("00105")
    assert str(refusal.value) == "operator 00105 is not on the roster"


def test_someone_about_to_join_is_offered_too():
    with pytest.raises(InputError, match='Did you mean "00207"'):
        WORKFORCE.require("207")


@pytest.mark.parametrize("id", ["104", "207"])
def test_the_hint_follows_the_day_of_a_dated_change(id):
    with pytest.raises(InputError) as refusal:
        WORKFORCE.expecting(Leave(operator=id, effective=LATER))
    assert str(refusal.value) == (
        f'operator {id} is not on the roster on 2026-01-08. Did you mean "00{id}"?'
    )
