"""A roster, mix, demand, model or settings as single facts in words, for comparing two."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from hashlib import blake2b
from typing import Any, NamedTuple

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings

Path = tuple[str, ...]


class Item(NamedTuple):
    """One thing that can change, such as an operator's crew."""

    path: Path
    """The item's place in its table. An item is part of any item whose path starts its own."""
    label: str
    absent: str = "none"
    """The value to show for the item when a table lacks it."""


Facts = dict[Item, str]


def roster_facts(roster: Roster | None) -> Facts:
    """Who is on a roster, with each one's crew, name, qualifications and training costs."""
    facts = {}
    for person in roster.operators if roster else ():
        id, who = person.operator, f"Operator {person.operator}"
        facts[Item((id,), who, "not on the roster")] = "on the roster"
        for field, value in ("crew", person.crew), ("name", person.name):
            if value:
                facts[Item((id, field), f"{who}, {field}")] = value
        for center in person.qualified:
            path = id, "qualified", center
            facts[Item(path, f"{who}, {center}", "not qualified")] = "qualified"
            if day := person.last_worked.get(center):
                facts[Item((*path, "renewed"), f"{who}, {center} last renewed")] = str(day)
            if day := person.expires.get(center):
                facts[Item((*path, "expires"), f"{who}, {center} expires")] = str(day)
        for center, cost in person.training.items():
            item = Item((id, "training", center), f"{who}, cost of training for {center}")
            facts[item] = _in_words(cost)
    return facts


def arrangement_facts(arrangements: Arrangements) -> Facts:
    """Each absence, pin, bar, training and change dated ahead."""
    described = [
        *((a.operator, "absence", str(a)) for a in arrangements.absences),
        *((pin.operator, "pin", f"to {pin.work_center}") for pin in arrangements.pins),
        *((bar.operator, "bar", f"from {bar.work_center}") for bar in arrangements.bars),
        *(
            (t.operator, "training", f"{t.status} for {t.work_center}")
            for t in arrangements.trainings
        ),
        *((c.operator, "change ahead", c.in_words(ahead=True)) for c in arrangements.upcoming),
    ]
    return {Item((id, kind, text), f"Operator {id}, {kind}"): text for id, kind, text in described}


def mix_facts(rows: Iterable[MixRow], keys: Iterable[tuple[str, date]]) -> Facts:
    """The start rate in force for some products on some days."""
    by_product: dict[str, list[MixRow]] = {}
    for row in sorted(rows, key=lambda row: row.since, reverse=True):
        by_product.setdefault(row.product, []).append(row)
    facts = {}
    for product, day in keys:
        if rate := next((row for row in by_product.get(product, ()) if row.since <= day), None):
            item = Item((product, str(day)), f"Mix of {product} from {day}")
            facts[item] = f"{_in_words(rate.lots_per_day)} lots a day"
    return facts


def demand_facts(rows: Iterable[DemandRow], first_day: date) -> Facts:
    """The hours supplied for each center and day, from a day on."""
    facts = {}
    for row in rows:
        if row.day >= first_day:
            center, day = row.work_center, str(row.day)
            item = Item((center, day), f"Demand for {center} on {day}", "not supplied")
            facts[item] = f"{_in_words(row.hours)} hours"
    return facts


def model_facts(model: ProcessModel | None) -> Facts:
    """A model as one fact, since an event replaces it whole."""
    if model is None:
        return {}
    checksum = blake2b(model.model_dump_json().encode(), digest_size=4).hexdigest()
    size = f"{len(model.tool_groups)} tool groups, {len(model.products)} products"
    return {Item(("model",), "Model of tools and routes"): f"{size}, checksum {checksum}"}


def settings_facts(fab: FabSettings) -> Facts:
    """Each work center and each setting, named by its dotted key."""
    settings = fab.model_dump(mode="json")
    centers = {center.pop("id"): center for center in settings["work_centers"]}
    facts = {
        Item(("work_centers", id), f"Work center {id}", "not listed"): "listed" for id in centers
    }
    for path, value in _leaves(settings | {"work_centers": centers}):
        facts[Item(path, f"Setting {'.'.join(path)}", "not set")] = _in_words(value)
    return facts


def _leaves(table: dict[str, Any], path: Path = ()) -> Iterator[tuple[Path, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*path, key))
        elif value is not None:
            yield (*path, key), value


def _in_words(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
