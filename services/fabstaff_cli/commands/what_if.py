"""The commands `what-if` and `advice`, which ask about the live plan and leave it as it is."""

from collections.abc import Iterator
from typing import Annotated, Any

import typer

from fabstaff.errors import InputError
from fabstaff.staffing.analysis import what_if as whatif
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.analysis.what_if import Hire, WhatIfRequest
from fabstaff.streams.client.plan_context import read_plan_context
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.options import (
    AllChanges,
    AsJson,
    FabName,
    RedisUrl,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.analysis import advice_view, what_if_view
from fabstaff_cli.views.terminal import present

Several = list[str] | None


def what_if(
    leave: Annotated[
        Several, typer.Option(metavar="OPERATOR", help="An operator who would leave.")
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
    """Show what a leaver, a hire, or another mix or cost would do to the plan.

    The live plan stays as it is. Options may be repeated and combined.
    """
    if not (leave or hire or mix or cost):
        raise InputError("what if what? Give --leave, --hire, --mix or --cost.")
    asked = {
        "leavers": leave or [],
        "hires": [_hire(text) for text in hire or []],
        "mix": [{"product": name, "lots_per_day": rate} for name, rate in _pairs("--mix", mix)],
        "costs": dict(_pairs("--cost", cost)),
    }
    request = WhatIfRequest.model_validate(asked)
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        for leaver in request.leavers:
            names.refuse_mistyped_id(leaver)
        request = request.model_copy(update={"hires": [_spelt(h, names) for h in request.hires]})
        result = whatif.what_if(*read_plan_context(client), request)
    present(result, what_if_view(result, all_changes), as_json)


def advice(as_json: AsJson = False, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Show what one more operator is worth, what depends on one person, and whom to train."""
    with connect_to_fab(redis_url, fab) as client:
        given = advise(*read_plan_context(client))
    present(given, advice_view(given), as_json)


def _hire(text: str) -> dict[str, Any]:
    centers, _, crew = text.partition("=")
    return {"qualified": [center for center in centers.split("|") if center], "crew": crew or None}


def _spelt(hire: Hire, names: LiveNames) -> Hire:
    """A hire with their work centers and crew as the fab spells them."""
    return Hire(qualified=names.centers(hire.qualified), crew=hire.crew and names.crew(hire.crew))


def _pairs(option: str, texts: Several) -> Iterator[tuple[str, str]]:
    for text in texts or []:
        name, equals, number = text.rpartition("=")
        if not equals:
            raise InputError(f'{option}: write "{text}" as NAME=NUMBER')
        yield name, number
