"""Reading the tables `roster` and `qualifications`, which together make a roster."""

from collections import defaultdict
from itertools import chain

from fabstaff.errors import list_some
from fabstaff.fab.names import bare_id
from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.readers.people.certificates import with_certificates
from fabstaff.files.readers.people.operators import Entry, entries_in, joined
from fabstaff.files.readers.people.part import Part, some
from fabstaff.files.readers.people.qualifications import add_qualifications
from fabstaff.files.readers.people.sheets import open_parts


def read_roster(
    files: Files,
    fab: FabSettings,
    qualifications: Files | None = None,
    context: ReadContext | None = None,
) -> Roster:
    """The roster in a list or skills matrix, with any table of `qualifications` added."""
    context = context or ReadContext.beside(files, fab)
    with context.diagnostics.gathering():
        parts = open_parts("roster", files, fab, context, needs_skills=not qualifications)
        listed = {id for part in parts for id in part.ids(part.rows)}
        people = joined(chain.from_iterable(map(entries_in, parts)))
        for part in parts:
            _report_missing(part, people)
            _warn_of_rehires(part, people)
        _warn_of_twin_ids(people)
        if qualifications:
            left_out = listed.union(*(part.leavers for part in parts)) - people.keys()
            for part in open_parts("qualifications", qualifications, fab, context):
                add_qualifications(part, people, left_out)
    return Roster(operators=_operators(people))


def _report_missing(part: Part, people: dict[str, Entry]) -> None:
    """Name those whose rows were skipped."""
    diagnostics = part.source.diagnostics
    missing = [id for id in part.ids(part.rows) if not (id in people or id in part.leavers)]
    if missing and diagnostics.skipped is not None:
        diagnostics.require_some(part.source.name, len(people))
        if ids := [id for id in missing if id and id.isprintable()]:
            part.warn(f"skipped, and so not on the roster or in the plan: {list_some(ids, 20)}.")


def _warn_of_rehires(part: Part, people: dict[str, Entry]) -> None:
    """Name those who have left by one row, and not by another."""
    both = [people[id] for id in sorted(part.leavers & people.keys() - part.kept)]
    if ids := [each.person.operator for each in both if not (each.person.joins or each.has_left)]:
        part.warn(
            f"counted, as they have another row, which may be a rehire's: {some(ids)}. "
            + part.keep_or_leave_out(ids)
        )


def _warn_of_twin_ids(people: dict[str, Entry]) -> None:
    spellings = defaultdict[str, list[str]](list)
    for id, entry in people.items():
        if id not in entry.part.kept:
            spellings[bare_id(id)].append(id)
    if ids := [id for twins in spellings.values() if len(twins) > 1 for id in twins]:
        part = people[ids[0]].part
        part.warn(
            f"{some(ids)} count as different people, but differ only in case, spacing or zeros. "
            f"To confirm it, {part.advice_to_add('keep', ids)}.",
            "operator",
        )


def _operators(people: dict[str, Entry]) -> list[Operator]:
    """Each operator with their qualifications, of which a certificate may have ended some."""
    operators, overruled = [], defaultdict[Part, list[str]](list)
    for id, entry in people.items():
        operators.append(person := with_certificates(entry.person, entry.certificates))
        if {each.center for each in entry.certificates if not each.skill} - set(person.qualified):
            overruled[entry.part].append(id)
    for part, ids in overruled.items():
        part.note(f"a skill does not count where its certificate has ended: {some(ids)}.")
    return operators
