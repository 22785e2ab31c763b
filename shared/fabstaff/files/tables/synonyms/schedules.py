"""What planning systems call the columns of a mix, and of supplied demand."""

from fabstaff.files.tables.synonyms.patterns import PRODUCT, WORK_CENTER, each

UNSURE: tuple[str, ...] = ("enddate",)  # of an order, it is the day on which the lots come out

_PERIODS = [
    *each("week workweek ww wk yearweek startweek planweek", "no # number nr"),
    *each("weekstart weekstarting weekbeginning weekcommencing weekof weekend weekending", "date"),
    *["w/c", "w/e", "kw", "woche", "kalenderwoche"],
    *["週別", "周别", "週次", "周次", "週", "周", "주차"],
    *["month", "yearmonth", "startmonth", "planmonth", "yyyymm", "monat"],
    *["月份", "月別", "月别", "年月", "月", "월"],
    *["period", "timeperiod", "bucket", "periode", "期間", "期间", "期別", "期别"],
    *["quarter", "qtr", "quartal", "季度", "季"],
]
_CORNERS = [
    f"{name}{stroke}{period}"
    for name, periods in [
        ("product", "week month date"),
        ("產品", "月份 週別"),
        ("产品", "月份 周别"),
    ]
    for period in periods.split()
    for stroke in "/\\"
]

SYNONYMS = {
    "product": [
        *PRODUCT,
        *["products", "p/n", "sku", "material", "productfamily", "family", "technology", "tech"],
        *each("產品 产品 製品", "名稱 名称 名 別 别 型號 型号 代碼 代码 編號 编号"),
        *["品名", "料號", "料号", "型號", "型号", "機種", "机种", "品種", "제품", "artikel"],
        *["rowlabels", "列標籤", "行标签", *_CORNERS],
    ],
    "work_center": WORK_CENTER,
    "day": ["date", "日期", "datum", *_PERIODS],
    "from": [
        *["date", "day", "since", "start", "startdate", "fromdate", "validfrom", "日期"],
        *["effectivedate", "effectivefrom", "plandate", "planstartdate", "plannedstartdate"],
        *["plannedstart", "releasedate", "waferstartdate", "datum", "日付", "날짜"],
        *each("投片日 投入日 投料日 下線日 開始日 开始日 生效日", "期"),
        *_PERIODS,
    ],
    "until": ["to", "todate", "validto", "validuntil", "effectiveto", "through", "enddate"],
    "year": ["yr", "jahr", "年", "年份", "年度", "연도"],
    "hours": ["operatorhours", "demandhours", "hrs", "hours(h)", "hours[h]", "工時", "工时"],
    "lots_per_day": ["lots/day", "lotsaday"],
    "unit": ["uom", "unitofmeasure", "units", "einheit", "單位", "单位", "単位", "단위"],
    "lot_size": [
        *["wafersperlot", "wafers/lot", "pcs/lot", "qty/lot", "lotsize(wafers)", "lotsize(pcs)"],
        *["losgröße", "批量", "每批片數", "每批片数", "片/批", "ロットサイズ"],
    ],
}
