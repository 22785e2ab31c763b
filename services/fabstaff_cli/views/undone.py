"""The list of live changes that a load undoes."""

from collections.abc import Iterator

from rich.console import RenderableType

from fabstaff_cli.live.undone import Undone
from fabstaff_cli.views.tables import table

_TITLES = {
    True: "This load undoes changes that were made live, and that the folder does not have:",
    False: "This load overwrites the following. The server's records do not show whether each is "
    "a live change or your own edit of the folder:",
}


def undone_view(undone: list[Undone]) -> Iterator[RenderableType]:
    """The certain changes, and then those that may be edits of the folder."""
    for certain, title in _TITLES.items():
        if rows := [[u.item.label, u.now, u.after] for u in undone if u.certain is certain]:
            yield title
            yield table(["What", "Live now", "After the load"], rows)
            yield ""
