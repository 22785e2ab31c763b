"""What each command imports, and Ctrl-C while it does."""

import signal
import subprocess
import sys

import pytest

from tests.builders import write_paper_folder
from tests.harness.commands import ENV
from tests.harness.waiting import LIMIT_SECONDS

HEAVY = {
    *("redis", "faststream", "fastapi", "httpx", "prometheus_client"),
    *("numpy", "ortools", "ortools.linear_solver", "simpy", "loky", "openpyxl", "xlsxwriter"),
    *("pyarrow", "xlrd"),
}

LIST_MODULES = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from fabstaff_cli.main import main
main()
"""

# Python's own handler is in place, as when a shell starts the command.
INTERRUPT_AN_IMPORT = """
import signal, sys
module, how = sys.argv.pop(1), sys.argv.pop(1)

def plainly():
    signal.raise_signal(signal.SIGINT)

def as_another_error():
    try:
        plainly()
    except KeyboardInterrupt as error:
        raise ImportError("initialization failed") from error

def in_a_finalizer():
    type("Garbage", (), {"__del__": lambda self: plainly()})()
    signal.pause()

class Finder:
    def find_spec(self, name, *_):
        if name == module:
            globals()[how]()

sys.meta_path.insert(0, Finder())
from fabstaff_cli.main import main
main()
"""


def run(script, *arguments, **env):
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)],
        env=ENV | env,
        capture_output=True,
        text=True,
        timeout=LIMIT_SECONDS,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def modules_of(*arguments, **env):
    done = run(LIST_MODULES, *arguments, **env)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def test_the_list_of_commands_imports_no_command_and_nothing_heavy():
    loaded = modules_of("--help")
    assert not loaded & {*HEAVY, "fabstaff_cli.commands", "fabstaff.fab", "pydantic_settings"}


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("example {}/new --paper", set()),
        ("check {}", {"numpy"}),
        ("plan {}", {"numpy", "ortools"}),
        ("simulate -h", set()),
    ],
)
def test_a_command_without_a_server_imports_only_what_it_uses(tmp_path, command, needed):
    folder = write_paper_folder(tmp_path)
    assert modules_of(*(word.format(folder) for word in command.split())) & HEAVY <= needed


def test_commands_on_a_running_fab_import_redis_and_no_solver(in_process):
    in_process.start_paper()
    env = {"FABSTAFF_REDIS_URL": in_process.url, "FABSTAFF_FAB": in_process.name}
    for command in "show", "health planner", "dead list", "roster pin op1 w2", "mix set a=1":
        with in_process.clock.running():
            assert modules_of(*command.split(), **env) & HEAVY == {"redis"}, command


@pytest.mark.parametrize(
    ("module", "how"),
    [
        ("fabstaff_cli.runtime", "plainly"),
        ("typer", "plainly"),
        ("typer", "as_another_error"),
        ("typer", "in_a_finalizer"),
        ("fabstaff_cli.commands", "plainly"),
        ("numpy", "as_another_error"),
    ],
)
def test_ctrl_c_during_an_import_ends_the_command_quietly_with_130(tmp_path, module, how):
    done = run(INTERRUPT_AN_IMPORT, module, how, "plan", write_paper_folder(tmp_path))
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_simpy_and_the_mip_solver_load_only_when_used(tmp_path):
    script = (
        "import sys, fabstaff, fabstaff_cli.main, fabstaff_estimator.service, "
        "fabstaff_planner.service; fabstaff.plan(sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, write_paper_folder(tmp_path)]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "fabstaff.staffing.solvers.min_cost_flow" in loaded
    assert not loaded & {"simpy", "loky", "ortools.linear_solver"}
