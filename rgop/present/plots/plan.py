"""The money in a plan's account, through saving and spending."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from rgop._base.arrays import Floats
from rgop.analysis.plan_headline import Benchmarks, PlanHeadline
from rgop.present.formats import sum_at_least
from rgop.present.headline import BASES
from rgop.present.plan import cash_label, start_date
from rgop.present.plots import canvas

# A typical path soon dwarfs the others, which matter more.
_HEADROOM = 2.0
_UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


def draw_plan(plan: PlanHeadline, benchmarks: Benchmarks, *, ax: Axes) -> Axes:
    """The balance on a few paths of returns, while the leading amount is spent."""
    [scenario], question, goal = plan.headline.scenarios, plan.headline.question, plan.goal
    horizon, is_drawn = question.horizon, goal.spending is not None
    leading = max(plan.figures[0].value, 0) if goal.amount is None else goal.amount
    title = f"The account, spending {sum_at_least(leading)}" if is_drawn else "The account"
    ax = canvas.titled_axes(ax, title, "")
    periods = np.arange(horizon + 1)
    x = periods / canvas.horizon_axis(ax, [horizon], question.frequency, "Time")

    def balances(log_returns: Floats) -> Floats:
        own = benchmarks.flows.balances(log_returns, leading if is_drawn else 0)
        return np.asarray(np.maximum(own, 0) / (1 + goal.inflation) ** periods)

    typical = (
        scenario.typical_growth - question.log_after_costs(scenario.evaluation.weights) / horizon
    )
    paths = [
        ("At the typical rate of growth", np.full(horizon, typical), canvas.BLUE, "-"),
        (cash_label(plan).capitalize(), benchmarks.cash.log_returns, canvas.GREY, ":"),
    ]
    if (replay := benchmarks.replay) is not None:
        for name, path, colour in (
            ("Median start", replay.median, canvas.GREEN),
            ("Worst start", replay.worst, canvas.ORANGE),
        ):
            paths.append((f"{name}, {start_date(path)}", path.log_returns, colour, "-"))
    curves = [balances(log_returns) for _, log_returns, _, _ in paths]
    handles: list[Artist] = [
        canvas.line(ax, x, y, name, color=colour, linestyle=dashes, linewidth=1.8)
        for y, (name, _, colour, dashes) in zip(curves, paths, strict=True)
    ]
    spent = np.flatnonzero(benchmarks.flows.spending)
    if not is_drawn:
        dot = {"marker": "o", "linestyle": "", "clip_on": False}
        ends = {f"Guaranteed, {BASES[each.basis]}": each.value for each in plan.figures}
        ends = ends if goal.amount is None else {"Wanted": leading}
        for (name, end), colour in zip(ends.items(), ("black", "#A8AEB8"), strict=False):
            handles.append(canvas.line(ax, x[-1], end, name, color=colour, **dot))
    elif len(spent) and spent[0]:
        handles.append(ax.axvspan(x[spent[0]], x[-1], color="#F3F4F6", zorder=0, label="Spending"))
    highest = max(float(y.max()) for y in curves)
    if is_drawn and len(spent):
        highest = min(highest, _HEADROOM * max(float(y[: spent[0] + 1].max()) for y in curves))
    ax.set(ylabel="Balance", xlim=(0, x[-1]))
    ax.set_ylim(0, 1.05 * highest or 1)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _short(y)))
    if not is_drawn:
        canvas.label_ends(ax, [(end, sum_at_least(end), "black") for end in ends.values()])
    canvas.add_legend(ax, handles)
    return ax


def _short(amount: float) -> str:
    size, unit = next((each for each in _UNITS if amount >= each[0]), (1, ""))
    return f"{amount / size:,.4g}{unit}"
