"""A shift system that follows fabstaff's diffs. It needs only redis-py.

    python examples/shift_system.py redis://127.0.0.1:6395 foundry posts.db

The position in the stream is saved in the same transaction as the changes, so after a crash no
diff is missed and none is applied twice.
"""

import json
import sqlite3
import sys
from typing import Any

from redis import Redis
from redis.backoff import ConstantBackoff
from redis.retry import Retry

redis_url, fab, path = sys.argv[1:]
redis: Any = Redis.from_url(redis_url, decode_responses=True, retry=Retry(ConstantBackoff(2), -1))
db = sqlite3.connect(path)
db.executescript("""
    CREATE TABLE IF NOT EXISTS posts (operator TEXT PRIMARY KEY, crew, work_center, needs_training);
    CREATE TABLE IF NOT EXISTS progress AS SELECT '0' AS position, NULL AS version;
""")

while True:
    position, version = db.execute("SELECT position, version FROM progress").fetchone()
    for _, [(position_now, entry)] in redis.xread({f"fabstaff:{{{fab}}}:diffs": position}, 1, 2000):
        diff = json.loads(entry["__data__"])["data"]
        if diff["previous_version"] != version:
            sys.exit(f"Diff {diff['version']} does not follow {version}. Delete {path} and rerun.")
        with db:
            for change in diff["changes"]:
                db.execute("DELETE FROM posts WHERE operator = :operator", change)
                if change["to"] is not None:
                    row = ":operator, :crew, :to, :needs_training"
                    db.execute(f"INSERT INTO posts VALUES ({row})", change)
                print(change["operator"], change["reason"], flush=True)
            db.execute("UPDATE progress SET position=?, version=?", (position_now, diff["version"]))
