"""`demo` and `up`, which run the server and every service as their children."""

import json
import os
import re
import signal
import subprocess
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from fabstaff.errors import FabstaffError
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import PATIENCE_SECONDS
from tests.builders import write_paper_folder
from tests.harness.commands import (
    COMMAND,
    ENV,
    fabstaff_process,
    free_port,
    read_until,
    running,
)
from tests.harness.waiting import LIMIT_SECONDS, eventually


def test_the_demo_shows_a_plan_two_diffs_and_a_replay_and_leaves_nothing_behind(tmp_path):
    done = subprocess.run(
        [*COMMAND, "demo"], env=ENV | {"TMPDIR": str(tmp_path)}, capture_output=True, text=True
    )
    progress = "Waiting for", "Reading moves", "Replaying"
    complaints = [line for line in done.stderr.splitlines() if not line.startswith(progress)]
    assert (done.returncode, complaints) == (0, [])
    for text in (
        "Method: routes",
        "Plan 1:",
        "Because 00109 left",
        "Because the product mix changed",
        "Replay of 56 days",
    ):
        assert text in done.stdout
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_up_waits_for_services_that_start_slowly(system, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        f"import sys, time\nif 'serve' in sys.orig_argv: time.sleep({2 * PATIENCE_SECONDS})"
    )
    monkeypatch.setitem(ENV, "PYTHONPATH", str(tmp_path))
    paper = write_paper_folder(tmp_path / "fab", name=system.name)
    with running("up", paper, "--gateway-port", 0, "--redis-url", system.url) as up:
        assert "Plan 1 is out" in read_until(up, "Running on")


def test_a_service_that_stops_as_it_starts_is_named(system):
    system.redis.hset(system.key("state:planner"), mapping={"format": 99, "revision": 1})
    system.start()
    system.process("planner").wait(LIMIT_SECONDS)
    with pytest.raises(FabstaffError, match="the planner stopped as it started"):
        system.services.wait_until_started(FabClient(system.redis, system.name))


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def plan_at(gateway):
    with suppress(httpx.TransportError):
        return httpx.get(f"{gateway}/api/plan", trust_env=False).json()


def test_up_keeps_its_data_and_does_not_undo_changes_when_restarted(tmp_path, stack):
    folder, port = write_paper_folder(tmp_path / "fab"), free_port()
    up = "up", folder, "--port", port, "--gateway-port", 0, "--data-dir", tmp_path / "data"
    url = f"redis://127.0.0.1:{port}"
    with running(*up) as first:
        started = read_until(first, "Running on")
        assert "Plan 1 is out" in started
        page = re.search(r"http://\S+", started)[0]
        assert eventually(lambda: plan_at(page))["version"] == 1
        watch = stack.enter_context(running("watch", "--from-start", "--redis-url", url))
        read_until(watch, "Plan 1")
        fabstaff_process("roster", "leave", "op4", "--redis-url", url)
        assert "another `fabstaff up` is using" in fabstaff_process(*up, status=1)
        children = psutil.Process(first.pid).children(recursive=True)
        os.killpg(first.pid, signal.SIGINT)  # as Ctrl-C does
        assert first.wait(LIMIT_SECONDS) == 0
        assert [child.is_running() for child in children] == [False] * 6
    with running(*up) as second:
        assert "Resuming" in read_until(second, "Running on")
        assert "Plan 3" in fabstaff_process("roster", "leave", "op5", "--redis-url", url)
        assert "Plan 2" in read_until(watch, "Plan 3")
        assert (
            len(json.loads(fabstaff_process("show", "--json", "--redis-url", url))["assignments"])
            == 6
        )


def test_up_alone_serves_what_is_loaded_and_restarts_a_dead_service(
    in_process, tmp_path, monkeypatch
):
    # The commands wait while `up` and its services start, which is slow on a busy machine.
    monkeypatch.setattr("fabstaff.streams.client.reply.PATIENCE_SECONDS", LIMIT_SECONDS)
    paper = write_paper_folder(tmp_path, name=in_process.name)
    with running("up", "--gateway-port", 0, "--redis-url", in_process.url) as up:
        assert "Plan 1 is out" in in_process.run("load", paper)
        children = psutil.Process(up.pid).children()
        next(child for child in children if "planner" in child.cmdline()).kill()
        assert "Because op4 left" in in_process.run("roster", "leave", "op4")
