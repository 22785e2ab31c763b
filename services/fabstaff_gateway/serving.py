"""The gateway's HTTP server."""

import signal
import socket

import structlog
import uvicorn

from fabstaff.streams.connection import RedisLocator
from fabstaff_gateway.access import Access
from fabstaff_gateway.address import listen, url_of
from fabstaff_gateway.app import create_app

log = structlog.get_logger()

_GRACE_SECONDS = 40  # for a request that waits for its effect
_DRAIN_SECONDS = 1
_SHORT_TOKEN = 20


class _DrainingServer(uvicorn.Server):
    """A server that tells clients to close their connections before it stops."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Closing a kept-alive connection unannounced loses any request that is on its way.
        self.config.timeout_lame_duck = _DRAIN_SECONDS if self.server_state.connections else 0
        await super().shutdown(sockets)


def serve(server: RedisLocator, access: Access, host: str, port: int) -> None:
    """Run the gateway until SIGINT or SIGTERM, and then let open requests finish."""
    structlog.contextvars.bind_contextvars(service="gateway", fab=access.fab)
    if any(
        len(token) < _SHORT_TOKEN for token in (access.tokens.write, access.tokens.read) if token
    ):
        log.warning(
            f"FABSTAFF_TOKEN or FABSTAFF_READ_TOKEN has under {_SHORT_TOKEN} characters, and can "
            "be guessed. Make one with `openssl rand -hex 24`."
        )
    app = create_app(server, access, stopping=lambda: http.should_exit)
    config = uvicorn.Config(
        app, log_config=None, access_log=False, ws="none", timeout_graceful_shutdown=_GRACE_SECONDS
    )
    http: uvicorn.Server = _DrainingServer(config)
    # uvicorn raises the signal again when it has stopped, which would end in a failure status.
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, http.handle_exit)
    with listen(host, port) as listener:
        # Or on a kept-alive connection, each body would wait 40 ms for the ack of its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        log.info("started", url=url_of(host, listener.getsockname()[1]))
        http.run([listener])
    log.info("stopped")
