"""A plan's figure, had the plan been shorter."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from rgop._base.text import money
from rgop.analysis.plan_headline import PlanHeadline, plan_figures
from rgop.analysis.plans import Plan, SavingsPlan, goal_of
from rgop.present.headline import BASES
from rgop.present.plots import canvas
from rgop.present.plots.fan import label_ends

_POINTS = 16


def draw_plan(plan: Plan, shown: PlanHeadline, *, ax: Axes) -> Axes:
    """A withdrawal that has to last only a moment would dwarf the others, so those start later."""
    [scenario], question = shown.headline.scenarios, shown.headline.question
    saves, last = shown.goal.spending is None, question.horizon
    title = "What you can withdraw, by how long it must last"
    ax = canvas.prepared(ax, "What the savings come to, at least" if saves else title, "")
    points = np.linspace(1 if saves else max(last // 4, 1), last, _POINTS)
    horizons = sorted(set(points.round().astype(int).tolist()))
    x = np.divide(horizons, canvas.horizon_axis(ax, horizons, question.frequency))
    figures = [plan_figures(scenario.at_horizon(each), goal_of(plan)) for each in horizons]
    drawn = [
        (BASES[each[0].basis], [y.value for y in each], canvas.BLUE, dashes)
        for each, dashes in zip(zip(*figures, strict=True), ("-", "--"), strict=False)
    ]
    ax.fill_between(x, drawn[0][1], drawn[-1][1], color=canvas.BLUE, alpha=0.13, linewidth=0)
    if isinstance(plan, SavingsPlan):
        paid = [plan.start + plan.payment * each for each in horizons]
        drawn.append(("what you pay in", paid, canvas.GREY, ":"))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: money(y)))
    ax.set_ylabel("Savings" if saves else f"Withdrawal a {question.frequency.unit}")
    handles = [
        canvas.line(ax, x, y, name.capitalize(), color=colour, linestyle=dashes, linewidth=2)
        for name, y, colour, dashes in drawn
    ]
    ax.margins(x=0)
    ax.set_ylim(bottom=0)
    label_ends(ax, [(y[-1], money(y[-1], down=True), colour) for _, y, colour, _ in drawn])
    canvas.add_legend(ax, handles)
    return ax
