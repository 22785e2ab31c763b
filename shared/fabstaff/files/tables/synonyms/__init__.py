"""What other programs call fabstaff's columns. In each list the likeliest title is first."""

from fabstaff.fab.names import fold
from fabstaff.files.tables.synonyms import moves, people, schedules

UNSURE = frozenset(map(fold, [*people.UNSURE, *schedules.UNSURE]))
"""Synonyms that often mean something else, and so always need a mapping."""

_BY_TABLE = {
    "moves": moves.SYNONYMS,
    "roster": people.IN_A_ROSTER,
    "qualifications": people.IN_QUALIFICATIONS,
    "mix": schedules.SYNONYMS,
    "demand": schedules.SYNONYMS,
}


def synonyms(table: str, column: str) -> list[str]:
    """The other names of a table's column, folded for comparison with folded headers."""
    return list(map(fold, _BY_TABLE.get(table, moves.SYNONYMS).get(column, [])))
