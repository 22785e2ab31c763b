"""The worked example of Wu and Fu (2005): eight operators, five work centers, five days."""

from datetime import date, timedelta
from pathlib import Path

from fabstaff_cli.example.tables import write_settings, write_table

NAME = "paper"
START = date(2026, 1, 5)

# The paper's Tables 1 and 2.
_QUALIFIED = {
    "op1": "W2|W5",
    "op2": "W1|W4",
    "op3": "W1|W4",
    "op4": "W4|W5",
    "op5": "W4|W5",
    "op6": "W4|W5",
    "op7": "W4",
    "op8": "W2|W3",
}
_DAILY_HOURS: dict[str, list[float]] = {
    "W1": [43, 37.4, 45.8, 40.2, 43],
    "W2": [35, 27, 33, 29, 27],
    "W3": [36.2, 33, 29.8, 29.8, 33],
    "W4": [29.8, 29.8, 29.8, 33.4, 26.2],
    "W5": [17.8, 17.8, 20.2, 22.6, 20.2],
}


def write(folder: Path) -> None:
    """Write the example's files into a folder that exists."""
    write_settings(folder, NAME)
    write_table(folder / "roster.csv", "operator,qualified", _QUALIFIED.items())
    demand = (
        (center, START + timedelta(days=day), hours)
        for center, daily in _DAILY_HOURS.items()
        for day, hours in enumerate(daily)
    )
    write_table(folder / "demand.csv", "work_center,day,hours", demand)
