"""The pytest plugin in somebody else's project."""

import re
import subprocess
import sys

import psutil
import pytest

from tests.builders import write_paper_folder
from tests.datasets import ROOT
from tests.harness.commands import ENV
from tests.harness.receiver import SECRET, webhooks
from tests.harness.servers import Node

EXAMPLE = ROOT / "examples/test_leaver.py"
BYSTANDER = """
import sys

def test_nothing_is_loaded_or_rewritten(request):
    ours = {name for name in sys.modules if name.startswith("fabstaff")}
    assert ours == {"fabstaff_pytest", "fabstaff_pytest.plugin"}
    assert not {"pydantic", "redis", "structlog", "numpy", "docker"} & set(sys.modules)
    assert not [name for name in request.fixturenames if "fabstaff" in name]

    import fabstaff.errors, fabstaff_cli, fabstaff_planner, fabstaff_pytest.servers
    for module in fabstaff.errors, fabstaff_cli, fabstaff_planner, fabstaff_pytest.servers:
        assert type(module.__loader__).__name__ == "SourceFileLoader"
"""
TWO_TESTS = """
import os, pytest

@pytest.fixture
def loaded(fabstaff_system):
    before = dict(os.environ)
    assert fabstaff_system.load("paper").version == 1
    assert dict(os.environ) == before
    fabstaff_system.send("operator.left", {"operator": "op4"})
    return fabstaff_system

def test_passes(loaded):
    assert loaded.wait_for_diff().version == 2

def test_fails(loaded):
    loaded.send("operator.left", {"operator": "nobody"})
"""


def run_pytest(folder, *options, **env):
    command = [sys.executable, "-m", "pytest", "-W", "error", f"--basetemp={folder}/tmp", *options]
    done = subprocess.run(command, cwd=folder, env=ENV | env, capture_output=True, text=True)
    return done.stdout + done.stderr


def test_a_project_that_does_not_use_the_fixture_is_left_alone(tmp_path):
    (tmp_path / "test_theirs.py").write_text(BYSTANDER)
    assert " 1 passed in " in run_pytest(tmp_path)


@pytest.mark.slow
def test_the_documented_example_passes_without_testcontainers(tmp_path):
    page = (ROOT / "docs/testing.md").read_text()
    assert re.search(r"```python\n(.*?)```", page, re.DOTALL)[1] in EXAMPLE.read_text()
    write_paper_folder(tmp_path / "paper")
    (tmp_path / EXAMPLE.name).write_text(EXAMPLE.read_text())
    (tmp_path / "conftest.py").write_text("import sys; sys.modules['testcontainers'] = None")
    assert " 1 passed in " in run_pytest(tmp_path)


@pytest.mark.slow
def test_parallel_tests_keep_to_themselves_and_a_failure_shows_the_log(tmp_path):
    write_paper_folder(tmp_path / "paper")
    (tmp_path / "test_theirs.py").write_text(TWO_TESTS)
    with Node(tmp_path).start() as real:
        connections = real.redis.info("stats")["total_connections_received"]
        hook = {"name": "real", "url": f"http://{real.host}", "secret": SECRET}
        report = run_pytest(
            tmp_path,
            "-n2",
            FABSTAFF_REDIS_URL=real.url,
            FABSTAFF_WEBHOOKS=webhooks(hook),
            FABSTAFF_DATA_DIR=str(tmp_path / "real"),
            FABSTAFF_FAB="another",
            FABSTAFF_WAIT_FOR_REPLICA="true",
            FABSTAFF_LOG_LEVEL="not a level",
        )
        assert real.redis.info("stats")["total_connections_received"] == connections
    assert " 1 failed, 1 passed in " in report
    assert re.search(r"InputError: .*nobody.*Captured fabstaff log.* rejected ", report, re.DOTALL)
    assert not (tmp_path / "real").exists()
    folders = (each.info["cwd"] or "" for each in psutil.process_iter(["cwd"]))
    assert not [folder for folder in folders if folder.startswith(str(tmp_path))]
