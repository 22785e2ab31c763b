"""SMT2020 LVHM beside its reference results, and mimac6's interference beside the queue's"""

import json
from collections import defaultdict
from statistics import fmean

from fabstaff.simulation.replicates import simulate
from tests.benchmarks.measure import verdict
from tests.benchmarks.simulation import trial_for
from tests.datasets import dataset, reference_moves
from tests.harness.commands import (
    fabstaff_process,
)

DAYS, REPLICATES = 180, 2


def reference_table(path, column):
    header, *rows = map(str.split, path.read_text().splitlines())
    return {row[0]: float(row[header.index(column)]) for row in rows if row}


def run():
    smt2020()
    interference()


def interference():
    check = json.loads(fabstaff_process("interference", dataset("mimac6"), "--simulate", "--json"))
    print("  center        wait, minutes  simulated  capacity lost  simulated")
    for pair in zip(check["estimated"], check["simulated"], strict=True):
        waits = "".join(f"{each['wait_minutes']:12.1f}" for each in pair)
        losses = "".join(f"{each['capacity_lost']:13.1%}" for each in pair)
        print(f"  {pair[0]['work_center']:14}{waits}{losses}")


def smt2020():
    folder = dataset("smt2020-lvhm")
    moves = reference_moves(folder)
    cycle = reference_table(folder / "reference/lots_SMT2020_LVHM.txt", "act")
    busy = reference_table(folder / "reference/machines_SMT2020_LVHM.txt", "util")
    runs = simulate(trial_for("smt2020-lvhm", DAYS), REPLICATES)

    utilisation = defaultdict(list)
    for use in (use for each in runs for use in each.tools if use.tool_group in busy):
        utilisation[use.work_center].append((100 * use.utilisation, busy[use.tool_group]))
    print("  area        moves a day  reference   off  utilisation  reference")
    worst = 0
    for area, pairs in sorted(utilisation.items()):
        ours = fmean(each.daily_moves([area])[0, :60].mean() for each in runs)
        worst = max(worst, abs(off := ours / moves[area] - 1))
        shares = "  ".join(f"{fmean(column):9.0f}%" for column in zip(*pairs, strict=True))
        print(f"  {area:10}  {ours:11,.0f}  {moves[area]:9,.0f}  {off:+5.1%}  {shares}")
    print(f"  at worst {worst:.1%} off (within 7%: {verdict(worst <= 0.07)})")

    print("  lot type    cycle days  reference")
    for kind, expected in cycle.items():
        ours = fmean(t.cycle_days for each in runs for t in each.throughput if t.lot_type == kind)
        print(f"  {kind:10}  {ours:10.1f}  {expected:9.1f}")
