"""Finding the rows of a part that stand for people, and filling in what they leave unsaid."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fabstaff.files.cells.accounts import is_system_account
from fabstaff.files.cells.marks import plain
from fabstaff.files.cells.names import filled_forward, text_of
from fabstaff.files.cells.totals import has_total
from fabstaff.files.readers.people.footers import Kind, RowKinds, label_of
from fabstaff.files.readers.people.part import Part, Row, some

_OF_THE_PERSON = {"operator", "name", "crew", "joins", "leaves", "employment_status", "status"}
_PLACEHOLDER = re.compile(
    r"\W*(vacant|vacancy|open|tb[adch]|to be (hired|determined|confirmed)|new hire|unfilled"
    r"|placeholder|待[補补聘招定]|空缺|缺[額额]|招募中|欠員|공석|n\.n\.|offen|vakant)"
    r"( position| req)?[\W_]*\d{0,3}\W*"
)


def find_people(part: Part) -> None:
    """Set a part's rows, and say which others were left out."""
    rows = _with_merged_cells(part, list(_filled_rows(part)))
    rows = _without_footers(part, rows)
    if part.lists_certificates:
        rows = _with_people_filled_down(part, rows)
    _spread_crews(part, rows)
    rows = _without_hidden(part, _without_struck(part, rows))
    part.rows = _without_accounts(part, rows) if part.is_roster else rows


def _filled_rows(part: Part) -> Iterator[Row]:
    source, count = part.source, 0
    for block in source.blocks():
        for number, cells in zip(*block, strict=True):
            first = next(filter(None, map(text_of, cells)), "")
            # "Sum" may be a surname, so totals are left for a closer look.
            if has_total(first) or source.is_data(cells):
                count += 1
                yield source.location(number, cells)
        source.check_count(count)


def _with_merged_cells(part: Part, rows: list[Row]) -> list[Row]:
    """The rows, with the text of a cell that is merged downwards in each row that it covers."""
    columns = set(part.index.values())
    ends = {
        (merged.rows.start, merged.columns.start): merged.rows.stop
        for merged in part.source.formatting.merged
        if merged.columns.start in columns and len(merged.rows) > 1
    }
    if not ends:
        return rows
    above, filled = dict[int, tuple[str, int]](), []
    for row in rows:
        number, cells = row.row or 0, list(row.cells)
        for at in columns:
            if end := ends.get((number, at)):
                above[at] = cells[at], end
            elif at in above and number < above[at][1]:
                cells[at] = above[at][0]
        filled.append(replace(row, cells=cells))
    return filled


def _without_footers(part: Part, rows: list[Row]) -> list[Row]:
    kinds, by_kind = RowKinds(part, rows).find(), defaultdict[Kind, list[Row]](list)
    for row, kind in zip(rows, kinds, strict=True):
        by_kind[kind].append(row)
    for kind, what in (Kind.TOTAL, "totals"), (Kind.NOTE, "notes"), (Kind.HEADING, "headings"):
        if found := by_kind[kind]:
            part.source.count_left_out(f"as {what}", len(found))
            part.note(f"left out {part.count(found)} of {what}: {some(map(label_of, found))}.")
    if doubtful := by_kind[Kind.DOUBTFUL]:
        part.source.count_left_out("as unlike the rows of people", len(doubtful))
        part.warn(
            f"{part.count(doubtful)} are taken for totals or notes, and not for operators: "
            f"{some(map(label_of, doubtful))}. {part.keep_or_leave_out(part.ids(doubtful))}"
        )
    if part.is_roster and by_kind[Kind.HEADING] and not part.is_mapped("crew"):
        _take_crews_from_headings(part, rows, kinds)
    return by_kind[Kind.PERSON]


def _take_crews_from_headings(part: Part, rows: list[Row], kinds: list[Kind]) -> None:
    crews = part.fab_crews
    above = (text for cells in reversed(part.source.above) for text in map(text_of, cells))
    heading, headings = next(filter(crews.is_label, above), ""), {}
    for row, kind in zip(rows, kinds, strict=True):
        if kind is Kind.HEADING:
            heading = label_of(row)
        elif heading:
            headings[row.row] = heading
    if any(map(crews.find, set(headings.values()))):
        part.crews = headings
        part.note("the headings give the crews of the rows below them.")


def _spread_crews(part: Part, rows: list[Row]) -> None:
    """Give a crew that is written once, beside its first member, to the rows below."""
    cells = [part.text(row, "crew") for row in rows]
    written = list(filter(None, cells))
    if 1 < len(set(written)) == len(written) < len(cells) / 2 + 1 and cells[0] and "" in cells:
        crews = filled_forward(cells)
        part.crews = {row.row: crew for row, crew in zip(rows, crews, strict=True)}
        part.note("each crew is written once, so it holds for the people after it.", "crew")


def _without_struck(part: Part, rows: list[Row]) -> list[Row]:
    """The rows whose id or name is not struck through, and without any skill that is."""
    struck, choice = part.source.formatting.struck, part.settings.struck_rows
    if choice == "read" or not struck:
        return rows

    def is_struck(row: Row, *columns: str | None) -> bool:
        cells = (name for name in columns if name and part.text(row, name))
        return part.id(row) not in part.kept and any(
            (row.row, part.index[n]) in struck for n in cells
        )

    # A person's name may stand only once, above all their certificates.
    out = [row for row in rows if is_struck(row, "operator", "name")]
    wholly = set(part.ids(row for row in out if not is_struck(row, part.skill)))
    numbers = {row.row for row in out}
    if part.lists_certificates:
        numbers |= {row.row for row in rows if part.id(row) in wholly}
    people = [row for row in rows if row.row in numbers]
    rows = [row for row in rows if row.row not in numbers]
    skills = [row for row in rows if is_struck(row, part.skill)]
    part.voided |= {row.row for row in skills}
    part.source.count_left_out("as struck through", len(people))
    for found, what in (people, part.count(people)), (skills, f"{len(skills):,} skill(s)"):
        if found:
            _report_skipped(part, "struck_rows", f"{what} that are struck through", found)
    return rows


def _report_skipped(part: Part, setting: str, what: str, rows: list[Row]) -> None:
    """Name rows that are left out for their format, with a warning until a setting confirms it."""
    report = f"left out {what}: {some(part.ids(rows))}."
    if getattr(part.settings, setting):
        part.note(report)
    else:
        part.warn(f'{report} To confirm it, {part.advice(setting, "skip")}, or "read".')


def _without_hidden(part: Part, rows: list[Row]) -> list[Row]:
    formatting, choice = part.source.formatting, part.settings.hidden_rows
    hidden = [r for r in rows if r.row in formatting.hidden_rows and part.id(r) not in part.kept]
    if not hidden or choice == "read":
        return rows
    found = part.count(hidden).replace(" ", " hidden ")
    if not choice and formatting.is_filtered:
        part.warn(
            f"read {found}, as a filter is in force: {some(part.ids(hidden))}. "
            f'To confirm it, {part.advice("hidden_rows", "read")}, or "skip".'
        )
        return rows
    part.source.count_left_out("as hidden", len(hidden))
    _report_skipped(part, "hidden_rows", found, hidden)
    numbers = {row.row for row in hidden}
    return [row for row in rows if row.row not in numbers]


def _with_people_filled_down(part: Part, rows: list[Row]) -> list[Row]:
    """The rows, each without an id or name given those of the row above."""
    columns = [at for name, at in part.index.items() if name in _OF_THE_PERSON]
    filled, count = list[Row](), 0
    for row in rows:
        is_nameless = (
            not part.text(row, "operator") and part.source.titles["operator"] != "operator"
        )
        if is_nameless and filled and part.text(row, "name") in ("", part.text(filled[-1], "name")):
            cells, count = list(row.cells), count + 1
            for at in columns:
                cells[at] = text_of(cells[at]) or filled[-1].cells[at]
            row = replace(row, cells=cells)
        filled.append(row)
    if count:
        part.note(f"{count:,} row(s) without an id belong to the person above them.")
    return filled


def _without_accounts(part: Part, rows: list[Row]) -> list[Row]:
    """The rows that are no vacancy and no account of a program."""
    people, vacancies, accounts, numbered = [], [], [], []
    for row in rows:
        id, name = part.id(row), part.text(row, "name")
        has_own_name = name and not any(map(is_system_account, [name, *name.split()]))
        is_account = is_system_account(id) and not (has_own_name or part.text(row, "joins"))
        if id in part.kept:
            people.append(row)
        elif _PLACEHOLDER.fullmatch(plain(name or id)):
            vacancies.append(row)
        elif is_account and (name or not id.isalnum() or id.isalpha()):
            accounts.append(row)
        else:
            people.append(row)
            numbered += [row] * is_account  # AUTO1 may be a program, or a badge
    for found, what in (vacancies, "vacancies"), (accounts, "system accounts"):
        if found:
            part.source.count_left_out(f"as {what}", len(found))
            labels = some(part.id(row) or label_of(row) for row in found)
            advice = part.advice_to_add("keep", part.ids(found)[:1])
            part.note(f"left out {part.count(found)} as {what}: {labels}. To count one, {advice}.")
    if ids := part.ids(numbered):
        part.warn(
            f"counted, but may be system accounts: {some(ids)}. {part.keep_or_leave_out(ids)}"
        )
    return people
