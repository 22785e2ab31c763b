"""Running a gateway, and those of `fabstaff up`: one for each fab, on a port of its own."""

from contextlib import suppress
from dataclasses import asdict

from fabstaff.errors import FabstaffError, InputError
from fabstaff.streams.admin.tokens import TokenStore
from fabstaff_cli.runtime.connect import connect
from fabstaff_cli.runtime.processes import Services
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.terminal import say
from fabstaff_gateway.address import is_loopback, listen, url_of
from fabstaff_gateway.forwarding import path_prefix
from fabstaff_gateway.openid_settings import read_openid_settings
from fabstaff_gateway.quotas import Quotas
from fabstaff_gateway.tokens import Tokens

_PORTS_TRIED = 100


def _tokens_of(settings: Settings) -> Tokens:
    write, read = (
        each and each.get_secret_value() for each in (settings.token, settings.read_token)
    )
    return Tokens(write or None, read or None)


def check_address(settings: Settings, fabs: list[str]) -> None:
    """Refuse to listen beyond loopback if nobody could be told from a stranger."""
    host = settings.gateway_host
    if is_loopback(host) or settings.token or settings.require_token or read_openid_settings():
        return
    advice = f"set FABSTAFF_TOKEN to serve on {host}, or run `fabstaff token create` first."
    try:
        if fabs and all(_has_tokens(settings, fab) for fab in fabs):
            return
    except FabstaffError as error:
        raise InputError(f"{advice} The named tokens are unknown: {error}") from None
    raise InputError(f"{advice} Without a token, use 127.0.0.1.")


def _has_tokens(settings: Settings, fab: str) -> bool:
    with connect(settings.server, fab) as client:
        return TokenStore(client).is_required()


def _prefix_of(settings: Settings) -> str:
    if (prefix := path_prefix(settings.gateway_prefix)) is None:
        raise InputError(
            "FABSTAFF_GATEWAY_PREFIX: write a path such as /fabstaff, in at most 200 ASCII "
            "letters, digits and - _ . ~"
        )
    return prefix


def run_gateway(settings: Settings, fab: str) -> None:
    """Run a fab's gateway in this process, until SIGINT or SIGTERM."""
    from fabstaff_gateway.access import Access  # FastAPI is slow to import
    from fabstaff_gateway.serving import serve

    access = Access(
        fab,
        _tokens_of(settings),
        settings.proxy_signs_in,
        _prefix_of(settings),
        read_openid_settings(),
        never_open=settings.require_token or not is_loopback(settings.gateway_host),
        quotas=Quotas(**{name: getattr(settings, name) for name in asdict(Quotas())}),
    )
    check_address(settings, [fab])
    serve(settings.server, access, settings.gateway_host, settings.gateway_port)


class Gateways:
    """The gateway processes of `fabstaff up`, and the port of each."""

    def __init__(self, settings: Settings) -> None:
        """Check the settings, or a mistake would only show in a gateway's log."""
        _tokens_of(settings)
        read_openid_settings()
        self._prefix = _prefix_of(settings)
        self._host, self._first_port = settings.gateway_host, settings.gateway_port
        self._ports: dict[str, int] = {}
        listen(
            self._host, self._first_port if "gateway_port" in settings.model_fields_set else 0
        ).close()

    def keep_running(self, services: Services, fab: str) -> None:
        process = services.processes.get((fab, "gateway"))
        if process and process.poll() is None:
            return
        known = self._ports.pop(fab, None)
        port = self._ports[fab] = self._free_port(known or self._first_port)
        services.keep_running(fab, ["gateway"], [f"--port={port}"])
        if port != known:
            say(f'The page of "{fab}" is at {url_of(self._host, port)}{self._prefix}')

    def _free_port(self, first: int) -> int:
        for port in range(first, min(first + _PORTS_TRIED, 2**16)) if first else ():
            if port not in self._ports.values():
                with suppress(FabstaffError), listen(self._host, port):
                    return port
        with listen(self._host, 0) as anywhere:
            return int(anywhere.getsockname()[1])
