"""What can still be used of a `fab.toml` with errors, so that `check` can go on to the tables."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from fabstaff.fab.settings import DAY_OFF, FabSettings
from fabstaff.files.fab_toml.reader import review_fab, review_files
from fabstaff.files.fab_toml.review import LEAST_SETTINGS
from fabstaff.files.settings import FileSettings

_TABLES_WITH_NAMES = {"roster", "qualifications", "demand", "tools", "routes"}
_FINDS_THE_TABLE = {"file", "sheet", "columns"}


@dataclass(frozen=True)
class UsableSettings:
    """The settings to check a folder's tables with, and what they cannot check."""

    fab: FabSettings
    """The fab's names, which are all that tables are checked against. The rest is a stand-in."""
    files: FileSettings
    unreadable: set[str]
    """The tables that would show errors only because of those in the settings."""
    knows_tools: bool
    """Whether `fab` has every work center with its tools."""

    @classmethod
    def of(cls, toml: dict[str, Any]) -> Self:
        """The usable part of a parsed `fab.toml` that has errors."""
        review = review_fab(toml)
        bad_keys = {error.path[:1] for error in review.bad_values}
        given = {key: value for key, value in review.corrected.items() if (key,) not in bad_keys}
        base = LEAST_SETTINGS | {key: given[key] for key in ("timezone", "start") if key in given}
        files, unreadable = _file_settings(toml)
        for with_tools in True, False:
            with suppress(AttributeError, LookupError, TypeError, ValueError):
                fab = FabSettings.model_validate(base | _names(review.corrected, with_tools))
                return cls(fab, files, unreadable, knows_tools=with_tools)
        nameless = FabSettings.model_validate(base)
        return cls(nameless, files, unreadable | _TABLES_WITH_NAMES, knows_tools=False)


def _names(given: dict[str, Any], with_tools: bool) -> dict[str, Any]:
    """The crews, work centers and unstaffed centers. Raises an error if any is malformed."""
    crews = dict.fromkeys(given.get("shifts", {}).get("crews", {}), DAY_OFF)
    tools: dict[str, list[Any]] = {}
    for center in given["work_centers"]:
        name = center["id"].strip() if isinstance(center["id"], str) else center["id"]
        tools[name] = tools.get(name, []) + (center.get("tools", []) if with_tools else [])
    unstaffed = given.get("unstaffed", [])
    unstaffed = unstaffed if isinstance(unstaffed, list) else [unstaffed]
    return {
        "shifts": LEAST_SETTINGS["shifts"] | {"crews": crews},
        "work_centers": [{"id": name, "tools": own} for name, own in tools.items()],
        "unstaffed": [name for name in unstaffed if name not in tools],
    }


def _file_settings(toml: dict[str, Any]) -> tuple[FileSettings, set[str]]:
    """The valid settings under `[files]`, and the tables that cannot be found without the rest."""
    review, unreadable = review_files(toml), set()
    if not isinstance(given := review.corrected, dict):
        return FileSettings(), set()
    for error in review.bad_values:
        _, key, *inner = map(str, error.path)
        if not inner or inner[0] in _FINDS_THE_TABLE:
            unreadable.add(key)
        if inner:
            given[key].pop(inner[0], None)
        else:
            given.pop(key, None)
    return FileSettings.model_validate(given), unreadable
