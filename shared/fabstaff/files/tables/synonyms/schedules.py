"""What planning systems call the columns of a mix, and of supplied demand."""

from fabstaff.files.tables.synonyms.patterns import PRODUCT, WORK_CENTER

UNSURE: tuple[str, ...] = ()

SYNONYMS = {
    "product": PRODUCT,
    "work_center": WORK_CENTER,
    "day": ["date", "日期", "datum"],
    "from": ["date", "day", "since", "start", "startdate", "fromdate", "validfrom", "日期"],
    "hours": ["operatorhours", "demandhours", "hrs", "hours(h)", "hours[h]", "工時", "工时"],
    "lots_per_day": ["lots/day", "lotsaday"],
}
