"""What MES exports call the columns of a move log, and of a model's tables."""

from itertools import product

from fabstaff.files.tables.synonyms.patterns import (
    OPERATOR,
    PRODUCT,
    TOOL,
    WORK_CENTER,
    each,
    folded,
    identified,
)


def _joined(firsts: str, seconds: str) -> list[str]:
    return list(map("".join, product(firsts.split(), seconds.split())))


_ENDS = "complete completed completion end finish finished trackout moveout out"
_EVENTS = "move txn transaction trans event claim history"
_CLOCKS = "time timestamp datetime date at ts"
_ENDS_IN_CHINESE = "出站 過站 过站 下機 下机 出機 出机 完工 完成 結束 结束 終了 完了"
_EVENTS_IN_CHINESE = "交易 過帳 过账 異動 异动 事件 操作 作業 作业 處理 处理 記錄 记录"
_TRANSACTIONS_IN_CHINESE = "交易 事務 事务 事件 動作 动作 操作 異動 异动 過帳 过账"
_CLOCKS_IN_CHINESE = "時間 时间 日期時間 日期时间 日時 時刻 日期"
_OTHER_ENDS = "tkout mvou jobout processend procend opecomp operationend serviceend stepend"

END_TIMES = [
    *_joined(f"{_ENDS} {_OTHER_ENDS}", f"{_CLOCKS} dt dttm"),
    *_joined(_ENDS_IN_CHINESE, _CLOCKS_IN_CHINESE),
    *["trackout", "moveout"],
]
START_TIMES = [
    *_joined("trackin tkin movein mvin jobin in start begin processstart", f"{_CLOCKS} dt dttm"),
    *_joined("進站 进站 入站 上機 上机 進機 进机 開始 开始 開工 开工", _CLOCKS_IN_CHINESE),
    *["trackin", "movein", "start", "started", "timein"],
]
ORDERS = [
    *identified("workorder order batch wo mfgorder productionorder shoporder"),
    *folded("工單 工单 工單號 工单号 工單號碼 製令 制令 訂單 订单 auftrag"),
]
"""Titles of things that may be one lot, or may hold several."""

SYNONYMS = {
    "time": [
        *_joined(f"{_ENDS} {_EVENTS}", _CLOCKS),
        *["timestamp", "datetime", "date/time", "time:timestamp", "completed", "finished", "end"],
        *["trackout", "過站時間", *END_TIMES, "時間", "时间", "zeit", "zeitstempel"],
        *_joined(_EVENTS_IN_CHINESE, _CLOCKS_IN_CHINESE),
        *_joined(_EVENTS, "dt dttm"),
        *folded("evtime timeout txndategmt 日期時間 日期时间 日時 시간 일시 완료시간 date"),
    ],
    "date": [
        *["day", "日期", "datum", "日付"],
        *_joined(f"{_ENDS} {_EVENTS}", "date"),
        *_joined(f"{_ENDS_IN_CHINESE} {_EVENTS_IN_CHINESE}", "日期"),
    ],
    "work_center": WORK_CENTER,
    "tool": [
        *TOOL,
        *identified("eqpt mach"),
        *_joined("機台 机台 機臺 設備 设备", "編號 编号 代號 代号 代碼 代码 名稱 名称 號 号 id"),
        *folded("機臺 装置 装置id 설비 설비id 장비"),
    ],
    "lot": [
        *identified("lot"),
        *["containername", *identified("container"), "lotnum", "materialname"],
        *folded("批號 批号 批次號 批次号 批次編號 批次编号 生產批號 生产批号 批次"),
        *folded("流程卡號 流程卡号 runcard runcardno"),
        *folded("ロット ロットid ロット番号 로트 los losnummer"),
        *identified("case job"),
        *["case:concept:name", *ORDERS, "material"],
    ],
    "product": [
        *identified("product prodspec"),
        *PRODUCT,
        *_joined("產品 产品", "編號 编号 代號 代号 代碼 代码 名稱 名称 型號 型号 料號 料号"),
        *folded("料號 料号 品號 品号 品名 機種 机种 製品 品種 제품"),
    ],
    "step": [
        *identified("step operation oper ope processstep"),
        *["specname", "stepseq", "operseq", "opno", "workflowstepname"],
        *each("站點 站点 站別 站别 工序 工步 工站", "編號 编号 代碼 代码 名稱 名称 號 号"),
        *folded("步驟 步骤 工程 공정 arbeitsgang vorgang"),
        *identified("activity stage"),
        "concept:name",
    ],
    "operator": [
        *_joined("trackout moveout claim txn event", "employeename employee userid username user"),
        *_joined("trackout moveout", "operator by"),
        *OPERATOR,
        *folded("evuser empidout 员工编号 作業者 작업자 bediener"),
        *each("操作員 操作员 作業員 作业员", "工號 工号"),
        *_joined("操作 作業 作业 過站 过站 出站", "人員 人员 人"),
    ],
    "id": folded("moveid txnid transactionid eventid 交易序號 交易序号"),
}

LOOSE = frozenset(
    [
        *identified("case job department dept module item activity stage station"),
        *["case:concept:name", "concept:name", "material", *ORDERS],
    ]
)
"""Synonyms that only `init` takes for an optional column, as its guesses will be checked."""

KINDS = frozenset(
    [
        *each("txn transaction trans event ev action activity", "type name code category kind"),
        *folded("opecategory lifecycle:transition lifecycle transition transcode verb cdoname"),
        *each(_TRANSACTIONS_IN_CHINESE, "類型 类型 類別 类别 名稱 名称 代碼 代码 別 别"),
        *folded("イベント 이벤트 ereignis buchungsart"),
    ]
)
WAFERS = [
    *identified("wafer wfr substrate slot"),
    *_joined("wafer wfr slot", "seq num index sn serial"),
    *folded("waferscribe scribe scribeid lasermark t7code"),
    *folded("片號 片号 刻號 刻号 槽位 槽號 槽号 ウェハid 웨이퍼id"),
    *each("晶圓 晶圆 晶片 硅片 矽片", "編號 编号 序號 序号 號 号 id"),
]
QUANTITIES = [
    *_joined("trackout moveout out txn move wafer cur", "qty quantity"),
    *_joined("出站 過站 过站 下機 下机 完工", "數量 数量 片數 片数"),
    *folded("qtyout wafersout qty quantity wafers wafercount curwaferqty primaryquantity pcs"),
    *folded("數量 数量 片數 片数 枚数 수량 menge"),
]
LOT_SIZES = [
    *_joined("movein lot trackin in", "qty quantity"),
    *folded("lotsize qtyin 批量 進站數量 进站数量"),
]
LOT_TYPES = frozenset(
    [
        *_joined("lot sublot container", "type category class kind"),
        *folded("owner ownername lotowner 批別 批别 ロット種別 losart"),
        *_joined("批次 批 批號 批号", "類型 类型 類別 类别"),
    ]
)
SITES = frozenset(
    [
        *identified("fab site plant factory facility"),
        *folded("廠 厂 廠別 厂别 廠區 厂区 工廠 工厂 工場 공장 werk standort"),
    ]
)
OTHER_TITLES = frozenset(
    [*START_TIMES, *KINDS, *WAFERS, *QUANTITIES, *LOT_SIZES, *LOT_TYPES, *SITES]
)
"""The titles of the columns that are no part of a move, but tell which rows are moves."""
