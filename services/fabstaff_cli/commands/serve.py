"""The command `serve`."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from enum import StrEnum
from functools import partial
from pkgutil import resolve_name
from threading import Event, Thread
from typing import TYPE_CHECKING, Annotated

import typer

from fabstaff.errors import InputError
from fabstaff_cli.options import RedisUrl, RequiredFabName
from fabstaff_cli.runtime.logs import configure_logs
from fabstaff_cli.runtime.metrics import report_to_parent, start_metrics
from fabstaff_cli.runtime.processes import SERVICES, Services
from fabstaff_cli.settings import GATEWAY_PORT, Settings
from fabstaff_estimator.heap import tune_malloc

if TYPE_CHECKING:
    from fabstaff.streams.runtime.runner import BackgroundTask

ServiceName = StrEnum("ServiceName", [*SERVICES, "gateway"])  # type: ignore[misc]


def serve(
    service: Annotated[
        ServiceName, typer.Argument(metavar="SERVICE", help=f"One of: {', '.join(ServiceName)}.")
    ],
    fab: RequiredFabName = None,
    redis_url: RedisUrl = None,
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="For the gateway: the address to listen on. Default: FABSTAFF_GATEWAY_HOST if "
            "set, or 127.0.0.1.",
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            metavar="PORT",
            help="For the gateway: the port to listen on. Default: FABSTAFF_GATEWAY_PORT if set, "
            f"or {GATEWAY_PORT}.",
        ),
    ] = None,
    no_scheduler: Annotated[
        bool,
        typer.Option(
            "--no-scheduler",
            help="For the notifier: start no scheduler, as `serve scheduler` runs elsewhere.",
        ),
    ] = False,
) -> None:
    """Run one service for one fab, until Ctrl-C or SIGTERM.

    The notifier also starts a scheduler, unless you pass --no-scheduler.
    """
    if no_scheduler and service != "notifier":
        raise InputError("only the notifier takes --no-scheduler")
    if service != "gateway" and (host, port) != (None, None):
        raise InputError("only the gateway takes --host and --port")
    settings = Settings.overridden_by(
        redis_url=redis_url, fab=fab, gateway_host=host, gateway_port=port
    )
    own_fab = settings.required_fab
    configure_logs(settings)
    if service == "gateway":
        from fabstaff_cli.runtime.gateways import run_gateway

        run_gateway(settings, own_fab)
        return
    if service == "estimator":
        tune_malloc()
    children = Services(settings.url, settings.log_level, with_counters=bool(settings.metrics_port))
    with_scheduler = service == "notifier" and not no_scheduler
    with _child_scheduler(children, own_fab) if with_scheduler else nullcontext():
        _run_service(str(service), settings, own_fab, children)


@contextmanager
def _child_scheduler(children: Services, fab: str) -> Iterator[None]:
    """Keep a scheduler running in a child process, so that a hard sheet never holds up a diff."""
    stopping = Event()
    with children:

        def restart_if_dead() -> None:
            while not stopping.wait(1):
                children.keep_running(fab, ["scheduler"])

        children.keep_running(fab, ["scheduler"])
        # A thread, as a notifier that stands by runs no background tasks.
        supervisor = Thread(target=restart_if_dead, daemon=True)
        supervisor.start()
        try:
            yield
        finally:
            stopping.set()
            supervisor.join()


def _run_service(service: str, settings: Settings, fab: str, children: Services) -> None:
    from fabstaff.streams.runtime import counters
    from fabstaff.streams.runtime.runner import ServiceRunner  # FastStream is slow to import

    tasks = _webhook_tasks(settings, fab) if service == "notifier" else []
    own_counters = partial(counters.collect, fab, service)
    start_metrics(settings, lambda: [fab], children, own_counters)
    report_to_parent(own_counters)
    kind = resolve_name(SERVICES[service])
    ServiceRunner(
        kind, settings.server, fab, settings.retention, settings.step_seconds, tasks
    ).run()


def _webhook_tasks(settings: Settings, fab: str) -> list["BackgroundTask"]:
    from fabstaff_notifier.endpoints import endpoints_of
    from fabstaff_notifier.sender import new_client
    from fabstaff_notifier.webhooks import deliver

    endpoints = endpoints_of(fab, settings.webhooks.get_secret_value())
    if endpoints:
        new_client()  # so that a mistake in its settings stops the start
    return [partial(deliver, each) for each in endpoints]
