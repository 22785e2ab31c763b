"""Making a plan's many small objects cheaply. For a large fab they cost far more than its flow."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

from pydantic import BaseModel

Fields = ParamSpec("Fields")
Model = TypeVar("Model", bound=BaseModel)


def unchecked(model: Callable[Fields, Model]) -> Callable[Fields, Model]:
    """A frozen model's constructor without validation, for values that come from valid models.

    Every field must be given, in the model's order. `model_construct` does the same job, but is
    slower than validating.
    """
    assert isinstance(model, type)
    assert issubclass(model, BaseModel)
    all_given, new, set_slot = set(model.model_fields), object.__new__, object.__setattr__

    def construct(*_: Fields.args, **fields: Fields.kwargs) -> Any:
        made = new(model)
        set_slot(made, "__dict__", fields)
        set_slot(made, "__pydantic_fields_set__", all_given)
        set_slot(made, "__pydantic_extra__", None)
        set_slot(made, "__pydantic_private__", None)
        return made

    return construct


@contextmanager
def collector_paused() -> Iterator[None]:
    """Keep Python's cycle collector from scanning the objects again and again as they are made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
