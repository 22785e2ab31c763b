"""Finding every error in the settings of `fab.toml`.

One validation shows only some. It gives up on a section at its first unknown key and on a list at
its first bad item, and it applies the rules between settings only if all of them are valid. So
the parts of the settings are validated again, each alone, by the same models.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from fabstaff.errors import at_key, closest, describe, did_you_mean
from fabstaff.fab.settings import DAY_OFF, FabSettings, Shifts
from fabstaff.files.diagnostics import quote

KeyPath = tuple[str | int, ...]
"""The keys and list indices that lead to a setting, as in `("work_centers", 0, "id")`."""

_MOST_ERRORS = 1_000
_ANY_DAY = "2001-01-01"
LEAST_SETTINGS: dict[str, Any] = {
    "name": "stand-in",
    "horizon_days": 1,
    "shifts": {"rotation_start": _ANY_DAY},
    "costs": dict.fromkeys(["normal_shift", "overtime_shift", "training"], 0),
    "work_centers": [{"id": "stand-in"}],
}
"""Valid settings, to fill in around the part that is being looked at."""


class SettingError(NamedTuple):
    """An error in the settings, with the key or section that it concerns."""

    path: KeyPath
    cause: str

    def __str__(self) -> str:
        return at_key(self.path, self.cause)


class SettingsReview:
    """All errors in some settings, leaving out any that only follows from another."""

    def __init__(self, model: type[BaseModel], given: Any, within: KeyPath = ()) -> None:
        """Review `given` against `model`. `within` is the settings' place in `fab.toml`."""
        self._unknown_keys: list[SettingError] = []
        self._respelt: set[KeyPath] = set()
        self._sections: list[tuple[type[BaseModel], dict[str, Any], KeyPath]] = []
        self.corrected = self._correct_keys(model, given, within)
        """The settings with each misspelt key put right, and without other unknown keys."""
        found = self._value_errors(model, within)
        self.bad_values = list(dict.fromkeys(islice(found, _MOST_ERRORS)))
        """The errors that remain in `corrected`."""

    @property
    def errors(self) -> list[SettingError]:
        """The errors to report, section by section."""
        # A key that was only guessed at is not blamed for its value.
        values = [error for error in self.bad_values if error.path not in self._respelt]
        return sorted(self._unknown_keys[:_MOST_ERRORS] + values, key=_by_section)

    def _correct_keys(self, model: type[BaseModel], given: Any, path: KeyPath) -> Any:
        if isinstance(given, list):
            return [
                self._correct_keys(model, item, (*path, n)) if isinstance(item, dict) else item
                for n, item in enumerate(given)
            ]
        if not isinstance(given, dict):
            return given
        fields, section = model.model_fields, dict[str, Any]()
        self._sections.append((model, section, path))
        for written, value in given.items():
            key = written if written in fields else closest(written, fields)
            if key != written:
                cause = f"{quote(written)} is not a setting.{did_you_mean(written, fields)}"
                self._unknown_keys.append(SettingError(path, cause))
                if key is None or key in given or key in section:
                    continue
                self._respelt.add((*path, key))
            assert key is not None
            inner = _model_in(fields[key].annotation)
            section[key] = self._correct_keys(inner, value, (*path, key)) if inner else value
        return section

    def _value_errors(self, model: type[BaseModel], within: KeyPath) -> Iterator[SettingError]:
        for details in _validation_errors(model, self.corrected):
            yield _error(details, *within, *details["loc"])
        for its_model, section, path in self._sections:
            yield from _list_item_errors(its_model, section, path)
            for part in _RULE_PARTS[its_model](section) if its_model in _RULE_PARTS else ():
                broken_rules = (d for d in _validation_errors(its_model, part) if not d["loc"])
                yield from (_error(details, *path) for details in broken_rules)


def _by_section(error: SettingError) -> list[str]:
    return [str(part).zfill(9) if isinstance(part, int) else part for part in error.path]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    """The model of a setting that is a section or a list of sections."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _validation_errors(model: type[BaseModel], given: Any) -> list[ErrorDetails]:
    try:
        model.model_validate(given)
    except ValidationError as error:
        return error.errors()
    return []


def _error(details: ErrorDetails, *path: str | int) -> SettingError:
    return SettingError(path, describe(details, ()))


def _list_item_errors(
    model: type[BaseModel], section: dict[str, Any], path: KeyPath
) -> Iterator[SettingError]:
    def errors_among(key: str, items: list[Any]) -> list[ErrorDetails]:
        found = _validation_errors(model, {key: items})
        return [details for details in found if details["loc"][:1] == (key,) and details["loc"][1:]]

    for key, items in section.items():
        if isinstance(items, list) and errors_among(key, items):
            for number, item in enumerate(items):
                for details in errors_among(key, [item]):
                    yield _error(details, *path, key, number, *details["loc"][2:])


# Each part below has only the settings that one rule reads. If one of those is bad, the rule is
# not applied, and so no error follows from another.


def _shifts_rule_parts(shifts: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield _only(shifts, "day_starts")
    if crews := _as(dict, shifts.get("crews")):
        yield _only(shifts, "rotation_start") | {"crews": {"any": DAY_OFF}}
    for crew, pattern in crews.items():
        alone = {"crews": {crew: pattern}, "rotation_start": _ANY_DAY}
        yield _only(shifts, "per_day", "day_starts") | alone


def _fab_rule_parts(fab: dict[str, Any]) -> Iterator[dict[str, Any]]:
    centers = [_as(dict, center) for center in _as(list, fab.get("work_centers"))]
    ids = [center["id"] for center in centers if "id" in center]
    unstaffed = {_text(name) for name in _as(list, fab.get("unstaffed"))}
    for name, count in Counter([*map(_text, ids), *sorted(unstaffed)]).items():
        if count > 1:
            yield LEAST_SETTINGS | {"work_centers": [{"id": name}] * 2}


_RULE_PARTS = {Shifts: _shifts_rule_parts, FabSettings: _fab_rule_parts}


def _only(section: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: section[key] for key in keys if key in section}


def _as(kind: type, value: Any) -> Any:
    """The value if it is of this kind, and otherwise an empty one."""
    return value if isinstance(value, kind) else kind()


def _text(name: Any) -> str:
    return str(name).strip()
