"""Fab folders whose log comes from the simulator, and whose people start where they should be."""

import csv
from dataclasses import dataclass, field
from datetime import date, timedelta
from random import Random

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.production_plan import MixRow
from fabstaff.files.export.moves import new_move_log
from fabstaff.simulation.engine import FabSimulation
from fabstaff.simulation.experiment import Experiment
from fabstaff.simulation.load import tool_loads
from fabstaff.simulation.report import run_with_moves
from tests.builders import fab_of, settings_of, toml_of
from tests.unit.models import model_of, step

LOG_BEGINS = date(2025, 9, 1)
WARM_UP_DAYS, LOTS_A_DAY, PRODUCTS, STEPS, FIXED_HOURS = 21, 20, 4, 50, 4
ROTATIONS = {
    "2-2": {"A": "11--", "B": "22--", "C": "--11", "D": "--22"},
    "4-4": {"A": "1111----", "B": "2222----", "C": "----1111", "D": "----2222"},
    "2-2-3": {
        "A": "11--111--11---",
        "B": "22--222--22---",
        "C": "--11---11--111",
        "D": "--22---22--222",
    },
    "3 shifts": {"A": "112233--", "B": "--112233", "C": "33--1122", "D": "2233--11"},
}


@dataclass(frozen=True)
class Recipe:
    """What sets one simulated fab apart from the others."""

    seed: int
    crew_size: int
    centers: int
    staffing: float
    """The operators over the mean need."""
    training_days: int
    rotation: str = "2-2"
    costs: dict = field(default_factory=dict)
    horizon_days: int = 56
    tool_load: float = 0.8
    mix_changes: tuple[int, ...] = ()
    """The days of the replay on which every product's rate changes."""
    history_days: int = 42
    replay_days: int = 63

    @property
    def first_day(self):
        """The first day to replay."""
        return LOG_BEGINS + timedelta(self.history_days)


CHEAP = {"training": 1200, "reassignment": 300}
DEAR = {"training": 12_000, "reassignment": 2400}
STEADY = {
    "steady-1": Recipe(1, 30, 8, 1.0, 14),
    "steady-2": Recipe(2, 15, 5, 1.02, 0, "4-4", horizon_days=28),
    "steady-3": Recipe(3, 50, 12, 0.9, 7, "2-2-3"),
    "steady-4": Recipe(4, 24, 6, 1.12, 28, "3 shifts", DEAR),
    "steady-5": Recipe(5, 40, 10, 1.05, 0, costs=CHEAP, tool_load=0.92),
    "steady-6": Recipe(6, 20, 6, 0.85, 14, "4-4", CHEAP, horizon_days=28),
    "steady-7": Recipe(7, 36, 9, 1.05, 7, "3 shifts", {"overtime_shift": 4800}),
    "steady-8": Recipe(8, 45, 10, 1.0, 28, "2-2-3", {"overtime_shift": 1800}, tool_load=0.92),
}
CHANGING = {
    "changing-1": Recipe(11, 30, 8, 1.05, 14, mix_changes=(14,)),
    "changing-2": Recipe(12, 45, 10, 1.1, 7, "2-2-3", mix_changes=(7, 35)),
    "changing-3": Recipe(13, 20, 6, 1.0, 28, "3 shifts", horizon_days=84, mix_changes=(21,)),
}


def write_fab(folder, recipe):
    """Write a folder that is laid out as two-families is, with `actual_moves.csv`."""
    random, days = Random(recipe.seed), recipe.history_days + recipe.replay_days
    centers = [f"W{number:02}" for number in range(1, recipe.centers + 1)]
    mix = _mix(recipe, random)
    model = _model(recipe, centers, mix, random)

    # People are placed by another run of the first mix, so the start is good without hindsight.
    steady = Experiment(model, mix[:PRODUCTS], LOG_BEGINS, days, WARM_UP_DAYS, recipe.seed)
    usual = FabSimulation(steady, 1).run().daily_moves(centers)
    settings = _settings(recipe, centers, usual.mean(1), random)
    fab = fab_of(**settings)
    folder.mkdir(parents=True)
    (folder / "fab.toml").write_text(toml_of(settings_of(**settings)))
    people = _roster(fab, _best_levels(fab, usual, recipe.crew_size), random)
    _write(folder / "roster.csv", "operator,crew,work_center,qualified,joins,leaves", people)
    rows = [(row.since, row.product, row.lots_per_day) for row in mix]
    _write(folder / "mix.csv", "from,product,lots_per_day", rows)

    daily, experiment = [], Experiment(model, mix, LOG_BEGINS, days, WARM_UP_DAYS, recipe.seed)
    with new_move_log(folder / "moves.csv") as write:
        run_with_moves(experiment, fab, [write, daily.append], lambda _: None)
    counts = [
        (center, day, sum(move["work_center"] == center for move in moves))
        for center in centers
        for day, moves in zip(days_from(LOG_BEGINS, days), daily, strict=True)
    ]
    _write(folder / "actual_moves.csv", "work_center,day,moves", counts)
    return folder


def _mix(recipe, random):
    changes = [recipe.first_day + timedelta(day) for day in recipe.mix_changes]
    rows = []
    for since in [LOG_BEGINS - timedelta(WARM_UP_DAYS), *changes]:
        shares = [0.1 + random.random() ** 2 for _ in range(PRODUCTS)]
        rates = [round(LOTS_A_DAY * share / sum(shares), 2) for share in shares]
        rows += [MixRow(since=since, product=f"P{n}", lots_per_day=r) for n, r in enumerate(rates)]
    return rows


def _model(recipe, centers, mix, random):
    """Products that favour different centers, on tools that fail and can just bear every mix."""
    routes = {}
    for number in range(PRODUCTS):
        weights = [0.15 + random.random() ** 2 for _ in centers]
        visited = centers + random.choices(centers, weights, k=STEPS - len(centers))
        random.shuffle(visited)
        minutes = [random.uniform(40, 140) for _ in visited]
        routes[f"P{number}"] = [
            step(center, {"mean": mean, "spread": mean / 2}, transport={"mean": 90, "spread": 60})
            for center, mean in zip(visited, minutes, strict=True)
        ]
    failures = {
        "lasts": {"mean": 480, "exponential": True},
        "between": {"mean": 7200, "exponential": True},
    }
    single = model_of({c: {"machines": 1, "downtimes": [failures]} for c in centers}, routes)
    loads = [
        tool_loads(single, {row.product: row.lots_per_day for row in mix[n : n + PRODUCTS]})
        for n in range(0, len(mix), PRODUCTS)
    ]
    machines = {c: int(max(load[c] for load in loads) / recipe.tool_load) + 1 for c in centers}
    return model_of(
        {c: {"machines": machines[c], "downtimes": [failures]} for c in centers}, routes
    )


def _settings(recipe, centers, mean_moves, random):
    crews = ROTATIONS[recipe.rotation]
    per_day = int(max("".join(crews.values())))
    # Each center's last operator-shift of a day is half empty, on average.
    idle_hours = 24 / per_day * 0.75 / 2
    hours = recipe.crew_size / recipe.staffing * 18 - (FIXED_HOURS + idle_hours) * len(centers)
    effort = np.array([random.uniform(0.7, 1.3) for _ in centers])
    minutes = (effort * hours * 60 / (effort @ mean_moves)).round().astype(int).tolist()
    return {
        "centers": [
            {"id": center, "minutes_per_move": each, "fixed_hours_per_day": FIXED_HOURS}
            for center, each in zip(centers, minutes, strict=True)
        ],
        "name": f"simulated-{recipe.seed}",
        "start": recipe.first_day + timedelta(recipe.replay_days),
        "horizon_days": recipe.horizon_days,
        "shifts": {
            "per_day": per_day,
            "availability": 0.75,
            "rotation_start": LOG_BEGINS,
            "crews": crews,
        },
        "costs": {"reassignment": 1200} | recipe.costs,
        "qualifications": {"training_days": recipe.training_days},
    }


def _best_levels(fab, moves, crew_size):
    """Operators by center: one each, and each further one where a shift is most often short."""
    minutes = np.array([[center.minutes_per_move] for center in fab.work_centers])
    daily = np.ceil((moves * minutes / 60 + FIXED_HOURS) / fab.shifts.useful_hours)
    per_day = fab.shifts.per_day
    need = np.hstack([(daily + shift) // per_day for shift in range(per_day)])
    levels = np.ones(len(need), int)
    while levels.sum() < crew_size:
        # Where no shift is ever short, the center that comes closest to it is next.
        worth = (need > levels[:, None]).sum(1) + need.mean(1) / levels / 100
        levels[worth.argmax()] += 1
    return levels.tolist()


def _roster(fab, levels, random):
    """A third of the operators have a second qualification, and some of them a third."""
    seats = [c for c, level in zip(fab.center_ids, levels, strict=True) for _ in range(level)]
    for crew in fab.shifts.crews:
        for number, center in enumerate(seats, start=1):
            others = random.sample(fab.center_ids, random.choices([0, 1, 2], [6, 3, 1])[0])
            qualified = "|".join(dict.fromkeys([center, *others]))
            yield f"{crew}{number:03}", crew, center, qualified, "", ""


def _write(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
