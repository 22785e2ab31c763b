"""The live shift sheet, and finding a person on it."""

from collections.abc import Iterable

import typer

from fabstaff.errors import FabstaffError, InputError, did_you_mean, list_some
from fabstaff.fab.names import fold
from fabstaff.fab.roster import similar_id
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.sheet import OperatorRef, ShiftSheet
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.views.tables import who

_MOST_CANDIDATES = 20


def read_sheet(client: FabClient) -> tuple[ShiftSheet, ShiftHistory]:
    """The current sheet with what it was made from. Warns if no scheduler keeps it current."""
    current = client.current("sheet", "shift_history")
    problem = client.health_problem("scheduler")
    if not current.sheet:
        raise FabstaffError(f'"{client.fab}" has no sheet yet. {problem or ""}'.strip())
    if problem:
        typer.echo(f"Warning: the sheet may be out of date. {problem}", err=True)
    return current.sheet, current.shift_history


def find_person(typed: str, people: Iterable[OperatorRef]) -> OperatorRef:
    """The person with this id, or else the only one with this name or with these parts of it."""
    by_id = {person.operator: person for person in people}
    if typed in by_id:
        return by_id[typed]
    named = [(person, fold(person.name)) for person in by_id.values() if person.name]
    parts = [part for part in map(fold, typed.replace(",", " ").split()) if part]
    found = (
        [person for person in by_id.values() if similar_id(typed, [person.operator])]
        or [person for person, name in named if name == fold(typed)]
        or [person for person, name in named if parts and all(part in name for part in parts)]
    )
    if len(found) == 1:
        return found[0]
    if found:
        candidates = [who(each) + f" (crew {each.crew})" * bool(each.crew) for each in found]
        raise InputError(
            f'"{typed}" could be {list_some(sorted(candidates), _MOST_CANDIDATES, "; ")}. '
            "Give the id."
        )
    known = [*by_id, *(person.name for person in by_id.values() if person.name)]
    raise InputError(f'nobody has the id or name "{typed}".{did_you_mean(typed, known)}')
