import doctest
import re
import tomllib

import pytest

import fabstaff
from fabstaff.fab.settings import FabSettings
from fabstaff.streams.catalog import FIELD, INPUTS, OUTPUTS, ROSTER, Entry
from fabstaff_cli.command_table import COMMANDS
from fabstaff_cli.settings import Settings
from fabstaff_notifier.endpoints import read_endpoints
from tests import docs
from tests.builders import write_paper_folder
from tests.datasets import ROOT

PAGES = {path.name: path.read_text() for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]}


def block(page, language):
    return re.search(f"```{language}\n(.*?)```", PAGES[page], re.DOTALL)[1]


def test_the_table_of_settings_is_current():
    assert docs.PAGE.read_text() == docs.page_with_current_table(), "run `make docs`"


def test_the_sample_settings_are_valid():
    assert FabSettings.model_validate(tomllib.loads(block("files.md", "toml"))).center_ids == [
        "Litho"
    ]


def test_the_sample_event_is_valid():
    event = re.search(r"'(\{.*\})'", block("events.md", "sh"), re.DOTALL)[1]
    assert ROSTER.parse(Entry(b"0-1", {FIELD: event.encode()})).data.operator == "00104"


def test_every_event_type_is_documented():
    for stream in INPUTS + OUTPUTS:
        for event in stream.events:
            kind = event.model_json_schema()["properties"]["type"]["const"]
            assert f"`{kind.removeprefix('fabstaff.')}`" in PAGES["events.md"]


def test_every_command_is_documented():
    for name in COMMANDS:
        assert f"`fabstaff {name}" in PAGES["running.md"]


def test_the_python_example_runs(tmp_path, monkeypatch):
    write_paper_folder(tmp_path / "paper")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(block("running.md", "pycon"), {}, "docs", "", 0)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


def test_every_public_name_resolves_and_is_documented():
    for name in fabstaff.__all__:
        assert getattr(fabstaff, name).__name__ == name
        assert f"`{name}" in PAGES["running.md"]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    folder = ROOT if (ROOT / page).exists() else ROOT / "docs"
    links = re.findall(r"\]\((?!http|#)([^)#]+)", PAGES[page])
    assert [link for link in links if not (folder / link).exists()] == []


def test_the_sample_webhook_is_valid():
    assert read_endpoints(block("webhooks.md", "json"))[0].crews == ["A", "B"]


def test_every_setting_of_a_deployment_is_documented():
    for name in Settings.model_fields:
        assert f"`FABSTAFF_{name.upper()}`" in PAGES["running.md"]
