"""The kinds of value that a file may hold, and converting them."""

from typing import Literal

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.messages import assets_option, option
from rgop.reading.tables.panel import Panel

Kind = Literal["returns", "percent", "prices", "gross", "log"]

MEANINGS: dict[Kind, str] = {
    "returns": "decimal returns",
    "percent": "percent returns",
    "prices": "prices",
    "gross": "gross returns",
    "log": "log returns",
}
_IMPLAUSIBLE_RETURN = 0.5
MAY_BE_YIELD = (
    "It may be a yield or an interest rate, which is neither a price nor a period's return. "
    "Leave such a column out, or use a fund's prices instead"
)


def possible_kinds(panel: Panel, *kinds: Kind) -> list[Kind]:
    """The `kinds` that the values do not rule out. If none is left, all are returned."""
    values = panel.values.drop(columns=list(panel.in_percent)).to_numpy(dtype=np.float64)

    def is_possible(kind: Kind) -> bool:
        with np.errstate(all="ignore"):
            returns = (
                values[1:] / values[:-1] - 1 if kind == "prices" else _simple_returns(values, kind)
            )
        known = returns[~np.isnan(returns)]
        wild = len(known) >= 12 and np.median(np.abs(known)) > _IMPLAUSIBLE_RETURN
        return not (wild or (known < -1).any() or (kind == "prices" and (values <= 0).any()))

    return [kind for kind in kinds if is_possible(kind)] or list(kinds)


def kind_options(panel: Panel, *kinds: Kind) -> str:
    """The options that choose among the possible `kinds`, for a message."""
    return " or ".join(option("kind", kind) for kind in possible_kinds(panel, *kinds))


def autocorrelation(values: Floats) -> float:
    """The autocorrelation at lag 1: near 1 for prices, and near 0 for returns."""
    centred = values - values.mean()
    variation = float(centred @ centred)
    return float(centred[1:] @ centred[:-1]) / variation if variation else 1.0


def to_decimal(panel: Panel, kind: Kind, chosen: Mask) -> pd.DataFrame:
    """The values as prices or as simple decimal returns, checked against their kind.

    A value that its kind rules out is refused in the `chosen` rows, and is NaN in the others.
    """
    values = panel.values.to_numpy()
    signed = panel.values.columns.isin(panel.in_percent)

    def without(faulty: Mask, why: str) -> Floats:
        if not faulty.any():
            return values
        if len(places := np.argwhere(faulty & chosen[:, None])):
            row, column = places[0]
            asset, value = panel.values.columns[column], panel.values.to_numpy()[row, column]
            written = f"{value * 100:g}%" if asset in panel.in_percent else f"{value:g}"
            date = label(panel.values.index[row])
            raise DataError(f"{panel.file}: {label(asset)} is {written} on {date}, {why}.")
        return np.where(faulty, np.nan, values)

    if kind == "prices":
        if signed.any():
            names, others = panel.values.columns[signed], panel.values.columns[~signed]
            way = f"choose the others, as in {assets_option(list(others))}" if len(others) else ""
            raise DataError(
                f"{panel.file}: {listing(names)} has percent signs, so it does not hold prices. "
                f"You can {way or 'pass ' + option('kind', 'percent')}."
            )
        if (faulty := (values <= 0) & chosen[:, None]).any():
            advice = _non_price_advice(panel, values[:, np.argwhere(faulty)[0, 1]])
            values = without(values <= 0, f"which is not a price. {advice}")
        values = without((values > 1e100) | (values < 1e-100), "which is not a price")
    else:
        simple = _simple_returns(values, kind)
        values = np.where(signed, values, simple) if kind == "percent" and signed.any() else simple
        advice = ""
        if kind == "returns" and not (values < -100).any(axis=1)[chosen].any():
            advice = f". If the file is in percent, pass {option('kind', 'percent')}"
        values = without(values < -1, f"a loss of more than everything{advice}")
        values = without(values > 1e6, "which is not a return")
    return pd.DataFrame(values, index=panel.values.index, columns=panel.values.columns, copy=False)


def _simple_returns(values: Floats, kind: Kind) -> Floats:
    if kind == "log":
        return np.expm1(np.minimum(values, 100))
    return values / 100 if kind == "percent" else values - 1 if kind == "gross" else values


def _non_price_advice(panel: Panel, column: Floats) -> str:
    """Advice on a column with a zero or less. Values that drift are not returns either."""
    others = np.minimum(column[column > 0], 1e100)
    steady = len(others) >= max(3, 0.75 * np.sum(~np.isnan(column))) and (
        autocorrelation(others) > 0.6 or others.std() < 0.2 * others.mean()
    )
    advice = "Leave a missing price empty"
    if not steady:
        return f"{advice}; for returns, pass {kind_options(panel, 'returns', 'percent')}"
    return (
        f"{advice}. {MAY_BE_YIELD}" if np.median(others) < 25 and not panel.says_prices else advice
    )
