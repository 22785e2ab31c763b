"""Reading `fab.toml`, which holds the fab's settings and the settings for its files."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fabstaff.errors import InputError
from fabstaff.fab.settings import FabSettings
from fabstaff.files import limits
from fabstaff.files.diagnostics import CellLocation, Diagnostics, quote
from fabstaff.files.fab_toml.review import SettingsReview
from fabstaff.files.settings import FileSettings
from fabstaff.files.sources.text import TextFile

FAB_TOML = "fab.toml"

_LOCATION = CellLocation(FAB_TOML)


def read_toml(folder: Path, diagnostics: Diagnostics) -> dict[str, Any]:
    """The parsed `fab.toml` of a folder. Raises InputError if it is missing or not TOML."""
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
    """The fab's settings; or None, with all their errors reported to `diagnostics`."""
    try:
        return FabSettings.model_validate(_without_files(toml))
    except ValidationError:
        _report(review_fab(toml), diagnostics)
        return None


def file_settings_in(toml: dict[str, Any], diagnostics: Diagnostics) -> FileSettings | None:
    """The settings under `[files]`; or None, with all their errors reported to `diagnostics`."""
    try:
        return FileSettings.model_validate(toml.get("files", {}))
    except ValidationError:
        _report(review_files(toml), diagnostics)
        return None


def review_fab(toml: dict[str, Any]) -> SettingsReview:
    return SettingsReview(FabSettings, _without_files(toml))


def review_files(toml: dict[str, Any]) -> SettingsReview:
    return SettingsReview(FileSettings, toml.get("files", {}), within=("files",))


def _without_files(toml: dict[str, Any]) -> dict[str, Any]:
    return {key: toml[key] for key in toml if key != "files"}


def _report(review: SettingsReview, diagnostics: Diagnostics) -> None:
    for error in review.errors:
        diagnostics.file_error(_LOCATION, str(error))
