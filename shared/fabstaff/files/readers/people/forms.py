"""The forms that a table of people may take."""

from dataclasses import replace
from typing import NamedTuple

from fabstaff.fab.settings import FabSettings
from fabstaff.files.readers.matrix.reader import matrix_layout
from fabstaff.files.readers.people.columns import PLACES
from fabstaff.files.tables.header import Columns

_OF_A_PERSON = "name", "status", "employment_status", "work_center"
_ON_A_ROSTER = "crew", "joins", "leaves", "phone", "fte", "job_title"
_OF_A_CERTIFICATE = "tool", "level", "certified", "expires", "last_worked", "certificate_status"


class Forms(NamedTuple):
    """The sets of columns that a table of people may have, in the order in which to try them."""

    matrix: Columns
    """Its levels and dates belong to its centers, so it has no such columns of its own."""
    by_skill: Columns
    by_place: Columns
    turned_matrix: Columns
    people_only: Columns


def forms(table: str, fab: FabSettings) -> Forms:
    """The forms of `roster` or `qualifications`."""
    personal = *_OF_A_PERSON, *(_ON_A_ROSTER if table == "roster" else ("training",))
    optional = *personal, *_OF_A_CERTIFICATE
    guessed = tuple(name for name in optional if name not in ("crew", "training"))
    others = tuple(name for name in optional if name not in PLACES)
    required, wide = ("operator", "centers"), matrix_layout(fab, instead_of="centers")
    either = replace(wide, instead_of=("qualified",), turns=False)
    upright, listed = replace(wide, turns=False), ("qualified", *personal)
    return Forms(
        Columns(table, required, listed, (), upright, ("qualified", *guessed)),
        Columns(table, ("operator", "qualified"), optional, (), either, guessed),
        Columns(table, ("operator",), (*others, "qualified"), PLACES, None, guessed),
        Columns(table, required, personal, (), wide, guessed),
        Columns(table, ("operator",), (*optional, "qualified"), (), None, guessed),
    )
