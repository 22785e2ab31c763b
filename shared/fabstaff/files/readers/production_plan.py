"""Reading the tables `mix` and `demand`."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import TypeVar

from pydantic import TypeAdapter

from fabstaff.fab.names import fold
from fabstaff.fab.production_plan import DemandRow, MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.names import center_parser
from fabstaff.files.diagnostics import CellLocation, Diagnostics, quote
from fabstaff.files.read_context import Files, ReadContext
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


def read_mix(files: Files, context: ReadContext | None = None) -> list[MixRow]:
    context = context or ReadContext.beside(files)
    with context.diagnostics.gathering():
        rows = list(MIX.read(files, context))
        for location, warning in _mix_warnings(rows):
            context.diagnostics.warn(location, warning)
        return _without_contradictions(rows, context.diagnostics)


def read_demand(files: Files, fab: FabSettings, context: ReadContext) -> list[DemandRow]:
    with context.diagnostics.gathering():
        rows = DEMAND.read(files, context, work_center=center_parser(fab.center_ids))
        return _without_contradictions(rows, context.diagnostics)


def _mix_warnings(
    rows: list[tuple[MixRow, CellLocation]],
) -> Iterator[tuple[CellLocation, str]]:
    spellings: dict[str, str] = {}
    for product, location in {row.product: location for row, location in rows}.items():
        if (usual := spellings.setdefault(fold(product), product)) != product:
            yield location, f"{quote(product)} and {quote(usual)} count as two products."
    days = sorted({row.since for row, location in rows if _across(location)})
    figures = {row.key for row, _ in rows}
    following = dict(pairwise(days))
    for row, location in rows:
        day = following.get(row.since)
        if day and row.lots_per_day and (row.product, day) not in figures:
            yield location, f"the empty cell for {day} keeps the rate before it. For none, write 0."
            return


def _across(location: CellLocation) -> bool:
    return location.titles["from"] == location.titles["lots_per_day"]


def _without_contradictions(
    rows: Iterable[tuple[_Dated, CellLocation]], diagnostics: Diagnostics
) -> list[_Dated]:
    first: dict[tuple[str, date], tuple[_Dated, CellLocation]] = {}
    for row, location in rows:
        other, its_location = first.setdefault(row.key, (row, location))
        if other != row:
            name, day = row.key
            cause = f"{name} has another figure for {day} in row {its_location.row}. Keep one."
            diagnostics.file_error(location, cause)
    return [row for row, _ in first.values()]
