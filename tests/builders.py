"""Small fabs for tests, and the paper's example."""

import json
from datetime import date, timedelta

from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast

START = date(2026, 1, 5)  # a Monday
COSTS = {"normal_shift": 1200, "overtime_shift": 2400, "training": 3600}
FOUR_CREWS = {
    "rotation_start": "2026-01-05",
    "crews": {"A": "11--", "B": "22--", "C": "--11", "D": "--22"},
}

# Wu and Fu (2005), Tables 1 and 2.
PAPER_QUALIFICATIONS = {
    "op1": "W2|W5",
    "op2": "W1|W4",
    "op3": "W1|W4",
    "op4": "W4|W5",
    "op5": "W4|W5",
    "op6": "W4|W5",
    "op7": "W4",
    "op8": "W2|W3",
}
PAPER_HOURS = {
    "W1": [43, 37.4, 45.8, 40.2, 43],
    "W2": [35, 27, 33, 29, 27],
    "W3": [36.2, 33, 29.8, 29.8, 33],
    "W4": [29.8, 29.8, 29.8, 33.4, 26.2],
    "W5": [17.8, 17.8, 20.2, 22.6, 20.2],
}


def settings_of(centers, **overrides):
    """The content of a fab.toml. A center is its id, or its whole table."""
    tables = [{"id": center} if isinstance(center, str) else center for center in centers]
    settings = {"name": "test", "start": str(START), "horizon_days": 5, "work_centers": tables}
    return settings | overrides | {"costs": COSTS | overrides.get("costs", {})}


def fab_of(centers, **overrides):
    return FabSettings.model_validate(settings_of(centers, **overrides))


def roster_of(people):
    """An operator is their qualifications, or all of their fields."""
    return Roster(
        operators=[
            Operator(operator=name, **({"qualified": data} if isinstance(data, str) else data))
            for name, data in people.items()
        ]
    )


def forecast_of(hours, start=START, **others):
    days = len(next(iter(hours.values())))
    centers = [{"work_center": c, "moves": [0] * days, "hours": h} for c, h in hours.items()]
    return Forecast(start=start, days=days, work_centers=centers, **others)


def paper_demand():
    return [
        {"work_center": center, "day": str(START + timedelta(days=day)), "hours": hours}
        for center, daily in PAPER_HOURS.items()
        for day, hours in enumerate(daily)
    ]


def toml_of(settings):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(each)}" for key, each in item.items()) + "}"
        if isinstance(item, list):
            return "[" + ", ".join(map(value, item)) + "]"
        return str(item) if isinstance(item, date) else json.dumps(item, ensure_ascii=False)

    return "".join(f"{key} = {value(item)}\n" for key, item in settings.items())


def write_paper_folder(folder, **overrides):
    folder.mkdir(exist_ok=True)
    (folder / "fab.toml").write_text(toml_of(settings_of(PAPER_HOURS, **overrides)))
    people = [f"{name},{centers}\n" for name, centers in PAPER_QUALIFICATIONS.items()]
    (folder / "roster.csv").write_text("operator,qualified\n" + "".join(people))
    rows = ["{work_center},{day},{hours}\n".format(**row) for row in paper_demand()]
    (folder / "demand.csv").write_text("work_center,day,hours\n" + "".join(rows))
    return folder
