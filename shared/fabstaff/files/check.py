"""Reading every file of a folder to the end, to report all that is wrong at once."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from fabstaff.errors import InputError, list_some
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.files.check_moves import check_moves
from fabstaff.files.diagnostics import CellLocation, Diagnostics
from fabstaff.files.fab_toml import fab_in, file_settings_in, read_toml
from fabstaff.files.folder import Tables
from fabstaff.files.sources.text import Progress

_Result = TypeVar("_Result")


@dataclass
class Findings:
    diagnostics: Diagnostics = field(default_factory=lambda: Diagnostics(log_warnings=False))
    contents: list[str] = field(default_factory=list)
    """A line for each table without errors, on what it holds."""

    @property
    def problems(self) -> Diagnostics:
        """Another name for `diagnostics`."""
        return self.diagnostics

    def attempt(self, read: Callable[[], _Result]) -> _Result | None:
        with suppress(InputError), self.diagnostics.gathering():
            return read()
        return None


def check_folder(path: Path, progress: Progress | None = None) -> Findings:
    findings = Findings()
    diagnostics = findings.diagnostics
    if (toml := findings.attempt(lambda: read_toml(path, diagnostics))) is None:
        return findings
    fab, settings = (
        fab_in(toml, diagnostics) or _stand_in(toml),
        file_settings_in(toml, diagnostics),
    )
    if fab is None or settings is None:
        diagnostics.warn(
            CellLocation(str(path)), "the tables are checked once fab.toml is put right."
        )
        return findings

    tables = Tables(path, fab, settings, diagnostics)
    if roster := findings.attempt(tables.roster):
        findings.contents.append(_roster_line(roster))
    if mix := findings.attempt(tables.mix):
        findings.contents.append(f"mix: {len({row.product for row in mix}):,} product(s)")
    if demand := findings.attempt(tables.demand):
        days = [row.day for row in demand]
        findings.contents.append(f"demand: {len(demand):,} figure(s), {min(days)} to {max(days)}")
    if model := findings.attempt(tables.model):
        groups, products = len(model.tool_groups), len(model.products)
        findings.contents.append(f"model: {groups:,} tool group(s), {products:,} product(s)")
    if moves := findings.attempt(lambda: check_moves(tables, roster, mix or [], progress)):
        findings.contents.append(moves)
    if not len(diagnostics):
        for warning in _warnings(tables, roster, has_demand=bool(moves or demand or model)):
            diagnostics.warn(CellLocation(str(path)), warning)
    return findings


def _stand_in(toml: dict[str, Any]) -> FabSettings | None:
    """The names in settings that have errors, which are all that the tables are checked against."""
    with suppress(AttributeError, LookupError, TypeError, ValueError):
        crews = dict.fromkeys(toml.get("shifts", {}).get("crews", {}), "1")
        centers = {c["id"]: c.get("tools", []) for c in toml["work_centers"]}
        return FabSettings.model_validate(
            {
                "name": "stand-in",
                "horizon_days": 1,
                "unstaffed": toml.get("unstaffed", []),
                "shifts": {"crews": crews, "rotation_start": "2001-01-01"},
                "costs": dict.fromkeys(["normal_shift", "overtime_shift", "training"], 0),
                "work_centers": [{"id": name, "tools": tools} for name, tools in centers.items()],
            }
        )
    return None


def _roster_line(roster: Roster) -> str:
    people = roster.operators
    crews = {person.crew for person in people} - {None}
    qualifications = sum(len(person.qualified) for person in people)
    return (
        f"roster: {len(people):,} operator(s), {len(crews)} crew(s), "
        f"{qualifications:,} qualification(s)"
    )


def _warnings(tables: Tables, roster: Roster | None, has_demand: bool) -> Iterator[str]:
    if roster is None or not roster.operators:
        yield "no operators. A plan needs them, in roster.csv or roster.xlsx."
    elif idle := [person.operator for person in roster.operators if not person.qualified]:
        yield f"qualified for nothing: {list_some(idle)}."
    if not has_demand:
        yield "no moves, demand or model, so the only work is fixed hours."
