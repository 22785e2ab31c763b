"""Where the scheduler runs, and `load` on a real terminal."""

import os
import pty
import signal
import subprocess
from urllib.request import urlopen

import psutil
import pytest

from tests.builders import write_paper_folder
from tests.harness.commands import COMMAND, ENV, fabstaff, free_port, running
from tests.harness.waiting import LIMIT_SECONDS, eventually


def test_the_scheduler_runs_alone_with_health_and_metrics(system, monkeypatch):
    place = "--fab", system.name, "--redis-url", system.url
    assert "not running" in fabstaff("health", "scheduler", *place, status=1)
    with running("serve", "notifier", "--no-scheduler", *place) as notifier:
        monkeypatch.setitem(ENV, "FABSTAFF_METRICS_PORT", str(port := free_port()))
        with running("serve", "scheduler", *place) as scheduler:
            eventually(lambda: system.works("notifier", notifier))
            eventually(lambda: system.works("scheduler", scheduler))
            assert psutil.Process(notifier.pid).children() == []
            assert "scheduler is running" in fabstaff("health", "scheduler", *place)
            with urlopen(f"http://127.0.0.1:{port}/metrics") as response:
                assert 'service="scheduler"} 1.0' in response.read().decode()
            scheduler.send_signal(signal.SIGINT)
            assert scheduler.wait(LIMIT_SECONDS) == 0


def test_a_notifier_that_stands_by_brings_a_scheduler_and_restarts_it(system):
    system.redis.hset(system.key("lease:notifier"), mapping={"holder": "another", "status": ""})
    with running("serve", "notifier", "--fab", system.name, "--redis-url", system.url) as notifier:
        parent = psutil.Process(notifier.pid)
        (first,) = eventually(parent.children)
        first.kill()
        (second,) = eventually(lambda: [child for child in parent.children() if child != first])
        eventually(lambda: system.works("scheduler", second))
        assert not system.works("notifier", notifier)
        notifier.terminate()
        assert notifier.wait(LIMIT_SECONDS) == 0
        assert not second.is_running()


def test_only_the_notifier_takes_no_scheduler(system):
    assert "only the notifier" in system.run("serve", "planner", "--no-scheduler", status=1)


@pytest.mark.parametrize(("key", "status"), [("Enter", 1), ("Ctrl-C", 130)])
def test_load_asks_on_a_terminal(in_process, tmp_path, key, status):
    folder = write_paper_folder(tmp_path, name=in_process.name)
    in_process.start()
    in_process.run("load", folder)
    in_process.run("roster", "leave", "op4")
    ours, theirs = pty.openpty()
    with (
        os.fdopen(ours, "r+b", buffering=0) as terminal,
        subprocess.Popen(
            [*COMMAND, "load", folder, "--redis-url", in_process.url],
            env=ENV,
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as load,
    ):
        os.close(theirs)
        shown = b""
        while b"[y/N]" not in shown:
            shown += terminal.read(4096)
        assert b"Operator op4" in shown
        eventually(lambda: psutil.Process(load.pid).status() == psutil.STATUS_SLEEPING)
        if key == "Enter":
            terminal.write(b"\n")
        else:
            load.send_signal(signal.SIGINT)
        assert load.wait(LIMIT_SECONDS) == status
    assert len(in_process.data("config")) == 1
