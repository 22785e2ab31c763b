"""The view of who may use the gateway."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from rich.console import RenderableType

from fabstaff.streams.admin.tokens import Caller
from fabstaff_cli.views.tables import table


def tokens_view(callers: list[Caller]) -> Iterator[RenderableType]:
    rows = [
        [
            each.name,
            _kind(each),
            role_in_words(each),
            each.operator or "",
            _minute(each.created),
            "expired" if each.has_expired else _minute(each.expires),
        ]
        for each in sorted(callers, key=lambda each: each.name.casefold())
    ]
    headers = ["Name", "Kind", "Role", "Operator", "Created, UTC", "Expires, UTC"]
    yield table(headers, rows) if rows else "No tokens."


def role_in_words(caller: Caller) -> str:
    """The role, with a feed's event types."""
    types = ", ".join(name.removeprefix("fabstaff.") for name in caller.types)
    return f"{caller.role} ({types})" if types else caller.role


def secrets_in_words(callers: list[Caller]) -> str:
    """A count of each kind, as in "1 token, 2 sign-ins"."""
    counts = Counter(map(_kind, callers))
    return ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts.items())


def _kind(caller: Caller) -> str:
    return "calendar" if caller.role == "calendar" else caller.via


def _minute(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else ""
