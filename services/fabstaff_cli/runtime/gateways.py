"""Running a gateway, and those of `fabstaff up`: one for each fab, on a port of its own."""

from contextlib import suppress

from fabstaff.errors import FabstaffError, InputError
from fabstaff_cli.runtime.processes import Services
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.terminal import say
from fabstaff_gateway.address import listen, url_of
from fabstaff_gateway.forwarding import path_prefix
from fabstaff_gateway.tokens import Tokens

_PORTS_TRIED = 100


def tokens_of(settings: Settings) -> Tokens:
    """The gateway's tokens, checked against the address that it listens on."""
    write, read = (
        each and each.get_secret_value() for each in (settings.token, settings.read_token)
    )
    tokens = Tokens(write or None, read or None)
    tokens.check_address(settings.gateway_host)
    return tokens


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

    access = Access(fab, tokens_of(settings), settings.proxy_signs_in, _prefix_of(settings))
    serve(settings.server, access, settings.gateway_host, settings.gateway_port)


class Gateways:
    """The gateway processes of `fabstaff up`, and the port of each."""

    def __init__(self, settings: Settings) -> None:
        """Check the settings, or a mistake would only show in a gateway's log."""
        tokens_of(settings)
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
