"""The warnings that only several tables together give rise to."""

from collections.abc import Iterator

from fabstaff.errors import list_some
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.read_context import ReadContext
from fabstaff.files.review.amounts import demand_warnings, hours_warnings, log_settles_units
from fabstaff.files.review.contents import Contents
from fabstaff.files.review.log_names import compare_operators, compare_places, compare_products
from fabstaff.forecasting.forecast import LoggedStarts


def compare_tables(
    contents: Contents, starts: LoggedStarts | None, folder: CellLocation, context: ReadContext
) -> None:
    """Warn of all that does not fit between a folder's tables."""
    if not log_settles_units(contents, starts):
        for file, doubt in contents.mix_doubts.items():
            context.diagnostics.warn(CellLocation(file), doubt)
    if contents.log:
        compare_places(contents.log, contents.fab, context)
        if contents.roster and contents.roster.operators:
            compare_operators(contents.log, contents.roster, context)
        compare_products(contents.log, contents.mix, context)
    for warnings in _roster_warnings, demand_warnings, hours_warnings:
        for warning in warnings(contents):
            context.diagnostics.warn(folder, warning)


def _roster_warnings(contents: Contents) -> Iterator[str]:
    if contents.roster and contents.roster.operators and not contents.people:
        yield (
            f"nobody on the roster is employed on {contents.today}. Check the dates of joining "
            "and leaving."
        )
    if idle := [person.operator for person in contents.people if not contents.qualified(person)]:
        yield f"qualified for nothing: {list_some(idle)}."
