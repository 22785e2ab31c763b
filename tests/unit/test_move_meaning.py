"""Which rows of a move log are moves, and which of its columns mean what."""

import random
import re
import shutil
import tomllib
from datetime import datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

import fabstaff
from fabstaff.files.check import check_folder
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.moves import part_reader, sample, verdicts
from fabstaff.files.moves.reader import MoveReader
from fabstaff.files.read_context import ReadContext
from fabstaff.files.settings import FileSettings
from fabstaff.files.settings.moves import MoveSettings
from fabstaff.files.sources import spill
from fabstaff.files.tables import rows as rows_module
from fabstaff.scaffold.draft import draft_from_log
from tests.unit.folders import all_moves, folder_of, workbook, write

PLAIN = "time,lot,product,step,work_center"
VISITS = [
    SimpleNamespace(
        time=datetime(2026, 1, 1) + timedelta(hours=3 * lot + 7 * step),
        lot=f"L{lot}",
        product="AB"[lot % 2],
        step=str(10 * step),
        work_center=["Litho", "Dry_Etch"][step % 2],
        tool=["LIT1", "ETC1"][step % 2],
        number=4 * lot + step,
    )
    for lot in range(12)
    for step in range(1, 5)
]
"""Twelve lots, each through four steps."""
VISITS.sort(key=lambda visit: visit.time)
RIGHT = sorted((visit.time, visit.lot) for visit in VISITS)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(rows_module, "_BLOCK_ROWS", 17)
    monkeypatch.setattr(part_reader, "_BLOCKS_IN_A_BATCH", 2)
    monkeypatch.setattr(verdicts, "_ROWS_AT_ONCE", 50)
    monkeypatch.setattr(spill, "_BYTES_IN_MEMORY", 2000)


def row(visit, *more, early=0, **changes):
    """A row under `PLAIN`, so many minutes early."""
    cells = vars(visit) | {"time": visit.time - timedelta(minutes=early)} | changes
    return ",".join(map(str, [*(cells[name] for name in PLAIN.split(",")), *more]))


def log(header, rows):
    return "\n".join([header, *rows]) + "\n"


def read(tmp_path, *files, toml=""):
    paths = []
    for number, content in enumerate(files):
        is_text = isinstance(content, str)
        paths.append(tmp_path / f"{number}.{'csv' if is_text else 'xlsx'}")
        paths[-1].write_bytes(content.encode() if is_text else content)
    diagnostics, shares = Diagnostics(log_warnings=False), []
    context = ReadContext(FileSettings(moves=tomllib.loads(toml)), diagnostics)
    with diagnostics.gathering():
        reader = MoveReader(paths, ["Litho", "Dry_Etch"], ZoneInfo("UTC"), context)
        batches = [batch for batch in reader.batches(shares.append) if not batch.are_duplicates]
    moves = [move for batch in batches for move in batch.moves()]
    return SimpleNamespace(
        moves=moves,
        visits=sorted((move["time"], move.get("lot", "")) for move in moves),
        columns=reader.sources[0].titles,
        notes="\n".join(diagnostics.notes),
        warnings="\n".join(diagnostics.warnings),
        left_out=diagnostics.left_out("moves"),
        shares=shares,
    )


def advised(message, which=0):
    return re.findall(r"set (.*?) under \[files.moves\]", message)[which]


def test_a_plain_log_brings_no_message(tmp_path):
    found = read(tmp_path, log(f"{PLAIN},qty,lot_status", (row(v, 25, "Hold") for v in VISITS)))
    assert (found.visits, found.notes, found.warnings, found.left_out) == (RIGHT, "", "", {})


@pytest.mark.parametrize(
    ("title", "kinds"),
    [
        ("txn_type", "Hold Release TrackIn TrackOut MoveOut"),
        ("OPE_CATEGORY", "OperationStart OpeStartCancel ProcessStart ProcessEnd OperationComplete"),
        ("TRANSACTION", "MVIN HLD MVOU"),
        ("activity", "MoveIn TRACK_IN track-out MoveStd"),
        ("lifecycle:transition", "schedule start complete"),
        ("交易類型", "進站 暫停 放行 出站"),
        ("事件", "进站 上机 下机 过站"),
        ("動作", "開工 完工"),
        ("F17", "TrackIn Comment TrackOut"),
        ("Status", "START END"),
        ("OperationName", "Dispatch TrackInMaterials TrackOutMaterials MoveNext"),
    ],
)
def test_of_a_steps_transactions_only_the_last_completion_is_a_move(tmp_path, title, kinds):
    steps = list(enumerate(reversed(kinds.split())))
    rows = sorted(row(v, kind, early=early) for v in VISITS for early, kind in steps)
    found = read(tmp_path, log(f"{PLAIN},{title}", rows))
    assert (found.visits, found.warnings) == (RIGHT, "")
    assert found.left_out.total() == len(rows) - len(VISITS)
    assert title in found.notes


@pytest.mark.parametrize("has_lots", [True, False])
def test_a_step_with_only_one_kind_of_completion_is_kept(tmp_path, has_lots):
    kinds = {"10": ["TrackOut"], "20": ["MoveOut"]}
    rows = [
        row(v, kind, lot=v.lot * has_lots)
        for v in VISITS
        for kind in kinds.get(v.step, ["TrackOut", "MoveOut"])
    ]
    assert len(read(tmp_path, log(f"{PLAIN},txn", rows)).moves) == len(VISITS)


def test_rows_of_other_kinds_need_no_tool_or_time(tmp_path):
    kinds = "{t},{lot},T1,TrackOut", "{t},{lot},,MoveOut", ",{lot},,Hold", ",,,TrackOutCancel"
    rows = [kind.format(t=v.time, lot=v.lot) for v in VISITS for kind in kinds]
    found = read(tmp_path, log("time,lot,tool,event", rows))
    assert (found.visits, {move["tool"] for move in found.moves}) == (RIGHT, {"T1"})


def test_a_completion_that_is_cancelled_and_made_again_counts_once(tmp_path):
    kinds = {90: "OperationComplete", 80: "OpeCompCancel", 0: "ForceComp"}
    rows = [row(v, kind, early=early) for v in VISITS for early, kind in kinds.items()]
    found = read(tmp_path, log(f"{PLAIN},OPE_CATEGORY", rows))
    assert (found.visits, found.left_out) == (RIGHT, {"as cancelled": 96})


def test_kinds_that_come_late_are_found_and_unknown_ones_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sample, "_ROWS", 20)
    rows = [row(v, kind) for kind in ("Comment", "TrackOut") for v in VISITS]
    content = log(f"{PLAIN},txn", [*rows, row(VISITS[0], "ZX9", early=5)])
    found = read(tmp_path, content)
    assert found.visits == RIGHT
    assert '"ZX9" (1)' in found.warnings
    settled = read(tmp_path, content, toml=advised(found.warnings))
    assert (settled.visits, settled.warnings) == (RIGHT, "")


def test_with_no_known_completion_the_advice_chooses_the_rows(tmp_path):
    rows = [row(v, kind, early=n) for v in VISITS for n, kind in enumerate(["T02", "TrackIn"])]
    content = log(f"{PLAIN},txn_type", rows)
    settled = read(tmp_path, content, toml=advised(read(tmp_path, content).warnings))
    assert (settled.visits, settled.warnings) == (RIGHT, "")


def test_steps_and_lot_statuses_are_no_kinds(tmp_path):
    names = {"10": "Start", "20": "Etch", "30": "Final Test", "40": "End"}
    rows = (row(v, ["Complete", "Hold"][v.product == "A"], step=names[v.step]) for v in VISITS)
    assert read(tmp_path, log("time,lot,product,activity,work_center,status", rows)).visits == RIGHT


@pytest.mark.parametrize("unfinished", ["", "NULL", "1900-01-01 00:00:00"])
def test_a_row_that_is_not_yet_tracked_out_is_left_out(tmp_path, unfinished):
    rows = [f"{v.time - timedelta(hours=1)},{v.time},{v.lot},T1" for v in VISITS]
    rows.insert(9, f"2026-01-04 08:00:00,{unfinished},L99,T1")
    found = read(tmp_path, log("TrackInTime,TrackOutTime,lot,tool", rows))
    assert (found.visits, found.left_out) == (RIGHT, {"that are not yet tracked out": 1})


def test_a_log_in_which_no_row_is_a_move_is_refused(tmp_path):
    with pytest.raises(fabstaff.InputError, match="no row is a move"):
        read(tmp_path, log(f"{PLAIN},txn", (row(v, "TrackOut", work_center="") for v in VISITS)))


def test_the_advice_on_a_short_thai_year_settles_it(tmp_path):
    content = "time,tool\n13/01/69 08:00,T1\n"
    with pytest.raises(fabstaff.InputError) as error:
        read(tmp_path, content)
    line = advised(str(error.value)).partition(" or ")[0]
    assert read(tmp_path, content, toml=line).visits == [(datetime(2026, 1, 13, 8), "")]


def test_a_step_without_a_track_out_has_the_time_of_its_move_out(tmp_path):
    rows = (f"{v.time if v.step != '20' else ''},{v.time},{v.lot},T1" for v in VISITS)
    assert read(tmp_path, log("TrackOutTime,MoveOutTime,lot,tool", rows)).visits == RIGHT


@pytest.mark.parametrize(
    ("title", "usual", "other"),
    [("LOT_TYPE", "Production", "Monitor"), ("廠別", "F12", "F14"), ("status", "OK", "Cancelled")],
)
def test_a_column_that_may_set_rows_apart_is_named(tmp_path, title, usual, other):
    rows = [*(row(v, usual) for v in VISITS), row(VISITS[0], other, lot="X")]
    content = log(f"{PLAIN},{title}", rows)
    line = advised(read(tmp_path, content).warnings)
    settled, kept = (read(tmp_path, content, toml=t) for t in (line, re.sub(r"\[.*", "[]", line)))
    assert (settled.visits, settled.warnings) == (RIGHT, "")
    assert (len(kept.moves), kept.warnings) == (49, "")


def test_a_row_that_is_flagged_as_reversed_is_no_move(tmp_path):
    rows = [*(row(v, "N") for v in VISITS), row(VISITS[0], "Y", lot="X")]
    found = read(tmp_path, log(f"{PLAIN},IS_REVERSED", rows))
    assert (found.visits, found.left_out) == (RIGHT, {"as cancelled": 1})


ORDERS = {
    "by time": sorted,
    "latest first": lambda rows: sorted(rows, reverse=True),
    "by lot": list,
    "shuffled": lambda rows: random.Random(1).sample(rows, len(rows)),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("title", ["wafer_id", "SLOT", "片號"])
def test_the_wafers_of_a_visit_are_one_move_in_any_order_and_file(tmp_path, order, title):
    rows = [row(v, w, f"{v.number}-{w}", early=40 * w) for v in VISITS for w in range(7)]
    rows, header = ORDERS[order](rows), f"{PLAIN},{title},txn_id"
    found = read(tmp_path, log(header, rows[150:]), log(header, rows[:150]))
    assert (found.visits, found.warnings, found.left_out.total()) == (RIGHT, "", 6 * 48)


def one_lot(tmp_path, header, *rows, toml=""):
    """The minutes past eight at which a lot's moves are."""
    start = datetime(2026, 1, 1, 8)
    lines = (f"{start + timedelta(minutes=n)},L1,Litho,{cells}" for n, cells in enumerate(rows))
    found = read(tmp_path, log(f"time,lot,work_center,{header}", lines), toml=toml)
    return [time.minute for time, _ in found.visits]


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("step,wafer", "1,a 1,b 1,a 1,b 2,a", [1, 3, 4]),  # rework
        ("step,wafer", "1,a 2,a 1,b 2,b", [2, 3]),  # a wafer goes on ahead
        ("wafer", "a b a b", [1, 3]),  # two steps at one center
        ("step,qty", "1,25 2,10 2,15 3,25", [0, 2, 3]),
        ("step,qty", "1,15 1,10 2,12 2,13", [1, 3]),  # never whole
        ("step,qty", "1,25 2,10 2,14 3,24", [0, 2, 3]),  # one is scrapped
        ("step,qty", "1,20 2,10 2,10 3,20", [0, 2, 3]),
        ("step,qty", "1,25 2,25 2,25 3,25", [0, 1, 2, 3]),  # rework
        ("step,qty", "1,25 2,25 2,3 3,25", [0, 1, 2, 3]),  # of three wafers
        ("step,qty", "1,6 2,6 2,6 3,6", [0, 1, 2, 3]),  # of a small lot
        ("step,qty", "1,25 2,10 2,15 2,25", [0, 2, 3]),  # after a visit in parts
        ("step,qty", "1,5 1,5 1,5 1,5 1,5", [4]),
        ("step,qty", "1,400 1,250 2,325 2,325 3,50 3,600", [1, 3, 5]),  # dies
        ("step,qty", "1,25 1,3 2,25 2,3", [0, 1, 2, 3]),
        ("qty", "25 25 24 24", [0, 1, 2, 3]),
        ("step,TrackOutQty,MoveInQty", "1,4,8 1,4,8 2,4,8 2,4,8", [1, 3]),
        ("step,txn", "1,TrackOut 1,TrackOut 1,MoveOut 2,TrackOut", [2, 3]),
        ("step,txn", "1,TrackOut 1,MoveOut 1,TrackOut 1,MoveOut", [1, 3]),  # rework
        ("step,txn", "1,TrackOut 2,MoveOut 2,TrackOut 3,MoveOut 3,TrackOut", [0, 2, 4]),
    ],
)
def test_parts_of_a_visit_are_told_from_rework(tmp_path, header, rows, expected):
    assert one_lot(tmp_path, header, *rows.split()) == expected


def test_the_setting_turns_merging_off(tmp_path):
    rows = "1,a", "1,b"
    assert one_lot(tmp_path, "step,wafer", *rows, toml="merge_repeats = false") == [0, 1]


def test_repeats_that_nothing_explains_are_warned_of_until_the_setting_says(tmp_path):
    content = log(PLAIN, (row(v, early=early) for v in VISITS for early in (5, 0)))
    found = read(tmp_path, content)
    assert len(found.moves) == 96
    merged = read(tmp_path, content, toml=advised(found.warnings))
    assert (merged.visits, merged.warnings) == (RIGHT, "")
    assert read(tmp_path, content, toml="merge_repeats = false").warnings == ""


@pytest.mark.parametrize(
    "header",
    [
        "CLAIM_TIME,LOT_ID,PRODSPEC_ID,OPE_NO,EQP_ID,CLAIM_USER_ID",
        "TRACKOUTTIMESTAMP,CONTAINERNAME,PRODUCTNAME,SPECNAME,EQUIPMENTNAME,TRACKOUTEMPLOYEENAME",
        "EVTIME,LOTID,PARTID,STEP_NO,EQPID,EVUSER",
        "TRANSACTION_DATE_TIME,LOT_NUMBER,PROD,OPER,ENTITY,OPERATOR_ID",
        "OperationEndTime,MaterialName,ProductName,StepName,ResourceName,UserName",
        "Time*,LOT_ID (批號),產品 Product,OPE_NO (站點),機台 EQP,工號 Badge",
        "出站時間,批號,產品型號,站別,機台編號,作業員",
        "过站时间,批次号,产品名称,工序,设备编号,操作人",
    ],
)
def test_the_usual_headers_need_no_mapping(tmp_path, header):
    found = read(tmp_path, log(header, (row(v, "op", work_center=v.tool) for v in VISITS)))
    names = "time", "lot", "product", "step", "tool", "operator"
    assert (found.columns, found.warnings) == (dict(zip(names, header.split(","), strict=True)), "")


def test_beside_a_mapping_a_synonym_stays_a_warning(tmp_path):
    content = log("time,Lot No,product,step,Where", map(row, VISITS))
    found = read(tmp_path, content, toml='columns.work_center = "Where"')
    assert "lot" not in found.columns
    assert advised(found.warnings) == 'columns.lot = "Lot No"'


def test_an_area_that_is_no_work_center_gives_way_to_the_tool(tmp_path):
    rows = (row(v, v.tool, work_center="Bay 1") for v in VISITS)
    found = read(tmp_path, log("time,lot,product,step,Area,EQP", rows))
    assert {move.get("work_center") or move["tool"] for move in found.moves} == {"LIT1", "ETC1"}


def test_an_id_that_follows_a_route_is_the_lot_unless_it_is_mapped(tmp_path):
    content = log("time,ID,product,step,work_center", map(row, VISITS))
    assert read(tmp_path, content).visits == RIGHT
    mapped = read(tmp_path, content, toml='columns.id = "ID"')
    assert len(mapped.moves) == 12
    assert advised(mapped.warnings) == 'columns.id = ""'


def test_a_row_number_that_restarts_in_each_file_is_no_id(tmp_path):
    halves = VISITS[:24], VISITS[24:]
    files = (log(f"{PLAIN},ID", (row(v, n) for n, v in enumerate(half))) for half in halves)
    found = read(tmp_path, *files)
    assert (found.visits, found.warnings) == (RIGHT, "")


@pytest.mark.parametrize("apart", [0, 20])
def test_init_takes_no_order_for_a_lot(tmp_path, apart):
    rows = [row(v, early=n * apart) for v in VISITS for n in range(3)]
    (export := tmp_path / "export.csv").write_text(log(PLAIN.replace("lot", "WORKORDER"), rows))
    draft_from_log(tmp_path / "fab", export, FileSettings().moves)
    assert 'lot = ""' in (tmp_path / "fab/fab.toml").read_text()
    assert fabstaff.forecast(tmp_path / "fab").history.moves == len(rows)


def test_duplicates_are_counted_and_those_that_differ_are_warned_of(tmp_path):
    rows = [row(v, "ann") for v in VISITS]
    found = read(tmp_path, log(f"{PLAIN},operator", [*rows, rows[0]]))
    assert (found.visits, found.left_out, found.warnings) == (RIGHT, {"as duplicates": 1}, "")
    content = log(
        f"{PLAIN},operator", [each for v in VISITS for each in (row(v, "ann"), row(v, "bo"))]
    )
    line = advised(read(tmp_path, content).warnings, 1)
    assert read(tmp_path, content, toml=line).warnings == ""


def test_the_earliest_row_of_an_id_counts(tmp_path):
    rows = [row(VISITS[0], VISITS[0].number, early=-9), *(row(v, v.number) for v in VISITS)]
    found = read(tmp_path, log(f"{PLAIN},id", rows))
    assert (found.visits, found.left_out) == (RIGHT, {"as duplicates": 1})
    assert "though they differ" in found.notes


def test_overlapping_files_without_lots_keep_a_batchs_equal_rows(tmp_path):
    first = log("time,tool", [f"{v.time},T1" for v in VISITS[:27]] * 2)
    second = log("EQP;Time", [f"T1;{v.time:%Y/%m/%d %H:%M}" for v in VISITS[25:]] * 2)
    found = read(tmp_path, first, second)
    assert sorted(move["time"] for move in found.moves) == sorted([v.time for v in VISITS] * 2)
    assert found.shares == sorted(found.shares)
    assert found.shares[0] < found.shares[-1] == pytest.approx(1)


def test_a_lot_keeps_the_spelling_of_its_first_file(tmp_path):
    later = (row(v, lot=v.lot.replace("L", "l0")) for v in VISITS[40:])
    found = read(tmp_path, log(PLAIN, map(row, VISITS[:40])), log(PLAIN, later))
    assert found.visits == RIGHT
    assert '"l09" as "L9"' in found.notes


def test_a_short_file_has_the_date_order_of_its_fellows(tmp_path):
    files = (f"time,tool\n{day}/2026 08:00,T1\n" for day in ("31/01", "01/02"))
    assert read(tmp_path, *files).moves[1]["time"] == datetime(2026, 2, 1, 8)


def test_a_clock_may_be_a_number_beside_the_date(tmp_path):
    found = read(tmp_path, "交易日期,交易時間,機台\n1150112,83000,T1\n1150112,203015,T1\n")
    assert [f"{move['time']}" for move in found.moves] == [
        "2026-01-12 08:30:00",
        "2026-01-12 20:30:15",
    ]


def test_a_clock_of_four_digits_has_no_seconds(tmp_path):
    found = read(tmp_path, "交易日期,交易時間,機台\n1150112,830,T1\n1150112,2030,T1\n")
    assert [f"{move['time']:%X}" for move in found.moves] == ["08:30:00", "20:30:00"]


def test_sheets_are_parts_of_a_log_unless_they_begin_alike(tmp_path):
    header, *rows = (line.split(",") for line in [PLAIN, *map(row, VISITS)])
    parts = workbook(Early=[header, *rows[:30]], Late=[header, *rows[30:]])
    assert read(tmp_path, parts).visits == RIGHT
    with pytest.raises(fabstaff.InputError, match="could each be the moves"):
        read(tmp_path, workbook(v1=[header, *rows], v2=[header, *rows[:40]]))


def test_zeros_do_not_part_a_step_or_a_product_from_itself(tmp_path):
    def forecast(name, rows, product):
        mix = f"from,product,lots_per_day\n2026-01-05,{product},9\n"
        return fabstaff.forecast(write(tmp_path / name, moves=log(PLAIN, rows), mix=mix))

    forms = "{}", "{}.0", "0{}"
    padded = [row(v, product="7.0", step=forms[n % 3].format(v.step)) for n, v in enumerate(VISITS)]
    plain = forecast("plain", [row(v, product="007") for v in VISITS], "007")
    assert plain.method == "routes"
    assert forecast("padded", padded, "007").work_centers == plain.work_centers


def test_step_10_10_is_not_step_10_1(tmp_path):
    rows = [row(VISITS[0], step=step) for step in ("10.1", "10.10", "010.1")]
    assert len(all_moves(folder_of(tmp_path, moves=log(PLAIN, rows)))) == 2


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Lot Status", ["Running", "Hold", "Completed"]),
        ("Port", ["In", "Out"]),
        ("Action", ["Load", "Inspect", "Unload"]),
        ("Txn", ["Move", "Rework Move"]),
    ],
)
def test_words_like_kinds_leave_a_log_with_one_row_a_visit_whole(tmp_path, title, values):
    rows = [row(v, values[v.number % len(values)]) for v in VISITS]
    found = read(tmp_path, log(f"{PLAIN},{title}", rows))
    assert (found.visits, found.warnings) == (RIGHT, "")


@pytest.mark.parametrize("kinds", [("A", "B"), ("Hold", "")])
def test_the_advice_names_the_unknown_kind_that_ends_a_visit(tmp_path, kinds):
    rows = [row(v, kind, early=9 - 9 * at) for v in VISITS for at, kind in enumerate(kinds)]
    content = log(f"{PLAIN},event", rows)
    found = read(tmp_path, content, toml=advised(read(tmp_path, content).warnings))
    assert (found.visits, found.warnings) == (RIGHT, "")


@pytest.mark.parametrize(
    ("lot", "every", "is_warned"), [("lot", 1, True), ("lot", 4, False), ("CONTAINERNAME", 4, True)]
)
def test_repeats_hours_apart_are_doubted_if_usual_or_in_camstar(tmp_path, lot, every, is_warned):
    rows = sorted([*map(row, VISITS), *(row(v, early=150) for v in VISITS[::every])])
    found = read(tmp_path, log(PLAIN.replace("lot", lot), rows))
    assert ("merge_repeats" in found.warnings) == is_warned


@pytest.mark.parametrize(
    "kinds",
    [
        ("10-TrackIn", "20-TrackOut"),
        ("Track In (TKIN)", "Track Out (TKOU)"),
        ("Partial Track Out", "Track Out"),
        ("開始加工", "結束加工"),
    ],
)
def test_a_kind_is_known_with_a_code_or_a_qualifier(tmp_path, kinds):
    rows = [row(v, kind, early=90 - 90 * at) for v in VISITS for at, kind in enumerate(kinds)]
    found = read(tmp_path, log(f"{PLAIN},event", rows))
    assert (found.visits, found.warnings) == (RIGHT, "")


def test_a_long_log_is_read_where_no_temporary_file_can_be_made(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    rows = [row(v, wafer, early=3 - wafer) for v in VISITS for wafer in (1, 2, 3)]
    assert read(tmp_path, log(f"{PLAIN},wafer_id", rows)).visits == RIGHT


@pytest.mark.parametrize("id", ["", "7"])
def test_the_operator_of_a_duplicate_row_has_worked_though_it_is_no_move(tmp_path, id):
    header, rows = f"{PLAIN},operator,id", [row(v, "ann", "") for v in VISITS[1:]]
    rows.append(row(VISITS[0], "ann", id))
    (tmp_path / "once.csv").write_text(log(header, rows))
    (tmp_path / "twice.csv").write_text(log(header, [*rows, row(VISITS[0], "bob", id)]))
    for name in "once", "twice":
        draft = draft_from_log(tmp_path / name, tmp_path / f"{name}.csv", MoveSettings())
        assert draft.guesses[1].startswith("48 moves")
    for table in "fab.toml", "roster.csv":
        shutil.copy(tmp_path / "twice" / table, tmp_path / "once")
    once, twice = (fabstaff.forecast(tmp_path / name) for name in ("once", "twice"))
    assert twice.work_centers == once.work_centers
    credited = [worked for worked in twice.last_worked if worked not in once.last_worked]
    assert [(each.operator, each.day) for each in credited] == [("bob", VISITS[0].time.date())]


def test_init_lists_kinds_and_wafers_as_used_and_says_what_check_does(tmp_path, caplog):
    rows = [
        row(v, "TrackOut", wafer, "x", product="a" if v.lot == "L0" else v.product)
        for v in VISITS
        for wafer in (1, 2)
    ]
    (tmp_path / "export.csv").write_text(log(f"{PLAIN},event,slot,remark", rows))
    draft = draft_from_log(tmp_path / "fab", tmp_path / "export.csv", MoveSettings())
    assert draft.guesses[0].endswith('kind is "event", wafer is "slot". Not used: "remark".')
    (spelling,) = (w for w in check_folder(tmp_path / "fab").diagnostics.notes if '"a"' in w)
    assert spelling in caplog.text
