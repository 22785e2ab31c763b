"""A replay's cumulative cost as a picture: one SVG document that needs no other file."""

from collections.abc import Iterator
from datetime import timedelta
from html import escape
from math import ceil, floor, log10

from fabstaff.staffing.money import money
from fabstaff.studies.replay.result import LABELS, ReplayResult, WayName

_WIDTH, _HEIGHT = 960, 500
_LEFT, _RIGHT, _TOP, _BOTTOM = 110, 720, 84, 450
_LABEL_HEIGHT = 36
_MOST_DATES, _MOST_AMOUNTS = 6, 6
# Colour, width and dashes. The dashes tell the lines apart without colour, and where they coincide.
_STROKES: dict[WayName, tuple[str, float, str]] = {
    "never_moving": ("#555555", 2, "none"),
    "paper": ("#b34d00", 2, "8 4"),
    "fabstaff": ("#0062a3", 3.5, "none"),
    "hindsight": ("#007a58", 2, "2 4"),
}


def chart(result: ReplayResult, fab_name: str) -> str:
    """A line for each way of staffing, from nothing on the first morning to its total."""
    first, last = result.days[0].day, result.days[-1].day
    title = f"{fab_name}: overtime, training and reassignment, added up day by day"
    axes = _Axes(result)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        'font-family="system-ui, sans-serif" font-size="13" fill="#222222">',
        f"<title>{escape(title)}</title>",
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#ffffff"/>',
        _text(24, 34, title, 'font-size="17" font-weight="600"'),
        _text(24, 56, f"{first} to {last}, priced on the moves that happened. Lower is better."),
        *axes.grid(),
        *axes.lines(),
        *axes.labels(),
        "</svg>\n",
    ]
    return "\n".join(parts)


class _Axes:
    """Places a replay's days and amounts on the page."""

    def __init__(self, result: ReplayResult) -> None:
        self._result, self._days = result, len(result.days)
        highest = max(1, *(way.cost.total for way in result.ways.values()))
        unit = 10 ** floor(log10(highest / _MOST_AMOUNTS))
        self._step: float = next(
            unit * times for times in (1, 2, 5, 10) if unit * times * _MOST_AMOUNTS >= highest
        )
        self._steps: int = ceil(highest / self._step)

    def _x(self, days_done: int) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * days_done / self._days, 1)

    def _y(self, amount: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * amount / (self._step * self._steps), 1)

    def grid(self) -> Iterator[str]:
        for amount in (self._step * step for step in range(self._steps + 1)):
            y, label = self._y(amount), money(amount, self._result.currency)
            yield f'<path d="M{_LEFT} {y}H{_RIGHT}" stroke="#dddddd"/>'
            yield _text(_LEFT - 8, y + 4, label, 'text-anchor="end"')
        apart = ceil(self._days / _MOST_DATES)
        for day in range(0, self._days, ceil(apart / 7) * 7 if apart > 3 else apart):
            x, label = self._x(day), str(self._result.days[0].day + timedelta(day))
            yield f'<path d="M{x} {_BOTTOM}v6" stroke="#888888"/>'
            yield _text(x, _BOTTOM + 22, label, 'text-anchor="middle"')

    def lines(self) -> Iterator[str]:
        for name in sorted(_STROKES, key=lambda name: -_STROKES[name][1]):  # the widest underneath
            colour, width, dashes = _STROKES[name]
            amounts = [0, *self._result.ways[name].cumulative]
            points = " ".join(f"{self._x(n)},{self._y(amount)}" for n, amount in enumerate(amounts))
            yield (
                f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}" '
                f'stroke-dasharray="{dashes}" stroke-linejoin="round"/>'
            )

    def labels(self) -> Iterator[str]:
        """Each way's name and total beside the end of its line, moved up clear of the one below."""
        ways, y = self._result.ways, float(_BOTTOM + _LABEL_HEIGHT)
        for name in sorted(ways, key=lambda name: ways[name].cost.total):
            way, colour = ways[name], _STROKES[name][0]
            end = self._y(way.cost.total)
            above = sum(other.cost.total >= way.cost.total for other in ways.values()) - 1
            y = min(y - _LABEL_HEIGHT, max(end, _TOP + above * _LABEL_HEIGHT))
            total = money(way.cost.total, self._result.currency)
            ratio = "" if way.of_never_moving is None else f" ({way.of_never_moving:.2f})"
            yield f'<path d="M{_RIGHT + 3} {end}L{_RIGHT + 22} {y}" stroke="{colour}"/>'
            yield _text(_RIGHT + 26, y - 2, LABELS[name], f'fill="{colour}" font-weight="600"')
            yield _text(_RIGHT + 26, y + 14, total + ratio)


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x}" y="{round(y, 1)}" {attributes}>{escape(text)}</text>'
