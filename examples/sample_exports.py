"""Writes a made-up fab's MES export and HR roster into the current folder, for the tutorial.

    python examples/sample_exports.py

The headers and dates are in the style of real exports, not in fabstaff's own. The seed is fixed, so
every run writes the same files.
"""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

FIRST_SHIFT = datetime(2025, 9, 1, 7)
DAYS = 42
WARM_UP_DAYS = 14  # longer than any lot takes, so that the export starts with a full fab
MEAN_STEP_HOURS = 5

LAYER = ["LITHO", "METRO", "ETCH", "CVD", "ETCH", "LITHO"]
ROUTES = {"MCU-90": LAYER * 5, "PMIC-18": LAYER * 3}
LOTS_PER_DAY = {"MCU-90": 18, "PMIC-18": 12}
TOOLS = {"LITHO": 5, "ETCH": 6, "CVD": 3, "METRO": 2}

# Each crew's 12-hour shift on the four days of the rotation: 1 by day, 2 by night, - for none.
CREWS = {"A": "11--", "B": "22--", "C": "--11", "D": "--22"}
# Each crew has one operator for each list. They work in its first area, and are qualified for all.
SKILLS = [
    ["LITHO"],
    ["LITHO", "METRO"],
    ["ETCH"],
    ["ETCH", "CVD"],
    ["CVD"],
    ["METRO"],
    ["METRO", "LITHO"],
]


class Operator(NamedTuple):
    badge: str
    crew: str
    areas: list[str]


class Move(NamedTuple):
    time: datetime
    lot: str
    product: str
    step: int
    area: str


OPERATORS = [
    Operator(f"0{crew_number}{number:03}", crew, areas)
    for crew_number, crew in enumerate(CREWS, start=1)
    for number, areas in enumerate(SKILLS, start=1)
]


def moves(random: Random) -> Iterator[Move]:
    """Every lot's moves within the export's days. Lots start at even intervals."""
    for product, route in ROUTES.items():
        for number in range((WARM_UP_DAYS + DAYS) * LOTS_PER_DAY[product]):
            time = FIRST_SHIFT + timedelta(days=number / LOTS_PER_DAY[product] - WARM_UP_DAYS)
            for step, area in enumerate(route, start=1):
                time += timedelta(hours=random.uniform(0.2, 1.8) * MEAN_STEP_HOURS)
                if FIRST_SHIFT <= time < FIRST_SHIFT + timedelta(days=DAYS):
                    yield Move(time, f"{product[0]}{number:05}", product, 10 * step, area)


def on_duty(time: datetime, area: str) -> list[str]:
    """The badges of the operators who work in an area at a time."""
    day, shift = divmod((time - FIRST_SHIFT) // timedelta(hours=12), 2)
    return [
        operator.badge
        for operator in OPERATORS
        if CREWS[operator.crew][day % 4] == str(shift + 1) and operator.areas[0] == area
    ]


def mes_rows(random: Random) -> Iterator[Sequence[object]]:
    yield "Track Out", "Lot No", "Part", "Oper", "EQP ID", "Badge", "Qty"
    for time, lot, product, step, area in sorted(moves(random)):
        tool = f"{area}-{random.randint(1, TOOLS[area]):02}"
        badge = random.choice(on_duty(time, area))
        yield f"{time:%Y/%m/%d %H:%M:%S}", lot, product, step, tool, badge, 25


def hr_rows() -> Iterator[Sequence[object]]:
    yield "Employee ID", "Crew", *TOOLS
    for badge, crew, areas in OPERATORS:
        yield badge, crew, *("x" if area in areas else "" for area in TOOLS)


def write(name: str, rows: Iterable[Sequence[object]]) -> None:
    """Write a new file. A real export of the same name is never overwritten."""
    try:
        with Path(name).open("x", newline="") as file:
            csv.writer(file).writerows(rows)
    except FileExistsError:
        raise SystemExit(f"{name} exists already. Move it away first.") from None
    print(f"Wrote {name}")


if __name__ == "__main__":
    write("mes-export.csv", mes_rows(Random(1)))
    write("hr-roster.csv", hr_rows())
