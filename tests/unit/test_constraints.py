import re
import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.datasets import ROOT

LINES = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if line[0] != "#"]


def test_every_line_is_a_name_and_a_version_and_so_names_no_host():
    assert [line for line in LINES if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []


def test_every_dependency_is_pinned_within_its_range():
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in LINES)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for each in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pins[canonicalize_name(each.name)] in each.specifier, "run `make constraints`"
