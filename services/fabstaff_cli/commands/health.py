"""The command `health`."""

from enum import StrEnum
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff_cli.options import RedisUrl, RequiredFabName
from fabstaff_cli.runtime.connect import connect
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.terminal import say

ServiceName = StrEnum("ServiceName", list(SERVICES))  # type: ignore[misc]


def health(
    service: Annotated[
        ServiceName, typer.Argument(metavar="SERVICE", help=f"One of: {', '.join(ServiceName)}.")
    ],
    fab: RequiredFabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Exit with 0 if a service is running, and 1 if not."""
    settings = Settings.overridden_by(redis_url=redis_url, fab=fab)
    with connect(settings.server, settings.required_fab) as client:
        problem = client.health_problem(service)
        if client.status_of(service) is None:
            raise FabstaffError(problem)
        say(problem or f"The {service} is running.")
