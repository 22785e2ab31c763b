"""The tables `mix` and `demand`."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.names import center_parser, fold
from fabstaff.files.diagnostics import CellLocation, Diagnostics, quote
from fabstaff.files.read_context import ReadContext
from fabstaff.files.tables.table import Table

MIX = Table(
    "mix",
    TypeAdapter(list[MixRow]),
    required=("from", "product", "lots_per_day"),
    days_across=("from", "lots_per_day"),
)
DEMAND = Table(
    "demand",
    TypeAdapter(list[DemandRow]),
    required=("work_center", "day", "hours"),
    days_across=("day", "hours"),
)

_Dated = TypeVar("_Dated", MixRow, DemandRow)


def read_mix(path: Path, reading: ReadContext | None = None) -> list[MixRow]:
    reading = reading or ReadContext.beside(path)
    with reading.problems.gathering():
        rows = list(MIX.read(path, reading))
        for place, doubt in _doubts_about_mix(rows):
            reading.problems.warn(place, doubt)
        return _without_contradictions(rows, reading.problems)


def read_demand(path: Path, fab: FabSettings, reading: ReadContext) -> list[DemandRow]:
    with reading.problems.gathering():
        rows = DEMAND.read(path, reading, work_center=center_parser(fab.center_ids))
        return _without_contradictions(rows, reading.problems)


def _doubts_about_mix(
    rows: list[tuple[MixRow, CellLocation]],
) -> Iterator[tuple[CellLocation, str]]:
    spellings: dict[str, str] = {}
    for product, place in {row.product: place for row, place in rows}.items():
        if (usual := spellings.setdefault(fold(product), product)) != product:
            yield place, f"{quote(product)} and {quote(usual)} count as two products."
    days = sorted({row.since for row, place in rows if _across(place)})
    figures = {row.key for row, _ in rows}
    following = dict(pairwise(days))
    for row, place in rows:
        day = following.get(row.since)
        if day and row.lots_per_day and (row.product, day) not in figures:
            yield place, f"the empty cell for {day} keeps the rate before it. For none, write 0."
            return


def _across(place: CellLocation) -> bool:
    return place.titles["from"] == place.titles["lots_per_day"]


def _without_contradictions(
    rows: Iterable[tuple[_Dated, CellLocation]], problems: Diagnostics
) -> list[_Dated]:
    first: dict[tuple[str, date], tuple[_Dated, CellLocation]] = {}
    for row, place in rows:
        other, its_place = first.setdefault(row.key, (row, place))
        if other != row:
            name, day = row.key
            cause = f"{name} has another figure for {day} in row {its_place.row}. Keep one."
            problems.file_error(place, cause)
    return [row for row, _ in first.values()]
