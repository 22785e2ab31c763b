"""What MES exports and HR sheets call fabstaff's columns. In each list the likeliest is first."""

from collections.abc import Iterator
from itertools import product

from fabstaff.fab.names import fold


def _each(things: str, endings: str) -> Iterator[str]:
    return (thing + ending for thing, ending in product(things.split(), ["", *endings.split()]))


def _identified(things: str) -> list[str]:
    labelled = product(things.split(), ["id", "no", "nr", "number", "#", "code"])
    return [*map("".join, labelled), *_each(things, "name")]


def _dated(events: str) -> list[str]:
    return [title for event in events.split() for title in (f"{event}date", f"dateof{event}")]


UNSURE = ("enddate", "leavedate", "contractend", "contractenddate", "lastday", "lastworkingday")
"""Synonyms that often mean something else, such as a holiday, and so always need a mapping."""

_ENDS = "complete completed completion end finish finished trackout moveout out"
_EVENTS = "move txn transaction trans event claim history"
_CLOCKS = "time timestamp datetime date at ts"
_PEOPLE = "operator employee emp worker staff badge personnel user person"

_SYNONYMS = {
    "time": [
        *(end + clock for end, clock in product(f"{_ENDS} {_EVENTS}".split(), _CLOCKS.split())),
        *["timestamp", "datetime", "date/time", "time:timestamp", "completed", "finished", "end"],
        *["trackout", "date", "時間", "时间", "過站時間", "zeit", "zeitstempel"],
    ],
    "date": ["day", "日期", "datum"],
    "work_center": [
        *_identified("workcenter wc center area processarea workarea module department dept"),
        *["工作中心", "區域", "区域", "bereich"],
    ],
    "tool": [
        *_identified("tool equipment eqp equip eq machine resource entity workstation station"),
        *["機台", "机台", "設備", "设备", "maschine", "anlage"],
    ],
    "lot": [*_identified("lot case job workorder order batch"), "批號", "批号", "los"],
    "product": [
        *_identified("product prod part device item"),
        *["partdesc", "partdescription", "產品", "产品", "produkt"],
    ],
    "step": [*_identified("step operation oper ope processstep activity"), "站點", "站点"],
    "operator": [*_identified(_PEOPLE), "工號", "工号", "員工編號", "personalnummer"],
    "id": ["moveid", "txnid", "transactionid", "eventid"],
    "name": [*(f"{person}name" for person in _PEOPLE.split()), "fullname", "姓名"],
    "crew": ["team", "shift", "shiftgroup", "班別", "班别", "schicht"],
    "phone": [
        *_each("mobile mobilephone cellphone phone telephone tel", "no nr number #"),
        *["cellnumber", "contactphone", "contactnumber", "contactno", "workphone", "homephone"],
        *_each(
            "手機 手机 行動電話 移动电话 聯絡電話 連絡電話 联系电话 電話 电话", "號碼 号码 號 号"
        ),
        *["handy", "handynummer", "mobil", "mobilnummer", "telefon", "telefonnummer"],
    ],
    "qualified": ["qualifications", "qualifiedfor", "skills", "certifications"],
    "last_worked": ["lastworkedon", "lastworkeddate", "lastused"],
    "joins": [
        *_dated("hire joining join start entry"),
        *["hired", "hiredon", "datehired", "joined", "joinedon", "datejoined", "doj", "firstday"],
        *["到職日", "到職日期", "入職日期", "入职日期", "eintritt", "eintrittsdatum"],
    ],
    "leaves": [
        *_dated("termination term leaving exit separation"),
        *["terminatedon", "lefton", "dateleft", "離職日", "離職日期", "离职日期"],
        *["austritt", "austrittsdatum", *UNSURE],
    ],
    "expires": [
        *_dated("expiry expiration expire"),
        *["expiry", "expiration", "expireson", "validuntil", "validto", "validthrough"],
        *["到期日", "有效期限", "有效期至", "ablaufdatum", "gültigbis"],
    ],
    "day": ["date", "日期", "datum"],
    "from": ["date", "day", "since", "start", "startdate", "fromdate", "validfrom", "日期"],
    "hours": ["operatorhours", "demandhours", "hrs", "hours(h)", "hours[h]", "工時", "工时"],
    "lots_per_day": ["lots/day", "lotsaday"],
}
_ONLY_IN = {("roster", "operator"): ["id", "name", "fullname", "姓名"]}


def synonyms(table: str, column: str) -> list[str]:
    """The other names of a table's column, folded for comparison with folded headers."""
    return [fold(name) for name in _SYNONYMS.get(column, []) + _ONLY_IN.get((table, column), [])]
