"""A small fab with four crews, and its gateway, for the tests of running the floor."""

import subprocess
from contextlib import contextmanager, suppress
from datetime import timedelta
from uuid import uuid4

import httpx

from tests.builders import FOUR_CREWS, START
from tests.harness.commands import (
    COMMAND,
    ENV,
    free_port,
)
from tests.harness.waiting import LIMIT_SECONDS, eventually

NAMES = {"A0": "陳怡君", "C0": "歐陽志豪", "A1": "<img src=x onerror=alert(1)>"}
# Each crew has one for Litho, and two for 蝕刻, of whom the second could do Litho as well.
PEOPLE = [
    {"operator": f"{crew}{n}", "crew": crew, "qualified": centers, "name": NAMES.get(f"{crew}{n}")}
    for crew in "ABCD"
    for n, centers in enumerate([["Litho"], ["蝕刻"], ["蝕刻", "Litho"]])
]


def day(offset):
    return str(START + timedelta(days=offset))


def configure(system, start=START, **settings):
    centers = ["Litho", "蝕刻"]
    system.configure(centers, start=start, horizon_days=28, shifts=FOUR_CREWS, **settings)


def open_floor(system):
    """Demand needs exactly the people there are. A works the first day shift, and C is rested."""
    configure(system)
    rows = [
        {"work_center": center, "day": day(offset), "hours": hours}
        for center, hours in [("Litho", 18), ("蝕刻", 36)]
        for offset in range(60)
    ]
    system.send("demand.supplied", {"rows": rows})
    system.send("roster.replaced", {"operators": PEOPLE})
    system.start()
    system.until(lambda: system.data("sheets") and system.data("diffs"))


def event(kind, data):
    envelope = {"specversion": "1.0", "id": str(uuid4()), "source": "test"}
    return envelope | {"type": f"fabstaff.{kind}", "data": data}


@contextmanager
def gateway(system, port=None, **env):
    port = port or free_port()
    command = [*COMMAND, "serve", "gateway", "--fab", system.name, "--port", str(port)]
    process = subprocess.Popen(command, env=ENV | {"FABSTAFF_REDIS_URL": system.url} | env)

    def answers():
        assert process.poll() is None
        with suppress(httpx.TransportError):
            return http.get("/healthz")

    url = f"http://127.0.0.1:{port}"
    try:
        with httpx.Client(base_url=url, timeout=LIMIT_SECONDS, trust_env=False) as http:
            eventually(answers)
            yield http
    finally:
        process.terminate()
        status = process.wait(LIMIT_SECONDS)
    assert status == 0
