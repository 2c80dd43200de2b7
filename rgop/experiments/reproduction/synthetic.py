"""Tables 1 to 5 and Figure 1, which need only the example's moments (Section 6.1)."""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

from rgop.analysis.optimization import optimize
from rgop.experiments.reproduction.printed import (
    EPSILON,
    MONTHS_A_YEAR,
    STRESS_HORIZONS,
    STRESS_STEPS,
    Tables,
    beside,
    printed,
    printed_advantages,
    printed_risk_aversions,
)
from rgop.experiments.simulation.contamination import stress_pairs
from rgop.experiments.simulation.horizons import HorizonComparison, compare_horizons
from rgop.experiments.simulation.kelly import compare_kelly
from rgop.experiments.simulation.pairs import paired
from rgop.formulas import _generated as formulas
from rgop.model.labels import frozen_frame
from rgop.model.moments import Moments

# The manuscript does not list the horizons of Figure 1. These reach past its crossing.
_FIGURE_YEARS = range(10, 201, 10)


def risk_aversion_tables(moments: Moments) -> Tables:
    """Table 1, and Table 2 both by the manuscript's formula for κ and by the corrected one."""
    markowitz, kelly = printed_risk_aversions("table1"), printed_risk_aversions("table2")
    optima = [optimize(moments, horizon=t, epsilon=epsilon) for t, epsilon in markowitz.index]
    as_printed = [
        formulas.kelly_risk_aversion_printed(best.mean, best.std, best.horizon, best.epsilon)
        for best in optima
    ]
    corrected = [best.kelly_risk_aversion for best in optima]
    return {
        "table1": beside(markowitz, [best.risk_aversion for best in optima]),
        "table2": beside(kelly, as_printed, corrected=corrected),
    }


def stress_tables(moments: Moments, paths: int, seed: int, executor: Executor | None) -> Tables:
    pairs = paired(None, None, moments, STRESS_HORIZONS.values(), EPSILON)
    tests = stress_pairs(pairs, steps=STRESS_STEPS, paths=paths, seed=seed, executor=executor)
    return {
        name: beside(
            printed_advantages(name),
            100 * test.summary["advantage"],
            100 * test.standard_error["advantage"],
        )
        for name, test in zip(STRESS_HORIZONS, tests, strict=True)
    }


def figure_comparison(
    moments: Moments, paths: int, seed: int, executor: Executor | None
) -> HorizonComparison:
    horizons = [MONTHS_A_YEAR * years for years in _FIGURE_YEARS]
    return compare_horizons(
        None, moments, horizons=horizons, epsilon=EPSILON, paths=paths, seed=seed, executor=executor
    )


def figure_tables(comparison: HorizonComparison) -> Tables:
    """What Figure 1 plots, and the two numbers that the text reads from it."""
    claims = pd.Series(printed("figure1"), dtype=float).rename_axis("figure")
    ours = [
        np.divide(comparison.crossing, MONTHS_A_YEAR),
        np.multiply(comparison.sharpe_advantage, 100),
    ]
    return {
        "figure1": beside(claims, *np.transpose(ours)),
        "figure1_points": _with_errors(comparison.summary, comparison.standard_error),
    }


def kelly_table(moments: Moments, seed: int) -> Tables:
    comparison = compare_kelly(moments, seed=seed)
    table = _with_errors(comparison.weights, comparison.standard_error[["exact"]])
    return {"kelly": table.rename_axis("asset")}


def _with_errors(values: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    joined = values.join(errors.add_suffix("_standard_error"))
    return frozen_frame(joined, joined.index, joined.columns)
