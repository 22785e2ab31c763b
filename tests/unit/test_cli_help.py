"""Every command's help page, and what every command says of a bad day."""

import re

import pytest
import typer.main
from typer.testing import CliRunner

from fabstaff.errors import InputError
from fabstaff_cli.app import app
from fabstaff_cli.command_table import COMMANDS


def walk(command, words=()):
    yield " ".join(words), command
    for name in getattr(command, "commands", ()):
        yield from walk(command.get_command(typer.Context(command), name), (*words, name))


ALL = dict(walk(typer.main.get_command(app)))
DAYS = [
    (words, parameter.opts[0])
    for words, command in ALL.items()
    for parameter in command.params
    if parameter.metavar == "YYYY-MM-DD"
]


def invoke(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_table_has_the_summary_that_a_commands_own_help_begins_with(name):
    assert ALL[name].help.splitlines()[0] == COMMANDS[name].summary


@pytest.mark.parametrize("words", ALL)
def test_h_shows_the_help_which_has_no_python_types_or_doubled_brackets(words):
    short, long = invoke(*words.split(), "-h"), invoke(*words.split(), "--help")
    assert (short.exit_code, short.stdout) == (0, long.stdout)
    assert "Usage:" in short.stdout
    assert not re.search(r"<\w+|\[\[|[{}]|None|Else|\.{4}", short.stdout)


@pytest.mark.parametrize("words", ALL)
def test_every_parameter_is_explained_and_every_value_is_named(words):
    for parameter in ALL[words].params:
        assert parameter.help, parameter.name
        assert parameter.metavar or parameter.is_flag, parameter.name


@pytest.mark.parametrize(
    ("words", "usage"),
    [
        ("up", "[OPTIONS] [DIR]"),
        ("roster qualify", "[OPTIONS] OPERATOR WORK_CENTER"),
        ("mix set", "[OPTIONS] PRODUCT=LOTS_PER_DAY..."),
        ("dead resubmit", "[OPTIONS] [ID...]"),
    ],
)
def test_the_usage_line_shows_what_is_optional_and_what_may_be_repeated(words, usage):
    assert invoke(*words.split(), "-h").stdout.strip().splitlines()[0].strip().endswith(usage)


def test_a_mistyped_command_is_corrected():
    assert "Did you mean 'plan'?" in invoke("pln").output


@pytest.mark.parametrize(("words", "option"), DAYS)
@pytest.mark.parametrize("text", ["soon", "05/01/2026", "2026-02-30", "0026-01-05", ""])
def test_a_bad_day_names_the_option_and_the_form(words, option, text):
    with pytest.raises(InputError, match=f'^{option}: "{text}" is not a day written as YYYY-MM-DD'):
        invoke(*words.split(), option, text)


def test_every_option_that_is_named_like_a_day_is_checked_as_one():
    named = {
        (words, option)
        for words, command in ALL.items()
        for parameter in command.params
        for option in {"--from", "--to", "--on", "--due"} & set(parameter.opts)
    }
    assert named - set(DAYS) == {("init", "--from")}  # which names a file


def test_a_bad_day_as_an_argument_is_named_too():
    with pytest.raises(InputError, match=r'^DAY: "monday" is not a day written as YYYY-MM-DD$'):
        invoke("decline", "00104", "monday")
