"""The command line as typed, immutable options.

A field has the name of its flag. Its default is what a command that lacks the flag gets.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from itertools import takewhile
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from rgop._base.validation import DependenceName
from rgop.cli.argument_types import GroupLimit, NamedShare, Rate
from rgop.errors import DataError

if TYPE_CHECKING:
    from rgop.estimation.estimators import AnyMethod
    from rgop.reading.missing import Missing

DEFAULT_EPSILON = 0.05
STRESS_PATHS = 50_000
REPRODUCTION_FOLDER = "reproduction"

_Group = TypeVar("_Group", bound=NamedTuple)


class ReadingOptions(NamedTuple):
    """The arguments of `read_returns`, which checks them."""

    kind: str | None = None
    frequency: str | None = None
    section: str | None = None
    column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    assets: Sequence[str] | None = None


READING_FLAGS = (
    *(f"--{name.replace('_', '-')}" for name in ReadingOptions()._asdict()),
    "--missing",
)


class MomentFiles(NamedTuple):
    mean_file: str | None = None
    cov_file: str | None = None
    loadings_file: str | None = None
    factor_cov_file: str | None = None
    specific_var_file: str | None = None


class DataOptions(NamedTuple):
    files: Sequence[str] = ()
    example: bool = False
    moment_files: MomentFiles = MomentFiles()
    reading: ReadingOptions = ReadingOptions()
    start: str | None = None
    end: str | None = None
    missing: Missing | None = None
    price_index: str | None = None
    estimator: AnyMethod | None = None
    factors: str | None = None
    seed: int = 0

    @property
    def source_count(self) -> int:
        return bool(self.files) + self.example + (self.moment_files != MomentFiles())


class HoldingsOptions(NamedTuple):
    holdings: str | None = None
    weights: str | None = None
    benchmark: str | None = None
    holdings_columns: str | None = None
    add_cash: float = 0.0
    skip_unpriced: bool = False
    cost: Sequence[NamedShare] = ()


class ConstraintOptions(NamedTuple):
    min_weight: Sequence[NamedShare] = ()
    max_weight: Sequence[NamedShare] = ()
    group: Sequence[tuple[str, GroupLimit]] = ()
    max_turnover: float | None = None
    max_gross: float | None = None
    buy_only: bool = False

    @property
    def is_constrained(self) -> bool:
        bounds = self.min_weight or self.max_weight or self.group or self.buy_only
        return bool(bounds) or (self.max_turnover, self.max_gross) != (None, None)


class ModelOptions(NamedTuple):
    max_loss: float | None = None
    cash_rate: Rate | None = None
    dependence: DependenceName | None = None
    variance_ratio: float | None = None
    no_held_out: bool = False
    moment_ambiguity: bool = False
    delta1: float | None = None
    delta2: float | None = None
    support_size: float | None = None
    support_center: str | None = None
    support_shape: str | None = None


class QuestionOptions(NamedTuple):
    horizon: str | None = None
    epsilon: float = DEFAULT_EPSILON
    target: float | None = None
    horizons: str | None = None
    compare: bool = False
    solver: str = "auto"


class OutputOptions(NamedTuple):
    json: bool = False
    certificate: str | None = None
    trades: str | None = None
    report: str | None = None
    no_report_certificate: bool = False
    folder: str | None = None


class PlanOptions(NamedTuple):
    wealth: float | None = None
    payment: Rate | None = None
    retire: str | None = None
    withdraw: bool = False
    spend: Rate | None = None
    income: Sequence[tuple[Rate, str]] = ()
    inflation: Rate | None = None

    @property
    def is_drawn(self) -> bool:
        return self.withdraw or self.spend is not None


class AuditOptions(NamedTuple):
    program: Sequence[str] = ()
    mean: float | None = None
    std: float | None = None
    weight_cap: float = 1.0
    formula: str | None = None
    quantity: str = "growth_rate"
    all_parameters: bool = False


class BacktestOptions(NamedTuple):
    window: str = "120"
    refit: str = "12"
    cost_rate: float = 0.005
    cost_aware: bool = False
    strategies: Sequence[str] | None = None
    reference: str | None = None
    universal_samples: int = 1_000_000


class ExperimentOptions(NamedTuple):
    workers: int = 1
    paths: int | None = None
    steps: int = 4
    only: Sequence[str] | None = None
    data_folder: str | None = None


class Options(NamedTuple):
    command: str = ""
    # The command line as it was typed, and all the flags that the command takes.
    words: Sequence[str] = ()
    offered: frozenset[str] = frozenset()
    certificates: Sequence[str] = ()
    data: DataOptions = DataOptions()
    holdings: HoldingsOptions = HoldingsOptions()
    constraints: ConstraintOptions = ConstraintOptions()
    model: ModelOptions = ModelOptions()
    question: QuestionOptions = QuestionOptions()
    output: OutputOptions = OutputOptions()
    plan: PlanOptions = PlanOptions()
    audit: AuditOptions = AuditOptions()
    backtest: BacktestOptions = BacktestOptions()
    experiment: ExperimentOptions = ExperimentOptions()

    def given(self, *flags: str) -> list[str]:
        """Those of `flags` that were typed."""
        typed = {word.partition("=")[0] for word in takewhile("--".__ne__, self.words)}
        return [flag for flag in flags if flag in typed]

    def refuse(self, *flags: str, reason: str) -> None:
        """An option that would have no effect is a misunderstanding, so it is refused."""
        if given := self.given(*flags):
            raise DataError(f"{given[0]} has no effect {reason}.")


def options_from(namespace: argparse.Namespace, words: Sequence[str]) -> Options:
    values = {**vars(namespace), "words": words}
    options = filled(Options(), values)
    if values:
        raise TypeError(f"No group of options has a field for {', '.join(values)}.")
    return options


def filled(defaults: _Group, values: dict[str, Any]) -> _Group:
    """Take the fields of a group, and of the groups within it, out of `values`."""
    fields = defaults._asdict()
    for name, default in fields.items():
        if hasattr(default, "_fields"):
            fields[name] = filled(default, values)
        elif (value := values.pop(name, None)) is not None:
            fields[name] = value
    return defaults._replace(**fields)
