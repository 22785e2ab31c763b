"""What a process loads."""

import subprocess
import sys

from tests.builders import write_paper_folder


def test_simpy_and_the_mip_solver_load_only_when_used(tmp_path):
    script = (
        "import sys, fabstaff, fabstaff_cli.main, fabstaff_estimator.service, "
        "fabstaff_planner.service; fabstaff.plan(sys.argv[1]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, write_paper_folder(tmp_path)]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "fabstaff.staffing.solvers.min_cost_flow" in loaded
    assert not loaded & {"simpy", "loky", "ortools.linear_solver"}
