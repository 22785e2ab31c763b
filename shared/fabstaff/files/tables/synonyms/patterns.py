"""The ways in which titles are made of words, and the titles that several tables share."""

from collections.abc import Iterable, Iterator
from itertools import product

from fabstaff.fab.names import fold


def folded(*groups: str | Iterable[str]) -> list[str]:
    """Folded titles, from lists of them and from texts in which spaces separate them."""
    lists = (group.split() if isinstance(group, str) else group for group in groups)
    return list(dict.fromkeys(fold(title) for titles in lists for title in titles))


def each(things: str, endings: str) -> Iterator[str]:
    """Each thing alone and with each ending."""
    return (thing + ending for thing, ending in product(things.split(), ["", *endings.split()]))


def identified(things: str) -> list[str]:
    """The titles of the things' ids, and then of their names."""
    labelled = product(things.split(), ["id", "no", "nr", "number", "#", "code"])
    return [*map("".join, labelled), *each(things, "name")]


def dated(events: str) -> list[str]:
    """The titles of the events' dates."""
    return [
        form.format(event) for event in events.split() for form in ("{}date", "{}dt", "dateof{}")
    ]


PEOPLE = "operator employee emp worker staff badge personnel user person"

OPERATOR = [*identified(PEOPLE), "工號", "工号", "員工編號", "personalnummer"]
WORK_CENTER = [
    *identified("workcenter wc center area processarea workarea module department dept"),
    *["工作中心", "區域", "区域", "bereich"],
]
TOOL = [
    *identified("tool equipment eqp equip eq machine resource entity workstation station"),
    *["機台", "机台", "設備", "设备", "maschine", "anlage"],
]
PRODUCT = [
    *identified("product prod part device item"),
    *["partdesc", "partdescription", "產品", "产品", "produkt"],
]
