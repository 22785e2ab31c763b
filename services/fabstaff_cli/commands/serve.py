"""The commands that run the services."""

import json
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from time import sleep
from typing import TYPE_CHECKING, Annotated

import typer
from redis import RedisError, exceptions

from fabstaff.errors import FabstaffError, InputError
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import CONFIG
from fabstaff.streams.client.fab_client import START, FabClient, fabs_on
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.commands.show import LOAD_SECONDS, report_load
from fabstaff_cli.runtime.connect import connect, reaching
from fabstaff_cli.runtime.embedded import embedded_server
from fabstaff_cli.runtime.gateways import Gateways, tokens_of
from fabstaff_cli.runtime.loading import load_folder
from fabstaff_cli.runtime.logs import configure_logs
from fabstaff_cli.runtime.processes import STREAM_SERVICES, Services, stop_on_sigterm
from fabstaff_cli.settings import EMBEDDED_PORT, RedisUrl, Settings
from fabstaff_cli.views.terminal import say
from fabstaff_notifier.endpoints import Endpoint, read_endpoints

if TYPE_CHECKING:
    from fabstaff.streams.runtime.runner import BackgroundTask, LeaseSession

ServiceName = StrEnum("ServiceName", list(STREAM_SERVICES))  # type: ignore[misc]
ServedName = StrEnum("ServedName", [*STREAM_SERVICES, "gateway"])  # type: ignore[misc]
Service = Annotated[ServiceName, typer.Argument(metavar="SERVICE", help=", ".join(ServiceName))]
Served = Annotated[ServedName, typer.Argument(metavar="SERVICE", help=", ".join(ServedName))]
OwnFab = Annotated[str | None, typer.Option(metavar="NAME", help="Else FABSTAFF_FAB.")]


def up(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="Loaded if the server does not have this fab yet."),
    ] = None,
    redis_url: Annotated[
        str | None, typer.Option(help="Use this server, not the embedded one.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The embedded server's, on loopback.")
    ] = EMBEDDED_PORT,
    data_dir: Annotated[
        Path | None, typer.Option(help="The embedded server's. Else FABSTAFF_DATA_DIR.")
    ] = None,
    gateway_port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="Else FABSTAFF_GATEWAY_PORT, else a free one from 8395."
        ),
    ] = None,
) -> None:
    """Run all the services until Ctrl-C. Without DIR, for every fab that is or gets loaded."""
    settings = Settings.overridden_by(
        redis_url=redis_url, data_dir=data_dir, gateway_port=gateway_port
    )
    files = FabFolder(folder) if folder else None
    fab = files.fab.name if files else settings.fab
    _endpoints(settings)  # a mistake in them would otherwise only show in the notifier's log
    gateways = Gateways(settings)
    stop_on_sigterm()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if not (url := settings.redis_url):
            url = stack.enter_context(embedded_server(settings.data_dir, port))
            say(f"Embedded server at {url}, with its data in {settings.data_dir}")
        server = RedisLocator(url)

        def fabs() -> list[str]:
            found = fabs_on(server)
            return [fab] if fab else found

        with reaching(server):
            fabs()
        _serve_metrics(settings, server, fabs)
        watched = sys.stderr.isatty() and "log_level" not in settings.model_fields_set
        services = stack.enter_context(Services(url, "warning" if watched else settings.log_level))

        def keep_running(name: str) -> None:
            services.keep_running(name)
            gateways.keep_running(services, name)

        if files:
            keep_running(files.fab.name)
            with connect(server, files.fab.name) as client:
                _load_if_new(client, files)
        say(f"Running on {server}. Ctrl-C stops.")
        _supervise(keep_running, fabs, embedded=not settings.redis_url)


def _load_if_new(client: FabClient, files: FabFolder) -> None:
    # Loading again would put back the folder's roster and mix over every change sent since.
    if client.end_of(CONFIG) == START:
        report_load(client.fab, load_folder(client, files, LOAD_SECONDS))
    else:
        say(f'Resuming "{client.fab}". `fabstaff load` publishes what has changed in its folder.')


def _supervise(
    keep_running: Callable[[str], None], fabs: Callable[[], list[str]], embedded: bool
) -> None:
    while True:
        try:
            for name in fabs():
                keep_running(name)
        except RedisError as error:  # the services wait for a server to come back; ours will not
            if embedded and isinstance(error, exceptions.ConnectionError):
                raise FabstaffError("the embedded server stopped. See its server.log.") from None
        sleep(1)


def serve(
    service: Served,
    fab: OwnFab = None,
    redis_url: RedisUrl = None,
    host: Annotated[
        str | None, typer.Option(help="The gateway's. Else FABSTAFF_GATEWAY_HOST, else 127.0.0.1.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The gateway's. Else FABSTAFF_GATEWAY_PORT, else 8395."
        ),
    ] = None,
) -> None:
    """Run one service for one fab, until Ctrl-C or SIGTERM. The notifier brings the scheduler."""
    if service != "gateway" and (host, port) != (None, None):
        raise InputError("only the gateway takes --host and --port")
    settings = Settings.overridden_by(
        redis_url=redis_url, fab=fab, gateway_host=host, gateway_port=port
    )
    own_fab = _own_fab(settings)
    configure_logs(settings)
    if service == "gateway":
        from fabstaff_gateway import serving  # FastAPI is slow to import

        address = settings.gateway_host, settings.gateway_port
        serving.serve(settings.server, own_fab, tokens_of(settings), *address)
    elif service == "notifier":
        _serve_notifier(settings, own_fab)
    else:
        _deliver(service, settings, own_fab)


def _serve_notifier(settings: Settings, fab: str) -> None:
    """The scheduler has a process of its own, so that a hard sheet never holds up a diff."""
    endpoints = [each for each in _endpoints(settings) if each.fab in (None, fab)]
    with Services(settings.url, settings.log_level) as children:
        children.keep_running(fab, ["scheduler"])
        from fabstaff.streams.runtime.runner import pause
        from fabstaff_notifier.sender import new_client
        from fabstaff_notifier.webhooks import deliver

        if endpoints:
            new_client()  # so that a mistake in its settings stops the start

        async def keep_scheduler(session: "LeaseSession") -> None:
            while not await pause(session.stop, 1):
                children.keep_running(fab, ["scheduler"])

        webhooks = (partial(deliver, endpoint) for endpoint in endpoints)
        _deliver("notifier", settings, fab, keep_scheduler, *webhooks)


def _deliver(
    service: str, settings: Settings, fab: str, *background_tasks: "BackgroundTask"
) -> None:
    from fabstaff.streams.runtime.runner import ServiceRunner  # FastStream is slow to import

    _serve_metrics(settings, settings.server, lambda: [fab])
    kind = resolve_name(STREAM_SERVICES[service])
    ServiceRunner(
        kind, settings.server, fab, settings.retention, settings.step_seconds, background_tasks
    ).run()


def _endpoints(settings: Settings) -> list[Endpoint]:
    return read_endpoints(settings.webhooks.get_secret_value())


def _serve_metrics(settings: Settings, server: RedisLocator, fabs: Callable[[], list[str]]) -> None:
    if settings.metrics_port:
        from fabstaff.streams.admin.metrics import serve_metrics

        serve_metrics(
            server, fabs, list(STREAM_SERVICES), settings.metrics_host, settings.metrics_port
        )


def health(service: Service, fab: OwnFab = None, redis_url: RedisUrl = None) -> None:
    """Exit with 0 if a service is running, and 1 if not."""
    settings = Settings.overridden_by(redis_url=redis_url, fab=fab)
    with connect(settings.server, _own_fab(settings)) as client:
        trouble = client.health_problem(service)
        if client.status_of(service) is None:
            raise FabstaffError(trouble)
        say(trouble or f"The {service} is running.")


def asyncapi() -> None:
    """Print the AsyncAPI document of the streams."""
    from fabstaff.streams import asyncapi  # FastStream is slow to import

    print(json.dumps(asyncapi.asyncapi(), indent=1, sort_keys=True))


def _own_fab(settings: Settings) -> str:
    if settings.fab is None:
        raise InputError("which fab? Pass --fab, or set FABSTAFF_FAB, to the name in its fab.toml.")
    return settings.fab
