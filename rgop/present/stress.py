"""The document of a stress test."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.experiments.classical import kelly_weights
from rgop.experiments.simulation.contamination import StressTest
from rgop.guarantees.protocol import Evaluation
from rgop.model.frequency import Frequency
from rgop.present import assumptions, formats
from rgop.present.document import Document, Highlight, Note, Section, Table
from rgop.present.weights import weights_table

# A simulated growth rate and its standard error.
_Estimate = tuple[float, float]


def stress_portfolios(result: StressTest) -> dict[str, Evaluation]:
    own, other = map(evaluation_of, (result.portfolio, result.benchmark))
    is_kelly = np.array_equal(other.weights, kelly_weights(result.benchmark.moments))
    return {
        "Portfolio" if result.portfolio.constraints is None else "Robust": own,
        "Kelly" if is_kelly else "Benchmark": other,
    }


def stress_document(result: StressTest, frequency: Frequency) -> Document:
    portfolios, own = stress_portfolios(result), result.portfolio
    names, chance = list(portfolios), formats.confidence(own.epsilon)
    ordinary = [_estimate(result, side, (0.0, 0.0)) for side in ("portfolio", "benchmark")]
    worst = [_estimate(result, "portfolio", (1.0, 0.0)), _estimate(result, "benchmark", (0.0, 1.0))]
    conclusion = (
        f"When each meets its own worst case, {_outcome(worst, names, frequency)}. In an ordinary, "
        f"lognormal market, {_outcome(ordinary, names, frequency)}. That is the growth reached "
        f"with probability {chance} over {formats.span(own.horizon, frequency)}."
    )
    explanation = (
        f"The table has that growth in % a {frequency.unit}, when a path comes from each "
        "portfolio's worst case with the probability shown, and is lognormal otherwise. Advantage "
        "is the difference over the sum of the two sizes."
    )
    guarantees = " and ".join(
        f"{formats.rate_at_least(each.growth_rate, 4)} ({name})"
        for name, each in portfolios.items()
    )
    note = Note(
        f"± is one standard error, from {result.paths:,} paths. Under every distribution with "
        f"these moments, with probability at least {chance}, the growth a {frequency.unit} is at "
        f"least {guarantees}."
    )
    scope = assumptions.scope(question_of(own))
    wealth = [
        Highlight(
            f"{formats.wealth_multiple(rate, own.horizon)}×",
            f"{name}: what 1 becomes in its worst case",
        )
        for name, (rate, _) in zip(names, worst, strict=True)
    ]
    return Document(
        f"Stress test: {names[0]} against {names[1]}",
        [
            Section("Weights", [weights_table(portfolios)], is_on_page=False),
            Section("The outcome", [conclusion, explanation, _table(result, names), note]),
            Section(assumptions.TITLE, [f"{scope}."], is_on_page=False),
        ],
        partial(_data, result),
        [*wealth, Highlight(chance, "of simulated paths reach it")],
        scope,
        own.moments.warnings,
    )


def _estimate(result: StressTest, side: str, mixture: tuple[float, float]) -> _Estimate:
    return float(result.summary[side][mixture]), float(result.standard_error[side][mixture])


def _outcome(pair: Sequence[_Estimate], names: Sequence[str], frequency: Frequency) -> str:
    """Which of two portfolios does better. It names no winner within two standard errors."""
    (first, first_error), (second, second_error) = pair
    if abs(first - second) <= 2 * math.hypot(first_error, second_error):
        return f"the two are close, with {first:.3%} and {second:.3%} a {frequency.unit}"
    return (
        f"{names[second > first]} does better, with {max(first, second):.3%} a {frequency.unit} "
        f"against {min(first, second):.3%}"
    )


def _table(result: StressTest, names: Sequence[str]) -> Table:
    rows = [
        [
            *(f"{100 * share:.3g}%" for share in shares),
            *(f"{v:.{d}f} ± {e:.{d}f}" for v, e, d in zip(values, errors, (4, 4, 1), strict=True)),
        ]
        for shares, values, errors in zip(
            result.summary.index,
            100 * result.summary.to_numpy(),
            100 * result.standard_error.to_numpy(),
            strict=True,
        )
    ]
    return Table([*(f"{name} worst" for name in names), *names, "Advantage %"], rows, labels=2)


def _data(result: StressTest) -> dict[str, object]:
    def described(portfolio: Portfolio) -> dict[str, object]:
        figures = {name: getattr(portfolio, name) for name in ("mean", "std", "growth_rate")}
        return {"weights": portfolio.weights.to_dict(), **figures}

    return {
        "summary": result.summary.reset_index().to_dict("records"),
        "standard_error": result.standard_error.reset_index().to_dict("records"),
        "portfolio": described(result.portfolio),
        "benchmark": described(result.benchmark),
        "horizon": result.portfolio.horizon,
        "epsilon": result.portfolio.epsilon,
        **{name: getattr(result, name) for name in ("jump_probability", "paths", "seed")},
    }
