"""Writing a first fab folder, from a move log or as a template."""

import re
import shlex
import shutil
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from fabstaff.atomic import new_files
from fabstaff.errors import InputError, list_some
from fabstaff.fab.limits import NAME_LENGTH, WORK_CENTERS
from fabstaff.files.diagnostics import Diagnostics, Discarded
from fabstaff.files.export.excel_csv import write_csv
from fabstaff.files.fab_toml.reader import FAB_TOML
from fabstaff.files.folder import FabFolder, Tables
from fabstaff.files.moves.reader import MOVES, MoveReader
from fabstaff.files.read_context import Files, ReadContext, paths_of
from fabstaff.files.settings import FileSettings, TableSettings
from fabstaff.files.settings.moves import MoveSettings
from fabstaff.files.skipped_rows import SkippedRows
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.discovery import find_files
from fabstaff.files.tables.file_patterns import ENDINGS
from fabstaff.files.tables.header import Header
from fabstaff.files.tables.rows import RowSource
from fabstaff.scaffold import notes, toml_text
from fabstaff.scaffold.centers import propose_centers
from fabstaff.scaffold.log_profile import LogProfile
from fabstaff.scaffold.people import Person, derive_people, minutes_per_move, system_accounts

_Tables = dict[str, list[list[Any]]]

_OPTIONS = "date_order", "encoding", "sheet"
_MOST_OUTLIERS = 10
_STALE_DAYS = 7  # a log that ended longer ago is not of the running fab
_OUTLIER_GAP_DAYS = 60


@dataclass
class Draft:
    """What `init` wrote and guessed, and what is left for the user to set."""

    files: list[str]
    guesses: list[str] = field(default_factory=list)
    to_set: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


class _InitReadContext(ReadContext):
    """A context whose advice names the options of `init`, as there is no `fab.toml` yet."""

    def advice(self, table: str, setting: str, *values: str) -> str:
        kind, _, column = setting.partition(".")
        if not re.search(r"[\\$`!\[]", values[0]):  # so a shell reads it as TOML does
            if kind == "columns" and column:
                return f"pass --column {column}={values[0]}"
            if kind in _OPTIONS:
                return f"pass --{kind.replace('_', '-')} {' or '.join(values)}"
        lines = (shlex.quote(f"{setting} = {value}") for value in values)
        return f"pass --set {' or '.join(lines)}"


def write_template(folder: Path) -> Draft:
    """Write a small example folder to fill in."""
    _check_new(folder)
    tables = {
        "roster": [
            ["operator", "Litho", "Etch"],
            ["E01", "x", ""],
            ["E02", "x", "x"],
            ["E03", "", "x"],
        ],
        "moves": [["time", "work_center", "lot", "product", "step", "operator"]],
    }
    text = toml_text.settings_text(_name(folder)) + toml_text.TEMPLATE_CENTERS
    written = _write(folder, text, tables, copies={})
    examples = "Your work centers, operators and moves, in place of the examples."
    return Draft(written, to_set=[examples, *notes.PLACEHOLDERS])


def draft_from_log(
    folder: Path,
    log: Files,
    given: TableSettings,
    *,
    skip_bad_rows: bool = False,
    progress: Progress | None = None,
) -> Draft:
    """Draft a fab folder from a move log, which may be in several files.

    Nothing but skipped rows is written unless the whole log can be read.
    """
    _check_new(folder)
    skipped, logs = SkippedRows(folder), paths_of(log)
    log_name = list_some([path.name for path in logs])
    context = _InitReadContext(
        FileSettings(moves=MoveSettings(**dict(given))),
        Diagnostics(skipped if skip_bad_rows else None),
    )
    with context.diagnostics.gathering():
        reader = MoveReader(log, [], ZoneInfo("UTC"), context, replace(MOVES, guessed=MOVES.names))
        profile = LogProfile.of(reader.batches(progress))
    if not profile.locations:
        raise InputError(f"{log_name} has no moves to draft from")
    if len(centers := propose_centers(profile)) > WORK_CENTERS:
        raise InputError(
            f"{log_name} gives {len(centers):,} work centers, and the limit is {WORK_CENTERS}. "
            "Name the right column with --column work_center=HEADER."
        )
    accounts = system_accounts(profile)
    people = derive_people(profile, centers, accounts)
    minutes = minutes_per_move(profile, centers, accounts)
    start, columns = _start(profile), _shared_mapping(reader.sources)

    names, copies = _place_in(folder, logs)
    settings = given.model_dump(exclude_defaults=True, exclude={"columns", "file"})
    if len(names) > 1 or names[0].lower() not in [f"moves{ending}" for ending in ENDINGS]:
        settings["file"] = names if len(names) > 1 else names[0]
    text = toml_text.settings_text(_name(folder), start) + toml_text.log_text(settings, columns)
    text += "".join(toml_text.center_text(c, minutes.get(c.name)) for c in centers)
    has_advice = any("pass --" in warning for warning in context.diagnostics.warnings)
    own_roster = _existing_table(folder, "roster")
    tables = {} if own_roster else _roster_tables(people)
    written = _write(folder, text, tables, copies)
    _review(folder, progress)
    return Draft(
        files=written,
        guesses=[
            *notes.about_log(reader.layouts[0], profile, start),
            *notes.about_fab(centers, [] if own_roster else people, minutes),
            *notes.about_accounts(accounts, profile),
        ],
        to_set=[
            *([notes.AFTER_ADVICE] if has_advice else []),
            *notes.PLACEHOLDERS,
            *notes.about_demand(profile, centers, minutes),
            *([] if own_roster else notes.about_roster(people, _last_day(profile))),
        ],
        skipped=list(skipped.report()),
    )


def _check_new(folder: Path) -> None:
    try:
        is_file, has_settings = folder.is_file(), (folder / FAB_TOML).exists()
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
    if is_file:
        raise InputError(f"{folder} is a file. Name a folder, and give the log with --from.")
    if has_settings:
        raise InputError(f"{folder} has a fab.toml already. Name a new folder.")


def _name(folder: Path) -> str:
    return (
        re.sub(r"[{}\x00-\x1f\x7f-\x9f]", "", folder.resolve().name)[:NAME_LENGTH].strip() or "fab"
    )


def _start(profile: LogProfile) -> date | None:
    last = _last_day(profile)
    return None if 0 <= (date.today() - last).days <= _STALE_DAYS else last + timedelta(days=1)


def _last_day(profile: LogProfile) -> date:
    """The log's last day, ignoring a few moves long after the rest, whose year is mistyped."""
    days, outliers = sorted(profile.days), 0
    for earlier, later in reversed(list(pairwise(days))):
        outliers += profile.days[later]
        if outliers > min(_MOST_OUTLIERS, profile.days.total() / 100):
            break
        if (later - earlier).days > _OUTLIER_GAP_DAYS:
            return earlier
    return days[-1]


def _shared_mapping(sources: list[RowSource]) -> dict[str, str]:
    """The columns that have the same header in all of the log's files."""
    first, *others = (_mapping(source.header) for source in sources)
    return {
        name: title for name, title in first.items() if all(m.get(name) == title for m in others)
    }


def _mapping(header: Header) -> dict[str, str]:
    """The header of every column, so that the log reads the same without guessing."""
    taken = {name: header.titles[at] for name, at in header.index.items()}
    passed_over = {name: "" for name in MOVES.names if header.misspelling_of(name)}
    columns = passed_over | dict(header.mapping) | taken
    return {name: columns[name] for name in MOVES.names if name in columns}


def _place_in(folder: Path, logs: Sequence[Path]) -> tuple[list[str], dict[str, Path]]:
    """The names of the log's files in the folder, and the originals of those to copy there."""
    if all(folder.resolve() == log.resolve().parent for log in logs):
        return [log.resolve().name for log in logs], {}
    if there := _existing_table(folder, "moves"):
        raise InputError(f"{there} is there already. Draft from that, or name a new folder.")
    copies = {}
    for number, log in enumerate(logs, start=1):
        ending = next((each for each in ENDINGS if log.name.lower().endswith(each)), ".csv")
        copies[f"moves-{number}{ending}" if len(logs) > 1 else f"moves{ending}"] = log
    return list(copies), copies


def _review(folder: Path, progress: Progress | None) -> None:
    """Give the warnings that `check` would on comparing the drafted folder's tables."""
    with suppress(InputError):  # which `check`, the next step, lists
        drafted, silent = FabFolder(folder), Diagnostics(Discarded(), log_warnings=False)
        again = Tables(folder, drafted.fab, drafted.context.settings, silent)
        deque(again.move_columns(progress), maxlen=0)  # what reading it brings has been said
        drafted.contents.log = again.contents.log
        drafted.mix()
        drafted.demand()
        drafted.review()


def _existing_table(folder: Path, table: str) -> Path | None:
    return next(iter(find_files(folder, table, ReadContext())), None) if folder.is_dir() else None


def _roster_tables(people: list[Person]) -> _Tables:
    roster = [[p.operator, "|".join(p.last_worked), p.work_center] for p in people]
    dates = [[p.operator, *worked] for p in people for worked in p.last_worked.items()]
    tables: _Tables = {"roster": [["operator", "qualified", "work_center"], *roster]}
    if dates:
        tables["qualifications"] = [["operator", "work_center", "last_worked"], *dates]
    return tables


def _write(folder: Path, settings: str, tables: _Tables, copies: dict[str, Path]) -> list[str]:
    """Write all files or none, and return their names. A table that the folder has is kept."""
    new = {
        f"{name}.csv": rows for name, rows in tables.items() if not _existing_table(folder, name)
    }
    with new_files(folder) as staging:
        for name, original in copies.items():
            shutil.copyfile(original, staging / name)
        for name, rows in new.items():
            write_csv(staging / name, rows)
        (staging / FAB_TOML).write_text(settings, encoding="utf-8")
    return [FAB_TOML, *new, *copies]
