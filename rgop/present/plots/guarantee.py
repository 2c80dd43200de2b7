"""Guaranteed wealth by horizon: beside an ordinary market, or under each set of assumptions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rgop._base.arrays import Floats
from rgop._base.validation import require_type
from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import horizons_around, horizons_up_to
from rgop.analysis.headline import Headline, headline_of
from rgop.analysis.held_out import HeldOut
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.analysis.scenarios import Scenario
from rgop.experiments.classical import lognormal_rates
from rgop.model.frequency import Frequency
from rgop.present.assumptions import scope
from rgop.present.formats import confidence, wealth_multiple
from rgop.present.headline import BASES, IN_SAMPLE, chance, scenario_label
from rgop.present.plots import canvas
from rgop.present.plots.canvas import BLUE, GREY, ORANGE
from rgop.present.results import frequency_of

# Beyond a multiple of 10¹² either way, growth rates say more than wealth does.
_LARGEST_LOG_WEALTH = 12 * math.log(10)
_DOT: dict[str, Any] = {"linestyle": "", "marker": "o"}


class _Curve(NamedTuple):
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

    def points(self, unit: int, as_wealth: bool) -> tuple[Floats, Floats]:
        return np.divide(self.horizons, unit), np.exp(self.logs) if as_wealth else self.rates


def _fits_as_wealth(curves: Sequence[_Curve]) -> bool:
    return all(np.nanmax(np.abs(curve.logs)) <= _LARGEST_LOG_WEALTH for curve in curves)


def _growth_axis(ax: Axes, curves: Sequence[_Curve], frequency: Frequency) -> None:
    if _fits_as_wealth(curves):
        canvas.wealth_axis(ax, np.exp(np.concatenate([curve.logs for curve in curves])))
    else:
        canvas.baseline(ax, 0)
        canvas.percent_axis(ax.yaxis, f"Growth rate a {frequency.unit}")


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
    as_wealth, horizons = _fits_as_wealth(curves), curves[0].horizons
    title = f"Guaranteed {'wealth' if as_wealth else 'growth'}: a worst case, not a forecast"
    ax = canvas.titled_axes(ax, title, scope(question))
    unit = canvas.horizon_axis(ax, horizons, question.frequency)
    lines = [canvas.line(ax, *x.points(unit, as_wealth), x.label, **x.style) for x in curves]
    _growth_axis(ax, curves, question.frequency)
    if not as_wealth:
        canvas.spread_horizons(ax, horizons)
    canvas.add_legend(ax, lines, columns=3 if isinstance(result, HorizonTable) else 2)
    return ax


def _of_weights(portfolio: Portfolio, owner: str, colour: str) -> list[_Curve]:
    evaluation, horizons = evaluation_of(portfolio), horizons_around(portfolio.horizon)
    guaranteed = f"{confidence(portfolio.epsilon)} guarantee" if portfolio.std else "Certain"
    own = f"{wealth_multiple(portfolio.growth_rate, portfolio.horizon)}× at the horizon"
    if not evaluation.guarantee.has_closed_form:
        guaranteed, own = f"{guaranteed}, without the support", f"{own}, with it"
    rates = [evaluation.guarantee.at_horizon(evaluation, each).growth_rate for each in horizons]
    dot = _DOT | {"color": colour, "markersize": 8, "markeredgecolor": "white", "zorder": 3}
    curves = [
        _Curve(guaranteed, horizons, rates, {"color": colour, "linewidth": 2.2}),
        _Curve(own, [portfolio.horizon], [portfolio.growth_rate], dot),
    ]
    if portfolio.std:
        moments = [(portfolio.mean, portfolio.std)] * len(horizons)
        curves += _lognormal(moments, horizons, portfolio.epsilon, colour if owner else GREY)
    return [curve._replace(label=owner + curve.label) for curve in curves]


def _of_table(table: HorizonTable) -> list[_Curve]:
    horizons, rates = table.summary.index.tolist(), table.summary["growth_rate"].to_numpy()
    moments = table.summary[["mean", "std"]].to_numpy().tolist()
    name = f"{confidence(table.epsilon)} guarantee"
    curves = [
        _Curve(name, horizons, rates, {"color": BLUE, "linewidth": 2.2}),
        *_lognormal(moments, horizons, table.epsilon, GREY),
    ]
    return [curve._replace(style=curve.style | canvas.markers(horizons)) for curve in curves]


def _lognormal(
    moments: list[Any], horizons: list[int], epsilon: float, colour: str
) -> list[_Curve]:
    """The median and the ε-quantile, from the mean and the standard deviation at each horizon."""
    pairs = zip(moments, horizons, strict=True)
    rates = [lognormal_rates(mean, std, epsilon, horizon) for (mean, std), horizon in pairs]
    median, quantile = np.transpose(rates)
    name = f"Lognormal {100 * epsilon:.4g}% quantile"
    return [
        _Curve("Lognormal median", horizons, median, {"color": colour, "linestyle": "--"}),
        _Curve(name, horizons, quantile, {"color": colour, "linestyle": ":"}),
    ]


def plot_fan(
    result: Portfolio | HeldOut, *, ax: Axes | None = None, periods_per_year: int | None = None
) -> Axes:
    """The same weights' guarantee over time under each set of assumptions, and a typical outcome.

    A result of `held_out` adds each guarantee allowing for estimation error. Where wealth would
    pass 10¹² or 10⁻¹², growth rates are drawn instead.
    """
    require_type(result, Portfolio | HeldOut, "result", "from optimize, evaluate or held_out")
    headline = headline_of(result, frequency=frequency_of(result, periods_per_year))
    subtitle = scope(headline.question)
    if headline.question.max_loss is None:
        subtitle = (
            "A guarantee with no limit on losses is for the quadratic approximation of growth"
        )
    return draw_fan(headline, ax=ax, subtitle=subtitle)


def draw_fan(headline: Headline, *, ax: Axes | None, subtitle: str = "") -> Axes:
    curves, frequency = list(_fan_curves(headline)), headline.question.frequency
    title = f"Guaranteed wealth over time, with {chance(headline.riskiest.evaluation)}"
    ax = canvas.titled_axes(ax, title, subtitle, height=5.2)
    as_wealth, last = _fits_as_wealth(curves), curves[0].horizons[-1]
    unit = canvas.horizon_axis(ax, [last], frequency)
    handles, ends = [], []
    for curve in curves:
        x, y = curve.points(unit, as_wealth)
        if as_wealth and curve.horizons[0] == 1 and curve.style.get("linestyle") != "":
            x, y = np.append(0, x), np.append(1, y)
        style = {"marker": "o" if last <= 12 else "", "markersize": 3} | curve.style
        handles.append(canvas.line(ax, x, y, curve.label, clip_on=False, **style))
        if curve.closes_band:
            above = handles[-2].get_ydata()
            ax.fill_between(x, y, above, color=style["color"], alpha=0.13, linewidth=0)
        figure = wealth_multiple(float(curve.rates[-1]), last)
        ends.append((y[-1], f"{figure}×", curve.style["color"]))
    ax.set_xlim(0, last / unit)
    _growth_axis(ax, curves, frequency)
    canvas.label_ends(ax, ends)
    canvas.add_legend(ax, handles, columns=1, longest=90)
    return ax


def _fan_curves(headline: Headline) -> Iterator[_Curve]:
    """The fan's curves, first that of the guarantee that the weights were chosen for."""
    own, *others = headline.scenarios
    named = {"Yours": own, "The best": others[0]} if others else {scenario_label(own): own}
    if not others:
        named |= {scenario_label(each): each for each in own.alternatives()}
    colours = (BLUE, ORANGE, canvas.GREEN)
    for (name, scenario), colour in zip(named.items(), colours, strict=False):
        yield from _guarantees(name[0].upper() + name[1:], scenario, colour)
    if not others and own.evaluation.std:
        yield from _typical_outcomes(own)


def _guarantees(name: str, scenario: Scenario, colour: str) -> Iterator[_Curve]:
    horizons = horizons_up_to(scenario.evaluation.question)
    points = [scenario.at_horizon(each).growth_rates for each in horizons]
    leading, *others = (np.array([y.value for y in each]) for each in zip(*points, strict=True))
    bold = {"color": colour, "linewidth": 2.4}
    if not scenario.evaluation.guarantee.has_closed_form:
        dot = _DOT | {"color": colour, "markersize": 7}
        yield _Curve(name, horizons[-1:], np.array([scenario.evaluation.growth_rate]), dot)
        yield _Curve("The same weights, without the support", horizons, leading, bold)
    elif others and scenario.evaluation.std:
        faint = {"color": colour, "linewidth": 1.3, "linestyle": "--"}
        yield _Curve(f"{name}: {IN_SAMPLE}", horizons, others[0], faint)
        yield _Curve(f"{name}: {BASES[points[0][0].basis]}", horizons, leading, bold, True)
    else:
        yield _Curve(name, horizons, leading, bold)


def _typical_outcomes(scenario: Scenario) -> Iterator[_Curve]:
    horizons = horizons_up_to(scenario.evaluation.question)
    held_out, in_sample = (
        np.array([each.at_horizon(horizon).typical_growth for horizon in horizons])
        for each in (scenario, scenario._replace(sample=None))
    )
    name = "A typical outcome, which is no guarantee"
    style = {"color": GREY, "linestyle": ":", "linewidth": 1.8}
    if len({wealth_multiple(float(each[-1]), horizons[-1]) for each in (held_out, in_sample)}) == 1:
        yield _Curve(name, horizons, held_out, style)
        return
    yield _Curve(f"{name}: {IN_SAMPLE}", horizons, in_sample, style | {"color": "#8C94A0"})
    yield _Curve(
        f"{name}: by the held-out returns", horizons, held_out, style | {"color": "#374151"}
    )
