"""Planned changes through the streams and the command line."""

import json

from tests.harness.floor import day, open_floor


def test_a_change_that_moves_nobody_today_shows_what_it_plans_and_drops(system):
    open_floor(system)
    joined = system.run(
        "roster", "join", "N", "--qualified", "Litho", "--crew", "A", "--from", day(4)
    )
    assert "changes no assignment or level today, but changes what is planned." in joined
    assert "It costs 14,400 more than plan" in joined  # crew A's 12 shifts from day 4 on
    assert "1 new, 0 dropped, 0 as before" in joined
    assert "Planned changes" not in system.run("roster", "qualify", "D1", "Litho")

    for view in "plan", "arrangements":
        assert "starts at Litho" in system.run("show", view, "--all-changes")
    (change,) = json.loads(system.run("show", "skills", "--json"))["planned_changes"]
    assert (change["operator"], change["day"], change["from"]) == ("N", day(4), None)
    system.until(lambda: "N?" in system.run("show", "sheet"))

    assert "0 new, 1 dropped, 0 as before" in system.run("roster", "cancel", "N")
