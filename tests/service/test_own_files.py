"""Users' own files give the live system the plan that they give offline."""

import json
from datetime import date, datetime, timedelta

import openpyxl

import fabstaff
from fabstaff.fab.roster import NO_CREWS
from fabstaff.files.check import check_folder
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


def test_a_load_of_raw_exports_gives_the_offline_plan_and_the_messages_of_check(
    system, tmp_path, caplog
):
    centers = [{"id": f"W{n}", "minutes_per_move": 240} for n in (1, 2)]
    folder = write_paper_folder(tmp_path / "own", name=system.name, work_centers=centers)
    (folder / "demand.csv").unlink()
    (folder / "roster.csv").write_text(
        "工號,在職狀態,W1,W2\n007,在職,○,×\n008,離職,○,○\n009,在職,×,○\n合計,,2,2\n", "utf-8"
    )
    (folder / "mix.csv").write_text("Wafer starts\nProduct,Jan-26,Feb-26\nlogic,775,700\n")
    rows = [
        f"L{lot},{date(2025, 12, 1) + timedelta(lot + step)} {hour}:00,W{step},{step},logic,{kind}"
        for lot in range(33)
        for step in (1, 2)
        for hour, kind in [(10, "OperationStart"), (11, "OperationComplete")]
    ]
    header = "LOT_ID,CLAIM_TIME,AREA,OPE_NO,PRODSPEC_ID,OPE_CATEGORY"
    (folder / "moves_2025-12.csv").write_text("\n".join([header, *rows[:80]]))
    (folder / "moves_2026-01.csv").write_text("\n".join([header, *rows[60:]]))
    found = check_folder(folder).diagnostics

    system.start()
    system.run("load", folder)
    said = [record.message for record in caplog.records if record.name.startswith("fabstaff.files")]
    assert sorted(said) == sorted(
        [f"Note: {note}" for note in found.notes]
        + [f"Warning: {warning}" for warning in found.warnings if NO_CREWS not in warning]
    )
    forecast, plan = (json.loads(system.run("show", it, "--json")) for it in ("forecast", "plan"))
    assert forecast["history"]["moves"] == 33 * 2
    assert forecast["mix"][0]["lots_per_day"] == 775 / 25 / 31
    offline = fabstaff.forecast(folder).model_dump(mode="json")
    assert forecast["work_centers"] == offline["work_centers"]
    assert [(each["operator"], each["work_center"]) for each in plan["assignments"]] == [
        ("007", "W1"),
        ("009", "W2"),
    ]
