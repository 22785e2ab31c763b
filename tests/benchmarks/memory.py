"""each service's peak resident memory on mix-shift: two loads, a restart and a mix change"""

import re
import sys
from pathlib import Path

import pytest

from fabstaff.events.inputs import MixChanged
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import PLANS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import ReplyWaiter
from fabstaff_cli.runtime.loading import load_folder
from fabstaff_cli.runtime.processes import SERVICES, stop
from tests.benchmarks.measure import fresh_server, processes_of, seconds, verdict
from tests.datasets import dataset


def true_peaks(services):
    """The kernel's high-water mark of each process, in MB."""
    peaks = {}
    for name, process in processes_of(services).items():
        status = Path(f"/proc/{process.pid}/status").read_text()
        peaks[name] = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6
    return peaks


def stop_and_measure(services):
    peaks = true_peaks(services)
    stop(services.processes.values())
    services.processes.clear()
    return peaks


def run():
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    folder = FabFolder(dataset("mix-shift"))
    with fresh_server() as (redis, services):
        client = FabClient(redis, folder.fab.name)
        services.keep_running(client.fab)
        first = seconds(lambda: load_folder(client, folder, timeout=600))
        server = redis.info("memory")["used_memory"] / 1e6
        load_folder(client, folder, timeout=600)
        loading = stop_and_measure(services)

        services.keep_running(client.fab)
        plans = ReplyWaiter(client, PLANS, list(SERVICES))
        client.send(event := MixChanged.of({"rows": []}, "bench"))
        plans.wait(event.id, timeout=600)
        restarted = stop_and_measure(services)
    for name in loading:
        peak = max(loading[name], restarted[name])
        print(f"  {name:9}  {peak:4.0f} MB (under 300: {verdict(peak < 300)})")
    print(f"  the first load took {first:.0f} s and left the server with {server:.0f} MB")
