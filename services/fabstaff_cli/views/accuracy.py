"""How well forecasts did, live or in a backtest, as tables for people."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.console import RenderableType

from fabstaff.forecasting.accuracy import FIGURES, SIMPLE_FORECASTS, Accuracy, Figure
from fabstaff_cli.views.tables import heading, legend, table, warnings_view

if TYPE_CHECKING:
    from fabstaff.studies.backtest import Backtest, Errors

_ROWS: dict[Figure, str] = {
    "first_day": "First day",
    "first_week": "First week, day by day",
    "totals_28_days": "28-day totals",
}


def live_accuracy_view(accuracy: Accuracy) -> Iterator[RenderableType]:
    yield ""
    if accuracy.errors():
        yield from _accuracy_view(accuracy, "published forecast")
        yield from warnings_view(accuracy.warnings)
    else:
        yield (
            "No published forecast has been scored yet: that begins when a forecast day has closed "
            "with moves. `fabstaff backtest DIR` scores the forecast on a folder's past moves."
        )


def backtest_view(result: Backtest) -> Iterator[RenderableType]:
    yield from _replays_view(result)
    yield from _accuracy_view(result.accuracy, "daily forecast")
    for simple, name in SIMPLE_FORECASTS.items():
        lost = [
            FIGURES[figure]
            for figure, errors in result.accuracy.errors().items()
            if errors.forecast >= errors.of(simple)
        ]
        if lost:
            yield f"The forecast does no better than {name} on {' or on '.join(lost)}."
    yield from warnings_view(result.accuracy.warnings)


def _accuracy_view(accuracy: Accuracy, noun: str) -> Iterator[RenderableType]:
    if accuracy.forecasts == 1:
        yield heading(f"Error of the {noun} from {accuracy.first_start}")
    else:
        span = f"{accuracy.first_start} to {accuracy.last_start}"
        yield heading(f"Error of {accuracy.forecasts} {noun}s, from {span}")
    scored = accuracy.errors()
    rows = []
    for figure, name in _ROWS.items():
        if errors := scored.get(figure):
            shares = errors.forecast, errors.yesterday, errors.trailing_mean
            rows.append([name, *(f"{share:.1%}" for share in shares), str(errors.forecasts)])
        else:
            rows.append([name, "-", "-", "-", "0"])
    yield table(["", ">Forecast", ">Yesterday again", ">28-day mean", ">Forecasts scored"], rows)
    yield legend(
        "Error: moves predicted too many or too few at each center, as a share of actual moves.",
        "Lower is better. The two simple forecasts repeat a center's last day, or its recent mean.",
    )
    if not accuracy.totals_28_days:
        yield legend("28-day totals need a forecast of 28 days, and the moves of those days.")
    if accuracy.inside_band is None:
        yield "The scenarios' 80% band is not scored, as the scenarios did not differ."
    else:
        yield f"The scenarios' 80% band held {accuracy.inside_band:.1%} of center-days."


def _replays_view(result: Backtest) -> Iterator[RenderableType]:
    def figures(ours: Errors, mean: Errors) -> list[str]:
        errors = ours.center_totals, mean.center_totals, ours.center_days, mean.center_days
        return [f"{error:.1%}" for error in errors]

    if not result.forecast or not result.trailing_mean:
        return
    yield heading(
        f"Error of {result.days}-day forecasts a week apart, beside that of the 28-day mean"
    )
    rows = [[str(r.start), r.method, *figures(r.forecast, r.trailing_mean)] for r in result.replays]
    errors = [
        f">{scope},\n{predictor}"
        for scope in ("Center totals", "Center-days")
        for predictor in ("forecast", "28-day mean")
    ]
    yield table(
        ["From", "Method", *errors],
        [*rows, ["All", "", *figures(result.forecast, result.trailing_mean)]],
    )
    yield legend(
        "Center totals: each center's moves over the whole period. Center-days: day by day."
    )
    yield ""
