"""Finding a table: its files in a folder, and the sheets or delimiters to try in a file."""

import glob
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from os.path import commonprefix, realpath
from pathlib import Path

from fabstaff.errors import InputError, list_some
from fabstaff.files import limits
from fabstaff.files.cells.names import NameMatcher, matching
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.reader import FAB_TOML
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.read_context import ReadContext
from fabstaff.files.sources.formats import declared_size, sheets_of
from fabstaff.files.sources.grid import DELIMITERS, Delimited, Grid
from fabstaff.files.sources.sheet import Sheet
from fabstaff.files.sources.text import TextFile
from fabstaff.files.sources.user_file import UserFile
from fabstaff.files.tables.file_patterns import (
    ENDINGS,
    FIRST_ENDINGS,
    UNREAD_ENDINGS,
    UNSEEN,
    expand,
    in_natural_order,
)

_LONGEST_ENDING_FIRST = sorted(ENDINGS + UNREAD_ENDINGS, key=len, reverse=True)
_NAME_OF_A_DATED_LOG = r"(mes|lot)?[ _-]?moves[ _-]?(export|extract|log|history|data|明[細细])?"
# The words that may stand beside a table's name in a file's name.
_PERIOD = re.compile(
    r"\d+|part|pt|p|of|to|t|z|w|ww|wk|kw|week|q|h|m|y|fy|teil|[第年月份日週周季度至년월일주]+"
    r"|jan(uary?)?|feb(ruary?)?|mar(ch)?|märz|apr(il)?|ma[yi]|ju[nl][eyi]?|aug(ust)?"
    r"|sep(t|tember)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?|[一二三四五六七八九十]+月份?"
)
_VERSION = re.compile(r"v|ver|version|rev|r|final|new|latest|最新版?|新版?|版本?")
_GROUP = re.compile(
    r"[a-z]|crew|shift|team|days?|nights?|fab|schicht|[a-z甲乙丙丁日夜早中晚]?[班組组조]"
)


def find_files(folder: Path, table: str, context: ReadContext) -> list[Path]:
    """The files that the settings name for a table, or else those named after it, if any."""
    note = partial(context.diagnostics.note, CellLocation(table))
    if patterns := context.settings.of(table).file:
        files = _once_each(file for each in patterns for file in expand(each, folder, note))
    else:
        files = _named_after(table, folder, context)
    if len(files) > 1:
        _check_total(files, table)
        note(f"read as one table from {len(files):,} files: {list_some([*map(_name_of, files)])}.")
    return files


def _named_after(table: str, folder: Path, context: ReadContext) -> list[Path]:
    """The file with the table's name, or else those with a date or the like beside that name."""
    try:
        entries = {entry.name: entry for entry in folder.iterdir() if table in entry.name.lower()}
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    by_stem = defaultdict[str, list[Path]](list)
    for name in in_natural_order(entries):
        if (stem := _stem(entries[name])) and not name.startswith(UNSEEN):
            by_stem[stem].append(entries[name])
    plain = by_stem.pop(table, [])
    note = partial(context.diagnostics.note, CellLocation(table))
    if any(_ending(file) in ENDINGS for file in plain):
        return expand(_one_of(plain, table).name, folder, note)  # Spark's .parquet is a folder
    # One of the two tables of a model is an error, so neither is taken on a guess.
    if table not in ("tools", "routes"):
        words = {stem: _words_beside(table, stem) for stem in by_stem}
        labelled = [stem for stem in by_stem if all(map(_is_label, words[stem]))]
        if files := [_one_of(by_stem[stem], table) for stem in labelled]:
            are_periods = all(_PERIOD.fullmatch(word) for stem in labelled for word in words[stem])
            return _parts_or_choice(files, table, are_periods, context)
    for name, entry in entries.items():
        is_log_folder = table == name.lower() == "moves" and entry.is_dir()
        if is_log_folder and (files := expand(name, folder, note)) != [entry]:
            return files
    return [_one_of(plain, table)] if plain else []


def _ending(file: Path) -> str:
    return next(filter(file.name.lower().endswith, _LONGEST_ENDING_FIRST), "")


def _stem(file: Path) -> str:
    """A file's name in lower case without its ending, or "" if that is no table's ending."""
    return file.name.lower()[: -len(_ending(file))]


def _words_beside(table: str, stem: str) -> list[str]:
    name = _NAME_OF_A_DATED_LOG if table == "moves" and re.search(r"\d", stem) else table
    return re.findall(r"\d+|[^\W\d_]+", re.sub(name, " ", stem))


def _is_label(word: str) -> bool:
    return any(kind.fullmatch(word) for kind in (_PERIOD, _VERSION, _GROUP))


def _one_of(files: list[Path], table: str) -> Path:
    """The file to read, of some that differ only in their endings."""
    for endings in FIRST_ENDINGS, ENDINGS:
        match [file for file in files if _ending(file) in endings]:
            case [only]:
                return only
            case [one, other, *_]:
                raise InputError(f"{one.parent} has both {one.name} and {other.name}. Keep one.")
    raise InputError(f"{files[0].name} is not read. Save it as {table}.xlsx or {table}.csv.")


def _parts_or_choice(
    files: list[Path], table: str, are_periods: bool, context: ReadContext
) -> list[Path]:
    """The files, if they are a log's periods or just one. Any others may be versions."""
    names = [file.name for file in files]
    choose = context.advice(table, "file", toml_of(names[-1]))
    if len(files) == 1 and are_periods:
        context.diagnostics.note(CellLocation(names[0]), f"read as the {table}.")
    elif len(files) == 1:
        warning = f"taken for the {table}, but may be a part or a draft. If it is right, {choose}."
        context.diagnostics.warn(CellLocation(names[0]), warning)
    if len(files) == 1 or (table == "moves" and are_periods):
        return files
    start = commonprefix(names).rstrip("0123456789")  # noqa: RUF071, as these are no paths
    pattern = f"{glob.escape(start)}*{_ending(files[0])}"
    is_exact = start and expand(pattern, files[0].parent) == files
    every = toml_of(pattern if is_exact else names)
    raise InputError(
        f"{list_some(names)} could each be the {table}. To choose, {choose}, "
        f"or file = {every} to read them all."
    )


def _once_each(files: Iterable[Path]) -> list[Path]:
    by_target: dict[str, Path] = {}
    for file in files:
        by_target.setdefault(realpath(file), file)
    return list(by_target.values())


def _check_total(files: list[Path], table: str) -> None:
    if len(files) > limits.FILES:
        raise InputError(f"{table} has too many files: the limit is {limits.FILES:,}")
    most = limits.LOG_BYTES if table == "moves" else limits.TABLE_BYTES
    if sum(declared_size(UserFile(file, most)) for file in files) > most:
        raise InputError(
            f"the {len(files):,} files of {table} are too large: "
            f"the limit is {most / 1e6:,.0f} MB in all, unpacked"
        )


def _name_of(path: Path) -> str:
    """A file's name for messages: its path in the fab folder, as subfolders may repeat a name."""
    root = next((each for each in path.parents if (each / FAB_TOML).is_file()), path.parent)
    return "/".join(part for part in path.relative_to(root).parts if part != "..") or str(path)


def grids_of(path: Path, table: str, context: ReadContext, most_bytes: int) -> list[Grid]:
    """The ways to see a file as a grid: its sheets, or its text under each delimiter."""
    settings, name = context.settings.of(table), _name_of(path)
    warn = partial(context.diagnostics.warn, CellLocation(name))

    def on_guess(encoding: str, example: str) -> None:
        advice = context.advice(table, "encoding", f'"{encoding}"', "the right one")
        warn(f"not UTF-8, so read as {encoding}, giving {quote(example)}. To be sure, {advice}.")

    hints = context.hints._replace(names=[*context.hints.names, *settings.columns.values()])
    file = TextFile(path, most_bytes, settings.encoding, hints, on_guess, label=name)
    if (sheets := sheets_of(file, warn)) is not None:
        return _chosen(sheets, name, table, settings.sheet)
    return [Delimited(file, delimiter) for delimiter in DELIMITERS]


def _chosen(sheets: list[Sheet], name: str, table: str, wanted: list[str]) -> list[Grid]:
    """The sheets that the settings name, or else the one named after the table, or else all."""
    if len(sheets) == 1 and not sheets[0].title:  # Parquet, beside workbooks that need `sheet`
        return [*sheets]
    by_title = {sheet.title: sheet for sheet in sheets}
    matcher, visible = NameMatcher(by_title), [sheet.title for sheet in sheets if not sheet.hidden]
    titles: list[str] = []
    for pattern in wanted:
        if title := matcher.find(pattern):
            titles.append(title)
        elif matches := list(filter(matching(pattern), visible)):
            titles += matches
        else:
            only = list_some(list(map(quote, by_title)), most=10)
            raise InputError(f"{name} has no sheet {quote(pattern)}, only {only}")
    if not wanted:
        titles = [title for title in visible if title == matcher.find(table)] or visible
    return [by_title[title] for title in dict.fromkeys(titles)]
