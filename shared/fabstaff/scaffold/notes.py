"""What a draft tells its user: what was guessed, and what no log can say."""

from collections.abc import Iterator
from datetime import date, timedelta

from fabstaff.errors import list_some
from fabstaff.fab.roster import NO_CREWS
from fabstaff.files.diagnostics import quote
from fabstaff.files.moves.layout import Layout
from fabstaff.scaffold.centers import Center
from fabstaff.scaffold.log_profile import LogProfile
from fabstaff.scaffold.people import RECENT_DAYS, Person
from fabstaff.scaffold.toml_text import PLACEHOLDER_MINUTES

PLACEHOLDERS = [
    "The time zone, the shifts, the costs and the training time. All are placeholders.",
    f"Crews. {NO_CREWS}",
]

AFTER_ADVICE = (
    "The log's settings, if a warning above applies. Run init again with its option, into a new "
    "folder: the roster and minutes_per_move depend on which rows are moves."
)

_FEW_MOVES = 10


def about_log(layout: Layout, profile: LogProfile, start: date | None) -> Iterator[str]:
    """Notes on the columns that were used and the days that the log covers."""
    header = layout.source.header
    titles = {name: header.titles[at] for name, at in (header.index | layout.clues).items()}
    taken = ", ".join(n if n == title else f"{n} is {quote(title)}" for n, title in titles.items())
    unused = list_some(list(map(quote, layout.unused)), most=10)
    yield f"Columns: {taken}." + (f" Not used: {unused}." if unused else "")
    span = f"{profile.days.total():,} moves from {min(profile.days)} to {max(profile.days)}"
    yield f"{span}, so the plan starts {f'on {start}' if start else 'today'}."


def about_fab(
    centers: list[Center], people: list[Person], minutes: dict[str, float]
) -> Iterator[str]:
    """Notes on the work centers, operators and service times that were guessed."""
    tools = sum(len(center.tools) for center in centers)
    source = f"grouped from the names of {tools:,} tools" if tools else "as the log names them"
    names = list_some([center.name for center in centers], most=15)
    yield f"{len(centers)} work center(s), {source}: {names}."
    if people:
        yield f"{len(people):,} operator(s), each qualified wherever they have made a move."
    if minutes:
        yield (
            "minutes_per_move, such that the log's moves fill the shifts that were worked. "
            "That assumes that past staffing was correct: put in measured times if you have them."
        )


def about_accounts(accounts: list[str], profile: LogProfile) -> Iterator[str]:
    """A note on the ids that were not taken for people."""
    if accounts:
        moves = sum(len(profile.work[id].ms) for id in accounts)
        yield (
            f"{len(accounts):,} system account(s) are no operators: {list_some(accounts, 10)}. "
            f"Their {moves:,} moves count. If one is a person, add them to the roster."
        )


def about_demand(
    profile: LogProfile, centers: list[Center], minutes: dict[str, float]
) -> Iterator[str]:
    """Notes on the settings for demand that the user must still give."""
    if unknown := [center.name for center in centers if center.name not in minutes]:
        yield f"minutes_per_move of {list_some(unknown)}. {PLACEHOLDER_MINUTES} is a placeholder."
    yield "fixed_hours_per_day, for work that the log does not show."
    if profile.has_offsets:
        yield "Dates in this draft are by UTC, as the log has offsets. They may be a day out."


def about_roster(people: list[Person], last_day: date) -> Iterator[str]:
    """Notes on what the user must still put right in the roster."""
    if not people:
        yield "The roster. The log names no operators, so put yours in roster.csv."
        return
    recent = last_day - timedelta(RECENT_DAYS)
    if inactive := [
        person.operator
        for person in people
        if person.moves < _FEW_MOVES or max(person.last_worked.values()) < recent
    ]:
        yield (
            f"Who still works here. {len(inactive):,} operator(s) have under {_FEW_MOVES} moves, "
            f"or none in the last {RECENT_DAYS} days: {list_some(inactive, most=10)}."
        )
    yield "Qualifications. A move is no certificate, and the log shows none that went unused."
