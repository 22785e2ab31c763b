"""Following the diffs from another system: the example subscriber, and redis-cli alone."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import partial

import pytest
from redis import Redis

from tests.builders import write_paper_folder
from tests.datasets import ROOT
from tests.harness.commands import fabstaff
from tests.harness.outputs import assignments_of
from tests.harness.waiting import eventually


@pytest.fixture
def paper(fabstaff_system, tmp_path, fab_name):
    fabstaff_system.load(write_paper_folder(tmp_path / "paper", name=fab_name))
    return fabstaff_system


def key(system, name):
    return f"fabstaff:{{{system.fab}}}:{name}"


def leave(system, *leavers):
    for leaver in leavers:
        system.wait_for_diff(system.send("operator.left", {"operator": leaver}))


def planned(system):
    with Redis.from_url(system.redis_url) as redis:
        return assignments_of(json.loads(redis.hget(key(system, "current"), "plan")))


def test_the_example_subscriber_joins_late_resumes_and_recovers_from_any_gap(paper, tmp_path):
    database, example = tmp_path / "posts.db", ROOT / "examples/shift_system.py"
    command = [sys.executable, example, paper.redis_url, paper.fab, database]
    run = partial(fabstaff, FABSTAFF_REDIS_URL=paper.redis_url)

    def catch_up():
        def stored():
            with closing(sqlite3.connect(database)) as db:
                return dict(db.execute("SELECT operator, work_center FROM posts"))

        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as subscriber:
            try:
                first_line = subscriber.stdout.readline()
                eventually(lambda: stored() == planned(paper))
            finally:
                subscriber.kill()
        return first_line

    leave(paper, "op1")
    assert "Took plan 2 whole" in catch_up()
    run("backup", tmp_path / "backup.gz")
    leave(paper, "op4", "op5")
    assert "Because op4 left" in catch_up()
    leave(paper, "op6", "op7")
    with Redis.from_url(paper.redis_url) as redis:
        redis.xtrim(key(paper, "diffs"), maxlen=1, approximate=False)
    assert "Took plan 6 whole" in catch_up()
    run("restore", tmp_path / "backup.gz", "--replace")
    assert "Took plan 2 whole" in catch_up()


@pytest.mark.skipif(not shutil.which("redis-cli"), reason="no redis-cli on the PATH")
def test_redis_cli_alone_can_join_and_follow(paper):
    def cli(*words):
        return subprocess.check_output(["redis-cli", "-u", paper.redis_url, *words]).splitlines()

    position, version, plan = cli(
        "HMGET", key(paper, "current"), "diffs_position", "diffs_version", "plan"
    )
    paper.send("operator.left", {"operator": "op4"})
    diff = json.loads(cli("XREAD", "BLOCK", "60000", "STREAMS", key(paper, "diffs"), position)[-1])
    assert diff["data"]["previous_version"] == int(version)
    changes = {change["operator"]: change["to"] for change in diff["data"]["changes"]}
    assert assignments_of(json.loads(plan)) | changes == planned(paper) | {"op4": None}
