"""Presenting results to people: plots, and a self-contained HTML page."""

from typing import TYPE_CHECKING

from rgop._base.lazy import lazy_exports

if TYPE_CHECKING:
    from rgop.present.pages.writing import write_report
    from rgop.present.plots.backtest import plot_drawdown, plot_wealth
    from rgop.present.plots.frontier import plot_frontier
    from rgop.present.plots.guarantee import plot_fan, plot_guarantee
    from rgop.present.plots.stress import plot_stress
    from rgop.present.plots.weights import plot_weights

__all__ = [
    "plot_drawdown",
    "plot_fan",
    "plot_frontier",
    "plot_guarantee",
    "plot_stress",
    "plot_wealth",
    "plot_weights",
    "write_report",
]

# Loaded on first use, so that the commands can print words and tables without matplotlib.
_HOMES = {
    "plot_drawdown": "present.plots.backtest",
    "plot_fan": "present.plots.guarantee",
    "plot_frontier": "present.plots.frontier",
    "plot_guarantee": "present.plots.guarantee",
    "plot_stress": "present.plots.stress",
    "plot_wealth": "present.plots.backtest",
    "plot_weights": "present.plots.weights",
    "write_report": "present.pages.writing",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_exports(__name__, _HOMES)
