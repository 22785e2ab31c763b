"""Reverse proxies: the signs that a request came through one, and the path prefix it serves."""

import re
from collections.abc import Mapping

_FORWARDING_HEADERS = "forwarded", "x-forwarded-", "x-real-ip", "via"
# Nothing that could end a cookie's path, climb out of it, or turn a redirect to another host.
_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
_LONGEST_PREFIX = 200


def sign_of_proxy(headers: Mapping[str, str], http_version: str) -> str | None:
    """What shows that a proxy forwarded a request, if anything does."""
    for name in headers:
        if name.startswith(_FORWARDING_HEADERS):
            return f"the header {name}"
    # A bare proxy_pass adds no header. In HTTP/1.0 closing is the default, so few others say it.
    if http_version == "1.0" and headers.get("connection") == "close":
        return "HTTP/1.0 with `Connection: close`, as nginx sends"
    return None


def path_prefix(text: str) -> str | None:
    """A prefix in the form `/fabs/north`, or empty for the root. None if it is no plain path."""
    prefix = f"/{text.removeprefix('/')}".removesuffix("/")
    return prefix if len(prefix) <= _LONGEST_PREFIX and _PREFIX.fullmatch(prefix) else None
