"""Installing as a user does. The git install takes what is committed, not the work tree."""

import shutil
import subprocess
import sys

import pytest

from tests.datasets import ROOT
from tests.e2e.test_plugin import BYSTANDER, EXAMPLE
from tests.harness.commands import ENV

pytestmark = [pytest.mark.slow, pytest.mark.packaging]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_and_the_plugin_run_from_an_installation_outside_the_checkout(source, tmp_path):
    env = ENV | {"PYTHONPATH": ""}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(sys.executable, "-m", "venv", "venv")
    if source == "wheel":
        run("venv/bin/pip", "wheel", "--no-deps", ROOT)
        (package,) = tmp_path.glob("*.whl")
    else:
        package = f"git+{ROOT.as_uri()}"
    run(
        "venv/bin/pip", "install", "--no-compile", "-c", ROOT / "constraints.txt", package, "pytest"
    )

    assert "Because the product mix changed" in run("venv/bin/fabstaff", "demo")
    (site,) = tmp_path.glob("venv/lib/*/site-packages")
    assert not {"shared", "services", "tests"} & {path.name for path in site.iterdir()}
    assert (site / "fabstaff_gateway/page/index.html").is_file()

    (tmp_path / "test_theirs.py").write_text(BYSTANDER)
    run("venv/bin/fabstaff", "example", "paper", "--paper")
    for test in "test_theirs.py", shutil.copy(EXAMPLE, tmp_path):
        assert " 1 passed in " in run("venv/bin/pytest", "-W", "error", "--basetemp=tmp", test)
