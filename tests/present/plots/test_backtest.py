import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num

import rgop
from rgop.report import plot_drawdown, plot_wealth
from tests.present.samples import axes, curves, legend, returns, subtitle

RETURNS = returns(["A", "B"])


@pytest.mark.parametrize(("plot", "table"), [(plot_wealth, "wealth"), (plot_drawdown, "drawdown")])
def test_each_strategy_has_its_line(plot, table):
    result = rgop.backtest(RETURNS, window=24, strategies={"_$mine$": "1/n", "kelly": "kelly"})
    ax = plot(result, ax=axes())
    assert legend(ax) == ["_$mine$", "kelly"]
    for name, values in getattr(result, table).items():
        np.testing.assert_array_equal(curves(ax)[name].T, [date2num(values.index), values])
    assert "no guarantee" in subtitle(ax)


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (RETURNS.index.to_period(), "Date"),
        (RETURNS.index.tz_localize("UTC"), "Date"),
        (pd.RangeIndex(60), "Period"),
    ],
)
def test_any_index_has_an_axis(index, label):
    ax = plot_wealth(rgop.backtest(RETURNS.set_axis(index), window=24, strategies="1/n"), ax=axes())
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert (ax.get_xlabel(), len(curves(ax)["1/n"])) == (label, 36)
