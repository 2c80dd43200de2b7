"""Robust growth-optimal portfolios, with derived formulas and exactly checkable certificates."""

from typing import TYPE_CHECKING

from rgop._lazy import lazy_exports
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
    from rgop.certificate.building import certify
    from rgop.certificate.stored import Certificate, Verdict, verify
    from rgop.data.calibration import calibrate_ambiguity
    from rgop.data.estimation import estimate
    from rgop.data.example import example_moments
    from rgop.data.reading import read_returns
    from rgop.experiments.backtests.replay import backtest
    from rgop.experiments.simulation.contamination import stress
    from rgop.formulas.distribution import worst_case_distribution
    from rgop.formulas.guarantee import worst_case_var
    from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
    from rgop.model.constraints import Constraints
    from rgop.model.moments import Moments
    from rgop.model.portfolio import Portfolio
    from rgop.portfolios import evaluate, optimize
    from rgop.questions.comparison import compare
    from rgop.questions.horizons import by_horizon
    from rgop.questions.targets import best_chance, time_to_target

__all__ = [
    "AssumptionError",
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
    "optimize",
    "read_returns",
    "stress",
    "time_to_target",
    "verify",
    "worst_case_distribution",
    "worst_case_var",
]

# Loaded on first use, so that `rgop --help` and `rgop verify` do not wait for the numeric stack.
_HOMES = {
    "Certificate": "certificate.stored",
    "Constraints": "model.constraints",
    "EllipsoidalSupport": "model.ambiguity",
    "MomentAmbiguity": "model.ambiguity",
    "Moments": "model.moments",
    "Portfolio": "model.portfolio",
    "Verdict": "certificate.stored",
    "backtest": "experiments.backtests.replay",
    "best_chance": "questions.targets",
    "by_horizon": "questions.horizons",
    "calibrate_ambiguity": "data.calibration",
    "certify": "certificate.building",
    "compare": "questions.comparison",
    "estimate": "data.estimation",
    "evaluate": "portfolios",
    "example_moments": "data.example",
    "optimize": "portfolios",
    "read_returns": "data.reading",
    "stress": "experiments.simulation.contamination",
    "time_to_target": "questions.targets",
    "verify": "certificate.stored",
    "worst_case_distribution": "formulas.distribution",
    "worst_case_var": "formulas.guarantee",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_exports(__name__, _HOMES)
