"""The command `up`."""

import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from signal import SIGTERM
from time import sleep
from typing import Annotated

import typer
from redis import RedisError, exceptions

from fabstaff.errors import FabstaffError
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import CONFIG
from fabstaff.streams.client.fab_client import START, FabClient, fabs_on
from fabstaff_cli.runtime.connect import connect, reaching
from fabstaff_cli.runtime.embedded import embedded_server
from fabstaff_cli.runtime.gateways import Gateways, check_address
from fabstaff_cli.runtime.loading import LOAD_SECONDS, load_folder
from fabstaff_cli.runtime.metrics import start_metrics
from fabstaff_cli.runtime.processes import Services
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.settings import EMBEDDED_PORT, GATEWAY_PORT, Settings
from fabstaff_cli.views.loading import loaded_view
from fabstaff_cli.views.terminal import say
from fabstaff_notifier.endpoints import read_endpoints


def up(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="DIR", help="A fab folder. It is loaded only if the server lacks this fab."
        ),
    ] = None,
    redis_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="A Redis server to use in place of the embedded one. Default: FABSTAFF_REDIS_URL.",
        ),
    ] = None,
    port: Annotated[
        int,
        typer.Option(
            min=0, max=65535, metavar="PORT", help="The embedded server's port, on 127.0.0.1."
        ),
    ] = EMBEDDED_PORT,
    data_dir: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where the embedded server keeps its data. Default: FABSTAFF_DATA_DIR if set, "
            "or fabstaff in your user data folder.",
        ),
    ] = None,
    gateway_port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            metavar="PORT",
            help="The web page's port. Default: FABSTAFF_GATEWAY_PORT if set, or the first free "
            f"port from {GATEWAY_PORT}.",
        ),
    ] = None,
) -> None:
    """Run all the services and the web page until Ctrl-C.

    It starts an embedded Redis server unless it is given another. Without DIR, it serves every fab
    that the server has, or that is loaded later.
    """
    settings = Settings.overridden_by(
        redis_url=redis_url, data_dir=data_dir, gateway_port=gateway_port
    )
    files = FabFolder(folder) if folder else None
    fab = files.fab.name if files else settings.fab
    # A mistake in the webhooks would otherwise only show in the notifier's log.
    read_endpoints(settings.webhooks.get_secret_value())
    gateways = Gateways(settings)
    with unwinding_on(SIGTERM), suppress(KeyboardInterrupt), ExitStack() as stack:
        if embedded := not settings.redis_url:
            url = stack.enter_context(embedded_server(settings.data_dir, port))
            say(f"Embedded server at {url}, with its data in {settings.data_dir}")
            settings = settings.model_copy(update={"redis_url": url})
        server = settings.server

        def fabs() -> list[str]:
            found = fabs_on(server)
            return [fab] if fab else found

        with reaching(server):
            check_address(settings, fabs())
        watched = sys.stderr.isatty() and "log_level" not in settings.model_fields_set
        log_level = "warning" if watched else settings.log_level
        services = Services(settings.url, log_level, with_counters=bool(settings.metrics_port))
        stack.enter_context(services)
        start_metrics(settings, fabs, services)

        def keep_running(name: str) -> None:
            services.keep_running(name)
            gateways.keep_running(services, name)

        if files:
            keep_running(files.fab.name)
            with connect(server, files.fab.name) as client:
                _load_if_new(client, files, services)
        say(f"Running on {server}. Ctrl-C stops.")
        _supervise(keep_running, fabs, embedded)


def _load_if_new(client: FabClient, files: FabFolder, services: Services) -> None:
    # Loading again would put back the folder's roster and mix over every change sent since.
    if client.end_of(CONFIG) == START:
        services.wait_until_started(client)
        say(*loaded_view(client.fab, load_folder(client, files, LOAD_SECONDS)))
    else:
        say(
            f'Resuming "{client.fab}" with its live data, not its folder. '
            f"`fabstaff load {files.path}` replaces the live settings, roster and mix with the "
            "folder's, and first lists the live changes that this undoes."
        )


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
