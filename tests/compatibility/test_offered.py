"""Programs written against an earlier release keep working: all that it offered is still here."""

import inspect
from functools import reduce

import pytest
import typer.main

import fabstaff
from fabstaff.streams.asyncapi import asyncapi
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.app import app
from fabstaff_cli.settings import Settings
from fabstaff_gateway.access import Access
from fabstaff_gateway.app import create_app
from fabstaff_gateway.tokens import Tokens
from tests.builders import write_paper_folder
from tests.compatibility.releases import each_release, read_json
from tests.compatibility.schemas import Shape

# Release 83c2a18 described this section by the schema of another class with the same name.
MISDESCRIBED = "fabstaff.fab.configured.data.interference."


@each_release
def test_every_command_and_flag_is_still_offered(release):
    root = typer.main.get_command(app)

    def below(group, name):
        return group and group.get_command(typer.Context(group), name)

    for words, flags in read_json(release / "commands.json").items():
        command = reduce(below, words.split(), root)
        assert command, words
        assert set(flags) <= {flag for each in command.params for flag in each.opts}, words


@each_release
def test_every_route_takes_and_gives_what_it_did(release):
    then = read_json(release / "openapi.json.gz")
    gateway = create_app(RedisLocator("redis://127.0.0.1"), Access("fab", Tokens(None, None)), bool)
    now = gateway.openapi()

    def shapes(old, new):
        for media_type, content in old.get("content", {}).items():
            key = "itemSchema" if "itemSchema" in content else "schema"  # a stream has items
            yield Shape(content[key], then), Shape(new["content"][media_type][key], now)

    def parameters(route):
        return {(p["in"], p["name"], p["required"]) for p in route.get("parameters", [])}

    for path, methods in then["paths"].items():
        for method, old in methods.items():
            new = now["paths"][path][method]
            assert parameters(old) <= parameters(new), path
            assert not any(required for *_, required in parameters(new) - parameters(old)), path
            for released, body in shapes(old.get("requestBody", {}), new.get("requestBody")):
                assert body.no_longer_taken(released) == [], path
            for status, response in old["responses"].items():
                for released, body in shapes(response, new["responses"][status]):
                    assert body.no_longer_given(released) == [], path


@each_release
def test_every_stream_carries_the_events_that_it_did(release):
    def shape(document, stream):
        (message,) = document["channels"][stream]["messages"].values()
        return Shape({"$ref": f"{message['$ref']}/payload"}, document)

    then, now = read_json(release / "asyncapi.json.gz"), asyncapi()
    for stream, channel in then["channels"].items():
        assert now["channels"][stream]["address"] == channel["address"]
        old, new = shape(then, stream), shape(now, stream)
        is_input = "SubscribeMessage" in channel["messages"]
        breaks = new.no_longer_taken(old) if is_input else new.no_longer_given(old)
        assert [each for each in breaks if not each.startswith(MISDESCRIBED)] == []


@each_release
@pytest.mark.parametrize("name", ["Forecast", "Plan", "Diff"])
def test_every_public_model_has_the_attributes_that_it_had(release, name):
    then = read_json(release / "asyncapi.json.gz")
    old = Shape(then["components"]["schemas"][name], then)
    schema = getattr(fabstaff, name).model_json_schema(by_alias=False)
    attributes = {
        ("mix", "*", "from"): "since",
        ("changes", "*", "from"): "origin",
        ("arrangements", "absences", "*", "from"): "first",
        ("arrangements", "absences", "*", "to"): "last",
    }
    old.allowed = {
        tuple(attributes.get(path[: end + 1], key) for end, key in enumerate(path))
        for path in old.allowed
    }
    assert Shape(schema, schema).no_longer_given(old) == []


def test_the_public_functions_take_the_arguments_that_they_did(tmp_path):
    folder, shares = write_paper_folder(tmp_path), []
    assert {"Diff", "Forecast", "InputError", "Plan", "forecast", "plan"} <= set(fabstaff.__all__)
    assert isinstance(fabstaff.forecast(folder=folder, progress=shares.append), fabstaff.Forecast)
    for model in "optimal", "paper":
        plan = fabstaff.plan(str(folder), model=model, progress=shares.append)
        assert (type(plan), plan.cost.above_ideal) == (fabstaff.Plan, 13_200)
    assert inspect.signature(fabstaff.plan).parameters["model"].default == "optimal"
    with pytest.raises(ValueError, match="is not a folder") as raised:
        fabstaff.plan(tmp_path / "none")
    assert isinstance(raised.value, fabstaff.InputError)


def test_every_environment_variable_is_still_read():
    released = """redis_url fab data_dir log_level log_format retention_days bulk_retention_days
        step_seconds metrics_port metrics_host gateway_host gateway_port token read_token
        webhooks"""
    assert set(released.split()) <= Settings.model_fields.keys()
    assert Settings.model_config["env_prefix"] == "FABSTAFF_"


def test_a_lost_key_a_lost_value_and_a_new_requirement_are_all_noticed():
    def shape(**schema):
        return Shape(schema, {})

    old = shape(properties={"a": {"enum": [1, 2]}, "b": {}, "c": {}})
    new = shape(properties={"a": {"enum": [1]}, "c": {}, "d": {}}, required=["c"])
    assert new.no_longer_taken(old) == ["a.=2", "b", "c is required"]
