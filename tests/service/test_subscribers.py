"""Following the diffs from another system: the example subscriber, and redis-cli alone."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.datasets import ROOT
from tests.harness.outputs import assignments_of


def test_the_example_subscriber_joins_late_resumes_and_recovers_from_any_gap(system, tmp_path):
    database = tmp_path / "posts.db"
    command = [sys.executable, ROOT / "examples/shift_system.py", system.url, system.name, database]

    def catch_up():
        def stored():
            with closing(sqlite3.connect(database)) as db:
                return dict(db.execute("SELECT operator, work_center FROM posts"))

        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as subscriber:
            try:
                first_line = subscriber.stdout.readline()
                system.until(lambda: stored() == assignments_of(system.data("plans")[-1]))
            finally:
                subscriber.kill()
        return first_line

    def leave(*leavers):
        for leaver in leavers:
            system.answer("diffs", system.send("operator.left", {"operator": leaver}))

    system.start_paper()
    leave("op1")
    assert "Took plan 2 whole" in catch_up()
    system.run("backup", tmp_path / "backup.gz")
    leave("op4", "op5")
    assert "Because op4 left" in catch_up()
    leave("op6", "op7")
    system.redis.xtrim(system.key("diffs"), maxlen=1, approximate=False)
    assert "Took plan 6 whole" in catch_up()
    system.run("restore", tmp_path / "backup.gz", "--replace")
    assert "Took plan 2 whole" in catch_up()


def test_redis_cli_alone_can_join_and_follow(system):
    if not shutil.which("redis-cli"):
        pytest.skip("no redis-cli on the PATH")

    def cli(*words):
        return subprocess.check_output(["redis-cli", "-u", system.url, *words]).splitlines()

    system.start_paper()
    position, version, plan = cli(
        "HMGET", system.key("current"), "diffs_position", "diffs_version", "plan"
    )
    system.send("operator.left", {"operator": "op4"})
    diff = json.loads(cli("XREAD", "BLOCK", "60000", "STREAMS", system.key("diffs"), position)[-1])
    assert diff["data"]["previous_version"] == int(version)
    posts = assignments_of(json.loads(plan)) | {
        c["operator"]: c["to"] for c in diff["data"]["changes"]
    }
    assert posts == assignments_of(system.data("plans")[-1]) | {"op4": None}
