"""What an investor holds now, as read from a statement."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple


class Account(NamedTuple):
    """The shares add up to 1, or are all 0 if everything waits to be invested."""

    shares: Mapping[Any, float]
    # What it is all worth, if that is known.
    wealth: float | None = None
