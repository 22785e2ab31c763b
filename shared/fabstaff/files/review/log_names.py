"""Warning of names in a move log that the rest of the folder does not have.

They are not errors, because a live feed may send them too, but each is likely a mistake.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from fabstaff.errors import did_you_mean, list_some
from fabstaff.fab.names import bare_id
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.accounts import is_system_account
from fabstaff.files.cells.names import NameMatcher
from fabstaff.files.diagnostics import quote
from fabstaff.files.moves.columns import MoveColumns
from fabstaff.files.read_context import ReadContext
from fabstaff.files.review.log_tally import LogTally, NameTally
from fabstaff.forecasting.log.spelling import loosely

_MOST_IN_A_COLUMN = 100
_DAYS_OF_GRACE = 1  # a night shift's moves may be dated on the day after the last


def compare_places(log: LogTally, fab: FabSettings, context: ReadContext) -> None:
    """Warn of the work centers and tools in the log that the settings lack."""
    centers = fab.known_centers

    def about_center(name: str) -> str:
        if name in centers:
            return ""
        hint = did_you_mean(name, centers) or " Add it to work_centers or unstaffed."
        return f"at {quote(name)}, which is not a work center, are left out.{hint}"

    def about_tool(name: str) -> str:
        if name in centers or fab.center_of_tool(name):
            return ""
        return f"on {quote(name)} are left out. Add it to the tools of a work center."

    _warn_of_each(log.work_centers, about_center, context)
    _warn_of_each(log.tools, about_tool, context)


def compare_products(log: LogTally, mix: list[MixRow], context: ReadContext) -> None:
    """Note the log's products that have another spelling, and warn if none is in the mix."""
    logged, scheduled = log.products, {row.product for row in mix}
    spellings = {loosely(product): product for product in sorted(scheduled)}
    # Of a mix that covers the log's days, the forecast can tell that only the names differ.
    is_later = mix and min(row.since for row in mix) >= log.span[1]
    if is_later and logged.moves and spellings.keys().isdisjoint(map(loosely, logged.moves)):
        context.diagnostics.warn(
            logged.first[min(logged.moves)],
            f"the mix has none of the log's products, so {list_some(sorted(logged.moves))} go on "
            f"starting beside {list_some(sorted(scheduled))}. Use the same names in both, or give "
            "the log's a rate of 0.",
        )
    usual = {
        name: spellings.setdefault(loosely(name), name) for name, _ in logged.moves.most_common()
    }
    if others := [name for name in usual if usual[name] != name and name not in scheduled]:
        pairs = [f"{quote(name)} as {quote(usual[name])}" for name in others]
        context.diagnostics.note(logged.first[others[0]], f"read {list_some(pairs)}.")


def compare_operators(log: LogTally, roster: Roster, context: ReadContext) -> None:
    """Warn of ids that are nearly the roster's, of a log about other people, and of leavers."""
    signed, ids, warn = log.operators, _ids(roster), context.diagnostics.warn
    known = {name: ids.find(name) for name in signed.moves}
    if nearly := [name for name, id in known.items() if id not in (name, None)]:
        pairs = [f"{name} for {known[name]}" for name in nearly]
        moves = sum(signed.moves[name] for name in nearly)
        warn(
            signed.first[nearly[0]],
            f"{moves:,} move(s) are by ids that differ from the roster's in leading zeros, "
            f"case or spacing, and so keep nobody's qualifications alive: {list_some(pairs)}. If "
            f"they are the same people, {context.advice('moves', 'match_ids', 'true')}.",
        )
    recent = recent_operators(log)
    strangers = [name for name in recent if not known[name] and not is_system_account(name)]
    if strangers and not any(known[name] for name in recent):
        ignore = context.advice("moves", "columns.operator", '""')
        warn(
            signed.first[strangers[0]],
            f"nobody who made the recent moves is on the roster: {list_some(strangers)}. If the "
            f"log knows people by other ids than the roster does, {ignore}.",
        )
    if late := list(_worked_after_leaving(signed, roster)):
        warn(
            signed.first[late[0]],
            f"{list_some(late)} made moves after leaving, by the roster. Check whether they have "
            "left, or someone else uses their id.",
        )


def with_roster_ids(batches: Iterable[MoveColumns], roster: Roster) -> Iterator[MoveColumns]:
    """The moves, with each operator's id spelt as on the roster, if one id there is like it."""
    ids = _ids(roster)
    for batch in batches:
        if signed := batch.columns.get("operator"):
            respelt = signed._replace(names=[ids.find(name) or name for name in signed.names])
            batch = replace(batch, columns=batch.columns | {"operator": respelt})
        yield batch


def _ids(roster: Roster) -> NameMatcher:
    return NameMatcher((person.operator for person in roster.operators), bare_id)


def recent_operators(log: LogTally) -> list[str]:
    """The ids under which moves were made on the log's recent days or since."""
    days = log.recent_days
    return sorted(id for id, day in log.operators.last_day.items() if days and day >= days[0])


def _worked_after_leaving(signed: NameTally, roster: Roster) -> Iterator[str]:
    for person in roster.operators:
        last = signed.last_day.get(person.operator)
        if last and person.leaves and (last - person.leaves).days > _DAYS_OF_GRACE:
            yield person.operator


def _warn_of_each(tally: NameTally, about: Callable[[str], str], context: ReadContext) -> None:
    """Give the warnings that `about` has for the names in a column, the commonest first."""
    named = ((name, moves, about(name)) for name, moves in tally.moves.most_common())
    for name, moves, warning in islice((each for each in named if each[2]), _MOST_IN_A_COLUMN):
        context.diagnostics.warn(tally.first[name], f"{moves:,} move(s) {warning}")
