import json
from io import StringIO
from unittest.mock import patch

import pytest

from fabstaff_cli.example import foundry
from fabstaff_cli.views import terminal
from tests.builders import write_paper_folder
from tests.datasets import dataset
from tests.harness.commands import (
    fabstaff,
    free_port,
    running,
)
from tests.harness.outputs import assignments_of, rebuild


@pytest.fixture
def paper(system, tmp_path):
    return write_paper_folder(tmp_path, name=system.name)


def test_the_services_and_the_offline_commands_give_the_same_answer(system, tmp_path):
    fabstaff("example", tmp_path)
    system.name = foundry.NAME
    system.start()
    assert "Plan 1 is out" in system.run("load", tmp_path)
    for what in "forecast", "plan":
        offline = json.loads(fabstaff(what, tmp_path, "--json"))
        assert (
            system.data(f"{what}s") == [offline] == [json.loads(system.run("show", what, "--json"))]
        )


def test_loading_a_changed_folder_gives_one_new_plan(system, paper):
    system.start()
    system.run("load", paper)
    system.run("load", paper)
    assert (len(system.data("plans")), len(system.data("diffs"))) == (2, 1)

    (paper / "demand.csv").write_text("work_center,day,hours\nW5,2026-01-05,90\n")
    (paper / "roster.csv").write_text((paper / "roster.csv").read_text().replace("op7,W4\n", ""))
    system.run("load", paper)
    assert [len(plan["assignments"]) for plan in system.data("plans")] == [8, 8, 7]
    assert system.data("forecasts")[-1]["work_centers"][0]["hours"] == [0] * 5


def test_load_gives_up_without_services_and_can_be_run_again(system, paper):
    with patch("fabstaff.streams.client.reply.PATIENCE_SECONDS", 0):
        assert "is not running. Start it with `fabstaff up`" in system.run("load", paper, status=1)
    assert "has no plan yet" in system.run("show", status=1)
    system.start()
    assert "13,200 above the ideal" in system.run("load", paper)


def test_a_folder_with_an_error_publishes_nothing(system, paper):
    rows = ["time,work_center", *["2026-01-02 08:00,W1"] * 6000, "2026-13-02 08:00,W1"]
    (paper / "moves.csv").write_text("\n".join(rows))
    assert 'moves.csv row 6002, column "time"' in system.run("load", paper, status=1)
    assert system.redis.keys() == []


def test_a_folder_without_a_roster_loads_as_far_as_the_forecast(system, paper):
    (paper / "roster.csv").unlink()
    system.start()
    assert "no plan until a roster comes" in system.run("load", paper)


def test_roster_commands_show_their_diffs_and_watch_sees_them_too(system, paper):
    system.start()
    system.run("load", paper)
    with running("watch", "--from-start", "--json", "--redis-url", system.url) as watch:
        assert "Because op4 left" in system.run("roster", "leave", "op4")
        joined = system.run("roster", "join", "[red]9", "--qualified", "W3", "--name", ":smile:")
        assert "[red]9 :smile:" in joined
        assert "Needs training" in system.run("roster", "withdraw", "[red]9", "W3")
        assert "no longer needed" in system.run("roster", "qualify", "[red]9", "W3")
        assert "changes no assignment" in system.run("roster", "qualify", "[red]9", "W3")
        assert "roster was replaced" in system.run("roster", "replace", paper / "roster.csv")
        diffs = system.data("diffs")
        assert [json.loads(watch.stdout.readline()) for _ in diffs] == diffs
    assert "Plan 7: 5 days from 2026-01-05" in system.run("show")


def test_mistakes_get_a_message_and_change_nothing(system, paper):
    system.start()
    system.run("load", paper)
    for arguments, message in [
        (["roster", "leave", "op99"], "operator op99 is not on the roster"),
        (["roster", "qualify", "op1", "W3x"], 'Did you mean "W3"?'),
        (["roster", "crew", "op1", "A"], 'crew "A", which is not in shifts.crews'),
        (["roster", "replace", paper / "none.csv"], "No such file"),
        (["mix", "set", "logic"], "PRODUCT=LOTS_PER_DAY"),
        (["mix", "set", "logic=-1"], "lots_per_day: input should be greater"),
        (
            ["mix", "set", "logic=1", "--from", "soon"],
            '--from: "soon" is not a day written as',
        ),
        (["show", "--fab", "other"], 'has no fab "other"'),
        (["serve", "planner"], "which fab?"),
        (["plan", paper / "none"], "is not a folder"),
        (["example", paper], "is not empty"),
        (["show", "--redis-url", "localhost"], "write the Redis URL as redis://HOST:PORT"),
    ]:
        assert message in system.run(*arguments, status=1)
    assert len(system.data("plans")) == 1


def test_mix_set_catches_a_typing_mistake_and_says_how_long_a_rate_holds(system, paper):
    system.start()
    system.run("load", paper)
    system.run("mix", "set", "logic=7", "--from", "2026-01-07")
    assert 'Did you mean "logic"?' in system.run("mix", "set", "Logic=2", status=1)
    assert "until its next row, on 2026-01-07" in system.run("mix", "set", "logic=2")
    lines = map(str.split, system.run("show", "forecast").splitlines())
    assert [line[1:] for line in lines if "logic" in line] == [
        ["2026-01-05", "2"],
        ["2026-01-07", "7"],
    ]


def test_an_unreachable_server_is_named_without_its_password():
    port = free_port()
    error = fabstaff("show", "--redis-url", f"redis://:secret@127.0.0.1:{port}", status=1)
    assert f"cannot reach Redis at 127.0.0.1:{port}" in error
    assert "secret" not in error


def test_the_cost_table_is_the_papers(tmp_path):
    lines = fabstaff("plan", write_paper_folder(tmp_path), "--costs").splitlines()
    assert ["2", "38,400", "*24,000", "*26,400", "*24,000", "24,000"] in map(str.split, lines)


def test_mix_shift_from_load_to_diff(system):
    folder = dataset("mix-shift")
    system.name = "lvhm"
    system.start()
    assert "1,473,987 moves" in system.run("load", folder)
    assert system.data("plans") == [json.loads(fabstaff("plan", folder, "--json"))]
    assert "Because 00101 left" in system.run("roster", "leave", "00101")
    assert "the product mix changed" in system.run("mix", "set", "part_3=20")
    assert "the product mix changed" in system.run("mix", "replace", folder / "mix.csv")
    system.until(lambda: len(system.data("diffs")) == 4)
    assert rebuild(system.data("diffs")) == assignments_of(system.data("plans")[-1])


def test_mix_set_asks_before_it_sends_rates_far_from_the_logs(system, tmp_path, monkeypatch):
    foundry.write(tmp_path)  # it starts 13 lots a day
    system.name = foundry.NAME
    system.start()
    system.run("load", tmp_path)
    in_wafers = "mix", "set", "logic=175", "memory=100", "power=50"
    monkeypatch.setattr(terminal, "_can_ask", lambda: True)
    monkeypatch.setattr("sys.stdin", StringIO("n\n"))
    said, sent = system.run(*in_wafers, status=1), len(system.data("mix"))
    assert "the mix was not changed" in said

    said = system.run(*in_wafers, "--yes")
    assert said.index("Does the mix count wafers?") < said.index("Plan 2")
    assert "The forecast divides the mix by 25." in said
    assert len(system.data("mix")) == sent + 1
