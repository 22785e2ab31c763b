"""A fab folder: `fab.toml` and the tables beside it."""

import tomllib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import InputError, explain
from fabstaff.fab.config import Costs, Fab, WorkCenter
from fabstaff.fab.model import FabModel
from fabstaff.fab.moves import LookAlikes, Move
from fabstaff.fab.roster import Roster
from fabstaff.fab.schedule import DemandRow, MixRow
from fabstaff.files.autosched import has_autosched, read_autosched
from fabstaff.files.model import ROUTES, TOOLS, read_model
from fabstaff.files.roster import QUALIFICATIONS, ROSTER, read_roster
from fabstaff.files.table import Progress, Table
from fabstaff.files.text import open_text


def _check_clock_time(cells: dict[str, str]) -> None:
    # A bare date would read as midnight, which in most fabs belongs to the day before.
    if (time := cells.get("time")) and ":" not in time:
        raise ValueError(f'time: "{time}" has no time of day. Write it as 2026-01-05 07:30:00.')


MOVES = Table(
    "moves",
    TypeAdapter(list[Move]),
    required=("time",),
    optional=("work_center", "tool", "lot", "product", "step", "operator", "id"),
    check=_check_clock_time,
)
MIX = Table("mix", TypeAdapter(list[MixRow]), required=("from", "product", "lots_per_day"))
DEMAND = Table("demand", TypeAdapter(list[DemandRow]), required=("work_center", "day", "hours"))

_Dated = TypeVar("_Dated", MixRow, DemandRow)


class FabFolder:
    """Reads each file when asked. A table that the folder does not have reads as None."""

    def __init__(self, path: Path, settings_optional: bool = False) -> None:
        """With `settings_optional`, AutoSched files alone give enough of a fab to simulate."""
        if not path.is_dir():
            raise InputError(f"{path} is not a folder. Name the folder that holds fab.toml.")
        self._path, settings = path, path / "fab.toml"
        if settings_optional and has_autosched(path) and not settings.exists():
            self.fab = _bare_settings(path.resolve().name, read_autosched(path))
        else:
            self.fab = _read_settings(settings)

    def roster(self) -> Roster | None:
        if path := ROSTER.find(self._path):
            return read_roster(path, self.fab, QUALIFICATIONS.find(self._path))
        return None

    def mix(self) -> list[MixRow] | None:
        return read_mix(path) if (path := MIX.find(self._path)) else None

    def demand(self) -> list[DemandRow] | None:
        if not (path := DEMAND.find(self._path)):
            return None
        rows, centers = list(DEMAND.read(path)), set(self.fab.center_ids)
        for row, place in rows:
            if row.work_center not in centers:
                raise InputError(f"{place}: demand for {self.fab.not_a_center(row.work_center)}")
        return _without_contradictions(rows)

    def model(self) -> FabModel | None:
        """From tools.csv and routes.csv, or else from AutoSched files."""
        tools, routes = TOOLS.find(self._path), ROUTES.find(self._path)
        if tools and routes:
            return read_model(tools, routes, self.fab)
        if only := tools or routes:
            raise InputError(
                f"{only.name} is half of a model, which needs tools.csv and routes.csv"
            )
        return read_autosched(self._path) if has_autosched(self._path) else None

    def required_model(self) -> FabModel:
        if (model := self.model()) is None:
            raise InputError(
                f"{self._path} has no model. Add tools.csv and routes.csv, or AutoSched files."
            )
        return model

    def moves(self, progress: Progress | None = None) -> Iterator[list[Move]]:
        """The moves, a few thousand at a time."""
        if path := MOVES.find(self._path):
            look_alikes = LookAlikes()
            for batch in MOVES.batches(path, progress):
                look_alikes.tell_apart(batch.rows)
                yield batch.rows


def read_mix(path: Path) -> list[MixRow]:
    return _without_contradictions(list(MIX.read(path)))


def _without_contradictions(rows: list[tuple[_Dated, str]]) -> list[_Dated]:
    first: dict[tuple[str, date], tuple[_Dated, str]] = {}
    for row, place in rows:
        other, other_place = first.setdefault(row.key, (row, place))
        if other != row:
            name, day = row.key
            raise InputError(f"{place}: {name} has another figure for {day} in {other_place}")
    return [row for row, _ in first.values()]


def _bare_settings(name: str, model: FabModel) -> Fab:
    return Fab(
        name=name.replace("{", "(").replace("}", ")"),
        start=min((row.since for row in model.mix), default=None),
        horizon_days=1,
        costs=Costs(normal_shift=0, overtime_shift=0, training=0),
        work_centers=[WorkCenter(id=center) for center in model.machines_by_center()],
    )


def _read_settings(path: Path) -> Fab:
    if not path.exists():
        raise InputError(f"{path.parent} has no fab.toml. `fabstaff example DIR` writes a sample.")
    with open_text(path) as (text, _):
        content = text.read()
    try:
        return Fab.model_validate(tomllib.loads(content))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name}: {error}") from None
    except ValidationError as error:
        raise InputError(f"{path.name}: {explain(error)}") from None
