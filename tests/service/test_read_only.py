"""Commands in a container that has no temporary folder."""

import json
import tempfile

import pytest

from fabstaff_cli.example import foundry
from tests.harness.commands import fabstaff


@pytest.mark.slow
def test_load_backup_and_restore_need_no_temporary_folder(system, tmp_path, monkeypatch):
    foundry.write(tmp_path)
    offline = json.loads(fabstaff("forecast", tmp_path, "--json"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no such folder"))
    system.name = foundry.NAME
    system.start()
    system.run("load", tmp_path)
    assert system.data("forecasts") == [offline]
    system.run("backup", backup := tmp_path / "backup.jsonl.gz")
    system.run("restore", backup, "--replace")
    assert system.data("forecasts")[0] == offline
