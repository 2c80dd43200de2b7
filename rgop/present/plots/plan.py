"""A plan's figure, had the plan been shorter."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from rgop._base.text import at_least
from rgop.analysis import words
from rgop.analysis.curves import Ray
from rgop.analysis.plans import Plan, SavingsPlan
from rgop.present.plots import canvas
from rgop.present.plots.fan import label_ends


def draw_plan(plan: Plan, ray: Ray, periods_per_year: int | None, *, ax: Axes) -> Axes:
    saves = isinstance(plan, SavingsPlan)
    title = "What the savings come to, at least" if saves else "What you can withdraw, by how long"
    ax = canvas.prepared(ax, title + " it must last" * (not saves), "")
    x = np.divide(ray.horizons, canvas.horizon_axis(ax, ray.horizons, periods_per_year))
    scale = 1 if saves else periods_per_year or 1
    exact = scale * ray.exact
    drawn = [(words.AS_ESTIMATED, exact, canvas.BLUE, "-" if ray.allowed is None else "--")]
    if ray.allowed is not None:
        drawn.append((words.ALLOWING, scale * ray.allowed, canvas.BLUE, "-"))
        ax.fill_between(x, scale * ray.allowed, exact, color=canvas.BLUE, alpha=0.13, linewidth=0)
    if isinstance(plan, SavingsPlan):
        paid = plan.start + plan.payment * np.array(ray.horizons, dtype=float)
        drawn.append(("what you pay in", paid, canvas.GREY, ":"))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,.10g}"))
        ax.set_ylabel("Savings")
    else:
        ax.yaxis.set_major_formatter(canvas.in_percent())
        ax.set_ylabel(f"Share of the start, a {'year' if periods_per_year else 'period'}")
    handles = [
        canvas.line(ax, x, y, name.capitalize(), color=colour, linestyle=dashes, linewidth=2)
        for name, y, colour, dashes in drawn
    ]
    ax.margins(x=0)
    ax.set_ylim(bottom=0)
    label_ends(ax, [(y[-1], _shown(float(y[-1]), saves), colour) for _, y, colour, _ in drawn])
    canvas.add_legend(ax, handles)
    return ax


def _shown(value: float, is_money: bool) -> str:
    if not is_money:
        return f"{at_least(100 * value)}%"
    return f"{int(value):,}" if 100 <= value < 1e12 else at_least(value)
