"""What `load` and `up` say about loading a folder."""

from collections.abc import Iterator

from rich.console import RenderableType

from fabstaff_cli.runtime.loading import Loaded
from fabstaff_cli.views.plan import cost_line
from fabstaff_cli.views.tables import warnings_view


def loaded_view(fab: str, loaded: Loaded) -> Iterator[RenderableType]:
    """The outcome of a load."""
    yield f'Loaded "{fab}" with {loaded.moves:,} moves. Forecast method: {loaded.forecast.method}.'
    if plan := loaded.plan:
        yield f"Plan {plan.version} is out. It begins on {plan.start}. {cost_line(plan)}"
        yield from warnings_view(plan.warnings)
    else:
        yield "There is no plan until a roster comes."
        yield from warnings_view(loaded.forecast.warnings)
