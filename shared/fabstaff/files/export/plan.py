"""A plan for spreadsheets: one workbook, or a CSV file for each of its sheets."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

from fabstaff.atomic import new_files, refuse_existing
from fabstaff.files.export.excel_csv import write_csv
from fabstaff.files.export.formats import checked_suffix, export
from fabstaff.files.export.workbook import Cell, workbook
from fabstaff.staffing.legend import IDEAL, P_STAR, explain_overtime
from fabstaff.staffing.plan import Assignment, Overtime, Plan, PlannedChange

_SHEETS = "assignments", "staffing", "overtime", "training", "costs", "notes", "planned-changes"


def export_paths(out: Path) -> list[Path]:
    """The files that an export to `out` writes. Raises InputError if one cannot be created."""
    if checked_suffix(out) == ".xlsx":
        return [out]
    refuse_existing(others := other_csv_paths(out))
    return [out, *others]


def other_csv_paths(out: Path) -> list[Path]:
    """The files that hold the rest of a plan whose assignments are in the CSV file `out`."""
    return [out.with_stem(f"{out.stem}-{name}") for name in _SHEETS[1:]]


def export_plan(plan: Plan, out: Path, decimal: str = ".") -> list[Path]:
    """Write a plan to new files, which appear together or not at all, and return their paths.

    `decimal` is for CSV, which Excel reads by the habits of its user's country.
    """
    paths = export_paths(out)
    parts = _assignments, _staffing, _overtime, _training, _costs, _notes, _planned_changes
    sheets = [list(part(plan)) for part in parts]
    if len(paths) == 1:
        return export(out, lambda _: workbook(dict(zip(_SHEETS, sheets, strict=True))))
    with new_files(out.parent) as unfinished:
        for path, rows in zip(paths, sheets, strict=True):
            write_csv(unfinished / path.name, rows, decimal)
    return paths


def _assignments(plan: Plan) -> Iterator[list[Cell]]:
    yield ["operator", "name", "crew", "work_center", "needs_training"]
    for assignment in plan.assignments:
        training = "yes" if assignment.needs_training else "no"
        yield [
            assignment.operator,
            assignment.name,
            assignment.crew,
            assignment.work_center,
            training,
        ]
    for person in plan.unassigned:
        yield [person.operator, person.name, person.crew, None, "no"]


def _staffing(plan: Plan) -> Iterator[list[Cell]]:
    yield ["work_center", "crew", "p_star", "assigned", "min_operators", "shortfall"]
    short = {(each.work_center, each.crew): each.operators for each in plan.shortfalls}
    for level in plan.staffing:
        place = level.work_center, level.crew
        yield [*place, level.p_star, level.assigned, level.min_operators, short.get(place, 0)]


def _overtime(plan: Plan) -> Iterator[list[Cell]]:
    # From 1, as in a crew's pattern. The JSON's `shift` counts from 0, hence another name.
    yield ["work_center", "day", "shift_number", "crew", "operators", "starts"]
    for entry in plan.overtime:
        shift = entry.day, entry.shift + 1
        yield [entry.work_center, *shift, entry.crew, entry.operators, _start_of(entry, plan)]


def _start_of(entry: Overtime, plan: Plan) -> datetime | None:
    if not plan.shift_starts:
        return None
    starts = plan.shift_starts[entry.shift]
    after_midnight = starts < plan.shift_starts[0]
    return datetime.combine(entry.day + timedelta(days=after_midnight), starts)


def _training(plan: Plan) -> Iterator[list[Cell]]:
    header, label = _currency_column(plan)
    yield ["operator", "name", "crew", "work_center", "cost", *header, "planned_start", "ready"]
    trainings: list[tuple[Assignment | PlannedChange, str | None, date | None]] = [
        *((assignment, assignment.work_center, None) for assignment in plan.assignments),
        *((change, change.to, change.day) for change in plan.planned_changes),
    ]
    for each, center, start in trainings:
        if each.needs_training:
            trainee = each.operator, each.name, each.crew
            yield [*trainee, center, each.training_cost, *label, start, each.ready]


def _planned_changes(plan: Plan) -> Iterator[list[Cell]]:
    yield ["day", "operator", "name", "crew", "from", "to", "needs_training", "ready", "reason"]
    for change in plan.planned_changes:
        training = "yes" if change.needs_training else "no"
        what = change.origin, change.to, training, change.ready
        yield [change.day, change.operator, change.name, change.crew, *what, change.reason]


def _costs(plan: Plan) -> Iterator[list[Cell]]:
    meanings = {
        "normal": "pay for regular shifts",
        "overtime": explain_overtime(plan),
        "training": "the trainings that the plan needs",
        "total": "normal + overtime + training",
        "above_ideal": f"total{' + idle' * bool(plan.cost.idle)} less the ideal: {IDEAL}",
        "reassignment": "the weight given to moving people; not paid out, and not in total",
        "idle": "tools waiting for an operator; not in total",
    }
    header, label = _currency_column(plan)
    yield ["cost", "amount", *header, "meaning"]
    for name, meaning in meanings.items():
        if (amount := getattr(plan.cost, name)) or name not in ("reassignment", "idle"):
            yield [name, amount, *label, meaning]


def _currency_column(plan: Plan) -> tuple[list[Cell], list[Cell]]:
    """The header and the cell of a column that only a fab with a currency label has."""
    return (["currency"], [plan.cost.currency]) if plan.cost.currency else ([], [])


def _notes(plan: Plan) -> Iterator[list[Cell]]:
    yield ["note"]
    yield [f"Plan {plan.version}: {plan.days} days from {plan.start}"]
    for warning in plan.warnings:
        yield [f"Warning: {warning}"]
    yield [f"Staffing: p_star is {P_STAR}."]
    yield ["Staffing: shortfall is how many of min_operators are missing."]
    yield ["Overtime: what the expected demand needs. day is the production day."]
    yield ["Overtime: starts is the shift's start in fab time. shift_number 1 is the day's first."]
    yield ["Training: planned_start is empty for today's trainees. ready is the first day of work."]
    yield ["Planned changes: expected, not binding. If from equals to, the operator requalifies."]
