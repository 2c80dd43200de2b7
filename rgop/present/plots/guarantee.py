"""Guaranteed wealth by horizon, beside what an ordinary market would give."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rgop._base.arrays import Floats
from rgop._base.validation import require_type
from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import horizons_around
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.experiments.classical import lognormal_rates
from rgop.present.assumptions import scope
from rgop.present.formats import confidence, wealth_multiple
from rgop.present.plots import canvas
from rgop.present.plots.canvas import BLUE, GREY, ORANGE
from rgop.present.results import frequency_of

# Beyond a multiple of 10¹² either way, growth rates say more than wealth does.
LARGEST_LOG_WEALTH = 12 * math.log(10)


class GrowthCurve(NamedTuple):
    """A growth rate at each horizon, with its line's label and style."""

    label: str
    horizons: list[int]
    rates: Any
    style: dict[str, Any]
    # It fills the room between itself and the curve before it.
    closes_band: bool = False

    @property
    def logs(self) -> Floats:
        return np.asarray(np.multiply(self.rates, self.horizons))


def plot_guarantee(
    result: Portfolio | Comparison | HorizonTable,
    *,
    ax: Axes | None = None,
    periods_per_year: int | None = None,
) -> Axes:
    """Guaranteed wealth by horizon, beside the median and the ε-quantile of lognormal returns.

    A portfolio keeps its weights at every horizon; a table has each row's own. Where wealth would
    pass 10¹² or 10⁻¹², growth rates are drawn instead.
    """
    kinds = Portfolio | Comparison | HorizonTable
    require_type(result, kinds, "result", "from optimize, evaluate, compare or by_horizon")
    question = question_of(result).with_frequency(frequency_of(result, periods_per_year))
    if isinstance(result, HorizonTable):
        curves = _of_table(result)
    elif isinstance(result, Comparison):
        curves = [
            *_of_weights(result.mine, "Yours: ", BLUE),
            *_of_weights(result.best, "Best: ", ORANGE),
        ]
    else:
        curves = _of_weights(result, "", BLUE)
    curves = [curve for curve in curves if np.isfinite(curve.rates).any()]
    logs = np.concatenate([curve.logs for curve in curves])
    as_wealth = np.nanmax(np.abs(logs)) <= LARGEST_LOG_WEALTH

    title = f"Guaranteed {'wealth' if as_wealth else 'growth'}: a worst case, not a forecast"
    ax = canvas.prepared(ax, title, scope(question))
    horizons = curves[0].horizons
    unit = canvas.horizon_axis(ax, horizons, question.frequency)
    lines = [
        canvas.line(
            ax,
            np.divide(curve.horizons, unit),
            np.exp(curve.logs) if as_wealth else curve.rates,
            curve.label,
            **curve.style,
        )
        for curve in curves
    ]
    if as_wealth:
        canvas.wealth_axis(ax, np.exp(logs))
    else:
        ax.axhline(0, color="black", linewidth=0.6, zorder=1)
        ax.yaxis.set_major_formatter(canvas.in_percent())
        ax.set_ylabel(f"Growth rate a {question.frequency.unit}")
        if horizons[-1] > canvas.WIDEST_LINEAR_SPAN * horizons[0]:
            ax.set_xscale("log")
    canvas.add_legend(ax, lines, columns=3 if isinstance(result, HorizonTable) else 2)
    return ax


def _of_weights(portfolio: Portfolio, owner: str, colour: str) -> list[GrowthCurve]:
    horizons = horizons_around(portfolio.horizon)
    guaranteed = f"{confidence(portfolio.epsilon)} guarantee" if portfolio.std else "Certain"
    own = f"{wealth_multiple(portfolio.growth_rate, portfolio.horizon)}× at the horizon"
    evaluation = evaluation_of(portfolio)
    if not evaluation.guarantee.has_closed_form:
        guaranteed, own = f"{guaranteed}, without the support", f"{own}, with it"
    curves = [
        GrowthCurve(
            guaranteed,
            horizons,
            [evaluation.guarantee.at_horizon(evaluation, each).growth_rate for each in horizons],
            {"color": colour, "linewidth": 2.2},
        ),
        GrowthCurve(
            own,
            [portfolio.horizon],
            [portfolio.growth_rate],
            {"color": colour, "marker": "o", "markersize": 8, "markeredgecolor": "white"}
            | {"linestyle": "", "zorder": 3},
        ),
    ]
    if portfolio.std:
        moments = [(portfolio.mean, portfolio.std)] * len(horizons)
        curves += _lognormal(moments, horizons, portfolio.epsilon, colour if owner else GREY)
    return [curve._replace(label=owner + curve.label) for curve in curves]


def _of_table(table: HorizonTable) -> list[GrowthCurve]:
    horizons = table.summary.index.tolist()
    moments = table.summary[["mean", "std"]].to_numpy().tolist()
    curves = [
        GrowthCurve(
            f"{confidence(table.epsilon)} guarantee",
            horizons,
            table.summary["growth_rate"].to_numpy(),
            {"color": BLUE, "linewidth": 2.2},
        ),
        *_lognormal(moments, horizons, table.epsilon, GREY),
    ]
    markers = {"marker": canvas.marker(horizons), "markersize": 4}
    return [curve._replace(style=curve.style | markers) for curve in curves]


def _lognormal(
    moments: list[Any], horizons: list[int], epsilon: float, colour: str
) -> list[GrowthCurve]:
    median, quantile = np.transpose(
        [
            lognormal_rates(mean, std, epsilon, horizon)
            for (mean, std), horizon in zip(moments, horizons, strict=True)
        ]
    )
    return [
        GrowthCurve("Lognormal median", horizons, median, {"color": colour, "linestyle": "--"}),
        GrowthCurve(
            f"Lognormal {100 * epsilon:.4g}% quantile",
            horizons,
            quantile,
            {"color": colour, "linestyle": ":"},
        ),
    ]
