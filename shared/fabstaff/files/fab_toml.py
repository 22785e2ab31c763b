"""`fab.toml`, which holds the fab's settings and those for reading its files."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from fabstaff.errors import InputError, describe, did_you_mean
from fabstaff.fab.settings import FabSettings
from fabstaff.files import limits
from fabstaff.files.diagnostics import CellLocation, Diagnostics, quote
from fabstaff.files.settings import FileSettings, RosterSettings
from fabstaff.files.sources.text import TextFile

FAB_TOML = "fab.toml"

_Settings = TypeVar("_Settings", bound=BaseModel)
_LOCATION = CellLocation(FAB_TOML)


def read_toml(folder: Path, diagnostics: Diagnostics) -> dict[str, Any]:
    path = folder / FAB_TOML
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds fab.toml.")
    if not path.exists():
        saved_as_text = (folder / f"{FAB_TOML}.txt").exists()
        advice = "Rename fab.toml.txt." if saved_as_text else "`fabstaff init DIR` drafts one."
        raise InputError(f"{folder} has no fab.toml. {advice}")

    def on_guess(encoding: str, example: str) -> None:
        diagnostics.warn(
            _LOCATION, f"read as {encoding}, giving {quote(example)}. Save it as UTF-8."
        )

    lines = list(TextFile(path, limits.SETTINGS_BYTES, on_guess=on_guess).lines())
    with suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads("".join(lines))
    try:  # again, without the wide and no-break spaces of pasted text
        return tomllib.loads(re.sub("[\xa0\u3000]", " ", "".join(lines)))
    except RecursionError:
        raise InputError(f"{FAB_TOML}: its brackets are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = f": {quote(lines[int(number[1]) - 1].strip())}" if number else ""
        advice = "Text and times go in straight quotes, and numbers have no commas."
        raise InputError(f"{FAB_TOML}: {error}{line}. {advice}") from None


def fab_in(toml: dict[str, Any], diagnostics: Diagnostics) -> FabSettings | None:
    """None if it has errors, which go to `diagnostics`."""
    return _validated(FabSettings, {key: toml[key] for key in toml if key != "files"}, diagnostics)


def file_settings_in(toml: dict[str, Any], diagnostics: Diagnostics) -> FileSettings | None:
    """None if they have errors, which go to `diagnostics`."""
    return _validated(FileSettings, toml.get("files", {}), diagnostics, "files")


def _validated(
    model: type[_Settings], given: Any, diagnostics: Diagnostics, *within: str
) -> _Settings | None:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        for problem in error.errors():
            path = [*within, *problem["loc"]]
            if problem["type"] == "extra_forbidden":
                known = FileSettings if len(path) == 2 else RosterSettings
                hint = did_you_mean(str(path[-1]), known.model_fields.keys() - {path[-1]})
                diagnostics.file_error(
                    _LOCATION, f"{'.'.join(map(str, path))} is not a setting.{hint}"
                )
            else:
                diagnostics.file_error(_LOCATION, describe(problem, path))
        return None
