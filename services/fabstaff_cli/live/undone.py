"""The live changes that loading a folder would undo.

Each fact is compared three ways: as it is live, as the folder has it, and as the last load sent it.
Where live and folder differ, and nothing has touched the fact since that load, the user has edited
the folder. Otherwise the fact was changed live. Live facts come from the services' state, so they
are all found however far the streams were trimmed; trimming can only hide who changed them.
"""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from typing import NamedTuple

from fabstaff.events import inputs
from fabstaff.events.envelope import Event
from fabstaff.fab.calendar import today
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.workforce import Workforce
from fabstaff.streams.catalog import CONFIG, MIX, ROSTER
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live import facts
from fabstaff_cli.live.facts import Facts, Item, Path
from fabstaff_cli.live.history import TableHistory, read_history
from fabstaff_cli.live.state import read_production, read_workforce
from fabstaff_cli.runtime.sending import SOURCE
from fabstaff_planner.roster_guard import lacks_too_many
from fabstaff_planner.workforce_state import WorkforceState


class Undone(NamedTuple):
    """A live fact that a load overwrites."""

    item: Item
    now: str
    after: str
    certain: bool
    """False if the stored data cannot tell it from an edit of the folder."""


def undone_by(
    client: FabClient, new_settings: FabSettings, events: Iterable[Event]
) -> list[Undone]:
    """What a load's events would undo. The first load of a fab undoes nothing."""
    published = (event.data for _, event in client.backwards(CONFIG))
    if not (fab := next((each for each in published if each.name == client.fab), None)):
        return []
    production, undone = read_production(client), list[Undone]()
    day = production.forecast_start or today(fab, datetime.now(UTC))
    for sent in events:
        # As the services will read it, so that a default 1 equals the stored 1.0.
        event = type(sent).model_validate_json(sent.model_dump_json())
        if isinstance(event, inputs.RosterReplaced):
            undone += _in_roster(client, fab, new_settings, event)
            continue
        history = read_history(
            client, CONFIG if isinstance(event, inputs.FabConfigured) else MIX, type(event)
        )
        last = history.loaded
        match event:
            case inputs.MixChanged(data=mix):
                undone += _in_mix(production.schedule.mix, mix.rows, history, day)
            case inputs.DemandSupplied(data=demand):
                now = facts.demand_facts(production.schedule.demand, day)
                loaded = last and facts.demand_facts(last.rows, day)
                undone += _compare(now, facts.demand_facts(demand.rows, day), loaded, history)
            case inputs.ModelSupplied(data=model):
                now, loaded = facts.model_facts(production.model), last and facts.model_facts(last)
                undone += _compare(now, facts.model_facts(model), loaded, history)
            case inputs.FabConfigured(data=settings):
                now, loaded = facts.settings_facts(fab), last and facts.settings_facts(last)
                undone += _compare(now, facts.settings_facts(settings), loaded, history)
    return undone


def _in_roster(
    client: FabClient, old_settings: FabSettings, fab: FabSettings, event: Event
) -> Iterator[Undone]:
    live = read_workforce(client, old_settings)
    # If the new settings move "today" on, changes dated ahead fall due, and are then overwritten.
    live.catch_up(fab, today(fab, datetime.now(UTC)))
    day = live.day
    assert day
    # The planner's own rules say what would be left, as for someone listed before they join.
    after = live.model_copy()
    after.apply(event, fab, day)
    is_held = after.held is not None
    if after.held:
        after.apply(inputs.RosterConfirmed.of({"event": after.held.event}, SOURCE), fab, day)

    def was_held(sent: Event) -> bool:
        if live.held and live.held.event == sent.id:
            return True
        # Nothing records a held roster that another one superseded, but it still lacks many people.
        return bool(live.roster and lacks_too_many(sent.data, live.roster, fab.roster, day))

    history = read_history(client, ROSTER, inputs.RosterReplaced, was_held)
    last_load = Workforce.of(history.loaded, day) if history.loaded else None
    loaded = facts.roster_facts(last_load.roster) if last_load else None
    loaded_paths = {item.path for item in loaded or ()}
    now, then = facts.roster_facts(live.roster), facts.roster_facts(after.roster)
    for each in _compare(now, then, loaded, history):
        path, is_lost = each.item.path, each.item not in then
        # The planner names those whom a held roster lacks, and they stay until that is confirmed.
        stays = is_held and len(path) == 1
        # A qualification without a date counts from when it was first listed, which is no loss.
        is_copied = path[3:] == ("renewed",) and loaded is not None and path[:3] not in loaded_paths
        if not (is_lost and (stays or is_copied)):
            yield each._replace(after=f"{each.after}, if confirmed") if is_held else each
    if not is_held:
        yield from _in_arrangements(live, after, last_load, history)


def _in_arrangements(
    live: WorkforceState, after: WorkforceState, last_load: Workforce | None, history: TableHistory
) -> Iterator[Undone]:
    """The arrangements that are lost, and the joins and leaves that the folder puts back."""
    now, then = (facts.arrangement_facts(state.arrangements) for state in (live, after))
    for item in facts.arrangement_facts(live.entered):
        if item not in then:
            yield Undone(item, now.pop(item), item.absent, certain=True)
    loaded = facts.arrangement_facts(last_load.arrangements) if last_load else None
    # Arrangements that come back with an operator whom an export had dropped undo nothing.
    restored = facts.arrangement_facts(after.entered).keys() - now.keys()
    yield from _compare(now, {i: t for i, t in then.items() if i not in restored}, loaded, history)


def _in_mix(
    live: list[MixRow], folder: list[MixRow], history: TableHistory, day: date
) -> Iterator[Undone]:
    # The estimator forgets rows that were superseded long ago, which is no change to the mix.
    oldest = {row.product: row.since for row in sorted(live, key=lambda r: r.since, reverse=True)}
    keys = {
        row.key
        for row in (*live, *folder)
        if not row.since < oldest.get(row.product, date.max) <= day
    }
    loaded = history.loaded and facts.mix_facts(history.loaded.rows, keys)
    return _compare(facts.mix_facts(live, keys), facts.mix_facts(folder, keys), loaded, history)


def _compare(
    now: Facts, after: Facts, loaded: Facts | None, history: TableHistory
) -> Iterator[Undone]:
    """The facts that differ between `now` and `after`, except for edits of the folder."""
    if loaded is None and not now:
        return  # the table is new to the fab
    differing = sorted(item for item in now | after if now.get(item) != after.get(item))
    paths = {item.path for item in differing}
    for item in differing:
        wholes = _wholes_of(item.path)
        if loaded is None:
            certain = bool(history.changed & {*wholes, item.path})
        else:
            certain = loaded.get(item) != now.get(item) or item.path in history.changed
        if not paths & wholes and (certain or loaded is None or history.replaced):
            yield Undone(item, now.get(item, item.absent), after.get(item, item.absent), certain)


def _wholes_of(path: Path) -> set[Path]:
    """The paths of the items that an item is part of, as a crew is of an operator."""
    return {path[:length] for length in range(len(path))}
