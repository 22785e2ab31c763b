"""Reading every file of a folder to the end, to report all that is wrong at once."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from fabstaff.errors import InputError, list_some
from fabstaff.fab.calendar import today
from fabstaff.fab.roster import Roster, no_crews_warning
from fabstaff.fab.rotation import rotation_warnings
from fabstaff.fab.settings import FabSettings
from fabstaff.files.check_moves import check_moves
from fabstaff.files.diagnostics import CellLocation, Diagnostics
from fabstaff.files.fab_toml.reader import fab_in, file_settings_in, read_toml
from fabstaff.files.fab_toml.usable import UsableSettings
from fabstaff.files.folder import Tables
from fabstaff.files.sources.text import Progress

_Result = TypeVar("_Result")


@dataclass
class Findings:
    """The result of checking a folder: its errors and warnings, and what its tables hold."""

    diagnostics: Diagnostics = field(default_factory=lambda: Diagnostics(log_warnings=False))
    contents: list[str] = field(default_factory=list)
    """A line on what each table holds, for the tables without errors."""

    def attempt(self, read: Callable[[], _Result]) -> _Result | None:
        """The result of `read`; or None, with its errors added to `diagnostics`."""
        with suppress(InputError), self.diagnostics.gathering():
            return read()
        return None


def check_folder(path: Path, progress: Progress | None = None) -> Findings:
    """Check `fab.toml`, and then every table that can be read in spite of any errors in it."""
    findings = Findings()
    diagnostics, folder = findings.diagnostics, CellLocation(str(path))
    if (toml := findings.attempt(lambda: read_toml(path, diagnostics))) is None:
        return findings
    fab, settings = fab_in(toml, diagnostics), file_settings_in(toml, diagnostics)
    if fab and settings:
        usable = UsableSettings(fab, settings, unreadable=set(), knows_tools=True)
    else:
        usable = UsableSettings.of(toml)
    tables, unchecked = Tables(path, usable.fab, usable.files, diagnostics), list[str]()

    def attempt(read: Callable[[], _Result], *names: str) -> _Result | None:
        if usable.unreadable.isdisjoint(names):
            return findings.attempt(read)
        unchecked.extend(name for name in names if _may_exist(tables, name, toml))
        return None

    day = today(usable.fab, datetime.now(UTC))
    if roster := attempt(tables.roster, "roster", "qualifications"):
        findings.contents.append(_roster_line(roster, day))
    if mix := attempt(tables.mix, "mix"):
        findings.contents.append(f"mix: {len({row.product for row in mix}):,} product(s)")
    if demand := attempt(tables.demand, "demand"):
        days = [row.day for row in demand]
        findings.contents.append(f"demand: {len(demand):,} figure(s), {min(days)} to {max(days)}")
    if model := attempt(tables.model, "tools", "routes"):
        groups, products = len(model.tool_groups), len(model.products)
        findings.contents.append(f"model: {groups:,} tool group(s), {products:,} product(s)")
    log = partial(check_moves, tables, roster, mix or [], progress, knows_tools=usable.knows_tools)
    if moves := attempt(log, "moves"):
        findings.contents.append(moves)

    if unchecked:
        diagnostics.warn(
            folder, f"not checked until fab.toml is put right: {', '.join(unchecked)}."
        )
    for warning in _settings_warnings(fab, roster) if fab else ():
        diagnostics.warn(folder, warning)
    if not len(diagnostics):
        for warning in _warnings(roster, day, has_demand=bool(moves or demand or model)):
            diagnostics.warn(folder, warning)
    return findings


def _may_exist(tables: Tables, table: str, toml: dict[str, Any]) -> bool:
    """Whether the folder has a file for a table, or `fab.toml` has settings for it."""
    with suppress(InputError, TypeError):
        return bool(tables.find(table)) or table in toml.get("files", {})
    return True


def _roster_line(roster: Roster, day: date) -> str:
    people = [person for person in roster.operators if person.is_employed(day)]
    crews = {person.crew for person in people} - {None}
    qualifications = sum(len(person.qualified) for person in people)
    to_join = sum((person.joins or day) > day for person in roster.operators)
    others = {"left": len(roster.operators) - len(people) - to_join, "yet to join": to_join}
    uncounted = ", ".join(f"{count:,} {what}" for what, count in others.items() if count)
    return (
        f"roster: {len(people):,} operator(s), {len(crews)} crew(s), "
        f"{qualifications:,} qualification(s)"
    ) + (f"; not counted on {day}: {uncounted}" if uncounted else "")


def _settings_warnings(fab: FabSettings, roster: Roster | None) -> Iterator[str]:
    if roster:
        yield from no_crews_warning(fab, roster)
    yield from rotation_warnings(fab)


def _warnings(roster: Roster | None, day: date, has_demand: bool) -> Iterator[str]:
    people = [person for person in roster.operators if person.is_employed(day)] if roster else []
    if roster is None or not roster.operators:
        yield "no operators. A plan needs them, in roster.csv or roster.xlsx."
    elif not people:
        yield f"nobody on the roster is employed on {day}. Check the dates of joining and leaving."
    elif idle := [person.operator for person in people if not person.qualified]:
        yield f"qualified for nothing: {list_some(idle)}."
    if not has_demand:
        yield "no moves, demand or model, so the only work is fixed hours."
