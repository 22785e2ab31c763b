"""Reading the tables `tools` and `routes`, which together make a process model."""

from collections import defaultdict
from collections.abc import Collection
from typing import Self
from unicodedata import normalize

from pydantic import Field, TypeAdapter, model_validator

from fabstaff.errors import InputError, did_you_mean
from fabstaff.fab.process_model import (
    Downtime,
    Duration,
    LotType,
    Minutes,
    ProcessModel,
    Product,
    Share,
    Step,
    ToolGroup,
)
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Hours, Name, ValueObject
from fabstaff.files.cells.names import NameMatcher, center_parser
from fabstaff.files.read_context import Files, ReadContext, paths_of
from fabstaff.files.tables.table import Table


class _ToolRow(ValueObject):
    tool_group: Name
    work_center: Name
    machines: int = Field(ge=1, le=10_000)
    setup_minutes: Minutes = 0
    mtbf_hours: Hours = 0
    mttr_hours: Hours = 0

    @model_validator(mode="after")
    def _check_failures(self) -> Self:
        if self.mttr_hours and self.mtbf_hours < 0.1:
            raise ValueError("mttr_hours needs an mtbf_hours of at least 0.1")
        return self

    def as_group(self) -> ToolGroup:
        up, down = (
            Duration(mean=60 * h, exponential=True) for h in (self.mtbf_hours, self.mttr_hours)
        )
        return ToolGroup(
            name=self.tool_group,
            work_center=self.work_center,
            machines=self.machines,
            setup_minutes=self.setup_minutes,
            downtimes=[Downtime(lasts=down, between=up)] if self.mttr_hours else [],
        )


class _RouteRow(ValueObject):
    product: Name
    step: Name
    tool_group: Name
    minutes: Minutes
    setup: Name | None = None
    batch_family: Name | None = None
    batch_max_lots: int | None = Field(default=None, ge=1)
    sampled: Share = 1

    @model_validator(mode="after")
    def _check_batch(self) -> Self:
        if self.batch_family and not self.batch_max_lots:
            raise ValueError("batch_family needs batch_max_lots")
        return self

    def as_step(self) -> Step:
        """The row as a step.

        A lot counts as one wafer. Without a family, a batch is of this step alone.
        """
        own_family = f"{self.product} {self.step}"[-200:] if self.batch_max_lots else None
        return Step(
            name=self.step,
            tool_group=self.tool_group,
            minutes=Duration(mean=self.minutes),
            setup=self.setup,
            batch_family=self.batch_family or own_family,
            batch_max_wafers=self.batch_max_lots or 0,
            sampled=self.sampled,
        )


TOOLS = Table(
    "tools",
    TypeAdapter(list[_ToolRow]),
    required=("tool_group", "work_center", "machines"),
    optional=("setup_minutes", "mtbf_hours", "mttr_hours"),
)
ROUTES = Table(
    "routes",
    TypeAdapter(list[_RouteRow]),
    required=("product", "step", "tool_group", "minutes"),
    optional=("setup", "batch_family", "batch_max_lots", "sampled"),
)


def read_model(tools: Files, routes: Files, fab: FabSettings, context: ReadContext) -> ProcessModel:
    # No row may be skipped, as a missing one would change the model.
    with context.diagnostics.gathering(), context.diagnostics.skipping_to(None):
        errors = len(context.diagnostics)
        groups = _read_groups(tools, fab, context)
        # A bad row of tools would show again at every step that uses it.
        known = groups if len(context.diagnostics) == errors else None
        steps = _read_routes(routes, known, paths_of(tools)[0].name, context)
    if not steps:
        raise InputError(f"{paths_of(routes)[0].name} has no steps")
    products = [
        Product(name=name, steps=_in_order(route), lot_types=[LotType(name=name)])
        for name, route in sorted(steps.items())
    ]
    return ProcessModel(tool_groups=[groups[name] for name in sorted(groups)], products=products)


def _read_groups(files: Files, fab: FabSettings, context: ReadContext) -> dict[str, ToolGroup]:
    groups: dict[str, ToolGroup] = {}
    center = center_parser(fab.known_centers)
    for row, location in TOOLS.read(files, context, work_center=center):
        if row.tool_group in groups:
            context.diagnostics.file_error(location, f"{row.tool_group} is listed twice. Keep one.")
        groups[row.tool_group] = row.as_group()
    return groups


def _read_routes(
    files: Files, groups: Collection[str] | None, source: str, context: ReadContext
) -> dict[str, dict[str, Step]]:
    steps = defaultdict[str, dict[str, Step]](dict)
    spellings: dict[str, str] = {}
    file_error = context.diagnostics.file_error
    for step, location in ROUTES.read(files, context, tool_group=NameMatcher(groups or ()).read):
        if groups is not None and step.tool_group not in groups:
            hint = did_you_mean(step.tool_group, groups)
            file_error(location.at("tool_group"), f'"{step.tool_group}" is not in {source}.{hint}')
        if (usual := spellings.setdefault(_plain(step.product), step.product)) != step.product:
            file_error(
                location.at("product"), f'"{step.product}" is written "{usual}" in an earlier row'
            )
        if step.step in steps[step.product]:
            file_error(location, f"step {step.step} of {step.product} is listed twice. Keep one.")
        steps[step.product][step.step] = step.as_step()
    return steps


def _plain(name: str) -> str:
    """A product's name for comparison, as a variant would silently be a product of its own."""
    return normalize("NFKC", name).casefold().rstrip(".")


def _in_order(route: dict[str, Step]) -> list[Step]:
    """A route's steps: by number if all have one, so a sorted file works; else as listed."""
    try:
        return [route[name] for name in sorted(route, key=float)]
    except ValueError:
        return list(route.values())
