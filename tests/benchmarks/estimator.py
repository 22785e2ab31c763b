"""the estimator's time and memory on mix-shift, beside those of the first release"""

import os
import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pytest

from fabstaff.files.folder import FabFolder
from tests.benchmarks.feed import Feed
from tests.benchmarks.measure import verdict
from tests.benchmarks.volume import measure
from tests.datasets import ROOT, dataset

RELEASE, RUNS = "83c2a18", 3


def run():
    folder = FabFolder(dataset("mix-shift"))
    feed = Feed(folder)
    source = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE)
    if source.returncode:
        pytest.skip(f"this copy's git history lacks {RELEASE}")
    with TemporaryDirectory() as scratch:
        subprocess.run(["tar", "x", "-C", scratch], input=source.stdout, check=True)
        results = {Path(scratch): [], ROOT: []}
        for _ in range(RUNS):
            for root, runs in results.items():
                path = os.pathsep.join(str(root / part) for part in ("shared", "services"))
                with patch.dict(os.environ, PYTHONPATH=path):
                    runs.append(measure(feed, folder.mix(), volume=1))
    for column, what in (1, "seconds from a backlog to the forecast"), (2, "MB at the peak"):
        then, now = (median(each[column] for each in runs) for runs in results.values())
        met = verdict(now <= 1.5 * then)
        print(f"  {what}: {now:.1f} against {then:.1f}, or {now / then:.2f} (at most 1.5: {met})")
