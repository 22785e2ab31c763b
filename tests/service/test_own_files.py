"""Users' own files give the live system the plan that they give offline."""

import json
from datetime import date, datetime, timedelta

import openpyxl

import fabstaff
from tests.builders import write_paper_folder
from tests.unit.folders import workbook


def test_a_load_that_skips_bad_rows_gives_the_offline_plan(system, tmp_path):
    centers = [{"id": f"W{n}", "minutes_per_move": 30} for n in range(1, 6)]
    folder = write_paper_folder(
        tmp_path / "own", name=system.name, timezone="Europe/Berlin", work_centers=centers
    )
    for table in "demand", "roster":
        (folder / f"{table}.csv").unlink()
    matrix = [["Badge", "w1", "w 2"], ["007", "x", None], ["008", 2, date(2025, 12, 1)]]
    (folder / "roster.xlsx").write_bytes(workbook(at=(2, 1), Skills=matrix))
    times = [datetime(2025, 10, 20) + timedelta(hours=n // 2) for n in range(77 * 48)]
    rows = [f"{time:%d.%m.%Y %H:%M};w{1 + time.hour % 2};008" for time in times]
    log = "\r\n".join(["Time;Work centre;Operator", *rows])
    (folder / "moves.csv").write_text(log, encoding="utf-16")
    offline = fabstaff.forecast(folder), fabstaff.plan(folder)
    assert offline[0].history.moves == len(times)

    (folder / "moves.csv").write_text(f"{log}\r\nsoon;w1;008", encoding="utf-16")
    system.start()
    assert '"soon" is not a date' in system.run("load", folder, status=1)
    system.run("load", folder, "--skip-bad-rows")
    assert len(list(folder.glob("skipped/*/moves.csv"))) == 1
    forecast, plan = (json.loads(system.run("show", it, "--json")) for it in ("forecast", "plan"))
    assert forecast["work_centers"] == offline[0].model_dump(mode="json")["work_centers"]
    assert plan["assignments"] == offline[1].model_dump(mode="json")["assignments"]

    system.run("show", "--out", tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Assignments"]
    assert [cell.value for cell in sheet["A"]] == ["operator", "007", "008"]
