"""Reading every file of a folder to the end, to report all that is wrong at once."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from fabstaff.errors import InputError
from fabstaff.fab.roster import no_crews_warning
from fabstaff.fab.rotation import rotation_warnings
from fabstaff.files.diagnostics import CellLocation, Diagnostics
from fabstaff.files.fab_toml.reader import fab_in, file_settings_in, read_toml
from fabstaff.files.fab_toml.usable import UsableSettings
from fabstaff.files.folder import Tables
from fabstaff.files.review.contents import Contents
from fabstaff.files.review.log_names import compare_places
from fabstaff.files.review.starts import count_starts
from fabstaff.files.review.summary import summary
from fabstaff.files.sources.text import Progress

_Result = TypeVar("_Result")


@dataclass
class Findings:
    """The result of checking a folder: its errors, warnings and notes, and what it holds."""

    diagnostics: Diagnostics = field(default_factory=lambda: Diagnostics(log_warnings=False))
    contents: list[str] = field(default_factory=list)
    """Lines on what was understood of the tables without errors."""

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
    contents = tables.contents

    def attempt(read: Callable[[], _Result], *names: str) -> _Result | None:
        if usable.unreadable.isdisjoint(names):
            return findings.attempt(read)
        unchecked.extend(name for name in names if _may_exist(tables, name, toml))
        return None

    attempt(tables.roster, "roster", "qualifications")
    attempt(tables.mix, "mix")
    attempt(tables.demand, "demand")
    attempt(tables.model, "tools", "routes")
    starts, about_starts = attempt(
        lambda: count_starts(tables.move_columns(progress), usable.fab, contents.mix, tables.today),
        "moves",
    ) or (None, [])

    if fab and settings:
        tables.review(starts)
    elif contents.log and usable.knows_tools:
        compare_places(contents.log, usable.fab, tables.context)
    for warning in about_starts if contents.mix else ():
        diagnostics.warn(tables.location_of("mix"), warning)
    if unchecked:
        diagnostics.warn(
            folder, f"not checked until fab.toml is put right: {', '.join(unchecked)}."
        )
    if fab:
        for warning in _warnings(contents, all_read=not len(diagnostics)):
            diagnostics.warn(folder, warning)
    lots_a_day = starts.lots_per_day if starts else None
    findings.contents = list(summary(contents, lots_a_day, diagnostics, with_hours=bool(fab)))
    return findings


def _may_exist(tables: Tables, table: str, toml: dict[str, Any]) -> bool:
    """Whether the folder has a file for a table, or `fab.toml` has settings for it."""
    with suppress(InputError, TypeError):
        return bool(tables.find(table)) or table in toml.get("files", {})
    return True


def _warnings(contents: Contents, all_read: bool) -> Iterator[str]:
    """The warnings that a plan or a forecast gives in its own words."""
    if contents.roster:
        yield from no_crews_warning(contents.fab, contents.roster)
    yield from rotation_warnings(contents.fab)
    if all_read and not (contents.roster and contents.roster.operators):
        yield "no operators. A plan needs them, in roster.csv or roster.xlsx."
    if all_read and not (contents.log or contents.demand or contents.model):
        yield "no moves, demand or model, so the only work is fixed hours."
