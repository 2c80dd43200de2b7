"""Every guarantee on the same weights, as one fan of wealth over time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rgop._base.validation import require_type
from rgop.analysis.curves import horizons_up_to
from rgop.analysis.headline import Headline, headline_of
from rgop.analysis.held_out import HeldOut
from rgop.analysis.portfolio import Portfolio
from rgop.analysis.scenarios import Scenario
from rgop.present.assumptions import scope
from rgop.present.formats import wealth_multiple
from rgop.present.headline import BASES, IN_SAMPLE, chance, scenario_label
from rgop.present.plots import canvas
from rgop.present.plots.guarantee import LARGEST_LOG_WEALTH, GrowthCurve
from rgop.present.results import frequency_of

_ENDS_APART = 0.06  # of the axes' height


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


def _curves(headline: Headline) -> Iterator[GrowthCurve]:
    """The guarantee that the weights were chosen for comes first."""
    own, *others = headline.scenarios
    named = {"Yours": own, "The best": others[0]} if others else {scenario_label(own): own}
    if not others:
        named |= {scenario_label(each): each for each in own.alternatives()}
    colours = (canvas.BLUE, canvas.ORANGE, canvas.GREEN)
    for (name, scenario), colour in zip(named.items(), colours, strict=False):
        yield from _guarantees(name[0].upper() + name[1:], scenario, colour)
    if not others and own.evaluation.std:
        yield from _typical_outcomes(own)


def _guarantees(name: str, scenario: Scenario, colour: str) -> Iterator[GrowthCurve]:
    horizons = horizons_up_to(scenario.evaluation.question)
    points = [scenario.at_horizon(each).growth_rates for each in horizons]
    leading, *others = (np.array([y.value for y in each]) for each in zip(*points, strict=True))
    bold = {"color": colour, "linewidth": 2.4}
    if not scenario.evaluation.guarantee.has_closed_form:
        dot = {"color": colour, "linestyle": "", "marker": "o", "markersize": 7}
        yield GrowthCurve(name, horizons[-1:], np.array([scenario.evaluation.growth_rate]), dot)
        yield GrowthCurve("The same weights, without the support", horizons, leading, bold)
    elif others and scenario.evaluation.std:
        faint = {"color": colour, "linewidth": 1.3, "linestyle": "--"}
        yield GrowthCurve(f"{name}: {IN_SAMPLE}", horizons, others[0], faint)
        yield GrowthCurve(f"{name}: {BASES[points[0][0].basis]}", horizons, leading, bold, True)
    else:
        yield GrowthCurve(name, horizons, leading, bold)


def _typical_outcomes(scenario: Scenario) -> Iterator[GrowthCurve]:
    horizons = horizons_up_to(scenario.evaluation.question)
    held_out, in_sample = (
        np.array([each.at_horizon(horizon).typical_growth for horizon in horizons])
        for each in (scenario, scenario._replace(sample=None))
    )
    name = "A typical outcome, which is no guarantee"
    style = {"color": canvas.GREY, "linestyle": ":", "linewidth": 1.8}
    if len({wealth_multiple(float(each[-1]), horizons[-1]) for each in (held_out, in_sample)}) == 1:
        yield GrowthCurve(name, horizons, held_out, style)
        return
    yield GrowthCurve(f"{name}: {IN_SAMPLE}", horizons, in_sample, style | {"color": "#8C94A0"})
    yield GrowthCurve(
        f"{name}: by the held-out returns", horizons, held_out, style | {"color": "#374151"}
    )


def draw_fan(headline: Headline, *, ax: Axes | None, subtitle: str = "") -> Axes:
    curves, frequency = list(_curves(headline)), headline.question.frequency
    risky = max((each.evaluation for each in headline.scenarios), key=lambda each: each.std)
    title = f"Guaranteed wealth over time, with {chance(risky)}"
    ax = canvas.prepared(ax, title, subtitle, height=5.2)
    logs = np.concatenate([curve.logs for curve in curves])
    as_wealth = np.abs(logs).max() <= LARGEST_LOG_WEALTH
    last = curves[0].horizons[-1]
    unit = canvas.horizon_axis(ax, [last], frequency)
    handles, ends, above = [], [], logs
    for curve in curves:
        x, y = np.divide(curve.horizons, unit), np.exp(curve.logs) if as_wealth else curve.rates
        if as_wealth and curve.horizons[0] == 1 and curve.style.get("linestyle") != "":
            x, y = np.append(0, x), np.append(1, y)
        style = {"marker": "o" if last <= 12 else "", "markersize": 3} | curve.style
        handles.append(canvas.line(ax, x, y, curve.label, clip_on=False, **style))
        if curve.closes_band:
            ax.fill_between(x, y, above, color=style["color"], alpha=0.13, linewidth=0)
        figure = wealth_multiple(float(curve.rates[-1]), last)
        ends.append((y[-1], f"{figure}×", curve.style["color"]))
        above = y
    ax.set_xlim(0, last / unit)
    if as_wealth:
        canvas.wealth_axis(ax, np.exp(logs))
    else:
        ax.yaxis.set_major_formatter(canvas.in_percent())
        ax.set_ylabel(f"Growth rate a {frequency.unit}")
    label_ends(ax, ends)
    canvas.add_legend(ax, handles, columns=1, longest=90)
    return ax


def label_ends(ax: Axes, ends: Sequence[tuple[float, str, str]]) -> None:
    """Each line's last figure stands in the right margin, moved down if another is in its way."""
    ax.autoscale_view(scalex=False)
    to_axes, ceiling = ax.transScale + ax.transLimits, np.inf
    for y, text, colour in sorted(ends, reverse=True):
        ceiling = min(to_axes.transform((1, y))[1], ceiling - _ENDS_APART)
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(text, (1, ceiling), (7, 0), va="center", color=colour, weight="bold", **place)
