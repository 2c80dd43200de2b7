"""What a stress test found."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rgop._base.summary import Displayed, Summary, Table, summarised
from rgop._base.text import confidence, period_name, rate_at_least
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.analysis.tables import weights_table
from rgop.analysis.words import multiple_in_words, span_in_words, which_guarantee
from rgop.experiments.classical import kelly_weights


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
    periods_per_year = question_of(result.portfolio).frequency(periods_per_year)
    return Summary(
        title=f"Stress test: {names[0]} against {names[1]}",
        scope=which_guarantee(None),
        highlights=_highlights(result, names),
        paragraphs=[
            f"{conclusion(result, periods_per_year)} {table_in_words(periods_per_year)} "
            "Growth is measured by its quadratic approximation."
        ],
        warnings=result.portfolio.moments.warnings,
        tables=[_table(result, names)],
        footnote=_notes(result, names, periods_per_year),
    )


def stress_names(result: StressTest) -> tuple[str, str]:
    is_kelly = np.array_equal(
        evaluation_of(result.benchmark).weights, kelly_weights(result.benchmark.moments)
    )
    return (
        "Portfolio" if result.portfolio.constraints is None else "Robust",
        "Kelly" if is_kelly else "Benchmark",
    )


def stress_weights_table(result: StressTest, names: tuple[str, str]) -> Table:
    return weights_table(
        dict(zip(names, map(evaluation_of, (result.portfolio, result.benchmark)), strict=True))
    )


def _corners(result: StressTest) -> dict[str, list[tuple[float, float]]]:
    """In the unmixed markets, each portfolio's growth and its standard error."""
    rows = {
        "In a lognormal market": [(0.0, 0.0), (0.0, 0.0)],
        "In its own worst case": [(1.0, 0.0), (0.0, 1.0)],
        "In the other's worst case": [(0.0, 1.0), (1.0, 0.0)],
    }
    return {
        market: [
            (float(result.summary[side][row]), float(result.standard_error[side][row]))
            for side, row in zip(("portfolio", "benchmark"), pair, strict=True)
        ]
        for market, pair in rows.items()
    }


def _highlights(result: StressTest, names: tuple[str, str]) -> list[tuple[str, str]]:
    _, worst, _ = _corners(result).values()
    own = result.portfolio
    wealth = [
        (f"{multiple_in_words(rate, own.horizon)}×", f"{name}: what 1 becomes in its worst case")
        for name, (rate, _) in zip(names, worst, strict=True)
    ]
    return [*wealth, (confidence(own.epsilon), "of simulated paths reach it")]


def corners_table(result: StressTest) -> Table:
    rows = [
        (market, *(f"{100 * value:.3f} ± {100 * error:.3f}" for value, error in pair))
        for market, pair in _corners(result).items()
    ]
    return Table(("", *stress_names(result)), rows)


def conclusion(result: StressTest, periods_per_year: int | None) -> str:
    """It names no winner within two standard errors."""
    names, own, unit = stress_names(result), result.portfolio, period_name(periods_per_year)

    def outcome(pair: list[tuple[float, float]]) -> str:
        (first, first_error), (second, second_error) = pair
        if abs(first - second) <= 2 * math.hypot(first_error, second_error):
            return f"the two are close, with {first:.3%} and {second:.3%} a {unit}"
        return (
            f"{names[second > first]} does better, with {max(first, second):.3%} a {unit} against "
            f"{min(first, second):.3%}"
        )

    ordinary, worst, _ = map(outcome, _corners(result).values())
    return (
        f"When each meets its own worst case, {worst}. In an ordinary, lognormal market, "
        f"{ordinary}. That is the growth reached with probability {confidence(own.epsilon)} over "
        f"{span_in_words(own.horizon, periods_per_year)}."
    )


def table_in_words(periods_per_year: int | None) -> str:
    return (
        f"The table has that growth in % a {period_name(periods_per_year)}, when a path comes from "
        "each portfolio's worst case with the probability shown, and is lognormal otherwise. "
        "Advantage is the difference over the sum of the two sizes."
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


def _notes(result: StressTest, names: tuple[str, str], periods_per_year: int | None) -> str:
    own, other = (rate_at_least(p.growth_rate, 4) for p in (result.portfolio, result.benchmark))
    return (
        f"± is one standard error, from {result.paths:,} paths. Under every distribution with "
        f"these moments, with probability at least {confidence(result.portfolio.epsilon)}, the "
        f"growth a {period_name(periods_per_year)} is at least {own} ({names[0]}) and {other} "
        f"({names[1]})."
    )
