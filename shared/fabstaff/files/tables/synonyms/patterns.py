"""The ways in which titles are made of words, and the titles that several tables share."""

from collections.abc import Iterator
from itertools import product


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
