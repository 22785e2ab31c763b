"""The hooks and the fixture that pytest loads wherever fabstaff is installed.

Every run of pytest imports this module, so it imports fabstaff only when the fixture is used.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from fabstaff_pytest.system import FabstaffSystem

_PARTS = "cli", "estimator", "gateway", "notifier", "planner", "pytest", "scheduler"
_LOG_LINES = 200

_logs: dict[pytest.Item, Path] = {}


@pytest.hookimpl(tryfirst=True)  # before a conftest.py imports fabstaff
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """Keep pytest from compiling all of fabstaff again in order to rewrite its assertions.

    It does that to every package that is installed with a plugin, and has no public way to opt out.
    """
    hook = getattr(early_config.pluginmanager, "rewrite_hook", None)
    if isinstance(marked := getattr(hook, "_must_rewrite", None), set):
        marked -= {"fabstaff", *(f"fabstaff_{part}" for part in _PARTS)}


@pytest.hookimpl(tryfirst=True)  # before the report is made
def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[None]) -> None:
    """Add the services' log to the report of a test that fails."""
    if call.excinfo and (log := _logs.get(item)) and log.exists():
        lines = log.read_text("utf-8", "replace").splitlines()[-_LOG_LINES:]
        item.add_report_section(call.when, "fabstaff log", "\n".join(lines))


@pytest.fixture
def fabstaff_system(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[FabstaffSystem]:
    """fabstaff's services on an empty Redis of their own: `load`, `send` and `wait_for_diff`."""
    from fabstaff_pytest.servers import redis_server
    from fabstaff_pytest.system import running_system

    folder = tmp_path_factory.mktemp("fabstaff")
    log = _logs[request.node] = folder / "services.log"
    with redis_server(folder) as url, running_system(url, log) as system:
        yield system
    del _logs[request.node]
