"""The text of a drafted `fab.toml`, with a comment on all that is a guess or a placeholder."""

from collections.abc import Mapping
from datetime import date
from glob import escape
from textwrap import fill
from typing import Any

from fabstaff.fab.roster import NO_CREWS
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.scaffold.centers import Center

PLACEHOLDER_MINUTES = 5

_WIDTH = 98
_SETTINGS = """\
# Drafted by `fabstaff init`. SET marks a placeholder, and CHECK a guess from the log.

name = {name}
timezone = "UTC"  # SET: the fab's own, such as "Asia/Taipei"
{start}horizon_days = 28

[shifts]
per_day = 2  # SET
day_starts = "00:00"  # SET: when the first shift starts
availability = 0.75  # SET: the share of a shift that goes on work
{no_crews}
# A pattern repeats from rotation_start. For each day it has the start time of the crew's shift,
# which follows from day_starts and per_day, or "-" for a day off:
# rotation_start = 2026-01-01
# crews.A = "00:00 00:00 - -"
# crews.B = "12:00 12:00 - -"
# crews.C = "- - 00:00 00:00"
# crews.D = "- - 12:00 12:00"
# Nobody is needed on a closed day:
# closed_weekdays = ["sun"]
# closed_dates = [2026-01-01, "2026-02-16 to 2026-02-20"]

[costs]  # SET: in any one currency
normal_shift = 1200
overtime_shift = 2400
training = 3600  # to qualify one operator for one center
# currency = "NT$"  # a label to show with money

[qualifications]
training_days = 14  # SET: how long a trainee does no work at the new center
# For certificates that run out, give qualifications.csv a column "expires".

[planning]
period_days = 7  # a plan may move an operator once in each period
# For joiners and leavers, give the roster the columns "joins" and "leaves" (first day gone).
"""
TEMPLATE_CENTERS = """
[[work_centers]]  # SET: once for each center
id = "Litho"
minutes_per_move = 5  # operator time for each row of moves.csv
fixed_hours_per_day = 30  # operator time that a day takes whatever the moves
# tools = ["STEPPER-*"]  # for a log that names tools and no centers

[[work_centers]]
id = "Etch"
minutes_per_move = 5
fixed_hours_per_day = 16
"""


def settings_text(name: str, start: date | None = None) -> str:
    """The top of `fab.toml`: the name, horizon, shifts, costs, training time and periods."""
    pin = (
        f'start = {start}  # CHECK: "today" is the day after the log. Delete this in a live fab.\n'
    )
    no_crews = fill(f"SET: {NO_CREWS}", _WIDTH, initial_indent="# ", subsequent_indent="# ")
    return _SETTINGS.format(name=toml_of(name), start=pin if start else "", no_crews=no_crews)


def log_text(settings: Mapping[str, Any], columns: Mapping[str, str]) -> str:
    """The section `[files.moves]`, with dotted keys so that advice can be pasted into it."""
    pairs = {**settings, **{f"columns.{name}": title for name, title in columns.items()}}
    lines = (f"{key} = {toml_of(value)}\n" for key, value in pairs.items())
    return "\n[files.moves]  # CHECK: each column's header in the log\n" + "".join(lines)


def center_text(center: Center, minutes: float | None) -> str:
    """One `[[work_centers]]` section."""
    origin = "CHECK: the shifts worked here, spread over the moves" if minutes else "SET"
    lines = [
        "",
        f"[[work_centers]]  # {center.locations.total():,} moves in the log",
        f"id = {toml_of(center.name)}",
        f"minutes_per_move = {minutes or PLACEHOLDER_MINUTES:g}  # {origin}",
        "fixed_hours_per_day = 0  # SET: operator time that a day takes whatever the moves",
    ]
    if center.tools:
        tools = (f"    {toml_of(escape(tool))}," for tool in center.tools)
        lines += [
            "tools = [  # CHECK: grouped by name, and rare tools by who works them",
            *tools,
            "]",
        ]
    return "\n".join(lines) + "\n"
