"""What MES exports call the columns of a move log, and of a model's tables."""

from itertools import product

from fabstaff.files.tables.synonyms.patterns import OPERATOR, PRODUCT, TOOL, WORK_CENTER, identified

UNSURE: tuple[str, ...] = ()

_ENDS = "complete completed completion end finish finished trackout moveout out"
_EVENTS = "move txn transaction trans event claim history"
_CLOCKS = "time timestamp datetime date at ts"

SYNONYMS = {
    "time": [
        *(end + clock for end, clock in product(f"{_ENDS} {_EVENTS}".split(), _CLOCKS.split())),
        *["timestamp", "datetime", "date/time", "time:timestamp", "completed", "finished", "end"],
        *["trackout", "date", "時間", "时间", "過站時間", "zeit", "zeitstempel"],
    ],
    "date": ["day", "日期", "datum"],
    "work_center": WORK_CENTER,
    "tool": TOOL,
    "lot": [*identified("lot case job workorder order batch"), "批號", "批号", "los"],
    "product": PRODUCT,
    "step": [*identified("step operation oper ope processstep activity"), "站點", "站点"],
    "operator": OPERATOR,
    "id": ["moveid", "txnid", "transactionid", "eventid"],
}
