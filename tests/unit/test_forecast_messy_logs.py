"""Logs and mixes with the flaws of real ones. The fab is the same, so the forecast should be."""

from datetime import timedelta

import pytest

from tests.unit.logs import at, forecast, lots, moves_at

# Twelve steps, eight hours apart: six at X, four at Y and two at Z.
ROUTE = [(str(step + 1), center, 8 * step) for step, center in enumerate("XYXYXYXYZXXZ")]
PAST = range(-42, 0)
CLEAN = lots("A", ROUTE, 12, PAST)
MIX = [(-42, "A", 12), (0, "A", 8)]


def number_of(move):
    return int(move["lot"].partition(".")[2])


def check(moves, *words, mix=MIX):
    """The forecast must be the clean log's, with one warning that has these words."""
    result, clean = forecast(moves, mix=mix), forecast(CLEAN, mix=MIX)
    for center, visits in zip("XYZ", (6, 4, 2), strict=True):
        assert moves_at(center, result)[-1] == pytest.approx(8 * visits, rel=0.04)
        assert moves_at(center, result) == pytest.approx(moves_at(center, clean), rel=0.08)
    assert any(all(word in warning for word in words) for warning in result.warnings)
    return result


def test_a_lot_that_changes_its_id_is_still_one_lot():
    def renamed(move):
        changed = number_of(move) % 3 == 0 and int(move["step"]) > 2 + number_of(move) % 8
        return move | {"lot": move["lot"] + "-child" * changed}

    check(map(renamed, CLEAN), "first appear in mid-route")


def test_a_split_adds_the_moves_of_the_child_and_no_start():
    children = [move | {"lot": move["lot"] + "-2"} for move in CLEAN if int(move["step"]) > 8]
    result = forecast(CLEAN, children, mix=MIX)
    assert [moves_at(center, result)[-1] for center in "XYZ"] == pytest.approx([64, 32, 32], 0.04)


@pytest.mark.parametrize("ids", [60, 200])
def test_an_id_that_comes_back_after_a_rest_is_a_new_lot(ids):
    check([move | {"lot": f"C{number_of(move) % ids}"} for move in CLEAN], "ids are reused")


def test_a_route_that_goes_round_the_same_steps_again_is_one_lot():
    route = [(str(step % 20), "X", step) for step in range(60)]
    result = forecast(lots("A", route, 12, PAST), mix=MIX)
    assert moves_at("X", result)[-1] == pytest.approx(8 * 60, rel=0.04)


def test_steps_may_be_renumbered_to_names_that_other_steps_had():
    def revised(move):
        step = int(move["step"])
        return move | {"step": str(2 * step + 1 if move["time"] >= at(-20) else step)}

    check(map(revised, CLEAN), "told apart by the steps before them")


def test_a_revised_route_may_begin_at_a_name_that_used_to_be_in_mid_route():
    moves = [m | {"step": str(int(m["step"]) + 2 * (m["time"] >= at(-20)))} for m in CLEAN]
    assert moves_at("X", forecast(moves, mix=MIX))[-1] == pytest.approx(8 * 6, rel=0.04)


def test_lots_that_all_get_a_new_id_at_one_step_still_make_all_their_moves():
    moves = [move | {"lot": move["lot"] + "b" * (int(move["step"]) > 6)} for move in CLEAN]
    result = forecast(moves, mix=MIX)
    assert [moves_at(center, result)[-1] for center in "XYZ"] == pytest.approx([48, 32, 16], 0.04)
    assert "seem to get new ids on the way" in result.warnings[0]


def test_routes_that_would_have_done_far_worse_than_recent_weeks_are_given_up():
    # For the last 20 days, ten ids are shared by all lots at once.
    shared = [m | {"lot": str(number_of(m) % 10)} if m["time"] >= at(-20) else m for m in CLEAN]
    result = forecast(shared, mix=MIX)
    assert (result.method, moves_at("X", result)) == ("history", pytest.approx([72] * 7))
    assert "The routes in the log would have been" in result.warnings[0]


def test_steps_may_be_named_after_their_center_alone():
    check([move | {"step": move["work_center"]} for move in CLEAN], "told apart")


def test_the_mix_may_spell_a_product_in_another_case():
    result = check([move | {"product": "a"} for move in CLEAN], "Read the log's a as A")
    assert [profile.product for profile in result.products] == ["A"]


def test_products_that_the_mix_tells_apart_by_case_stay_apart():
    other = lots("a", [("1", "Z", 0), ("2", "Z", 1)], 12, PAST)
    result = forecast(CLEAN, other, mix=[(0, "A", 12), (0, "a", 20)])
    assert moves_at("Z", result)[-1] == pytest.approx(12 * 2 + 20 * 2, rel=0.02)


def test_a_log_without_products_follows_the_total_of_the_mix():
    mix = [(0, "A", 5), (0, "B", 3)]
    result = check([move | {"product": None} for move in CLEAN], "name no product", mix=mix)
    assert result.estimated_products == []


def test_a_mix_under_wholly_other_names_is_not_added_to_the_logs_starts():
    check([move | {"product": "part 7"} for move in CLEAN], "no name in common")


def test_a_part_with_few_lots_shares_the_route_of_its_family():
    rare = [m | {"product": "A-2"} if number_of(m) % 250 == 249 else m for m in CLEAN]
    check(rare, "few lots of A-2", mix=[(-42, "A", 12), (0, "A", 2), (0, "A-2", 6)])


def test_a_new_part_borrows_the_route_of_the_parts_with_the_nearest_name():
    other_route = [("1", "Z", 0), ("2", "Z", 9)]
    families = lots("A1-5", ROUTE, 12, PAST), lots("A10-5", other_route, 12, PAST)
    result = forecast(*families, mix=[(0, "A1-5", 0), (0, "A10-5", 0), (0, "A1-6", 20)])
    assert [moves_at(center, result)[-1] for center in "XYZ"] == pytest.approx([120, 80, 40], 0.02)


@pytest.mark.parametrize(
    "mix",
    [
        [(-42, "A", 300), (0, "A", 200)],
        [(-42, "A", 12), (0, "A", 201)],
        [(-42, "A", 300), (0, "A", 8)],  # put right from today on
    ],
)
def test_a_mix_in_wafers_is_asked_about_and_counted_in_lots(mix):
    check(CLEAN, "Does the mix count wafers?", "divides the mix by 25", mix=mix)


@pytest.mark.parametrize(
    ("mix", "rate", "noticed"),
    [
        ([(-42, "A", 12), (0, "A", 48)], 48, "starts 48.0 lots a day in the week from 2026-01-05"),
        ([(-42, "A", 12), (0, "A", 3)], 3, "starts 3.0 lots a day in the week from 2026-01-05"),
        ([(-42, "A", 20)], 20, "has 20.0 lots a day for the latest weeks"),
    ],
)
def test_a_mix_far_from_the_logs_rate_is_named_and_followed(mix, rate, noticed):
    result = forecast(CLEAN, mix=mix)
    assert moves_at("Z", result)[-1] == pytest.approx(2 * rate, rel=0.02)
    assert f"The mix {noticed}, but the log shows 12.0 started a day." in result.warnings[0]
    assert "wafers" not in result.warnings[0]


def test_a_log_of_less_than_half_a_lots_time_says_so():
    slow = lots("A", [(str(step), "X", 12 * step) for step in range(60)], 6, range(-50, 0))
    result = forecast([move for move in slow if at(0) - move["time"] <= timedelta(10)])
    assert moves_at("X", result) == pytest.approx([360] * 7, rel=0.02)
    assert "The log has 10 days, and a lot takes up to" in result.warnings[-1]
