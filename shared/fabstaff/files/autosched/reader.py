"""Building a process model from AutoSched AP files, laid out as in the SMT2020 testbed."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from pydantic import ValidationError

from fabstaff.errors import InputError, explain
from fabstaff.fab.process_model import (
    Changeover,
    Downtime,
    Duration,
    InitialLot,
    LotType,
    ProcessModel,
    Product,
    Step,
    ToolGroup,
)
from fabstaff.fab.production_plan import MixRow
from fabstaff.files.autosched.rows import AutoSchedFiles, Row

_MINUTE = timedelta(minutes=1)
_LONGEST_ORDER = 36_500 * 1440  # minutes; an order that runs longer never ends

_LABELS = {"DESC", "HOTLOT", "IGNORE", "ORDER", "PARTFAM", "PARTGRP", "STN", "TRACE"}
_IMPLIED = {"BATCHPER", "STNCAP"}  # by the steps' batch sizes and intervals
_FEATURES = {
    "dedication of a lot to one machine": {"SVESTN", "FORSTEP"},
    "queue-time limits": {"STEP_CQT", "CQT", "CQTUNITS"},
    "custom action lists": {"STNFAMSTEP_ACTLIST"},
    "the files' own dispatch rules, for which fabstaff's stand in": {
        "RULE",
        "FWLRANK",
        "WAKERESRANK",
        "PRERULERWL",
        "BATCHCRITF",
    },
}


def has_autosched(folder: Path) -> bool:
    return (folder / "part.txt").exists()


def read_autosched(folder: Path) -> ProcessModel:
    files = AutoSchedFiles(folder)
    tool_file = min(folder.glob("tool.txt*"), default=folder / "tool.txt")
    tools = {row.text("STNFAM"): row for row in files.rows(tool_file.name, required=True)}
    orders = defaultdict(list)
    for order in files.rows("order.txt"):
        orders[order.text("PART")].append(order)
    transport = {
        (row.get("FROMLOC"), row.get("TOLOC")): row.duration("DDIST", "DTIME", "DUNITS")
        for row in files.rows("fromto.txt")
    }

    parts = files.rows("part.txt", required=True)
    for order in (order for its in orders.values() for order in its):
        order.reference("PART", {part.text("PART") for part in parts}, "part.txt")

    products, routes = [], {part.text("ROUTE") for part in parts}
    for part in parts:
        name, route = part.text("PART"), part.text("ROUTE")
        rows = files.rows(part.text("ROUTEFILE"), required=True)
        rows = [row for row in rows if row.reference("ROUTE", routes, "part.txt") == route]
        sites = [tools.get(row.text("STNFAM"), row).get("STNFAMLOC") for row in rows]
        trips = [transport.get(pair) for pair in zip(sites, [*sites[1:], ""], strict=False)]
        steps = [_step(row, name, trip) for row, trip in zip(rows, trips, strict=True)]
        with part.locating_errors():
            products.append(
                Product(name=name, steps=steps, lot_types=_lot_types(name, orders[name]))
            )
    try:
        return ProcessModel(
            tool_groups=list(_tool_groups(files, tools, products)),
            products=products,
            initial_lots=list(map(_initial_lot, files.rows("WIP.txt"))),
            mix=[row for product, its in orders.items() for row in _mix(product, its)],
            left_out=list(_left_out(files)),
        )
    except ValidationError as error:
        raise InputError(f"the AutoSched files in {folder}: {explain(error)}") from None


def _step(row: Row, product: str, transport: Duration | None) -> Step:
    per = row.choice("PTPER", "per_lot", "per_piece", "per_batch")
    row.choice("WHEN", "need")
    row.choice("RWKTYPE", "lot")
    with row.locating_errors():
        return Step(
            name=row.text("STEP"),
            tool_group=row.text("STNFAM"),
            minutes=row.duration("PDIST", "PTIME", "PTUNITS"),
            per_wafer=per == "per_piece",
            wafer_interval=row.minutes("PARTINTERVAL", "PARTINTUNITS"),
            lot_interval=row.minutes("BATCHINTERVAL", "BATCHINTUNITS"),
            setup=row.get("SETUP"),
            setup_minutes=row.minutes("STIME", "STUNITS"),
            batch_family=f"{product} {row.text('STEP')}" if per == "per_batch" else None,
            batch_min_wafers=int(row.number("BATCHMN", 0)),
            batch_max_wafers=int(row.number("BATCHMX", None if per == "per_batch" else 0)),
            sampled=row.number("STEPPERCENT", 100) / 100,
            reworked=row.number("REWORK", 0) / 100,
            rework_to=row.get("RWKSTEP"),
            transport=transport,
        )


def _tool_groups(
    files: AutoSchedFiles, tools: dict[str, Row], products: list[Product]
) -> Iterator[ToolGroup]:
    downtimes = _downtimes(files, tools)
    min_runs = {row.text("SETUP"): row.number("MINRUN", 0) for row in files.rows("setupgrp.txt")}
    changeovers = [
        Changeover(
            after=row.get("CURSETUP"),
            to=row.text("NEWSETUP"),
            minutes=row.minutes("STIME", "STUNITS") or 0,
            min_run=int(min_runs.get(row.text("NEWSETUP"), 0)),
        )
        for row in files.rows("setup.txt")
    ]
    setups = {(step.tool_group, step.setup) for product in products for step in product.steps}
    for name, row in tools.items():
        area = row.text("STNGRP")
        row.get("SETUPGRP")  # the minimum runs go by the setups' own names
        handling = row.minutes("LTIME", "LTUNITS"), row.minutes("ULTIME", "ULTUNITS")
        with row.locating_errors():
            group = ToolGroup(
                name=name,
                work_center=area,
                machines=int(row.number("STNQTY", 1)),
                changeovers=[change for change in changeovers if (name, change.to) in setups],
                handling_minutes=sum(filter(None, handling)),
                downtimes=downtimes["stngrp", area] + downtimes["stnfam", name],
            )
        yield group


def _downtimes(
    files: AutoSchedFiles, tools: dict[str, Row]
) -> defaultdict[tuple[str, str], list[Downtime]]:
    """The downtimes, by the kind and name of the resource that they are attached to."""
    calendars = {
        "down": {row.text("DOWNCALNAME"): row for row in files.rows("downcal.txt")},
        "pm": {row.text("PMCALNAME"): row for row in files.rows("pmcal.txt")},
    }
    attached = defaultdict(list)
    for row in files.rows("attach.txt"):
        kind, name = row.choice("CALTYPE", *calendars), row.text("CALNAME")
        if (calendar := calendars[kind].get(name)) is None:
            raise InputError(f"{row.location}: {name} is not in {kind}cal.txt")
        if planned := kind == "pm":
            basis = calendar.choice("PMCALTYPE", "mtbpm_by_cal", "mtbpm_by_pieces")
            between = calendar.duration("MTBPMDIST", "MTBPM", "MTBPMUNITS")
        else:
            basis = calendar.choice("DOWNCALTYPE", "mttf_by_cal", "mttf_by_pieces")
            between = calendar.duration("MTTFDIST", "MTTF", "MTTFUNITS")
        with calendar.locating_errors():
            downtime = Downtime(
                lasts=calendar.duration("MTTRDIST", "MTTR", "MTTRUNITS"),
                between=between,
                first=row.duration("FOADIST", "FOA", "FOAUNITS") if row.get("FOA") else None,
                by_wafers=basis.endswith("pieces"),
                planned=planned,
            )
        level, target = row.choice("RESTYPE", "stnfam", "stngrp"), row.text("RESNAME")
        if all(tool.get(level.upper()) != target for tool in tools.values()):
            raise InputError(f"{row.location}: {target} is not a {level.upper()} of any tool")
        attached[level, target].append(downtime)
    return attached


def _interval(order: Row) -> float:
    order.choice("RDIST", "constant")
    if not (minutes := order.minutes("REPEAT", "RUNITS")):
        raise InputError(f"{order.location}: REPEAT is required, since orders are read as rates")
    return minutes


def _rate(order: Row) -> float:
    return order.number("LOTSPERRPT", 1) * 1440 / _interval(order)


def _due_after(row: Row) -> float | None:
    return (row.moment("DUE") - row.moment("START")) / _MINUTE if row.get("DUE") else None


def _lot_types(product: str, orders: list[Row]) -> list[LotType]:
    total, kinds = sum(map(_rate, orders)) or 1, []
    for order in orders:
        with order.locating_errors():
            kind = LotType(
                name=order.text("LOT"),
                share=_rate(order) / total,
                wafers=int(order.number("PIECES")),
                priority=int(order.number("PRIOR", 0)),
                due_after=_due_after(order),
            )
        kinds.append(kind)
    return kinds or [LotType(name=product, wafers=25)]


def _mix(product: str, orders: list[Row]) -> Iterator[MixRow]:
    """A row for each day on which one of a product's orders begins or runs out."""
    spans = []
    for order in orders:
        start, minutes = order.moment("START"), order.number("RPT#", 1) * _interval(order)
        end = (start + minutes * _MINUTE).date() if minutes < _LONGEST_ORDER else date.max
        spans.append((start.date(), max(end, start.date() + timedelta(days=1)), _rate(order)))
    for day in sorted({day for *ends, _ in spans for day in ends} - {date.max}):
        rate = sum(rate for start, end, rate in spans if start <= day < end)
        yield MixRow(since=day, product=product, lots_per_day=rate)


def _initial_lot(row: Row) -> InitialLot:
    with row.locating_errors():
        return InitialLot(
            name=row.text("LOT"),
            product=row.text("PART"),
            step=row.text("CURSTEP"),
            wafers=int(row.number("PIECES")),
            priority=int(row.number("PRIOR", 0)),
            due_after=_due_after(row),
        )


def _left_out(files: AutoSchedFiles) -> Iterator[str]:
    """Every file and filled column that was not read. Call this after all reading."""
    unused = files.filled - files.used - _LABELS - _IMPLIED
    for feature, columns in _FEATURES.items():
        if present := unused & columns:
            yield f"{feature} ({', '.join(sorted(present))})"
    for column in sorted(unused.difference(*_FEATURES.values())):
        yield f"the column {column}"
    for path in sorted(files.folder.glob("*.txt*")):
        if path.name not in files.opened:
            yield f"the file {path.name}"
