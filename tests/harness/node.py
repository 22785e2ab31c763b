"""JavaScript run by Node.js, with the packages of tests/node/package.json."""

import json
import shutil
import subprocess

import pytest

from tests.datasets import ROOT

FOLDER = ROOT / "tests" / "node"


def start_node(script, *arguments):
    """Start an ES module, given as text, with its input and output piped as text."""
    if not (node := shutil.which("node")):
        pytest.skip("node is not installed")
    for package in json.loads((FOLDER / "package.json").read_text())["dependencies"]:
        if not (FOLDER / "node_modules" / package).exists():
            pytest.skip(f"{package} is not installed: run `npm install` in tests/node")
    command = [node, "--input-type=module", "--eval", script, "--", *arguments]
    return subprocess.Popen(
        command, cwd=FOLDER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
    )


def run_node(script, given=None):
    """Run an ES module that finds its input in `given`, and return the JSON that it prints."""
    read = 'const given = JSON.parse((await import("node:fs")).readFileSync(0, "utf8"));\n'
    with start_node(read + script) as process:
        try:
            output, _ = process.communicate(json.dumps(given), timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0, "the script failed: see its standard error"
    return json.loads(output)
