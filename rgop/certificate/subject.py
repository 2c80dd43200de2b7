"""What an accepted certificate is about: its weights, constraints, holdings and provenance.

The provenance is unchecked and may hold anything, so only values of the expected form are kept.
Like the checker, this needs no numeric library.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from rgop.certificate import checker
from rgop.model.frequency import DAILY

FREQUENCIES = {52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}
FREQUENCIES |= dict.fromkeys(DAILY, "daily")

_DATA_FIELDS = {
    "sha256": (str, "[0-9a-f]{64}"),
    "periods": (int, "[0-9]{1,12}"),
    "periods_per_year": (int, "[1-9][0-9]?|[12][0-9]{2}|3[0-5][0-9]|36[0-6]"),
    "start": (str, "[0-9]{4}(-[0-9]{2}){0,2}"),
    "end": (str, "[0-9]{4}(-[0-9]{2}){0,2}"),
    "estimator": (str, "[a-z-]{1,20}"),
    "factors": (int, "[0-9]{1,6}"),
    "seed": (int, "[0-9]{1,80}"),
}
_FLOAT = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,30})?(e-[0-3]?[0-9]{1,2})?")


class Subject:
    """The small parts of a document, with numbers as written. It omits moments and witness."""

    def __init__(self, document: Any) -> None:
        problem, claim, provenance = (document[x] for x in ("problem", "claim", "provenance"))
        self.weights: list[str] = claim["weights"]
        self.promises: dict[str, Any] = claim.get("promises", {})
        self.plan: dict[str, Any] | None = claim.get("plan")
        self.constraints, self.risky = problem["constraints"], len(problem["mean"])
        self.trading = problem.get("trading", {})
        self.assets = _texts(provenance.get("assets"), self.risky)
        count = len(self.constraints["b"]) if self.constraints else 0
        self.row_names = _texts(provenance.get("rows"), count)
        # Without a cost or a limit on trading, the holdings are no part of the problem.
        held = _texts(provenance.get("holdings"), len(self.weights))
        is_stated = held and not self.trading and all(map(_FLOAT.fullmatch, held))
        self.stated_holdings = held if is_stated else None
        self.holdings: list[str] | None = self.trading.get("holdings", self.stated_holdings)
        self.version = provenance.get("rgop")
        stated = provenance.get("data", {})
        stated = stated if type(stated) is dict else dict.fromkeys(_DATA_FIELDS)
        self.data: dict[str, Any] = {
            key: stated[key]
            for key, (kind, form) in _DATA_FIELDS.items()
            if type(stated.get(key)) is kind and re.fullmatch(form, str(stated[key]))
        }
        self.has_malformed_data = any(x in stated and x not in self.data for x in _DATA_FIELDS)

    @cached_property
    def exact_weights(self) -> checker.Vector:
        return checker.vector(self.weights, "weights", None)

    def trade_sizes(self) -> checker.Vector:
        """The turnover, cost and gross exposure, as shares of wealth. It needs `trading`."""
        trading = checker.Trading({"trading": self.trading, "horizon": 1}, len(self.weights))
        sizes = trading.sizes(self.exact_weights)
        return [sizes["turnover"], sizes["cost"], sizes["gross"]]


def _texts(value: Any, size: int) -> list[str] | None:
    is_usable = type(value) is list and len(value) == size and set(map(type, value)) == {str}
    return value if is_usable else None
