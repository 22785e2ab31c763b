"""The time as a service sees it. Tests put a clock of their own in its place."""

from datetime import UTC, datetime
from time import monotonic


class Clock:
    """The system's clock."""

    def now(self) -> datetime:
        """The date and time, in UTC."""
        return datetime.now(UTC)

    def monotonic(self) -> float:
        """Seconds from an arbitrary moment, for measuring how long something has waited."""
        return monotonic()


SYSTEM_CLOCK = Clock()
