"""Two portfolios as lognormal returns give way to a worst case."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes

from rgop._base.validation import require_type
from rgop.analysis.portfolio import question_of
from rgop.experiments.simulation.contamination import StressTest
from rgop.model.frequency import Frequency
from rgop.present.assumptions import scope
from rgop.present.formats import confidence
from rgop.present.plots import canvas
from rgop.present.results import frequency_of
from rgop.present.stress import stress_portfolios


def plot_stress(result: StressTest, *, ax: Axes | None = None) -> Axes:
    """Each portfolio's value-at-risk under its own worst case and the other's, and its guarantee.

    The error bars are two standard errors.
    """
    require_type(result, StressTest, "result", "from stress")
    return draw_stress(result, frequency_of(result), ax=ax)


def draw_stress(result: StressTest, frequency: Frequency, *, ax: Axes | None) -> Axes:
    names = list(stress_portfolios(result))
    chance = confidence(result.portfolio.epsilon)
    title = f"Simulated growth that is reached with probability {chance}"
    ax = canvas.titled_axes(ax, title, scope(question_of(result.portfolio)))
    handles: list[Any] = []
    for name, own, other, colour in (
        (names[0], "portfolio", "benchmark", canvas.BLUE),
        (names[1], "benchmark", "portfolio", canvas.ORANGE),
    ):
        for case, absent, dashes in (("its own", other, "-"), ("the other's", own, "--")):
            values, errors = (
                table[own].xs(0.0, level=f"psi_{absent}")
                for table in (result.summary, result.standard_error)
            )
            label = f"{name}, in {case} worst case"
            style = canvas.markers(values)
            style |= {"color": colour, "linestyle": dashes, "label": label}
            handles.append(ax.errorbar(values.index, values, 2 * errors, **style).lines[0])
            handles[-1].set_label(label)
        guarantee = getattr(result, own).growth_rate
        handles.append(
            ax.axhline(guarantee, color=colour, linestyle=":", label=f"{name}, guaranteed")
        )
    canvas.percent_axis(ax.xaxis, "Share of paths from the worst case")
    canvas.percent_axis(ax.yaxis, f"Growth rate a {frequency.unit}")
    canvas.add_legend(ax, handles)
    return ax
