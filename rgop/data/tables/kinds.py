"""The kinds of value that a file may hold, and converting them."""

from typing import Literal

import numpy as np
import numpy.typing as npt
import pandas as pd

from rgop.data._messages import label, listing, option
from rgop.data.tables.panel import Panel
from rgop.errors import DataError

Kind = Literal["returns", "percent", "prices", "gross", "log"]

MEANINGS: dict[Kind, str] = {
    "returns": "decimal returns",
    "percent": "percent returns",
    "prices": "prices",
    "gross": "gross returns",
    "log": "log returns",
}


def to_decimal(panel: Panel, kind: Kind) -> pd.DataFrame:
    """The values as prices or as simple decimal returns, checked against their kind."""
    values = panel.values.to_numpy(copy=True)
    signed = panel.values.columns.isin(panel.signed)
    if kind == "prices":
        if signed.any():
            names = listing(panel.values.columns[signed])
            raise DataError(f"{panel.file}: {names} has percent signs, so it does not hold prices.")
        advice = (
            f"Leave a missing price empty; for returns, pass {option('kind', 'returns')} or "
            f"{option('kind', 'percent')}"
        )
        _refuse(panel, values <= 0, f"which is not a price. {advice}")
        _refuse(panel, (values > 1e100) | (values < 1e-100), "which is not a price")
    else:
        if kind == "percent":
            values[:, ~signed] /= 100
        elif kind == "gross":
            values -= 1
        elif kind == "log":
            values = np.expm1(np.minimum(values, 100))
        advice = f". If the file is in percent, pass {option('kind', 'percent')}"
        _refuse(panel, values < -1, f"a loss of more than everything{advice * (kind == 'returns')}")
        _refuse(panel, values > 1e6, "which is not a return")
    return pd.DataFrame(values, index=panel.values.index, columns=panel.values.columns)


def _refuse(panel: Panel, faulty: npt.NDArray[np.bool_], why: str) -> None:
    if faulty.any():
        row, column = divmod(int(faulty.argmax()), faulty.shape[1])
        asset, value = panel.values.columns[column], panel.values.to_numpy()[row, column]
        written = f"{value * 100:g}%" if asset in panel.signed else f"{value:g}"
        date = label(panel.values.index[row])
        raise DataError(f"{panel.file}: {label(asset)} is {written} on {date}, {why}.")
