"""An invented foundry: three products, five work centers, four crews of ten.

It made little but logic until six weeks ago, and its people are still where that mix needed them.
"""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from random import Random

from fabstaff_cli.example.tables import write_settings, write_table

NAME = "foundry"
START = date(2026, 1, 5)
MIX = {"logic": 7, "memory": 4, "power": 2}
REPLAY_FROM = START - timedelta(weeks=8)

_TODAY = datetime.combine(START, time(7))
_EARLIER_MIX = {"logic": 10, "memory": 1, "power": 1}
_LOGGED_DAYS, _DAYS_OF_MIX, _WARM_UP_DAYS = 84, 42, 21
_SAMPLED_AT_METROLOGY, _REWORKED = 0.6, 0.04

_PATTERN = ["Litho", "Metrology", "Etch", "Etch"]
_DOPE = ["Litho", "Implant", "Implant", "Diffusion"]
_GROW = ["Diffusion", "Diffusion", "Metrology"]
_ROUTES = {
    "logic": _GROW + (_PATTERN * 5 + _DOPE + ["Litho"]) * 3,
    "memory": (_GROW * 2 + _PATTERN * 2 + _DOPE) * 3,
    "power": (_GROW + _DOPE * 3 + ["Implant"] * 2) * 3 + _PATTERN,
}
_MEAN_HOURS = {"Litho": 3, "Etch": 2.5, "Diffusion": 6, "Implant": 2, "Metrology": 1}
# Machines, minutes a run, and lots a run.
_TOOLS = {
    "Litho": (10, 55, 1),
    "Etch": (14, 55, 1),
    "Diffusion": (10, 240, 4),
    "Implant": (9, 40, 1),
    "Metrology": (3, 20, 1),
}

# Each operator's qualifications. They work at the first.
_CREW = [
    "Litho",
    "Litho",
    "Litho|Metrology",
    "Etch",
    "Etch",
    "Etch|Diffusion",
    "Etch|Litho",
    "Diffusion",
    "Implant",
    "Metrology|Implant",
]


def write(folder: Path) -> None:
    """Write the example's files into a folder that exists."""
    write_settings(folder, NAME)
    mix = (
        (START - timedelta(days=days_ago), product, lots)
        for days_ago, rates in [(_LOGGED_DAYS, _EARLIER_MIX), (_DAYS_OF_MIX, MIX)]
        for product, lots in rates.items()
    )
    write_table(folder / "mix.csv", "from,product,lots_per_day", mix)
    write_table(folder / "roster.csv", "operator,crew,work_center,qualified,phone", _roster())
    write_table(folder / "moves.csv", "time,lot,product,step,work_center", sorted(_moves()))
    tools = ((center, center, machines, 168, 4) for center, (machines, *_) in _TOOLS.items())
    write_table(
        folder / "tools.csv", "tool_group,work_center,machines,mtbf_hours,mttr_hours", tools
    )
    header = "product,step,tool_group,minutes,batch_family,batch_max_lots,sampled"
    write_table(folder / "routes.csv", header, _routes())


def _routes() -> Iterator[tuple[object, ...]]:
    for product, route in _ROUTES.items():
        for number, center in enumerate(route, start=1):
            _, minutes, lots = _TOOLS[center]
            batch = (center, lots) if lots > 1 else ("", "")
            sampled = _SAMPLED_AT_METROLOGY if center == "Metrology" else 1
            yield product, number * 10, center, minutes, *batch, sampled


def _roster() -> Iterator[tuple[str, ...]]:
    for hundred, crew in enumerate("ABCD", start=1):
        for number, qualified in enumerate(_CREW, start=1):
            badge = hundred * 100 + number
            phone = f"07700 900{badge}"  # a range that the United Kingdom reserves for fiction
            yield f"{badge:05}", crew, qualified.split("|")[0], qualified, phone


def _moves() -> Iterator[tuple[datetime, str, str, int, str]]:
    random = Random(1)
    for product in MIX:
        for number, released in enumerate(_releases(product)):
            for moment, step, center in _journey(_ROUTES[product], released, random):
                if timedelta() < _TODAY - moment <= timedelta(days=_LOGGED_DAYS):
                    yield moment, f"{product[0].upper()}{number:04}", product, step, center


def _releases(product: str) -> Iterator[datetime]:
    for days_ago in range(_LOGGED_DAYS + _WARM_UP_DAYS, 0, -1):
        rate = (MIX if days_ago <= _DAYS_OF_MIX else _EARLIER_MIX)[product]
        yield from (_TODAY - timedelta(days=days_ago - lot / rate) for lot in range(rate))


def _journey(
    route: list[str], moment: datetime, random: Random
) -> Iterator[tuple[datetime, int, str]]:
    index = 0
    while index < len(route):
        center = route[index]
        index += 1
        if center == "Metrology" and random.random() > _SAMPLED_AT_METROLOGY:
            continue
        moment += timedelta(seconds=round(random.gammavariate(2, _MEAN_HOURS[center] * 1800)))
        yield moment, index * 10, center
        if center == "Metrology" and random.random() < _REWORKED:
            index -= 2
