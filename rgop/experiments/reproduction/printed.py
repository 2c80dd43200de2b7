"""The values that the manuscript prints, and ours beside them."""

import json
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rgop.experiments.backtests.measures import MEASURES
from rgop.model.labels import frozen_frame

Tables = dict[str, pd.DataFrame]

EPSILON = 0.05
MONTHS_A_YEAR = 12
STRESS_HORIZONS = {"table3": 120, "table4": 360, "table5": 1200}
STRESS_STEPS = 10


def printed(name: str) -> Any:
    return json.loads(files(__package__).joinpath("printed.json").read_bytes())[name]


def printed_risk_aversions(table: str) -> "pd.Series[float]":
    """Table 1 or 2, by horizon and epsilon."""
    rows = printed(table)
    cells = pd.MultiIndex.from_product(
        [list(map(int, rows)), printed("epsilons")], names=["horizon", "epsilon"]
    )
    return pd.Series(np.ravel(list(rows.values())), index=cells)


def printed_advantages(table: str) -> "pd.Series[float]":
    """Table 3, 4 or 5, in percent, by the weights on the two worst cases."""
    cells = {
        (i / STRESS_STEPS, j / STRESS_STEPS): value
        for i, row in enumerate(printed(table))
        for j, value in enumerate(row)
    }
    return pd.Series(cells).rename_axis(["psi_rgo", "psi_go"])


def printed_backtest(dataset: str) -> pd.DataFrame:
    """One data set's part of Table 6, shaped as `Backtest.summary`."""
    rows = printed("table6")[dataset]
    return pd.DataFrame(list(rows.values()), list(rows), [*MEASURES, "p_value"], dtype=float)


def beside(
    theirs: "pd.Series[float]", ours: ArrayLike, error: ArrayLike | None = None, **more: ArrayLike
) -> pd.DataFrame:
    """A table of our values, any standard errors, the printed ones and the difference."""
    columns = {"ours": ours} | ({} if error is None else {"standard_error": error})
    columns |= {"printed": theirs, "difference": np.asarray(ours) - theirs.to_numpy(), **more}
    values = np.transpose([np.asarray(column) for column in columns.values()])
    return frozen_frame(values, theirs.index, list(columns))
