"""Random fabs whose demand shifts during the horizon, to compare plans with the exact optimum."""

from datetime import timedelta
from random import Random

from fabstaff.fab.arrangements import Arrangements
from tests.builders import START, fab_of, forecast_of, roster_of

ROTATIONS = [{}, {"A": "1"}, {"A": "11--"}, {"A": "11--", "B": "--11"}, {"A": "1", "B": "11-"}]


def random_fab(seed, people=5, centers=3, days=21):
    """Settings, roster, forecast and arrangements, with every kind of thing known ahead."""
    random, names = Random(seed), [f"W{number}" for number in range(centers)]
    start, crews = START + timedelta(days=random.randrange(7)), random.choice(ROTATIONS)
    fab = fab_of(
        [
            {"id": name, "min_operators": random.choice([0, 0, 1])}
            | random.choice([{}, {}, {"training": 6000}, {"training_days": 3}])
            for name in names
        ],
        horizon_days=days,
        shifts={"per_day": 1, "rotation_start": START, "crews": crews},
        costs={
            "training": random.choice([1000, 3600]),
            "reassignment": random.choice([0, 500, 1200, 3000]),
        },
        qualifications={"training_days": random.choice([0, 5, 7, 10])},
        absences={"long_days": 5},
    )

    def operator():
        qualified = random.sample(names, random.choice([1, 1, 2]))
        return {
            "qualified": qualified,
            "work_center": qualified[0],
            "crew": random.choice([*crews] or [None]),
        }

    def some_day():
        return start + timedelta(days=random.randrange(1, days))

    roster = {f"op{number}": operator() for number in range(people)}
    arranged = {"upcoming": [], "absences": [], "pins": [], "bars": []}
    for who, person in roster.items():
        place, day = {"operator": who, "work_center": random.choice(names)}, some_day()
        dated = {"operator": who, "effective": day}
        match random.randrange(24):
            case 0:
                arranged["upcoming"].append(dated | {"change": "leave"})
            case 1:
                joiner = {"operator": f"new-{who}"}
                arranged["upcoming"].append(
                    dated | joiner | {"change": "join", "joiner": operator() | joiner}
                )
            case 2 if person["crew"]:
                arranged["upcoming"].append(
                    dated | {"change": "crew", "crew": random.choice([*crews])}
                )
            case 3:
                first = day - timedelta(days=3)
                arranged["absences"].append(
                    {"operator": who, "from": first, "to": first + timedelta(days=8)}
                )
            case 4:
                arranged["pins"].append(place)
            case 5:
                arranged["bars"].append(place)
    arranged["upcoming"].sort(key=lambda change: change["effective"])

    each = 18 * people / centers / max(1, len(crews))
    levels = {name: [random.uniform(0, 2 * each) for _ in range(3)] for name in names}
    steps = sorted(random.sample(range(days), 2))
    mean = {
        name: [round(own[sum(day >= s for s in steps)]) for day in range(days)]
        for name, own in levels.items()
    }
    scenarios = [
        {name: [round(h * random.uniform(0.8, 1.2)) for h in hours] for name, hours in mean.items()}
        for _ in range(random.choice([0, 3]))
    ]
    forecast = forecast_of(mean, start, scenarios=scenarios)
    return fab, roster_of(roster), forecast, Arrangements.model_validate(arranged)
