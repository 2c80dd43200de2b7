"""Robust growth-optimal portfolios, with derived formulas and exactly checkable certificates."""

from typing import TYPE_CHECKING

from rgop._base.lazy import lazy_exports
from rgop._version import __version__
from rgop.errors import (
    AssumptionError,
    CertificateError,
    DataError,
    InfeasibleError,
    RgopError,
    SolverError,
)

if TYPE_CHECKING:
    from rgop.analysis.certify import certify
    from rgop.analysis.comparison import compare
    from rgop.analysis.held_out import held_out
    from rgop.analysis.horizons import by_horizon
    from rgop.analysis.optimization import evaluate, optimize
    from rgop.analysis.plans import plan, safe_withdrawal, savings_plan
    from rgop.analysis.portfolio import Portfolio
    from rgop.analysis.targets import best_chance, time_to_target
    from rgop.analysis.verify import verify
    from rgop.certificate.stored import Certificate
    from rgop.certificate.verdict import Verdict
    from rgop.data.example import example_moments
    from rgop.estimation.calibration import calibrate_ambiguity
    from rgop.estimation.estimators import estimate
    from rgop.experiments.backtests.backtest import backtest
    from rgop.experiments.simulation.contamination import stress
    from rgop.formulas.distribution import worst_case_distribution
    from rgop.formulas.guarantee import worst_case_var
    from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
    from rgop.model.constraints import Constraints
    from rgop.model.dependence import Autocorrelation
    from rgop.model.moments import Moments
    from rgop.reading.returns import read_returns

__all__ = [
    "AssumptionError",
    "Autocorrelation",
    "Certificate",
    "CertificateError",
    "Constraints",
    "DataError",
    "EllipsoidalSupport",
    "InfeasibleError",
    "MomentAmbiguity",
    "Moments",
    "Portfolio",
    "RgopError",
    "SolverError",
    "Verdict",
    "__version__",
    "backtest",
    "best_chance",
    "by_horizon",
    "calibrate_ambiguity",
    "certify",
    "compare",
    "estimate",
    "evaluate",
    "example_moments",
    "held_out",
    "optimize",
    "plan",
    "read_returns",
    "safe_withdrawal",
    "savings_plan",
    "stress",
    "time_to_target",
    "verify",
    "worst_case_distribution",
    "worst_case_var",
]

# Loaded on first use, so that `rgop --help` and `rgop verify` do not wait for the numeric stack.
_HOMES = {
    "Autocorrelation": "model.dependence",
    "Certificate": "certificate.stored",
    "Constraints": "model.constraints",
    "EllipsoidalSupport": "model.ambiguity",
    "MomentAmbiguity": "model.ambiguity",
    "Moments": "model.moments",
    "Portfolio": "analysis.portfolio",
    "Verdict": "certificate.verdict",
    "backtest": "experiments.backtests.backtest",
    "best_chance": "analysis.targets",
    "by_horizon": "analysis.horizons",
    "calibrate_ambiguity": "estimation.calibration",
    "certify": "analysis.certify",
    "compare": "analysis.comparison",
    "estimate": "estimation.estimators",
    "evaluate": "analysis.optimization",
    "example_moments": "data.example",
    "held_out": "analysis.held_out",
    "optimize": "analysis.optimization",
    "plan": "analysis.plans",
    "read_returns": "reading.returns",
    "safe_withdrawal": "analysis.plans",
    "savings_plan": "analysis.plans",
    "stress": "experiments.simulation.contamination",
    "time_to_target": "analysis.targets",
    "verify": "analysis.verify",
    "worst_case_distribution": "formulas.distribution",
    "worst_case_var": "formulas.guarantee",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_exports(__name__, _HOMES)
