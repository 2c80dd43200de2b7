"""The command line as typed, immutable options. Each flag is declared here, and only here.

A field has the name of its flag, and holds its help, its type and its default. A command that
lacks the flag gets that default. Each class is one section of `--help-all`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, NoReturn

from rgop._base.validation import DEPENDENCE_NAMES, SOLVERS, DependenceName
from rgop.cli.argument_types import (
    GroupLimit,
    NamedShare,
    Rate,
    amount,
    comma_separated,
    group_limit,
    income,
    named_share,
    periodic_amount,
    rate,
    share,
)
from rgop.errors import DataError

if TYPE_CHECKING:
    from rgop.estimation.estimators import AnyMethod
    from rgop.reading.missing import Missing

DENSE_ESTIMATORS = ("shrinkage", "sample", "ledoit-wolf")


class _Field(NamedTuple):
    default: object
    # The arguments of argparse's `add_argument`.
    settings: dict[str, Any]


def _flag(metavar: str | None, text: str, parse: Callable[[str], object] = str, **more: Any) -> Any:
    """A flag that takes a value."""
    return _Field(more.get("default"), {"metavar": metavar, "help": text, "type": parse, **more})


def _list(metavar: str | None, text: str, parse: Callable[[str], object], **more: Any) -> Any:
    """A flag that may be repeated, or with `nargs`, that takes several values at once."""
    action = "store" if "nargs" in more else "append"
    return _flag(metavar, text, parse, action=action, default=[], **more)._replace(default=())


def _switch(text: str) -> Any:
    return _Field(False, {"help": text, "action": "store_true"})


class Section:
    """The values of related flags. Dataclasses would do, but are slow to create at every start."""

    title: ClassVar[str]
    fields: ClassVar[dict[str, _Field]]

    def __init_subclass__(cls, title: str) -> None:
        cls.title = title
        cls.fields = {name: each for name, each in vars(cls).items() if isinstance(each, _Field)}

    def __init__(self, **values: object) -> None:
        vars(self).update({name: values.get(name, x.default) for name, x in self.fields.items()})

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"The option {name} cannot be changed.")


class DataOptions(Section, title="the returns, and how their moments are estimated"):
    files: Sequence[str] = _list("FILE", "returns or prices", str, nargs="*")
    example: bool = _switch("use the moments of ten US industries, 2003 to 2012")
    start: str | None = _flag("DATE", "first date, such as 2003 or 2003-01")
    end: str | None = _flag("DATE", "last date, included")
    missing: Missing | None = _flag("RULE", "drop-dates or drop-assets")
    price_index: str | None = _flag(
        "FILE",
        "consumer prices: deflate the history by them, so that all sums are in today's money",
    )
    estimator: AnyMethod | None = _flag(
        None,
        "how to estimate the moments (default: shrinkage)",
        choices=(*DENSE_ESTIMATORS, "factor"),
    )
    factors: str | None = _flag(
        "N|FILE", "estimate a factor model, from N principal components or a file of factor returns"
    )


class ReadingOptions(Section, title="reading files"):
    """The arguments of `read_returns`, which checks them."""

    assets: Sequence[str] | None = _flag("A,B", "use only these", comma_separated)
    kind: str | None = _flag(
        "KIND", "what the file holds, if that is unclear: returns, percent, prices, gross or log"
    )
    frequency: str | None = _flag(
        "FREQUENCY", "compound to daily, weekly, monthly, quarterly or yearly returns"
    )
    section: str | None = _flag("NAME", "the section or sheet to read (default: the first)")
    column: str | None = _flag(
        "NAME", "the column of a price export or a long table that holds the values"
    )
    date_order: str | None = _flag(
        "ORDER", "day-first, month-first or year-first, where dates are ambiguous"
    )
    decimal: str | None = _flag("MARK", "point or comma, where numbers could have either")
    encoding: str | None = _flag("NAME", "the text encoding, such as cp1252, if it cannot be told")


class MomentFiles(Section, title="moments instead of returns"):
    mean_file: str | None = _flag("FILE", "mean returns, by asset")
    cov_file: str | None = _flag("FILE", "their covariance matrix")
    loadings_file: str | None = _flag(
        "FILE", "or a factor model: a row for each asset, a column for each factor"
    )
    factor_cov_file: str | None = _flag("FILE", "the covariance matrix of those factors")
    specific_var_file: str | None = _flag("FILE", "each asset's variance beyond the factors")

    @property
    def paths(self) -> list[str]:
        return [path for path in vars(self).values() if path is not None]


class QuestionOptions(Section, title="the question"):
    horizon: str | None = _flag("HORIZON", "periods, such as 120; or 10y or 18m with dated returns")
    epsilon: float = _flag(
        "EPSILON",
        "the probability with which the guarantee may fail (default: 0.05)",
        share,
        default=0.05,
    )
    compare: bool = _switch("set your portfolio beside the best one under the constraints")
    target: float | None = _flag(
        "MULTIPLE",
        "the chance of this wealth multiple at --horizon; without --horizon, the time to it",
        float,
    )
    horizons: str | None = _flag("LIST", "a table by horizon: 1y,5y,10y or FIRST:LAST:STEP")


class PlanOptions(Section, title="the plan"):
    wealth: float | None = _flag(
        "SUM",
        "what you start with (default: what your holdings are worth; else 1, or 0 with --payment)",
        amount,
    )
    payment: float | None = _flag("SUM", "save this at the end of each period", periodic_amount)
    retire: str | None = _flag("TIME", "payments end, and spending begins, after this: 20y")
    withdraw: bool = _switch("find what can be spent in each period")
    spend: float | None = _flag(
        "SUM", "find the chance that this lasts: a period's sum, or 40,000/y", periodic_amount
    )
    income: Sequence[tuple[float, str]] = _list(
        "SUM@TIME",
        "a pension or other income in each period after TIME, such as 1,200@22y; repeatable",
        income,
    )
    inflation: Rate | None = _flag(
        "R", "or let all sums rise at this fixed rate; write 2%%/y for 2%% a year", rate
    )

    @property
    def is_drawn(self) -> bool:
        return self.withdraw or self.spend is not None


class PortfolioOptions(Section, title="your portfolio"):
    weights: str | None = _flag(
        "WEIGHTS",
        "your portfolio: a file of weights or values, a broker's export, A=0.6,B=0.4, one number "
        "for each asset, or 'equal'",
    )
    holdings_columns: str | None = _flag(
        "NAME,VALUE",
        "the columns of a file of holdings or weights that name each asset and give its value, by "
        "heading or by number; VALUE may be QUANTITY*PRICE",
    )
    add_cash: float = _flag(
        "SUM", "cash that the holdings do not list, such as new money", amount, default=0.0
    )
    skip_unpriced: bool = _switch(
        "leave out the holdings that have no price history, and answer for the rest"
    )


class TradingOptions(Section, title="from your holdings to trades"):
    holdings: str | None = _flag(
        "FILE",
        "what you hold now: a broker's export, a file of values or weights, or A=60%%,B=40%%",
    )
    cost: Sequence[NamedShare] = _list(
        "[ASSET=]C",
        "the share of each amount bought or sold that it costs, such as 0.1%%; repeatable",
        named_share,
    )
    buy_only: bool = _switch("invest the cash, and sell nothing")
    trades: str | None = _flag("PATH", "save the trades as CSV")


class ConstraintOptions(Section, title="constraints (the first three may be repeated)"):
    min_weight: Sequence[NamedShare] = _list(
        "[ASSET=]W", "for every asset, or the named one, the least (default: 0)", named_share
    )
    max_weight: Sequence[NamedShare] = _list(
        "[ASSET=]W", "for every asset, or the named one, the most (default: 1)", named_share
    )
    group: Sequence[tuple[str, GroupLimit]] = _list(
        "NAME=A,B:MIN:MAX",
        "limits on a total; either may be empty, as in defensive=Utils,Hlth::0.4",
        group_limit,
    )
    max_turnover: float | None = _flag(
        "W", "the most that is bought and sold at once, added up, as a share of wealth", share
    )
    max_gross: float | None = _flag("W", "the most held long and short together", share)


class ModelOptions(Section, title="actual wealth, cash and serial dependence"):
    max_loss: float | None = _flag(
        "L",
        "guarantee actual wealth, given that no period loses more than this, such as 30%%",
        share,
    )
    cash_rate: Rate | None = _flag(
        "R", "add the asset 'cash', with this return a period; write 4%%/y for 4%% a year", rate
    )
    dependence: DependenceName | None = _flag(
        None,
        "uncorrelated is the default; independent guarantees more, and needs --max-loss",
        choices=DEPENDENCE_NAMES,
    )
    variance_ratio: float | None = _flag(
        "V",
        "allow for autocorrelation that makes the variance over the horizon V times as large",
        float,
    )


class AmbiguityOptions(Section, title="errors in the moments"):
    no_held_out: bool = _switch(
        "leave out the figures that allow for estimation error by holding returns out"
    )
    moment_ambiguity: bool = _switch(
        "guard against all moments near the estimates, with 95%% confidence"
    )
    delta1: float | None = _flag("DELTA1", "or set the error in the mean yourself", float)
    delta2: float | None = _flag("DELTA2", "and the factor on the covariance", float)


class SupportOptions(Section, title="returns confined to an ellipsoid"):
    support_size: float | None = _flag(
        "DELTA",
        "how far returns may stray from its center: the mean squared distance, in units of its "
        "shape",
        float,
    )
    support_center: str | None = _flag("FILE", "its center (default: the mean)")
    support_shape: str | None = _flag("FILE", "its shape (default: the covariance)")


class VerifyOptions(Section, title="what to check"):
    files: Sequence[str] = _list("FILE", "a certificate or a report", str, nargs="+")
    against: Sequence[str] = _list("DATA", "returns or prices", str, nargs="+")


class AuditOptions(Section, title="what to audit"):
    formula: str | None = _flag(
        "TEXT", "compare this with the guaranteed growth rate; write it in m, s, T and eps"
    )
    quantity: str = _flag(
        "NAME", "compare it with this formula of rgop.symbolic instead", default="growth_rate"
    )
    all_parameters: bool = _switch(
        "also search where the returns are too large for the quadratic model of growth, or "
        "outside the quantity's own domain"
    )
    program: Sequence[str] = _list(
        None,
        "audit only this kind of problem, by the paper's label; may be repeated. 16 is one "
        "portfolio's return, 5 is all the assets, remark-2 also chooses the weights, and 9 and 10 "
        "confine the returns to an ellipsoid",
        str,
        choices=("16", "5", "remark-2", "9", "10"),
    )
    mean: float | None = _flag("MEAN", "your own portfolio's mean return over one period", share)
    std: float | None = _flag("STD", "its standard deviation", share)
    variance_ratio: float | None = _flag(
        "V", "correlate all periods equally, so that their sum has V times the variance", float
    )
    support_size: float | None = _flag(
        "DELTA",
        "with --weights: audit returns that are confined to an ellipsoid of this size",
        float,
    )
    max_weight: float | None = _flag(
        "W", "without --weights, the solver chooses them, from 0 to this (default: 1)", share
    )
    solver: str = _flag("SOLVER", "auto, mosek, clarabel or scs", default="auto")
    certificates: str | None = _flag("DIR", "save each case's certificate here")


class BacktestOptions(Section, title="the backtest"):
    window: str = _flag(
        "WINDOW",
        "periods to estimate from, such as 120 or 10y (default: 120, which in a daily file is 120 "
        "days)",
        default="120",
    )
    refit: str = _flag(
        "REFIT", "periods between estimates, such as 12 or 1y (default: 12)", default="12"
    )
    cost: float = _flag(
        "C",
        "the share of each amount bought or sold that it costs (default: 0.5%%)",
        share,
        default=0.005,
    )
    cost_aware: bool = _switch(
        "the strategies that optimise weigh --cost against what a change gains"
    )
    strategies: Sequence[str] | None = _flag(
        "A,B",
        "any of rgop, rgop+, 1/n, kelly, half-kelly, markowitz-1, markowitz-3 and universal "
        "(default: all that can run)",
        comma_separated,
    )
    reference: str | None = _flag(
        "NAME", "the strategy that the p-values test (default: rgop+, or the first)"
    )
    universal_samples: int = _flag(
        "N", "fixed mixes in the universal portfolio (default: 1000000)", int, default=1_000_000
    )
    output: str | None = _flag("DIR", "write weights, wealth and more as CSV")


class StressOptions(Section, title="the stress test"):
    benchmark: str | None = _flag(
        "WEIGHTS", "the portfolio to compare with, written as --weights (default: long-only Kelly)"
    )
    steps: int = _flag("STEPS", "from no contamination to full (default: 4)", int, default=4)
    paths: int = _flag("PATHS", "to simulate (default: 50000)", int, default=50_000)


class ReproduceOptions(Section, title="what to reproduce"):
    only: Sequence[str] | None = _flag(
        "A,B",
        "any of tables1-2 (risk aversions), tables3-5 (the stress test), figure1 (simulated "
        "horizons), table6 (the backtests), kelly, diagnosis and approximation",
        comma_separated,
    )
    data: str | None = _flag(
        "DIR", "for the backtests: a folder with files named 10Ind*, 12Ind*, iShares* or DJIA*"
    )
    paths: int | None = _flag(
        "PATHS", "to simulate (default: 250000 for the tables, and 50000 for the figure)", int
    )
    output: str = _flag(
        "DIR", "for the CSV files and the figure (default: reproduction)", default="reproduction"
    )


class ComputingOptions(Section, title="computing"):
    solver: str = _flag(
        None,
        "auto, the default, is the active-set method with a conic solver behind it",
        str.lower,
        choices=SOLVERS,
        default="auto",
    )
    seed: int = _flag("SEED", "for random draws (default: 0)", int, default=0)
    workers: int = _flag("N", "threads to use; the result is the same", int, default=1)


class OutputOptions(Section, title="output"):
    certificate: str | None = _flag("PATH", "write a certificate for rgop verify")
    report: str | None = _flag("PATH", "write a self-contained HTML page")
    no_report_certificate: bool = _switch(
        "leave the certificate out of the report, which is then quicker and smaller"
    )
    json: bool = _switch("print one JSON object instead")


class Options(NamedTuple):
    """All the options of one run. A section named after a command belongs to that command alone."""

    command: str = ""
    # The command line as it was typed, and all the flags that the command takes.
    words: Sequence[str] = ()
    offered: frozenset[str] = frozenset()
    plan: PlanOptions = PlanOptions()
    verify: VerifyOptions = VerifyOptions()
    audit: AuditOptions = AuditOptions()
    backtest: BacktestOptions = BacktestOptions()
    stress: StressOptions = StressOptions()
    reproduce: ReproduceOptions = ReproduceOptions()
    question: QuestionOptions = QuestionOptions()
    data: DataOptions = DataOptions()
    reading: ReadingOptions = ReadingOptions()
    moment_files: MomentFiles = MomentFiles()
    portfolio: PortfolioOptions = PortfolioOptions()
    trading: TradingOptions = TradingOptions()
    constraints: ConstraintOptions = ConstraintOptions()
    model: ModelOptions = ModelOptions()
    ambiguity: AmbiguityOptions = AmbiguityOptions()
    support: SupportOptions = SupportOptions()
    computing: ComputingOptions = ComputingOptions()
    output: OutputOptions = OutputOptions()

    @property
    def source_count(self) -> int:
        return bool(self.data.files) + self.data.example + bool(self.moment_files.paths)

    @property
    def is_constrained(self) -> bool:
        return vars(self.constraints) != vars(ConstraintOptions()) or self.trading.buy_only

    @property
    def portfolios(self) -> dict[str, str]:
        """Each flag that gives a portfolio, with its text. `--add-cash` goes to the first."""
        texts = {
            "--holdings": self.trading.holdings,
            "--weights": self.portfolio.weights,
            "--benchmark": self.stress.benchmark,
        }
        return {flag: text for flag, text in texts.items() if text is not None}

    def given(self, *flags: str) -> list[str]:
        """Those of `flags` that were typed."""
        typed = {word.partition("=")[0] for word in takewhile("--".__ne__, self.words)}
        return [flag for flag in flags if flag in typed]

    def refuse(self, *flags: str, reason: str) -> None:
        """Raise `DataError` if any of `flags` was typed, since it would have no effect."""
        if given := self.given(*flags):
            raise DataError(f"{given[0]} has no effect {reason}.")

    def with_values(self, **values: object) -> Options:
        """A copy with other values for some of the data, reading and computing options."""
        return self._replace(
            data=DataOptions(**vars(self.data) | values),
            reading=ReadingOptions(**vars(self.reading) | values),
            computing=ComputingOptions(**vars(self.computing) | values),
        )


def flag_of(field: str) -> str:
    """The flag of a field, such as --max-weight. The positional files are called FILE."""
    return "FILE" if field == "files" else f"--{field.replace('_', '-')}"


SECTIONS = {name: type(x) for name, x in Options()._asdict().items() if isinstance(x, Section)}
READING_FLAGS = (*map(flag_of, ReadingOptions.fields), "--missing")
