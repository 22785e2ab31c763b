"""The arguments and options that several commands share."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import InputError
from fabstaff.fab.values import FIRST_DAY, ClockTime, Day

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A fab folder: one with a fab.toml.")]
OperatorId = Annotated[
    str, typer.Argument(metavar="OPERATOR", help="The operator's id, with any leading zeros.")
]
Center = Annotated[str, typer.Argument(metavar="WORK_CENTER", help="The work center's name.")]

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for a program to read.")]
RedisUrl = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        help="The Redis server. Default: FABSTAFF_REDIS_URL if set, or the server that "
        "`fabstaff up` runs.",
    ),
]
FabName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The fab, if the server has several. Default: FABSTAFF_FAB.",
    ),
]
RequiredFabName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The `name` in the fab's fab.toml. Required unless FABSTAFF_FAB is set.",
    ),
]
Seed = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="The random seed. The same seed gives the same run. Default: simulation.seed in "
        "fab.toml.",
    ),
]
SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Leave bad rows out, and save them in DIR/skipped.")
]
AllChanges = Annotated[
    bool, typer.Option("--all-changes", help="List every planned change, not only the soonest.")
]
PastDayOk = Annotated[
    bool, typer.Option("--yes", "-y", help="Do not ask about a day that is far in the past.")
]
Override = Annotated[
    str | None,
    typer.Option(
        "--override", metavar="REASON", help="Do it although it breaks a rule, and record why."
    ),
]
PlanFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write the plan to a new .xlsx or .csv.")
]


def day_option(name: str, help: str) -> Any:
    """An option that takes a day, and gives it to the command as YYYY-MM-DD."""
    return typer.Option(name, metavar="YYYY-MM-DD", callback=check_day, help=help)


def day_argument(name: str, meaning: str) -> Any:
    """An argument that takes a day, and gives it to the command as YYYY-MM-DD."""
    return typer.Argument(metavar=name, callback=check_day, help=f"{meaning}, as YYYY-MM-DD.")


def shift_option(remark: str) -> Any:
    """The option `--shift`, whose value `LiveNames.shift` reads."""
    return typer.Option(
        "--shift",
        metavar="HH:MM|N",
        help=f"The shift's start time, such as 07:00, or its number, counted from 0. {remark}",
    )


def time_option(name: str, help: str) -> Any:
    """An option that takes a time of day, in fab time."""
    return typer.Option(name, metavar="HH:MM", callback=_check_time, help=help)


def _check_time(parameter: typer.CallbackParam, text: str | None) -> str | None:
    try:
        return None if text is None else str(TypeAdapter(ClockTime).validate_python(text))
    except ValidationError:
        raise InputError(f'{parameter.opts[0]}: "{text}" is not a time written as HH:MM') from None


def check_day(parameter: typer.CallbackParam, text: str | None) -> str | None:
    """A day as YYYY-MM-DD. The error for anything else names the option or argument."""
    if text is None:
        return None
    given: str | date = text
    with suppress(ValueError):
        given = date.fromisoformat(text)
    try:
        return str(TypeAdapter(Day).validate_python(given))
    except ValidationError:
        name = parameter.opts[0] if parameter.param_type_name == "option" else parameter.metavar
        years = f" in the years {FIRST_DAY.year} to 2999" if isinstance(given, date) else ""
        raise InputError(f'{name}: "{text}" is not a day written as YYYY-MM-DD{years}') from None


Expires = Annotated[
    str | None, day_option("--expires", "The first day on which the qualification no longer holds.")
]
