"""What fabstaff understood of a folder, in the terms that its user can check."""

from collections import Counter
from collections.abc import Iterator

from fabstaff.errors import list_some
from fabstaff.files.cells.accounts import is_system_account
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.review.amounts import rate
from fabstaff.files.review.contents import Contents
from fabstaff.files.review.log_names import recent_operators
from fabstaff.forecasting.log.spelling import loosely

_MOST_CENTERS = 15


def summary(
    contents: Contents, starts: float | None, diagnostics: Diagnostics, *, with_hours: bool
) -> Iterator[str]:
    """A line for each table that was read, with details under it, and a line on the hours.

    `starts` is the lots a day that the log shows to have started, if it shows that.
    """
    for table, lines in {
        "roster": _roster(contents),
        "qualifications": _qualifications(contents),
        "mix": _mix(contents),
        "demand": _demand(contents),
        "model": _model(contents),
        "moves": _moves(contents, starts),
    }.items():
        if first := next(lines, None):
            yield f"{table}: {first}"
            if left_out := diagnostics.left_out(table).most_common():
                yield f"  left out: {', '.join(f'{count:,} {why}' for why, count in left_out)}"
            yield from (f"  {line}" for line in lines)
    work, people = contents.work_hours(), contents.people_hours()
    if with_hours and work is not None and people:
        yield (
            f"hours a day: {rate(work)} of work, {rate(people)} from the operators' regular "
            f"shifts ({work / people:.0%})"
        )


def _roster(contents: Contents) -> Iterator[str]:
    if contents.roster is None:
        return
    listed, people, today = contents.roster.operators, contents.people, contents.today
    crews = {person.crew for person in people} - {None}
    to_join = sum((person.joins or today) > today for person in listed)
    others = {"left": len(listed) - len(people) - to_join, "yet to join": to_join}
    uncounted = ", ".join(f"{count:,} {what}" for what, count in others.items() if count)
    yield (
        f"{len(people):,} operator(s), {len(crews)} crew(s), "
        f"{sum(len(contents.qualified(person)) for person in people):,} qualification(s)"
    ) + (f"; not counted on {today}: {uncounted}" if uncounted else "")


def _qualifications(contents: Contents) -> Iterator[str]:
    if not (people := contents.people):
        return
    valid = Counter(center for person in people for center in contents.qualified(person))
    centers = [f"{center} {valid[center]:,}" for center in contents.fab.center_ids]
    yield list_some(centers, _MOST_CENTERS)
    if expired := sum(len(person.qualified) for person in people) - valid.total():
        yield f"not counted on {contents.today}: {expired:,} expired"


def _mix(contents: Contents) -> Iterator[str]:
    if not (products := {row.product for row in contents.mix}):
        return
    yield f"{len(products):,} product(s)"
    if (starts := contents.planned_starts()) is None:
        yield f"no rate until {min(row.since for row in contents.mix)}"
    else:
        yield f"starts: {rate(starts)} lots a day in the week from {contents.today}"
    if contents.log and (logged := contents.log.products.moves.keys()):
        for where, names, others in ("log", products, logged), ("mix", logged, products):
            known = set(map(loosely, others))
            if missing := sorted(name for name in names if loosely(name) not in known):
                yield f"products not in the {where}: {list_some(missing, 5)}"


def _demand(contents: Contents) -> Iterator[str]:
    if days := [row.day for row in contents.demand]:
        yield f"{len(days):,} figure(s), {min(days)} to {max(days)}"


def _model(contents: Contents) -> Iterator[str]:
    if model := contents.model:
        yield f"{len(model.tool_groups):,} tool group(s), {len(model.products):,} product(s)"


def _moves(contents: Contents, starts: float | None) -> Iterator[str]:
    if not (log := contents.log):
        return
    first, last = log.span
    yield f"{len(log):,} row(s), {first} to {last}"
    if daily := log.daily_moves():
        centers = [f"{center} {rate(moves)}" for center, moves in daily.items()]
        yield (
            f"{rate(sum(daily.values()))} moves a day in the {len(log.recent_days)} day(s) to "
            f"{log.recent_days[-1]}: {list_some(centers, _MOST_CENTERS)}"
        )
    if starts is not None:
        yield f"starts: {rate(starts)} lots a day"
    if contents.roster and (signed := set(recent_operators(log))):
        employed = {person.operator for person in contents.people}
        accounts = set(filter(is_system_account, signed - employed))
        for who, ids in {
            "system accounts": accounts,
            "made moves on those days, and are not on today's roster": signed - employed - accounts,
            "on the roster, and made no move on those days": employed - signed,
        }.items():
            if ids:
                yield f"{who}: {list_some(sorted(ids), 5)}"
