"""The domain and the reading of CSV load no library that they do not need."""

import subprocess
import sys

import pytest

from tests.builders import write_paper_folder

HEAVY = {
    *("numpy", "openpyxl", "xlsxwriter", "pyarrow", "xlrd"),
    *("chardet", "dateutil", "simpy", "loky", "ortools"),
}
DOMAIN = """
import importlib, pkgutil
import fabstaff.events, fabstaff.fab, fabstaff.forecasting.forecast, fabstaff.forecasting.staleness
for package in fabstaff.events, fabstaff.fab:
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
"""
FOLDER = """
from pathlib import Path
from fabstaff.files.folder import FabFolder
folder = FabFolder(Path())
"""


@pytest.mark.parametrize(
    ("script", "needed"),
    [
        (DOMAIN, set()),
        (FOLDER + "assert folder.roster() and folder.demand() and not folder.model()", set()),
        (FOLDER + "assert list(folder.moves())", {"numpy"}),
    ],
    ids=["domain", "tables", "moves"],
)
def test_only_the_libraries_in_use_are_imported(tmp_path, script, needed):
    write_paper_folder(tmp_path)
    (tmp_path / "moves.csv").write_text("time,work_center,lot\n2026-01-02 08:00,W1,批\n", "utf-8")
    command = [sys.executable, "-c", f"{script}\nimport sys; print(*sys.modules)"]
    modules = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert HEAVY & set(modules.stdout.split()) == needed
