"""All of Section 6 in one call, and its parts that need only the example's moments."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd

from rgop._base.files import write_into
from rgop._base.spreadsheet import as_csv
from rgop._base.validation import require_type
from rgop.analysis.optimization import optimize
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.experiments.execution import check_executor, check_seed
from rgop.experiments.reproduction import empirical
from rgop.experiments.reproduction.diagnosis import diagnosis_table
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
from rgop.experiments.size_limits import check_paths
from rgop.formulas import _generated as formulas
from rgop.model.labels import frozen_frame
from rgop.model.moments import Moments
from rgop.reading.messages import log, require_choice

_NEED_DATA = ("table6", "approximation")
PARTS = ("tables1-2", "tables3-5", "figure1", "kelly", "diagnosis", *_NEED_DATA)
# The manuscript's sample sizes.
_STRESS_PATHS, _FIGURE_PATHS = 250_000, 50_000
# The manuscript does not list the horizons of Figure 1. These reach past its crossing.
_FIGURE_YEARS = range(10, 201, 10)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction:
    """What `reproduce` returns: read-only tables by name, and the comparison behind Figure 1."""

    tables: Mapping[str, pd.DataFrame]
    comparison: HorizonComparison | None
    seed: int

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write each table as CSV, and Figure 1 as PNG, and return the paths."""
        contents: dict[str, str | bytes] = {
            f"{name}.csv": as_csv(table) for name, table in self.tables.items()
        }
        if self.comparison is not None:
            from rgop.experiments.reproduction.figure import figure_png

            contents["figure1.png"] = figure_png(self.comparison)
        return write_into(folder, contents)

    def __repr__(self) -> str:
        return f"<Reproduction of {', '.join(self.tables)}>"


def reproduce(
    *,
    data: str | os.PathLike[str] | None = None,
    only: str | Iterable[str] | None = None,
    paths: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Reproduction:
    """Compute the manuscript's tables and figure, or `only` some of them.

    The parts are "tables1-2", "tables3-5", "figure1", "kelly" and "diagnosis", from the example's
    moments, and "table6" and "approximation", which need the folder `data`.
    `paths` replaces the manuscript's sample sizes.

    The result has the `tables` by name, the `comparison` behind Figure 1, and `save(folder)`.
    """
    parts = _checked_parts(only, has_data=data is not None)
    paths, seed = paths if paths is None else check_paths(paths, EPSILON), check_seed(seed)
    check_executor(executor)
    if data is not None:
        require_type(data, str | os.PathLike, "data", "the path of a folder")
    datasets = {} if data is None else empirical.read_datasets(data)
    # The parts that read the user's files go first, so that a bad file stops the run early.
    from_data: Tables = {}
    if "table6" in parts:
        from_data |= empirical.backtest_table(datasets, seed, executor)
    if "approximation" in parts:
        from_data |= empirical.approximation_table(datasets, seed, executor)
    diagnosis = diagnosis_table(datasets.get("10Ind")) if "diagnosis" in parts else {}

    moments, comparison = example_moments(), None
    tables: Tables = {}
    if "tables1-2" in parts:
        tables |= _risk_aversion_tables(moments)
    if "tables3-5" in parts:
        tables |= _stress_tables(moments, paths or _STRESS_PATHS, seed, executor)
    if "figure1" in parts:
        comparison = _figure_comparison(moments, paths or _FIGURE_PATHS, seed, executor)
        tables |= _figure_tables(comparison)
    if "kelly" in parts:
        tables |= _kelly_table(moments, seed)
    everything = MappingProxyType(tables | diagnosis | from_data)
    return Reproduction(tables=everything, comparison=comparison, seed=seed)


def _checked_parts(only: str | Iterable[str] | None, *, has_data: bool) -> list[str]:
    if only is None:
        if not has_data:
            log.info("Table 6 and the approximation error need data= (--data DIR): left out.")
        return [part for part in PARTS if has_data or part not in _NEED_DATA]
    parts = list(only) if isinstance(only, Iterable) and not isinstance(only, str) else [only]
    if not parts:
        raise DataError(f"only is empty. Choose from {', '.join(PARTS)}.")
    for part in parts:
        require_choice("only", part, PARTS)
        if part in _NEED_DATA and not has_data:
            raise DataError(f"{part} needs a folder of returns: data= (--data DIR).")
    return parts


def _risk_aversion_tables(moments: Moments) -> Tables:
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


def _stress_tables(moments: Moments, paths: int, seed: int, executor: Executor | None) -> Tables:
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


def _figure_comparison(
    moments: Moments, paths: int, seed: int, executor: Executor | None
) -> HorizonComparison:
    horizons = [MONTHS_A_YEAR * years for years in _FIGURE_YEARS]
    return compare_horizons(
        None, moments, horizons=horizons, epsilon=EPSILON, paths=paths, seed=seed, executor=executor
    )


def _figure_tables(comparison: HorizonComparison) -> Tables:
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


def _kelly_table(moments: Moments, seed: int) -> Tables:
    comparison = compare_kelly(moments, seed=seed)
    table = _with_errors(comparison.weights, comparison.standard_error[["exact"]])
    return {"kelly": table.rename_axis("asset")}


def _with_errors(values: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    joined = values.join(errors.add_suffix("_standard_error"))
    return frozen_frame(joined, joined.index, joined.columns)
