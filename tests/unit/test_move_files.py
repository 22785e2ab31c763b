import random
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fabstaff
from fabstaff.files.cells.dates import Dates
from fabstaff.files.moves import part_reader as moves_module
from fabstaff.files.moves.times import TimeReader
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.offline import Inputs
from tests.unit.folders import all_moves, folder_of, workbook, write


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(moves_module, "_BLOCKS_IN_A_BATCH", 1)
    monkeypatch.setattr(moves_module, "_MOST_CACHED_CELLS", 100)


@pytest.mark.parametrize(
    "content",
    [
        "time,work_center,lot,wafers\n"
        "2026-01-02 19:30:00,Dry_Etch,007,25\n2026-01-13 00:00:00,Litho,,25\n",
        "Lot ID|Area|Track Out Time\n---|---|---\n"
        "007|DRY ETCH|1/2/2026 7:30 PM\nNULL|litho|1/13/2026 12:00 AM\n2 rows selected.",
        "Date;Time;Work centre;Lot\n02.01.2026;19:30;dry_etch;007\n\n13.01.2026;0:00;Litho\n",
        workbook(
            Sheet1=[
                ["time", "work_center", "lot"],
                [datetime(2026, 1, 2, 19, 30), "Dry_Etch", "007"],
                [datetime(2026, 1, 13), "Litho"],
            ]
        ),
    ],
    ids=["plain", "database", "date and time apart", "workbook"],
)
def test_a_log_reads_the_same_however_it_was_exported(tmp_path, content):
    assert all_moves(folder_of(tmp_path, moves=content)) == [
        {"time": datetime(2026, 1, 2, 19, 30), "work_center": "Dry_Etch", "lot": "007"},
        {"time": datetime(2026, 1, 13), "work_center": "Litho"},
    ]


def test_a_time_with_an_offset_is_an_instant(tmp_path):
    rows = "time,tool\n2026-01-02 07:30,T1\n2026-01-02T07:30:00+08:00,T1\n"
    assert [move["time"] for move in all_moves(folder_of(tmp_path, moves=rows))] == [
        datetime(2026, 1, 2, 7, 30),
        datetime(2026, 1, 1, 23, 30, tzinfo=UTC),
    ]


@pytest.mark.parametrize(
    "form",
    [
        "%F %T",
        "%FT%T.%f",
        "%FT%T%z",
        "%FT%T.%f%z",
        "%d/%m/%Y %H:%M:%S %z",
        "%m/%d/%Y %I:%M:%S %p",
        "%d %b %y %T",
        "%d-%b-%y %I.%M.%S.%f %p",
        "%F-%H.%M.%S.%f",
    ],
)
def test_times_of_one_form_read_as_they_were_written(tmp_path, form):
    zone = timezone(timedelta(hours=5.5)) if "%z" in form else None
    step = timedelta(seconds=1807, milliseconds=123 * ("%f" in form))
    times = [datetime(2026, 1, 1, tzinfo=zone) + step * n for n in range(700)]
    log = "time,tool\n" + "".join(f"{time:{form}},T1\n" for time in times)
    assert [move["time"] for move in all_moves(folder_of(tmp_path, moves=log))] == times


def _written(*parts):
    return st.tuples(*map(st.sampled_from, parts)).map("".join)


_DAYS = ["2026-01-05", "13.01.26", "Mon 19.01.2026", "5 Jan 2026", "2026年1月5日", "46027", ""]
_CLOCKS = _written(
    ["0", "7", "07", "12", "23", "24", "25", "下午 3"],
    ["", ":00", ":30", ":60", ":3", ".30.15", ":30:15", ":59:60", ":30.15"],
    ["", "", ".5", ".0129", ",25", ":250", ".9999999999"],
    ["", "", " PM", "am", "Z", "+05:30", " -03:30", " GMT+8", " CST"],
)


@settings(max_examples=300)
@given(st.lists(st.tuples(st.sampled_from(_DAYS), _CLOCKS), min_size=1, max_size=2), st.data())
def test_times_read_in_a_block_as_each_reads_alone(rows, data):
    between = data.draw(st.sampled_from([" ", "T", "-", None]))
    days, clocks = zip(*rows, strict=True)
    cells = [between.join(row) for row in rows] if between else clocks
    reader = TimeReader(Dates(list, "DMY", ""))
    block, alone = (
        read(cells, None if between else days) for read in (reader.read, reader._one_by_one)
    )
    assert block.errors.keys() == alone.errors.keys()
    assert block.ms.tolist() == alone.ms.tolist()
    assert block.fab_time.tolist() == alone.fab_time.tolist()


@pytest.mark.usefixtures("small_batches")
def test_equal_rows_without_a_lot_are_ranked_however_far_apart(tmp_path):
    rows = [f"2026-01-0{1 + n % 3} 08:00,{'Litho' if n % 2 else '黃光'}" for n in range(1200)]
    moves = all_moves(folder_of(tmp_path, moves="\n".join(["time,work_center", *rows])))
    assert [move.get("rank", 1) for move in moves] == [1 + n // 6 for n in range(1200)]


@pytest.mark.parametrize(("hour", "expected"), [("02", 2), ("03", 1)])
def test_only_in_the_repeated_hour_is_a_lots_equal_row_another_move(tmp_path, hour, expected):
    # Berlin's clocks went back from 03:00 to 02:00 on that day.
    rows = [f"2025-10-26 {hour}:30,L1,10,Litho,{operator}" for operator in ("op1", "op2")]
    log = "\n".join(["time,lot,step,work_center,operator", *rows])
    settings = {"timezone": "Europe/Berlin", "start": "2025-10-27"}
    assert fabstaff.forecast(write(tmp_path, settings, moves=log)).history.moves == expected


@pytest.mark.usefixtures("small_batches")
def test_a_long_log_cut_down_gives_the_forecast_of_all_its_events(tmp_path):
    chance = random.Random(1)
    rows = ["1999-05-01 10:00,Litho,,,,veteran,", "2031-01-01 10:00,Litho,,,,,"]
    for n in range(3000):
        time = datetime(2026, 1, 8) - timedelta(hours=chance.randrange(24 * 60))
        offset, center = chance.choice(["", "", "+09:00"]), chance.choice(["Litho", "黃光", "Bay"])
        lot, label = chance.choice(["", f"L{n % 90}"]), chance.choice(["", "", f"m{n % 2500}"])
        rows.append(f"{time}{offset},{center},{lot},P,{n % 4},op{time.month}{n % 2},{label}")
    chance.shuffle(rows)
    log = "\n".join(["time,work_center,lot,product,step,operator,id", *rows])
    settings = {"timezone": "America/Phoenix", "forecast": {"history_days": 14}}
    inputs = Inputs(write(tmp_path, settings, moves=log))

    events = MoveLog()
    for moves in inputs.files.moves():
        events.add(events.pack(moves))
    forecast = inputs.forecast()
    assert forecast == make_forecast(inputs.fab, events, inputs.schedule, inputs.today)
    assert len(inputs.recent_moves) < len(events) / 2
    assert len(inputs.log) == len(events)
    assert forecast.last_worked[-1].day == date(1999, 5, 1)
