"""Every guarantee on the same weights, as one fan of wealth over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rgop._base.arrays import Floats
from rgop._base.domain import checked_periods_per_year, require_type
from rgop._base.text import confidence, period_name
from rgop.analysis import words
from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import growth_ray, typical_ray
from rgop.analysis.held_out import HeldOut, sample_of
from rgop.analysis.outlook import Line, lines, outlook
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.estimation.folds import OutOfSample
from rgop.present.plots import canvas
from rgop.present.plots.guarantee import LARGEST_LOG_WEALTH
from rgop.report.asked import known_frequency

_ENDS_APART = 0.06  # of the axes' height


class Strand(NamedTuple):
    label: str
    horizons: list[int]
    rates: Floats
    style: dict[str, Any]
    # It fills the room between itself and the strand before it.
    closes_band: bool = False

    @property
    def logs(self) -> Floats:
        return np.asarray(self.rates * self.horizons)


def plot_fan(
    result: Portfolio | HeldOut, *, ax: Axes | None = None, periods_per_year: int | None = None
) -> Axes:
    """What the same weights promise over time under each set of assumptions, and a typical outcome.

    A result of `held_out` adds each guarantee allowing for estimation error. Where wealth would
    pass 10¹² or 10⁻¹², growth rates are drawn instead.
    """
    require_type(result, Portfolio | HeldOut, "result", "from optimize, evaluate or held_out")
    per_year = checked_periods_per_year(periods_per_year) or known_frequency(result)
    if isinstance(result, HeldOut):
        portfolio, sample = result.portfolio, sample_of(result)
    else:
        portfolio, sample = result, None
    strands = portfolio_strands(portfolio, sample, per_year)
    scope = words.which_guarantee(portfolio.max_loss, per_year)
    if portfolio.max_loss is None:
        scope = "A guarantee with no limit on losses is for the quadratic approximation of growth"
    return draw_fan(strands, fan_title(portfolio), per_year, ax=ax, subtitle=scope)


def fan_title(portfolio: Portfolio) -> str:
    chance = f"probability {confidence(portfolio.epsilon)}" if portfolio.std else "certainty"
    return f"Guaranteed wealth over time, with {chance}"


def portfolio_strands(
    portfolio: Portfolio, sample: OutOfSample | None, periods_per_year: int | None
) -> list[Strand]:
    evaluation = evaluation_of(portfolio)
    names = [row[0] for row in outlook(evaluation, periods_per_year, sample).table.rows]
    strands = _of_lines(dict(zip(names, lines(evaluation, sample), strict=False)))
    if not evaluation.std:
        return strands
    (horizons, held, _), (_, exact, _) = (typical_ray(Line(evaluation, x)) for x in (sample, None))
    name = "A typical outcome, which is no guarantee"
    style = {"color": canvas.GREY, "linestyle": ":", "linewidth": 1.8}
    if len({words.multiple_in_words(float(x[-1]), portfolio.horizon) for x in (held, exact)}) == 1:
        return [*strands, Strand(name, horizons, held, style)]
    return [
        *strands,
        Strand(f"{name}: {words.AS_ESTIMATED}", horizons, exact, style | {"color": "#8C94A0"}),
        Strand(f"{name}: by the held-out returns", horizons, held, style | {"color": "#374151"}),
    ]


def comparison_strands(both: Comparison, samples: Sequence[OutOfSample | None]) -> list[Strand]:
    holdings = map(evaluation_of, (both.mine, both.best))
    return _of_lines(dict(zip(("yours", "the best"), map(Line, holdings, samples), strict=False)))


def _of_lines(named: Mapping[str, Line]) -> list[Strand]:
    strands = []
    colours = (canvas.BLUE, canvas.ORANGE, canvas.GREEN)
    for (text, line), colour in zip(named.items(), colours, strict=False):
        evaluation, name = line.evaluation, text[0].upper() + text[1:]
        horizons, exact, allowed = growth_ray(line)
        bold = {"color": colour, "linewidth": 2.4}
        if left_out := evaluation.terms.beyond_the_curve:
            own = np.array([evaluation.growth_rate])
            dot = {"color": colour, "linestyle": "", "marker": "o", "markersize": 7}
            strands.append(Strand(f"{name}, with {left_out}", horizons[-1:], own, dot))
            strands.append(Strand(f"{name}, without {left_out}", horizons, exact, bold))
        elif allowed is None:
            strands.append(Strand(name, horizons, exact, bold))
        else:
            faint = {"color": colour, "linewidth": 1.3, "linestyle": "--"}
            strands.append(Strand(f"{name}: {words.AS_ESTIMATED}", horizons, exact, faint))
            strands.append(Strand(f"{name}: {words.ALLOWING}", horizons, allowed, bold, True))
    return strands


def draw_fan(
    strands: Sequence[Strand],
    title: str,
    periods_per_year: int | None,
    *,
    ax: Axes | None,
    subtitle: str = "",
) -> Axes:
    ax = canvas.prepared(ax, title, subtitle, height=5.2)
    logs = np.concatenate([strand.logs for strand in strands])
    as_wealth = np.abs(logs).max() <= LARGEST_LOG_WEALTH
    last = strands[0].horizons[-1]
    unit = canvas.horizon_axis(ax, [last], periods_per_year)
    handles, ends, above = [], [], logs
    for strand in strands:
        x, y = np.divide(strand.horizons, unit), np.exp(strand.logs) if as_wealth else strand.rates
        if as_wealth and strand.horizons[0] == 1 and strand.style.get("linestyle") != "":
            x, y = np.append(0, x), np.append(1, y)
        style = {"marker": "o" * (last <= 12), "markersize": 3} | strand.style
        handles.append(canvas.line(ax, x, y, strand.label, clip_on=False, **style))
        if strand.closes_band:
            ax.fill_between(x, y, above, color=style["color"], alpha=0.13, linewidth=0)
        figure = words.multiple_in_words(float(strand.rates[-1]), last)
        ends.append((y[-1], f"{figure}×", strand.style["color"]))
        above = y
    ax.set_xlim(0, last / unit)
    if as_wealth:
        canvas.wealth_axis(ax, np.exp(logs), "Wealth")
    else:
        ax.yaxis.set_major_formatter(canvas.in_percent())
        ax.set_ylabel(f"Growth rate a {period_name(periods_per_year)}")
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
