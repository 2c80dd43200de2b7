"""Failing closed on a field that the code which reads a record does not know."""

from __future__ import annotations

import dataclasses
import inspect
from functools import cache
from typing import Any

from rgop.errors import DataError


def require_handled(record: Any, by: str, handled: tuple[str, ...]) -> None:
    """Raise if a field of a named tuple or a dataclass is set, and is not among those `handled`.

    Whatever translates constraints calls this, so that a new one cannot be dropped in silence.
    """
    kind: type = type(record)
    for name, default in _other_defaults(kind, handled):
        value = getattr(record, name)
        if not (isinstance(value, type(default)) and value == default):
            raise DataError(f"{kind.__name__}.{name} is set, but {by} does not handle it.")


@cache
def _other_defaults(kind: Any, handled: tuple[str, ...]) -> list[tuple[str, object]]:
    """Each field that is not `handled`, with its default. One that has none is always set."""
    missing = dataclasses.MISSING
    if dataclasses.is_dataclass(kind):
        defaults = {
            field.name: field.default
            if field.default_factory is missing
            else field.default_factory()
            for field in dataclasses.fields(kind)
        }
    else:
        defaults = {name: each.default for name, each in inspect.signature(kind).parameters.items()}
    return [(name, default) for name, default in defaults.items() if name not in handled]
