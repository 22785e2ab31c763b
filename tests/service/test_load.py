"""`load` lists the live changes that it undoes, and not the edits that were made to the folder."""

import json
import re
import shutil
from io import StringIO

import pytest

from fabstaff_cli.views import terminal
from tests.builders import FOUR_CREWS, START, write_paper_folder

UNDOES, UNSURE = "undoes changes that were made live", "records do not show whether"
TOOLS = "tool_group,work_center,machines\nT1,W1,{}\n"
LEAVER = "Operator op4", "not on the roster", "on the roster"


@pytest.fixture
def folder(system, tmp_path):
    """The paper's example with a mix, loaded once."""
    folder = write_paper_folder(tmp_path / "fab", name=system.name)
    (folder / "mix.csv").write_text(f"from,product,lots_per_day\n{START},logic,7\n")
    system.start()
    assert listed(system.run("load", folder)) == []
    return folder


def listed(output):
    """The rows of the tables of what is undone."""
    rows = [tuple(re.split(r"\s{2,}", line.strip())) for line in output.splitlines()]
    return [row for row in rows if len(row) == 3 and row[0] != "What"]


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def trim(system, keep):
    """Leave the newest entries of each input, as retention does."""
    for stream in "config", "mix", "roster":
        system.redis.xtrim(system.key(stream), maxlen=keep, approximate=False)


def people(system):
    return {each["operator"] for each in json.loads(system.run("show", "--json"))["people"]}


def test_a_load_lists_each_live_change_to_the_roster_and_mix_and_then_undoes_it(system, folder):
    for command in [
        "roster leave op4",
        "roster join op9 --qualified W1",
        "roster pin op9 W1",
        "absence report op9",
        "mix set logic=2 power=9",
        "roster qualify op1 W3",
        "roster qualify op2 W1",
        "roster withdraw op2 W4",
        # A load leaves the rest standing.
        "training complete op7 W5",
        "roster bar op3 W2",
    ]:
        system.run(*command.split())
    output = system.run("load", folder)
    assert UNDOES in output
    assert UNSURE not in output
    assert listed(output) == [
        ("Mix of logic from 2026-01-05", "2 lots a day", "7 lots a day"),
        ("Mix of power from 2026-01-05", "9 lots a day", "none"),
        ("Operator op1, W3", "qualified", "not qualified"),
        ("Operator op2, W4", "not qualified", "qualified"),
        LEAVER,
        ("Operator op9", "on the roster", "not on the roster"),
        ("Operator op9, absence", "on 2026-01-05", "none"),
        ("Operator op9, pin", "to W1", "none"),
    ]
    assert people(system) == {f"op{n}" for n in range(1, 9)}
    assert listed(system.run("load", folder)) == []


def test_a_load_lists_the_settings_demand_model_and_crews_that_events_changed(system, tmp_path):
    folder = write_paper_folder(tmp_path, name=system.name, shifts=FOUR_CREWS)
    (folder / "roster.csv").write_text("operator,crew,qualified\nop1,A,W1\n")
    (folder / "tools.csv").write_text(TOOLS.format(2))
    (folder / "routes.csv").write_text("product,step,tool_group,minutes\nlogic,10,T1,30\n")
    system.start()
    system.run("load", folder)
    assert listed(system.run("load", folder)) == []

    model = system.data("mix")[-1]
    model["tool_groups"][0]["machines"] = 3
    system.send("model.supplied", model)
    system.send("demand.supplied", [{"work_center": "W1", "day": START, "hours": 50}])
    system.configure(shifts=FOUR_CREWS, costs={"training": 5000})
    system.run("roster", "crew", "op1", "B")
    system.settle()
    demand, model, *others = listed(system.run("load", folder))
    assert demand == ("Demand for W1 on 2026-01-05", "50 hours", "43 hours")
    assert model[0].startswith("Model")
    assert others == [("Operator op1, crew", "B", "A"), ("Setting costs.training", "5000", "3600")]


def test_edits_of_the_folder_are_not_taken_for_live_changes(system, folder):
    system.run("roster", "leave", "op4")
    edit(folder / "roster.csv", "op7,W4\n", "op10,W4\n")
    edit(folder / "roster.csv", "op1,W2|W5", "op1,W2|W1")
    edit(folder / "mix.csv", ",7\n", ",8\n2026-01-07,power,1\n")
    edit(folder / "demand.csv", ",43\n", ",44\n")
    edit(folder / "fab.toml", "3600", "3700")
    assert listed(system.run("load", folder)) == [LEAVER]


def test_live_changes_that_were_copied_into_the_folder_are_not_undone(system, folder):
    for command in "roster leave op4", "roster qualify op7 W1", "mix set logic=2":
        system.run(*command.split())
    edit(folder / "roster.csv", "op4,W4|W5\n", "")
    edit(folder / "roster.csv", "op7,W4", "op7,W4|W1")
    edit(folder / "mix.csv", ",7", ",2")
    assert listed(system.run("load", folder)) == []


def test_changes_dated_ahead_and_tables_that_the_folder_lacks_are_left_alone(system, folder):
    system.run("roster", "leave", "op4", "--from", "2026-01-08")
    system.run("roster", "join", "op9", "--from", "2026-01-08")
    system.run("mix", "set", "logic=2")
    edit(folder / "roster.csv", "op8,", "op9,W1\nop8,")
    (folder / "mix.csv").unlink()
    assert listed(system.run("load", folder)) == []


def test_arrangements_that_go_with_someone_deleted_from_the_folder_are_listed(system, folder):
    system.run("training", "start", "op7", "W1")
    edit(folder / "roster.csv", "op7,W4\n", "")
    assert listed(system.run("load", folder)) == [
        ("Operator op7, training", "started for W1", "none")
    ]


def test_a_replacement_from_another_file_is_a_live_change(system, folder, tmp_path):
    (other := tmp_path / "hr.csv").write_text((folder / "roster.csv").read_text())
    edit(other, "op4,W4|W5\n", "")
    system.run("roster", "replace", other)
    assert listed(system.run("load", folder)) == [LEAVER]


def test_changes_that_the_services_have_yet_to_handle_are_listed(system, folder):
    system.stop("planner")
    system.send("operator.left", {"operator": "op4"})
    done = system.command(["load", folder, "--timeout", 0])
    assert listed(done.stdout) == [LEAVER]


def test_changes_are_still_found_after_the_streams_were_trimmed(system, folder):
    for command in "roster leave op4", "roster join op9 --qualified W1", "mix set logic=2":
        system.run(*command.split())
    system.settle()
    trim(system, keep=1)
    certain, unsure = system.run("load", folder).split(UNSURE)
    assert listed(certain) == [("Operator op9", "on the roster", "not on the roster")]
    assert listed(unsure) == [
        ("Mix of logic from 2026-01-05", "2 lots a day", "7 lots a day"),
        LEAVER,
    ]


def test_an_unchanged_fab_has_nothing_to_undo_after_the_streams_were_trimmed(system, folder):
    system.run("roster", "pin", "op1", "W2")
    system.settle()
    trim(system, keep=1)
    assert listed(system.run("load", folder)) == []


def test_a_roster_that_was_held_does_not_count_as_loaded(system, folder):
    whole = (roster := folder / "roster.csv").read_text()
    roster.write_text("operator,qualified\nop1,W2|W5\n")
    done = system.command(["load", folder])
    assert (done.returncode, listed(done.stdout)) == (1, [])
    roster.write_text(whole.replace("op7,W4", "op7,W1"))
    assert listed(system.run("load", folder)) == []


@pytest.mark.parametrize("then", [["roster", "replace", "whole.csv"], ["load", "cut short"]])
def test_nor_does_a_held_roster_that_another_one_superseded(system, folder, then, monkeypatch):
    monkeypatch.chdir(folder.parent)
    shutil.copy(folder / "roster.csv", "whole.csv")
    cut_short = shutil.copytree(folder, folder.parent / "cut short")
    (cut_short / "roster.csv").write_text("operator,qualified\nop1,W2|W5\n")
    system.run("load", cut_short, status=1)
    system.command(then)
    system.send("roster.replaced", {"operators": system.data("roster")[0]["operators"][:-1]})
    assert listed(system.run("load", folder)) == [("Operator op8", *LEAVER[1:])]


def test_a_roster_that_will_be_held_undoes_a_change_only_if_it_is_confirmed(system, folder):
    system.run("roster", "leave", "op4")
    (folder / "roster.csv").write_text("operator,qualified\nop4,W4|W5\n")
    output = system.command(["load", folder]).stdout
    assert listed(output) == [(*LEAVER[:2], "on the roster, if confirmed")]


def test_someone_who_joined_and_left_since_the_last_load_is_listed(system, folder):
    system.run("roster", "join", "op9", "--qualified", "W1")
    edit(folder / "roster.csv", "op8,", "op9,W1\nop8,")
    system.run("roster", "leave", "op9")
    assert listed(system.run("load", folder)) == [("Operator op9", *LEAVER[1:])]


def test_after_an_export_from_hr_a_difference_may_be_either_kind(system, folder):
    edit(folder / "roster.csv", "op8,", "op9,W1\nop8,")
    system.send_paper_roster()  # op9 is new in the folder, or has joined and left again
    certain, unsure = system.run("load", folder).split(UNSURE)
    assert (listed(certain), listed(unsure)) == ([], [("Operator op9", *LEAVER[1:])])


@pytest.mark.parametrize(("start", "undone"), [("2026-02-07", []), ("2026-02-08", [LEAVER])])
def test_a_dated_leave_holds_against_a_load_for_31_days(system, folder, start, undone):
    system.run("roster", "leave", "op4", "--from", "2026-01-07")
    edit(folder / "fab.toml", str(START), start)
    assert listed(system.run("load", folder)) == undone
    assert ("op4" in people(system)) == bool(undone)


@pytest.fixture
def answer(monkeypatch):
    """A function that puts the command on a terminal, at which the user will type some text."""

    def type_in(text):
        monkeypatch.setattr(terminal, "_can_ask", lambda: True)
        monkeypatch.setattr("sys.stdin", StringIO(text))

    return type_in


@pytest.mark.parametrize("typed", ["\n", "n\n", ""])
def test_on_a_terminal_nothing_is_loaded_without_a_yes(system, folder, answer, typed):
    system.run("roster", "leave", "op4")
    answer(typed)
    assert "nothing was loaded" in system.run("load", folder, status=1)
    assert [len(system.data(stream)) for stream in ("config", "mix", "roster")] == [1, 2, 2]


@pytest.mark.parametrize(("typed", "options"), [("y\n", []), ("", ["--yes"])])
def test_on_a_terminal_a_yes_lets_the_load_go_on(system, folder, answer, typed, options):
    system.run("roster", "leave", "op4")
    answer(typed)
    output = system.run("load", folder, *options)
    assert (listed(output), "[y/N]" in output) == ([LEAVER], not options)
    assert "op4" in people(system)


def test_a_first_load_and_a_load_that_undoes_nothing_ask_nothing(system, tmp_path, answer):
    answer("")
    system.send("roster.replaced", {"operators": [{"operator": "op9", "qualified": []}]})
    folder = write_paper_folder(tmp_path, name=system.name)
    (folder / "roster.csv").write_text("operator,qualified\nop9,W1\n")
    system.start()
    for _ in range(2):
        assert "[y/N]" not in system.run("load", folder)
