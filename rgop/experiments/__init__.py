"""The experiments of Section 6: backtests, simulations, and the manuscript's tables."""

from typing import TYPE_CHECKING

from rgop._base.lazy import lazy_exports

if TYPE_CHECKING:
    from rgop.experiments.reproduction.section6 import reproduce
    from rgop.experiments.simulation.approximation import approximation_error
    from rgop.experiments.simulation.horizons import compare_horizons
    from rgop.experiments.simulation.kelly import compare_kelly
    from rgop.experiments.simulation.lognormal import simulate_returns

__all__ = [
    "approximation_error",
    "compare_horizons",
    "compare_kelly",
    "reproduce",
    "simulate_returns",
]

# Loaded on first use, so that one experiment does not wait for the others.
_HOMES = {
    "approximation_error": "experiments.simulation.approximation",
    "compare_horizons": "experiments.simulation.horizons",
    "compare_kelly": "experiments.simulation.kelly",
    "reproduce": "experiments.reproduction.section6",
    "simulate_returns": "experiments.simulation.lognormal",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_exports(__name__, _HOMES)
