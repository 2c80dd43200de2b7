"""All of Section 6 in one call."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType

import pandas as pd

from rgop._base.files import write_into
from rgop._base.spreadsheet import as_csv
from rgop._base.validation import require_type
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.experiments.execution import check_executor, check_seed
from rgop.experiments.reproduction import empirical, synthetic
from rgop.experiments.reproduction.datasets import read_datasets
from rgop.experiments.reproduction.diagnosis import diagnosis_table
from rgop.experiments.reproduction.printed import EPSILON, Tables
from rgop.experiments.simulation.horizons import HorizonComparison
from rgop.experiments.size_limits import check_paths
from rgop.reading.messages import log, require_choice

_NEED_DATA = ("table6", "approximation")
PARTS = ("tables1-2", "tables3-5", "figure1", "kelly", "diagnosis", *_NEED_DATA)
# The manuscript's sample sizes.
_STRESS_PATHS, _FIGURE_PATHS = 250_000, 50_000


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
            from rgop.experiments.reproduction.figure import as_png, draw_figure

            contents["figure1.png"] = as_png(draw_figure(self.comparison))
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
    datasets = {} if data is None else read_datasets(data)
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
        tables |= synthetic.risk_aversion_tables(moments)
    if "tables3-5" in parts:
        tables |= synthetic.stress_tables(moments, paths or _STRESS_PATHS, seed, executor)
    if "figure1" in parts:
        comparison = synthetic.figure_comparison(moments, paths or _FIGURE_PATHS, seed, executor)
        tables |= synthetic.figure_tables(comparison)
    if "kelly" in parts:
        tables |= synthetic.kelly_table(moments, seed)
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
