"""The document of a backtest."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import pandas as pd

from rgop._base.text import counted, label, percent
from rgop.experiments.backtests.measures import HELD_OUT, yearly_measures
from rgop.experiments.backtests.result import Backtest
from rgop.model.assumptions import Assumption
from rgop.model.frequency import Frequency
from rgop.present import formats
from rgop.present.assumptions import wording
from rgop.present.document import Document, Highlight, Note, Section, Table, paragraph
from rgop.present.formats import rate_at_least

NO_GUARANTEE = "Realised on one path of actual wealth; no guarantee is shown"

_MEASURES = {
    "mean": ("Mean", ".3%"),
    "std": ("Std", ".2%"),
    "sharpe": ("Sharpe", ".4f"),
    "turnover": ("Turnover", ".2%"),
    "net_return": ("Wealth", "#,.5g"),
    "max_drawdown": ("Drawdown", ".1%"),
    "p_value": ("p-value", ".4f"),
}
_YEARLY_MEASURES = {
    "return": ("Return a year", ".2%"),
    "std": ("Volatility a year", ".1%"),
    "sharpe": ("Annual Sharpe", ".2f"),
    "turnover": ("Turnover a year", ".0%"),
}
# Any other kind is named after the dependence that it assumes.
_KINDS_OF_PROMISE = {
    "paper": "assumes uncorrelated returns, and approximates growth",
    "autocorrelated": "assumes the variance ratio that you gave",
    "lognormal": "is the usual quantile, and no guarantee",
}
_SETTINGS = (
    *("reference", "window", "refit", "cost", "epsilon", "estimator", "universal_samples"),
    *("seed", "horizon", "max_loss", "cash_rate", "cost_aware"),
)


def backtest_document(result: Backtest, frequency: Frequency) -> Document:
    own = result.summary.loc[result.reference]
    highlights = [
        Highlight(f"{own['net_return']:,.4g}×", f"what 1 became under {result.reference}")
    ]
    measures, note = _table(result.summary, _MEASURES), Note(_measures_note(result, frequency))
    sections = [Section("What was tested", [_settings(result, frequency)])]
    if frequency.per_year:
        yearly = yearly_measures(result.summary, len(result.returns), frequency)
        gain, sharpe = (yearly[name][result.reference] for name in ("return", "sharpe"))
        highlights.append(Highlight(f"{gain:.1%}", "its return a year"))
        if not math.isnan(sharpe):
            highlights.append(Highlight(f"{sharpe:.2f}", "its annual Sharpe ratio"))
        scaling = Note(
            "The return is compounded. Volatility and the Sharpe ratio are those of a "
            f"{frequency.unit} times the square root of {frequency.per_year}."
        )
        sections.append(Section("By the year", [_table(yearly, _YEARLY_MEASURES), scaling]))
    sections.append(Section("The paper's measures", [measures, note]))
    if len(result.summary) > 1:
        sections.append(_against_reference(result, frequency))
    if result.promises is not None and result.horizon is not None:
        sections.append(_promises(result, result.promises, result.horizon, frequency))
    assets = result.weights[result.reference].shape[1] - (result.cash_rate is not None)
    return Document(
        f"Backtest on {counted(assets, 'asset')}",
        sections,
        partial(_data, result),
        [*highlights, Highlight(f"{own['max_drawdown']:.1%}", "its largest drawdown")],
        NO_GUARANTEE,
        result.warnings,
    )


def _settings(result: Backtest, frequency: Frequency) -> str:
    dates = result.returns.index
    start, end = (f"row {x}" if dates.dtype.kind == "i" else label(x) for x in dates[[0, -1]])
    length, window = (formats.span(each, frequency) for each in (len(dates), result.window))
    return (
        f"From {start} to {end}, {length}. Refitted {formats.every(result.refit, frequency)} on "
        f"the last {window}, and rebalanced every {frequency.unit}, at a cost of "
        f"{percent(result.cost)} of what is traded."
    )


def _table(measures: pd.DataFrame, columns: Mapping[str, tuple[str, str]]) -> Table:
    titles, styles = zip(*columns.values(), strict=True)
    rows = formats.number_rows(measures.index, measures[list(columns)].to_numpy(), styles)
    return Table(["Strategy", *titles], rows)


def _against_reference(result: Backtest, frequency: Frequency) -> Section:
    count, every = frequency.per_year or 1, "year" if frequency else "period"
    others = result.summary.drop(index=result.reference)
    scaled = others[["active_return", "tracking_error"]] * [count, math.sqrt(count)]
    columns = {
        "active_return": (f"Active return a {every}", "+.2%"),
        "tracking_error": (f"Tracking error a {every}", ".2%"),
    }
    table = _table(scaled, columns)._replace(caption=f"Against {result.reference}, after costs:")
    return Section("Active return and tracking error", [table])


def _measures_note(result: Backtest, frequency: Frequency) -> str:
    evidence = f"A small p-value is evidence that {result.reference} has the higher Sharpe ratio."
    return paragraph(
        f"Figures are per {frequency.unit} and after costs, with no risk-free rate. Wealth is what "
        "1 became.",
        evidence if len(result.summary) > 1 else "",
        *(
            f"The universal portfolio's Sharpe ratio has a sampling error of {error:.5f}."
            for error in result.standard_error["sharpe"]
        ),
    )


def _promises(
    result: Backtest, record: pd.DataFrame, horizon: int, frequency: Frequency
) -> Section:
    title, span, periods = "Promises kept", formats.span(horizon, frequency), len(result.returns)
    if periods < horizon:
        advice = (
            f"No promise can be checked: the horizon of {span} is longer than the backtest. Give "
            "more returns, or a shorter horizon."
        )
        return Section(title, [advice])
    rows = [
        [*key, f"{starts:,.0f}", f"{promised:#.3g}", f"{realised:#.3g}", rate_at_least(kept, 1)]
        for key, starts, promised, realised, kept in record.itertuples()
    ]
    table = Table(["Strategy", "Promise", "Starts", "Promised", "Realised", "Kept"], rows, labels=2)
    kinds = record.index.unique("promise")
    legend = [
        f"{kind} {_meaning(kind, result, frequency)}"
        for kind in kinds
        if not kind.endswith(HELD_OUT)
    ]
    if len(legend) < len(kinds):
        legend.append(f"{HELD_OUT} allows for estimation error")
    note = paragraph(
        f"From every start, the weights of the latest refit are held for {span}. Each promise is "
        "estimated from that refit's window alone, and should be kept at "
        f"{formats.confidence(result.epsilon)} of starts or more. Promised and Realised are "
        "medians of what 1 became, and costs are in neither.",
        f"Of the promises, {'; '.join(legend)}." if legend else "",
        f"The spans overlap: the history has room for only {periods // horizon:,} without overlap, "
        "so the shares are rough.",
    )
    return Section(title, [table, Note(note)] if rows else [Note(note)])


def _meaning(kind: str, result: Backtest, frequency: Frequency) -> str:
    if kind in _KINDS_OF_PROMISE:
        return _KINDS_OF_PROMISE[kind]
    limit = "" if result.max_loss is None else f", none losing more than {percent(result.max_loss)}"
    return f"assumes {wording(Assumption(kind), frequency).clause}{limit}"


def _data(result: Backtest) -> dict[str, object]:
    start, end = map(label, result.returns.index[[0, -1]])
    record = None
    if result.promises is not None:
        record = result.promises.astype({"starts": int}).reset_index().to_dict("records")
    return {
        "summary": result.summary.to_dict("index"),
        "standard_error": result.standard_error.to_dict("index"),
        "promises": record,
        "start": start,
        "end": end,
        **{name: getattr(result, name) for name in _SETTINGS},
    }
