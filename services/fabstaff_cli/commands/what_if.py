"""The commands `what-if` and `advice`, which ask about the live plan and leave it as it is."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import chain
from typing import Annotated, Any

import typer

from fabstaff.errors import InputError
from fabstaff.shifts.preview import preview
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.analysis.what_if import Hire, SupposedPlace, WhatIfRequest
from fabstaff.streams.client.plan_context import read_plan_context, read_shift_history
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.options import (
    AllChanges,
    AsJson,
    FabName,
    RedisUrl,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.analysis import advice_view, what_if_view
from fabstaff_cli.views.preview import shifts_view
from fabstaff_cli.views.tables import warnings_view
from fabstaff_cli.views.terminal import present

Several = list[str] | None


def what_if(
    leave: Annotated[
        Several,
        typer.Option(
            metavar="OPERATOR[=DAY]", help="An operator who would leave, now or be gone from DAY."
        ),
    ] = None,
    absence: Annotated[
        Several,
        typer.Option(
            "--absence",
            "--absent",
            metavar="OPERATOR=FROM[..TO]",
            help="Days away, such as 00104=2026-02-02..2026-02-06. FROM.. is until further notice.",
        ),
    ] = None,
    pin: Annotated[
        Several, typer.Option(metavar="OPERATOR=CENTER", help="An operator to keep at a center.")
    ] = None,
    bar: Annotated[
        Several, typer.Option(metavar="OPERATOR=CENTER", help="An operator to keep from a center.")
    ] = None,
    hire: Annotated[
        Several,
        typer.Option(
            metavar="CENTER[=CREW]",
            help="One new operator, such as Etch=A, or 'Etch|Litho=A' for two qualifications.",
        ),
    ] = None,
    mix: Annotated[
        Several,
        typer.Option(
            metavar="PRODUCT=LOTS_PER_DAY", help="A start rate from today on, such as logic=4.5."
        ),
    ] = None,
    cost: Annotated[
        Several,
        typer.Option(
            metavar="NAME=RATE",
            help="Another cost for normal_shift, overtime_shift, training or reassignment.",
        ),
    ] = None,
    all_changes: AllChanges = False,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Show what a leaver, an absence, a pin, a hire, or another mix or cost would do.

    For a leave, an absence, a pin or a bar, it also shows the calls and the shifts that would go
    short. The live plan stays as it is. Options may be repeated and combined.
    """
    if not (leave or absence or pin or bar or hire or mix or cost):
        raise InputError(
            "what if what? Give --leave, --absence, --pin, --bar, --hire, --mix or --cost."
        )
    dated = [text for text in leave or [] if "=" in text]
    asked = {
        "leavers": [text for text in leave or [] if text not in dated],
        "leaves": [{"operator": who, "effective": day} for who, day in _pairs("--leave", dated)],
        "absences": [
            _absence(*pair) for pair in _pairs("--absence", absence, "OPERATOR=FROM[..TO]")
        ],
        "pins": _places("--pin", pin),
        "bars": _places("--bar", bar),
        "hires": [_hire(text) for text in hire or []],
        "mix": [{"product": name, "lots_per_day": rate} for name, rate in _pairs("--mix", mix)],
        "costs": dict(_pairs("--cost", cost)),
    }
    request = WhatIfRequest.model_validate(asked)
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        for operator in request.operators:
            names.refuse_mistyped_id(operator)
        context, history = read_plan_context(client), read_shift_history(client)
        result = preview(*context, history, _spelt(request, names), datetime.now(UTC))
    shifts = shifts_view(result) if request.operators else ()
    view = chain(what_if_view(result, all_changes), shifts, warnings_view(result.warnings))
    present(result, view, as_json)


def advice(as_json: AsJson = False, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Show what one more operator is worth, what depends on one person, and whom to train."""
    with connect_to_fab(redis_url, fab) as client:
        given = advise(*read_plan_context(client))
    present(given, advice_view(given), as_json)


def _hire(text: str) -> dict[str, Any]:
    centers, _, crew = text.partition("=")
    return {"qualified": [center for center in centers.split("|") if center], "crew": crew or None}


def _absence(operator: str, days: str) -> dict[str, str | None]:
    first, dots, last = days.partition("..")
    return {"operator": operator, "from": first, "to": (last or None) if dots else first}


def _places(option: str, texts: Several) -> list[dict[str, str]]:
    pairs = _pairs(option, texts, "OPERATOR=CENTER")
    return [{"operator": operator, "work_center": center} for operator, center in pairs]


def _spelt(request: WhatIfRequest, names: LiveNames) -> WhatIfRequest:
    """A request with its work centers and crews as the fab spells them."""

    def places(typed: list[SupposedPlace]) -> list[SupposedPlace]:
        return [p.model_copy(update={"work_center": names.center(p.work_center)}) for p in typed]

    hires = [
        Hire(qualified=names.centers(hire.qualified), crew=hire.crew and names.crew(hire.crew))
        for hire in request.hires
    ]
    spelt = {"hires": hires, "pins": places(request.pins), "bars": places(request.bars)}
    return request.model_copy(update=spelt)


def _pairs(option: str, texts: Several, form: str = "NAME=NUMBER") -> Iterator[tuple[str, str]]:
    for text in texts or []:
        name, equals, value = text.rpartition("=")
        if not equals:
            raise InputError(f'{option}: write "{text}" as {form}')
        yield name, value
