"""What the streams still show of the last load of a table, and of the changes since."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from fabstaff.events import inputs
from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import CONFIG, Stream, order_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.facts import Path
from fabstaff_cli.runtime.sending import SOURCE

_TRANSACTION_MS = 1_000  # far more than passes between the entries of one transaction


@dataclass(frozen=True)
class TableHistory:
    """The past of one table, such as the roster."""

    loaded: Any
    """The data that its last load sent, or None if the stream does not have that."""
    changed: set[Path]
    """The items that later events changed. The empty path stands for the whole table."""
    replaced: bool
    """Whether anything but a load has replaced the whole table since."""


def read_history(
    client: FabClient,
    stream: Stream[Event],
    kind: type[Event],
    was_held: Callable[[Event], bool] = lambda _: False,
) -> TableHistory:
    """The history of the table that events of this kind replace.

    `was_held` picks out the rosters that were held back. Those count only if they were confirmed.
    """
    changed, replaced, took_effect = set[Path](), False, dict[str, bool]()
    for position, event in client.backwards(stream):
        if isinstance(event, inputs.RosterConfirmed | inputs.RosterDiscarded):
            took_effect[event.data.event] = isinstance(event, inputs.RosterConfirmed)
        elif isinstance(event, kind) and _replaces_all(event):
            if not took_effect.get(event.id, not was_held(event)):
                continue
            if not _is_ours(event):
                changed.add(())
            elif _came_with_settings(client, position):
                return TableHistory(event.data, changed, replaced)
            replaced = True
        elif isinstance(event, kind) or kind is inputs.RosterReplaced:
            changed.update(_items_changed_by(event))
    return TableHistory(None, changed, replaced)


def _is_ours(event: Event) -> bool:
    return event.source == f"fabstaff/{SOURCE}"


def _replaces_all(event: Event) -> bool:
    return event.data.replace if isinstance(event.data, inputs.Rows) else True


def _came_with_settings(client: FabClient, position: bytes) -> bool:
    """Whether an entry is a load's. `roster replace` and `mix replace` send no settings."""
    sent = order_of(position)[0]
    settings = client.backwards(CONFIG, b"%d" % (sent + _TRANSACTION_MS))
    together = takewhile(lambda found: order_of(found[0])[0] >= sent, settings)
    return any(_is_ours(event) for _, event in together)


def _items_changed_by(event: Event) -> Iterator[Path]:
    match event:
        case inputs.MixChanged() | inputs.DemandSupplied():
            yield from (tuple(map(str, row.key)) for row in event.data.rows)
        case inputs.OperatorJoined() | inputs.OperatorLeft():
            yield (event.data.operator,)
        case inputs.OperatorCrewChanged():
            yield event.data.operator, "crew"
        case (
            inputs.OperatorQualified() | inputs.OperatorDisqualified() | inputs.TrainingCompleted()
        ):
            yield event.data.operator, "qualified", event.data.work_center
