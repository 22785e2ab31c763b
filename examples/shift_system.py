"""A shift system that follows fabstaff's diffs. It needs only redis-py.

    python examples/shift_system.py redis://127.0.0.1:6395 foundry assignments.db

The position in the stream is saved in the same transaction as the changes, so after a crash no
diff is missed and none is applied twice. The program can start at any time, and be stopped for any
length of time.
"""

import json
import sqlite3
import sys
from typing import Any

from redis import Redis
from redis.backoff import ConstantBackoff
from redis.retry import Retry

sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
redis_url, fab, path = sys.argv[1:]
diffs, current = f"fabstaff:{{{fab}}}:diffs", f"fabstaff:{{{fab}}}:current"
redis: Any = Redis.from_url(redis_url, decode_responses=True, retry=Retry(ConstantBackoff(2), -1))
db = sqlite3.connect(path)
db.executescript("""
    CREATE TABLE IF NOT EXISTS posts (operator TEXT PRIMARY KEY, crew, work_center, needs_training);
    CREATE TABLE IF NOT EXISTS progress AS SELECT NULL AS epoch, '0' AS position, NULL AS version;
""")


def load_current_plan() -> None:
    """Replace the table with the current plan. One read gives the plan and its stream position."""
    snapshot = redis.hgetall(current)
    if "diffs_version" not in snapshot:  # no plan yet, so keep the assignments that we have
        redis.xread({diffs: "$"}, block=2000)
        return
    plan = json.loads(snapshot["plan"])
    with db:
        db.execute("DELETE FROM posts")
        row = ":operator, :crew, :work_center, :needs_training"
        db.executemany(f"INSERT INTO posts VALUES ({row})", plan["assignments"])
        save_progress(snapshot["epoch"], snapshot["diffs_position"], int(snapshot["diffs_version"]))
    print(f"Took plan {plan['version']} whole.", flush=True)


def apply(event: dict[str, Any], position: str) -> None:
    """Apply one diff to the table, and save its position in the same transaction."""
    with db:
        for change in event["data"]["changes"]:
            db.execute("DELETE FROM posts WHERE operator = :operator", change)
            if change["to"] is not None:
                row = ":operator, :crew, :to, :needs_training"
                db.execute(f"INSERT INTO posts VALUES ({row})", change)
            print(change["operator"], change["reason"], flush=True)
        save_progress(event["epoch"], position, event["data"]["version"])


def save_progress(epoch: str, position: str, version: int) -> None:
    db.execute("UPDATE progress SET epoch=?, position=?, version=?", (epoch, position, version))


while True:
    epoch, position, version = db.execute("SELECT * FROM progress").fetchone()
    if epoch is None or redis.hget(current, "epoch") != epoch:
        load_current_plan()
        continue
    for _, [(entry_id, entry)] in redis.xread({diffs: position}, count=1, block=2000):
        event = json.loads(entry["__data__"])
        if (event["epoch"], event["data"]["previous_version"]) == (epoch, version):
            apply(event, entry_id)
        else:
            load_current_plan()
