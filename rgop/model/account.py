"""What an investor holds now, as read from a statement."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple


class Account(NamedTuple):
    """What `shares` leave of 1 is cash that waits to be invested."""

    shares: Mapping[Any, float]
    # What it is all worth, if that is known.
    wealth: float | None = None
