# ruff: noqa: E501, RUF001  # tables of whole files, as planners type them
import re
import tomllib
from datetime import date, timedelta
from io import BytesIO

import openpyxl
import pytest
from openpyxl.styles import Font

from fabstaff import InputError
from fabstaff.files.readers.production_plan import read_mix
from tests.builders import FOUR_CREWS
from tests.unit.folders import folder_of, workbook

TODAY = date(2026, 2, 2)  # the Monday of week 6
WAFERS = "Wafer starts (25 a lot)\n"
LOTS = "Unit: lots\n"


class Mix:
    """A mix as read on `TODAY`, with what was said of it."""

    def __init__(self, path, content, name="mix", today=TODAY, **settings):
        folder = folder_of(path, {"files": {"mix": settings}}, **{name: content})
        self.rows = read_mix(folder.find("mix"), folder.context, today)
        diagnostics = folder.context.diagnostics
        self.warnings, self.notes = diagnostics.warnings, "\n".join(diagnostics.notes)
        self.left_out = dict(diagnostics.left_out("mix"))

    def on(self, *days, product="A"):
        """A product's lots a day on some days, written as 02-14 if in 2026."""
        rows = sorted((row.since, row.lots_per_day) for row in self.rows if row.product == product)
        days = [date.fromisoformat(day if len(day) > 5 else f"2026-{day}") for day in days]
        rates = [[None, *(rate for since, rate in rows if since <= day)][-1] for day in days]
        return [rate and round(rate, 6) for rate in rates]

    @property
    def products(self):
        return {row.product for row in self.rows}


def advised(message):
    """The first setting that a message advises, as a user would paste it."""
    line = re.search(r"set (\S+ = .*?)(?: or \S+)* under \[files", message)[1]
    return tomllib.loads(line)


@pytest.mark.parametrize(
    "headers",
    [
        *["Feb-26,Mar-26", "Feb 2026,Mar 2026", "February,March", "FEB,MAR", "Feb'26,Mar'26"],
        *["2026-02,2026-03", "2026/2,2026/3", "2026.02,2026.03", "02/2026,03/2026", "Feb26,Mar26"],
        *["2026M02,2026M03", "M2,M3", "2026年2月,2026年3月", "2月,3月", "二月,三月", "2月份,3月份"],
        *[
            "115/02,115/03",
            "115年2月,115年3月",
            "11502,11503",
            "26-Feb,26-Mar",
            "2026-Feb,2026-Mar",
        ],
        *["Februar,März", "Feb. 26,Mrz. 26", "2026년 2월,2026년 3월", "02/26,03/26", "２月,３月"],
        *["Feb-26 (F),Mar-26 (F)", "Feb Qty,Mar Qty", "2026 Feb,2026 Mar", "Q1 Feb,Q1 Mar"],
    ],
)
def test_a_month_is_divided_by_its_own_days(tmp_path, headers):
    mix = Mix(tmp_path, f"{WAFERS}Product,{headers}\nA,700,1550\n")
    assert mix.on("01-31", "02-01", "02-28", "03-01", "06-01") == [None, 1, 1, 2, 2]
    assert not mix.warnings
    assert '700 wafers of "A" in 28 day(s) from 2026-02-01, at 25 a lot, are 1 lot(s)' in mix.notes


@pytest.mark.parametrize(
    "headers",
    [
        *["WW06,WW07", "WW6'26,WW7'26", "W06,W07", "Wk 6,Wk 7", "Week 6,Week 7", "KW06,KW07"],
        *["2026-W06,2026-W07", "2026WW06,2026WW07", "WW2606,WW2607", "26WW06,26WW07", "ww6,ww7"],
        *["第6週,第7週", "2026年第6周,2026年第7周", "KW 6/2026,KW 7/2026", "WW202606,WW202607"],
        *["w/c 2 Feb,w/c 9 Feb", "W/C 2026-02-02,W/C 2026-02-09", "Week of Feb 2,Week of Feb 9"],
        *["w/e 8 Feb,w/e 15 Feb", "Week ending 2026-02-08,Week ending 2026-02-15", "6주,7주"],
        *["WW06 (2/2),WW07 (2/9)", "WW06 2/2-2/8,WW07 2/9-2/15", "2/2~2/8,2/9~2/15"],
        *["2026-02-02 to 2026-02-08,2026-02-09 to 2026-02-15", "Feb WW06,Feb WW07", "W606,W607"],
    ],
)
def test_a_week_is_divided_by_seven(tmp_path, headers):
    mix = Mix(tmp_path, f"{LOTS}Product,{headers}\nA,7,14\n")
    assert mix.on("02-01", "02-02", "02-08", "02-09", "03-01") == [None, 1, 1, 2, 2]
    assert not mix.warnings


WEEKS = "Product,2026-02-02,2026-02-09\n"


@pytest.mark.parametrize(
    "content",
    [
        f"Lot starts per week\n{WEEKS}A,7,14\n",
        f"Weekly lot starts\n{WEEKS}A,7,14\n",
        f"Wafer starts per week (25 a lot)\n{WEEKS}A,175,350\n",
        f"WSPW\n20 wafers/lot\n{WEEKS}A,140,280\n",
        f"Unit:,pcs/week,,\nLot size:,50\n{WEEKS}A,350,700\n",
        f"每週投片量(片) 每批25片\n{WEEKS}A,175,350\n",
        f"周投片计划 单位:批\n{WEEKS}A,7,14\n",
        f"Wafer start plan (lots/wk)\n{WEEKS}A,7,14\n",
        f"K wafers a week in lots of 25\n{WEEKS}A,0.175,0.35\n",
        f"{WEEKS}A,175,350\n\nNote: wafers per week. 1 lot = 25 wafers\n",
        f"{WEEKS}A,175,350\n* 單位：片/週，25片/批\n",
        "Lots per week\nProduct,2-Feb,9-Feb\nA,7,14\n",
        "Lots per week\nProduct,2/2,2/9\nA,7,14\n",
        "Lots per week\nProduct,2月2日,2月9日\nA,7,14\n",
        f"{LOTS},Week,\nProduct,6,7\nA,7,14\n",
        "Week,Product,Lots\nWW06,A,7\nWW07,A,14\n",
        f"{LOTS}Order,Product,Active,WW06,WW07\n1,A,Y,7,14\n2,A,N,9,9\n",
        f"Weekly\n{WEEKS}A,7 lots,14 lots\n",
        'Lot size: 100\nProduct,WW06,WW07\nA,700片,"1,400 pcs"\n',
        "Lot size: 25\nProduct,WW06,WW07\nA,7批,350 wafers\n",
        f"{LOTS}Product,WW06,WW07\nA,7,14\nTotal,7,14\nCapacity,20,20\nLoading,35%,70%\n",
        f"{LOTS}Sold-to,Product,WW06,WW07\nX,A,3,4\nY,A,4,10\n,A,7,14\n",
        "Fab 12 lot starts\nProduct,WW05,WW06,WW07\nA,NULL,7,14\n",
        "Wafers (25-wafer lots only)\nProduct,WW06,WW07\nA,175,350\n",
        "WSPW (K) 25片一批\nProduct,WW06,WW07\nA,0.175,0.35\n",
        "Target 2000 wafers\nLot size,25\nProduct,WW06,WW07\nA,175,350\n",
        f"{LOTS},Feb,\nProduct,W1,W2\nA,7,14\n",
        f"{LOTS}Product,2月第1週,2月第2週\nA,7,14\n",
        "Product,WW06 (wafers),WW06 (lots),WW07 (wafers),WW07 (lots)\nA,170,7,345,14\n",
        'Wafers (100 a lot)\nProduct,WW06,WW07\nA,700,"1,400"\n',
        "Wafers (100 a lot)\nProduct,WW06,WW07\nA,0.7K,1.4k\n",
        "年度,週,產品,批數\n115,6,A,7\n,7,A,14\n",
        "Year,WW,Device,Lot Starts\n2026,6,A,7\n2026,7,A,14\n",
        "Week,Product,Lots\n202606,A,7\n202607,A,14\n",
        "Week ending,Product,No. of lots\n2026-02-08,A,7\n2026-02-15,A,14\n",
        "from,product,Lots/week\n2026-02-02,A,7\n2026-02-09,A,14\n",
        "from,product,wafers_per_day,lot_size\n2026-02-02,A,25,25\n2026-02-09,A,20,10\n",
        "From,To,Product,Lots\n2026-02-02,2026-02-08,A,7\n2026-02-09,2026-02-10,A,4\n",
        "Week,Product,Qty,UOM,Lot Size\n2026-W06,A,7,LOT,\n2026-W07,A,168,WFR,12\n",
        "週別,產品,投片量(片),批量\n第6週,A,175,25\n第7週,A,350,25\n",
        "周次,产品型号,数量,单位\nW6,A,7,批\nW7,A,14,批\n",
        "Week,Product,Wafers,Lots\nWW06,A,170,7\nWW07,A,345,14\n",
        "Week,Product,Planned lots,Actual lots\nWW06,A,7,5\nWW07,A,14,\n",
        f"{LOTS}Week,A,B,Total\nWW06,7,1,8\nWW07,14,1,15\nTotal,21,2,23\n",
        f"{LOTS}Product,WW06,WW07\n,2026-02-02,2026-02-09\nA,7,14\n",
        f"{LOTS},WW06,WW07\nProduct,2026-02-02,2026-02-09\nA,7,14\n",
        f"{LOTS}Product,WW06,,WW07,\n,Plan,Actual,Plan,Actual\nA,7,5,14,\n",
        f"{LOTS}Product,WW06 Plan,WW06 Actual,WW07 Plan,WW07 Actual\nA,7,5,14,\n",
        "Product,Measure,WW06,WW07\nA,Lot starts,7,14\nA,Lot outs,3,3\nA,WIP,90,99\n",
        f"{LOTS}Product,,WW06,WW07\nA,Plan,7,14\n,Actual,6,\n,Delta,-1,\n",
        "Product,Unit,WW06,WW07\nA,wafers,175,350\nA,lots,7,14\n",
        f"{LOTS}Order,Product,Status,WW06,WW07\n1,A,Firm,7,14\n2,A,Cancelled,9,9\n",
        workbook(WW06=[["Product", "Lots"], ["A", 7]], WW07=[["Product", "Lots"], ["A", 14]]),
        workbook(**{"Lots per week": [["Part", TODAY, TODAY + timedelta(7)], ["A", 7, 14]]}),
    ],
    ids=lambda content: content[:70] if isinstance(content, str) else "workbook",
)  # fmt: skip
def test_a_schedule_that_leaves_no_doubt_is_read_without_a_warning(tmp_path, content):
    mix = Mix(tmp_path, content)
    assert (mix.on("02-02", "02-08", "02-09", "03-01"), mix.warnings) == ([1, 1, 2, 2], [])
    assert mix.notes


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("Product,Feb-26,Mar-26\nA,700,775\n", {"lot_size": 25}),
        ("Product,Feb-26,Mar-26\nA,28,31\n", {"unit": "lots"}),
        ("Wafer starts (without test lots)\nProduct,WW06\nA,175\n", {"unit": "wafers", "lot_size": 25}),
        ("Product,Qty/Lot,Feb-26\nA,20,560\n", {"unit": "wafers"}),
        ("Month,Product,Wafers\nFeb-26,A,700\n", {"lot_size": 25}),
        (f"{LOTS}Product,202602,202603\nA,28,31\n", {"periods": "months"}),
        (f"{LOTS}Product,202606,202607\nA,7,7\n", {"periods": "weeks"}),
        (f"{LOTS}Product,2606,2607\nA,7,7\n", {"periods": "weeks"}),
        ("Product,2026-02-02,2026-02-09,2026-02-16\nA,1,1,1\n", {"per": "week"}),
        ("Date,Product,Lots\n2026-02-02,A,7\n2026-02-09,A,7\n", {"per": "week"}),
        ("Date,Product,Lots\n2026-02-02,A,1\n2026-02-05,A,1\n", {"periods": "days"}),
        (f"{LOTS}Product,Grade,WW06\nA,x,3\nA,y,4\n", {"add_up": ["Grade"]}),
        (f"{LOTS}Product,WW06\nA,7\nA,7\n", {"repeated": "add"}),
        ("Product,2026-02-02,2026-03-09\nA,1,\n", {"empty": "zero"}),
        (f"{LOTS}Product,Status,WW06\nA,On hold,7\nB,Void,7\nC,Firm,7\n", {"where_not": {"Status": ["Void", "On hold"]}}),
        (f"{LOTS}Product,WW06\nA,7\nTotal Power,3\n", {"where_not": {"Product": "Total Power"}}),
        (
            workbook(S=[["Product", date(2026, 2, 1), date(2026, 3, 1)], ["A", 700, 775]]),
            {"per": "month", "lot_size": 25},
        ),
    ],
    ids=lambda each: "workbook" if isinstance(each, bytes) else str(each)[:60],
)  # fmt: skip
def test_a_doubt_is_warned_of_with_the_lines_that_settle_it(tmp_path, content, settings):
    mix = Mix(tmp_path, content)
    assert mix.on("02-02") == [1]
    assert {k: v for warning in mix.warnings for k, v in advised(warning).items()} == settings
    assert not Mix(tmp_path, content, **settings).warnings


@pytest.mark.parametrize(
    ("content", "cause", "rate"),
    [
        ("Product,Feb-26\nA,1407\n", "nothing says whether 1407 is wafers or lots", 2.01),
        (f"{LOTS}Product,202602,202606\nA,7,14\n", '"202602" may be a week or a month', 2),
        (f"{LOTS}Product,5,6\nA,7,14\n", 'what period is "5"?', 2),
        ("Product,1/2,1/3\nA,1,2\n", "may have the day or the month first", 1),
        (f"{LOTS}Product,Version,WW06\nA,Forecast v1,7\nA,Forecast v2,14\n", "look like versions", 2),
        (f"{LOTS}Scenario,Product,WW06\nLow,A,7\nHigh,A,14\n", "look like versions", 2),
        (f"{LOTS}Product,WW06\nA,7\nA,14\n", "A has another figure for 2026-02-02 in row 3", 3),
        ("Week,Product,Plan lots,Forecast lots\nWW06,A,7,14\n", 'not clear that "Plan lots"', 1),
        (
            workbook(**{name: [["Product", "2026-02-02"], ["A", n]] for n, name in enumerate("XYZ")}),
            "mix.xlsx [X] also has a figure",
            1,
        ),
    ],
    ids=lambda each: "workbook" if isinstance(each, bytes) else str(each)[:40],
)  # fmt: skip
def test_a_harmful_doubt_stops_with_a_line_that_works(tmp_path, content, cause, rate):
    with pytest.raises(InputError, match=re.escape(cause)) as error:
        Mix(tmp_path, content)
    assert Mix(tmp_path, content, **advised(str(error.value))).on("02-02") == [rate]


@pytest.mark.parametrize(
    "content",
    [
        "from,product,lots_per_day\n2026-02-02,A,100\n2026-02-09,A,200\n2026-02-16,A,200\n",
        "Wafers per week\nfrom,product,lots_per_day,Unit\n2026-02-02,A,100,BU1\n2026-02-09,A,200,BU1\n",
        "from,product,lots_per_day,Phase\n2026-02-02,A,100,ramp\n2026-02-09,A,200,peak\n",
        "Product,2026-02-02,2026-02-09\nA,100,200\nTotal-X,1,1\nSummit,2,2\nAll-in,1,1\n",
        f"Weekly production meeting\n{WEEKS}A,100,200\nB,1,1\n",
        "Fab A week 6 (年/月/日)\nProduct,2026-02-02,2026-02-09\nA,100,200\nB,1,1\n",
        "Wafer Fab 2 (capacity 9,000 wafers per month)\nProduct,2026-02-02,2026-02-09\nA,100,200\nB,1,1\n",
    ],
)  # fmt: skip
def test_plain_rates_are_read_as_they_stand_and_in_silence(tmp_path, content):
    mix = Mix(tmp_path, content)
    assert (mix.on("02-02", "03-01"), mix.warnings, mix.notes) == ([100, 200], [], "")


@pytest.mark.parametrize(
    ("content", "figure", "per"),
    [
        (f"{WEEKS}A,175,175\n", 175, "week"),
        (f"{WEEKS}A,7,7\n", 7, "week"),
        (workbook(S=[["Product", date(2026, 2, 1), date(2026, 3, 1)], ["A", 28, 31]]), 28, "month"),
    ],
    ids=["wafers", "lots", "months"],
)
def test_bare_figures_under_dates_stay_rates_until_a_setting_says_so(
    tmp_path, content, figure, per
):
    mix = Mix(tmp_path, content)
    assert (mix.on("02-02"), list(map(advised, mix.warnings))) == ([figure], [{"per": per}])
    assert Mix(tmp_path, content, per=per).on("02-02") == [1]
    mix = Mix(tmp_path, content, per="day")
    assert (mix.on("02-02"), mix.warnings) == ([figure], [])


@pytest.mark.parametrize("rows", ["Sum,C1,3\nA,C1,7", "A,C1,7\nA Total,,7\nGaP,C1,3"])
def test_a_product_may_be_named_like_a_total_or_a_measure(tmp_path, rows):
    assert len(Mix(tmp_path, f"{LOTS}Product,Customer,WW06\n{rows}\n").products) == 2


def test_settings_win_over_the_file(tmp_path):
    content = "from,product,lots_per_day\n2026-02-02,A,280\n"
    assert Mix(tmp_path, content, unit="Wafer", per="week", lot_size=20).on("02-02") == [2]


def test_a_files_name_may_give_the_unit(tmp_path):
    name = "LotStartsPerWeek"
    assert Mix(tmp_path, f"{WEEKS}A,14,14\n", name, file=f"{name}.csv").on("02-02") == [2]


def test_a_rate_for_a_week_may_stand_under_a_month(tmp_path):
    mix = Mix(tmp_path, "Lots per week\nProduct,Feb-26,Mar-26\nA,7,14\n")
    assert mix.on("02-01", "03-01") == [1, 2]


def test_rates_without_dates_hold_from_today(tmp_path):
    assert Mix(tmp_path, "Product,Lots/week\nA,14\n").on("02-01", "02-02", "09-01") == [None, 2, 2]


def test_totals_by_quarter_may_follow_all_the_months(tmp_path):
    months = ",".join(f"{month}月" for month in range(1, 13))
    mix = Mix(tmp_path, f"{LOTS}Product,{months},Q1,Q2,Q3,Q4,2026\nA{',31' * 12}{',93' * 4},372\n")
    assert mix.on("01-01", "12-01", "2027-02-01") == [1, 1, 1]


def test_a_quarter_is_divided_by_its_own_days(tmp_path):
    mix = Mix(tmp_path, f"{LOTS}Product,Q1 26,2Q26,2026Q3,FY26\nA,90,182,276,548\n")
    assert mix.on("01-01", "04-01", "07-01", "12-01") == [1, 2, 3, 3]


@pytest.mark.parametrize("today", [date(2025, 12, 1), date(2026, 1, 20)])
@pytest.mark.parametrize(
    "table",
    ["Product,Dec,Jan\nA,31,62", "Product,WW52,WW01,WW02\nA,7,7,14", "Month,A\n12月,31\n1月,62"],
)
def test_a_run_without_years_crosses_new_year(tmp_path, table, today):
    mix = Mix(tmp_path, LOTS + table, today=today)
    assert (mix.on("2025-11-30", "2025-12-28", "01-05"), mix.warnings) == ([None, 1, 2], [])


@pytest.mark.parametrize(
    "top",
    [
        ",2027,,2028\nProduct,Nov,Dec,Jan",
        "2027 plan\nProduct,Nov,Dec,Jan",
        "Product,Nov-27,Dec,Jan",
    ],
)
def test_a_year_may_stand_above_the_months_or_beside_one(tmp_path, top):
    mix = Mix(tmp_path, f"{LOTS}{top}\nA,30,62,93\n")
    assert mix.on("2027-10-31", "2027-11-01", "2027-12-01", "2028-01-01") == [None, 1, 2, 3]


def test_days_may_stand_under_their_months(tmp_path):
    mix = Mix(tmp_path, ",Feb-26,,Mar-26\nProduct,27,28,1\nA,1,2,3\n")
    assert mix.on("02-26", "02-27", "02-28", "03-01") == [None, 1, 2, 3]


def test_a_number_above_twelve_shows_weeks(tmp_path):
    mix = Mix(tmp_path, f"{LOTS}Product,202612,202613\nA,7,14\n")
    assert (mix.on("03-15", "03-16", "03-23"), mix.warnings) == ([None, 1, 2], [])


def test_a_fab_may_begin_its_weeks_on_sunday(tmp_path):
    content = f"{LOTS}Product,2026WW06,2027WW01\nA,7,14\n"
    assert "ISO weeks" in Mix(tmp_path, content).notes
    mix = Mix(tmp_path, content, first_week=date(2025, 12, 28))
    assert mix.on("01-31", "02-01", "02-08", "12-26", "12-27") == [None, 1, 0, 0, 2]


def test_weeks_may_be_followed_by_months(tmp_path):
    mix = Mix(tmp_path, f"{LOTS}Product,WW08,WW09,Feb,WW10,Mar,Apr\nA,7,7,99,14,93,120\n")
    assert mix.on("02-15", "02-16", "03-01", "03-08", "03-09", "04-01") == [None, 1, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "table",
    [
        "Product,WW06,WW07,WW08,WW09\nA,,7,-,14\nB,7,7,7,\nC,,,,",
        "Week,Product,Qty\nWW07,A,7\nWW09,A,14\nWW06,B,7\nWW07,B,7\nWW08,B,7\nWW06,C,",
    ],
)
def test_a_period_without_a_figure_has_no_starts(tmp_path, table):
    mix, days = Mix(tmp_path, LOTS + table), ["02-02", "02-09", "02-16", "02-23", "06-01"]
    assert [mix.on(*days, product=name) for name in "ABC"] == [
        [0, 1, 0, 2, 2],
        [1, 1, 1, 0, 0],
        [0] * 5,
    ]


def test_after_a_list_of_days_their_mean_holds(tmp_path):
    mix = Mix(tmp_path, "Date,Product,Lots\n2026-02-02,A,1\n2026-02-03,A,2\n2026-02-05,A,5\n")
    assert mix.on("02-02", "02-03", "02-04", "02-05", "02-06") == [1, 2, 0, 5, 2]


@pytest.mark.parametrize(
    ("table", "totals"),
    [
        ("Product,Customer,Feb,Mar,Q1,YTD,Total\nA,C1,28,31,59,59,59\n,C2,28,31,59,59,59\nA Total,,56,62,118,118,118\nB,C1,28,31,59,59,59\nGrand Total,,84,93,177,177,177", 2),
        ("Customer,Product,Feb,Mar\nC1,A,28,31\nC1,B,28,31\nC1 subtotal,,56,62\nC2,A,28,31\n,,84,93", 2),
        ("客戶,產品,2月,3月,合計\n甲,A,28,31,59\n,B,28,31,59\n,小計,56,62,118\n乙,A,28,31,59\n乙小計,,28,31,59", 2),
        ("Product,Customer,Feb\nA,C1,28\nA,C2,28\nA,All,56\nB,C1,28\nB,Total,28", 2),
        ("Product,Feb\nAll products,84\nA,56\nB,28\nTotal wafers,2100", 2),
        ("Month,Fab,Product,Qty\nFeb,F1,A,28\n,F2,A,28\n,F2,B,28\nFeb Total,,,84", 1),
    ],
)  # fmt: skip
def test_parts_are_added_up_and_totals_are_left_out(tmp_path, table, totals):
    mix = Mix(tmp_path, LOTS + table)
    assert (mix.on("02-02"), mix.on("02-02", product="B"), mix.products) == ([2], [1], {"A", "B"})
    assert (mix.left_out, mix.warnings) == ({"as totals": totals}, [])


def test_rates_of_customers_add_up_though_their_dates_differ(tmp_path):
    rows = "2026-02-02,A,0.1,C1\n2026-02-09,A,0.2,C2\n2026-02-16,A,0,C1\n2026-02-09,A,0.2,C2\n"
    mix = Mix(tmp_path, f"from,product,lots_per_day,Customer\n{rows}")
    assert mix.on("02-02", "02-09", "02-16") == [0.1, 0.3, 0.2]
    assert (mix.left_out, mix.warnings) == ({"as duplicates": 1}, [])
    mix = Mix(tmp_path, f"from,product,lots_per_day,Customer\n{rows}", add_up=[])
    assert mix.on("02-02", "02-09", "02-16") == [0.1, 0.2, 0]


def test_a_filter_sees_the_cells_that_were_filled_down(tmp_path):
    table = f"{LOTS}Product,Version,WW06\nA,v1,7\n,v2,14\nB,v1,7\n,v2,21\n"
    mix = Mix(tmp_path, table, where={"Version": "v2"})
    assert mix.on("02-02") + mix.on("02-02", product="B") == [2, 3]


def test_a_product_is_one_in_any_case_and_spacing(tmp_path):
    mix = Mix(tmp_path, "from,product,lots_per_day\n2026-02-02,Lo A,1\n2026-02-09,LO_A,2\n")
    assert mix.on("02-02", "02-09", product="Lo A") == [1, 2]
    assert 'read "LO_A" as "Lo A"' in mix.notes


def test_sheets_for_customers_add_up_without_their_summary(tmp_path):
    sheets = {"Customer X": 7, "Customer Y": 7, "Summary": 14}
    book = workbook(
        **{title: [["Lots"], ["Product", "WW06"], ["A", n]] for title, n in sheets.items()}
    )
    mix = Mix(tmp_path, book)
    assert (mix.on("02-02"), mix.warnings) == ([2], [])


def test_files_that_overlap_are_added_up_or_the_last_counts(tmp_path):
    (tmp_path / "fab12 old.csv").write_text(f"{LOTS}Product,WW06,WW07\nA,7,7\n")
    newer, files = f"{LOTS}Product,WW07\nA,14\n", ["fab12 old.csv", "fab12 new.csv"]
    mix = Mix(tmp_path, newer, "fab12 new", file=files)
    assert mix.on("02-02", "02-09") == [1, 3]
    assert [advised(warning) for warning in mix.warnings] == [{"repeated": "add"}]
    mix = Mix(tmp_path, newer, "fab12 new", file=files, repeated="once")
    assert (mix.on("02-02", "02-09"), mix.warnings) == ([1, 2], [])


def test_a_weeks_column_among_its_days_is_a_subtotal(tmp_path):
    mix = Mix(tmp_path, "Product,2/6,2/7,WW06,2/9,2/13,WW07\nA,1,2,3,4,5,9\n")
    assert mix.on("02-05", "02-06", "02-07", "02-09", "02-13") == [None, 1, 2, 4, 5]


def test_a_later_file_of_rates_carries_on_from_an_earlier(tmp_path):
    (tmp_path / "jan.csv").write_text("from,product,lots_per_day\n2026-01-05,A,1\n")
    later = "from,product,lots_per_day\n2026-02-02,A,2\n"
    assert Mix(tmp_path, later, file=["jan.csv", "mix.csv"]).on("01-05", "02-02") == [1, 2]


def test_a_sheets_formatting_is_heeded(tmp_path):
    book, content = openpyxl.Workbook(), BytesIO()
    sheet = book.active
    for row in (
        ["Lots"],
        ["Order", "Product", "WW06"],
        [1, "A", 7],
        [2, None, 14],
        [3, "A", 28],
        [4, "A", 56],
    ):
        sheet.append(row)
    sheet.merge_cells("B3:B4")
    sheet["B5"].font, sheet.row_dimensions[6].hidden = Font(strike=True), True
    book.save(content)
    mix = Mix(tmp_path, content.getvalue())
    assert (mix.on("02-02"), mix.left_out) == ([11], {"as struck through": 1})
    assert [advised(warning) for warning in mix.warnings] == [{"hidden_rows": "read"}]
    assert Mix(tmp_path, content.getvalue(), hidden_rows="skip", struck_rows="read").on(
        "02-02"
    ) == [7]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{LOTS}Product,2025WW52,2025WW53\nA,1,1\n", '"2025WW53" is not in the calendar'),
        (f"{LOTS}Product,Feb-26,Mra-26\nA,1,1\n", 'row 2: "Mra-26" is not a date'),
        (f"{LOTS}Product,Feb-26\nA,TBD\n", 'row 3, column "Feb-26": "TBD" is not a number'),
        (f"{LOTS}Product,Feb-26\nA,5 h\n", '"5 h" is not a number'),
        ("Week,Product,Wafers,Lot size\nWW06,A,25,0\n", 'column "Lot size": "0" is no lot size'),
        ("from,product,lots_per_day\n2026-02-02,A,20000\n", "the limit is 10,000 a day"),
        ("from,product,lots_per_day\n2026-02-02,A,1\n2026-02-09,,2\n", 'column "product": is empty'),
        ("from,product,lots_per_day\n2026-02-02,A,1\n7,A,2\n", 'column "from": "7" is not a date'),
        (f"{LOTS}Row Labels,Feb\nA,3\nC1,1\nC2,2\nGrand Total,3\n", "add up to twice this total"),
        ("When,Product,Lots/week\n2026-02-02,A,7\n", 'no column "from"'),
        ("Month,Thing,Wafers\nFeb,A,25\n", 'no column "product"'),
        ("Week,Product,Wafer outs\nWW06,A,25\n", 'not clear that "Wafer outs" has the figures'),
    ],
)  # fmt: skip
def test_a_bad_schedule_is_refused_with_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Mix(tmp_path, content)


def hours_of(tmp_path, content, **shifts):
    folder = folder_of(tmp_path, {"start": TODAY, "shifts": FOUR_CREWS | shifts}, demand=content)
    return {row.day.day: row.hours for row in folder.demand()}, folder.context.diagnostics


@pytest.mark.parametrize(
    "content",
    [
        "Area,WW06,WW07,Total\nLitho,70,,70\nTotal,70,,70\n",
        "Week,Work Center,Labor hours\n2026-W06,Litho,70\n",
        "Area,WW06\nLitho,70 h\n",
        "Hours per week\nArea,2026-02-02\nLitho,70\n",
    ],
)
def test_a_weeks_hours_are_spread_over_its_open_days(tmp_path, content):
    assert hours_of(tmp_path, content)[0] == dict.fromkeys(range(2, 9), 10)
    hours, _ = hours_of(tmp_path, content, closed_weekdays=["sat", "sun"])
    assert hours == dict.fromkeys(range(2, 7), 14)


def test_the_hours_of_shifts_add_up_and_duplicates_are_counted(tmp_path):
    rows = "".join(f"Litho,2026-02-02,8,{shift}\n" for shift in ["Day", "Night", "Night"])
    hours, diagnostics = hours_of(tmp_path, f"work_center,day,hours,Shift\n{rows}")
    assert (hours, diagnostics.left_out("demand")) == ({2: 16}, {"as duplicates": 1})
