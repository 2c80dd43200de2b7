"""What a stress test found."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rgop._base.summary import Displayed, Summary, Table, summarised
from rgop._base.text import confidence, duration
from rgop.experiments.classical import kelly_weights
from rgop.questions.portfolio import Portfolio, holding_of
from rgop.questions.tables import weights_table
from rgop.questions.words import which_guarantee


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StressTest(Displayed):
    """What `stress` returns. The tables are read-only.

    Attributes:
        summary: a row for each pair of weights (psi_portfolio, psi_benchmark) on the two worst
            cases. `portfolio` and `benchmark` are the values-at-risk of the quadratic growth
            rate, per period; `advantage` is their difference over the sum of their sizes.
        standard_error: of each entry of `summary`.
        portfolio, benchmark: their weights and guarantees, the horizon and epsilon.
        jump_probability: Theorem 3's ε′ in both worst cases.
    """

    summary: pd.DataFrame
    standard_error: pd.DataFrame
    portfolio: Portfolio
    benchmark: Portfolio
    jump_probability: float
    paths: int
    seed: int

    def __repr__(self) -> str:
        return f"<StressTest on {self.paths:,} paths>\n{self.summary.round(6)}"


@summarised.register
def _summary(result: StressTest, periods_per_year: int | None) -> Summary:
    names = stress_names(result)
    return Summary(
        title=f"Stress test: {names[0]} against {names[1]}",
        scope=which_guarantee(None),
        paragraphs=[_in_words(result, periods_per_year)],
        warnings=result.portfolio.moments.warnings,
        tables=[_table(result, names)],
        footnote=_notes(result, names),
    )


def stress_names(result: StressTest) -> tuple[str, str]:
    is_kelly = np.array_equal(
        holding_of(result.benchmark).weights, kelly_weights(result.benchmark.moments)
    )
    return (
        "Portfolio" if result.portfolio.constraints is None else "Robust",
        "Kelly" if is_kelly else "Benchmark",
    )


def stress_weights_table(result: StressTest, names: tuple[str, str]) -> Table:
    return weights_table(
        dict(zip(names, map(holding_of, (result.portfolio, result.benchmark)), strict=True))
    )


def _in_words(result: StressTest, periods_per_year: int | None) -> str:
    own = result.portfolio
    return (
        f"Growth in % a period that is reached with probability {confidence(own.epsilon)} over "
        f"{duration(own.horizon, periods_per_year)}, by the quadratic approximation. A path comes "
        "from each portfolio's worst case with the probability shown, and is lognormal otherwise."
    )


def _table(result: StressTest, names: tuple[str, str]) -> Table:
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
    return Table([*(f"{name} worst" for name in names), *names, "Advantage %"], rows)


def _notes(result: StressTest, names: tuple[str, str]) -> str:
    own, other = result.portfolio, result.benchmark
    return (
        f"Advantage is the difference over the sum of the two sizes. ± is one standard error, "
        f"from {result.paths:,} paths. Under every distribution with these moments, the growth "
        f"is at least {own.growth_rate:.4%} ({names[0]}) and {other.growth_rate:.4%} ({names[1]})."
    )
