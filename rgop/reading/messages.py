"""Warnings about data, and the options that errors offer as remedies."""

import json
import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from rgop.errors import DataError

log = logging.getLogger("rgop")

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(text: str) -> None:
    """Log a warning, and keep it for the `collected_warnings` of this thread."""
    collected = _collected.get()
    if collected is not None:
        if text in collected:
            return
        collected.append(text)
    log.warning("%s", text)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The texts given to `warn` meanwhile, however logging is set up."""
    texts: list[str] = []
    token = _collected.set(texts)
    try:
        yield texts
    finally:
        _collected.reset(token)


def option(name: str, value: str) -> str:
    """Format an option for both Python and the command line."""
    typed = value if value.replace("-", "").isalnum() else f'"{value}"'
    return f'{name}="{value}" (--{name.replace("_", "-")} {typed})'


def assets_option(names: Sequence[str]) -> str:
    """Format a choice of the first few `names` for both Python and the command line."""
    shown = list(names[:6])
    typed = ",".join(shown)
    typed = typed if typed.replace(",", "").isalnum() else f'"{typed}"'
    return f"assets={json.dumps(shown, ensure_ascii=False)} (--assets {typed})"


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that the option `name` does not take."""
    if not isinstance(value, str) or value not in choices:
        raise DataError(f"{name} must be one of {', '.join(choices)}; got {value!r}.")
