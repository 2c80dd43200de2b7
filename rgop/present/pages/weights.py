"""A page's section on the weights: a bar for each holding, or a profile if there are many."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import percent
from rgop.guarantees.protocol import Evaluation
from rgop.present.document import Block, Cell, Note, Section, Table, paragraph
from rgop.present.plots.canvas import BLUE, GREY, ORANGE
from rgop.present.plots.weights import MOST_BARS, draw_profile
from rgop.present.svg import as_chart
from rgop.present.weights import held_weights, not_held, weights_table

_RISK, _MOST_LEADING, _AT_A_LIMIT = "Share of the risk", 10, 1e-9
_RISK_MEANS = "A holding's share of the risk is its part of the portfolio's variance."


def weights_section(portfolios: Mapping[str, Evaluation]) -> Section:
    """Bars of one portfolio's weights and risks, or of two portfolios' weights."""
    held, (first, *others) = held_weights(portfolios, by=[*portfolios][-1]), portfolios.values()
    shown, note = held, ""
    if has_risks := not others and first.std > 0 and len(held) > 1:
        risks = pd.Series(risk_shares(first), first.question.assets)
        shown, note = held.assign(**{_RISK: risks.reindex(held.index)}), _RISK_MEANS
    if len(held) <= MOST_BARS:
        note = paragraph("" if others else not_held(first), note)
        return Section("Weights", [_bars(shown, has_risks), Note(note)])
    sizes = shown[_RISK] if has_risks else (held.iloc[:, 0] - held.iloc[:, -1]).abs()
    leading = shown.iloc[np.argsort(-sizes.to_numpy(), kind="stable")[:_MOST_LEADING]]
    which = "that add most risk" if has_risks else "that differ most"
    bars = _bars(leading, has_risks)
    blocks: list[Block] = [as_chart(partial(draw_profile, held), 2.4)]
    if has_risks:
        blocks.append(Table(("", "Assets", "Weight", _RISK), list(_groups(first))))
    blocks += [
        bars._replace(header=[f"The {len(leading)} {which}", *bars.header[1:]]),
        Note(note),
        Section(f"All {len(held):,} holdings", [weights_table(portfolios)]),
    ]
    return Section(f"Weights: {len(held):,} holdings", blocks)


def risk_shares(evaluation: Evaluation) -> Floats:
    parts = evaluation.weights * evaluation.question.cov().product(evaluation.weights)
    return np.asarray(parts / parts.sum())


def _groups(evaluation: Evaluation) -> Iterator[tuple[str, ...]]:
    """Table rows that count the assets at each bound, held, sold short and not held."""
    weights, risks = evaluation.weights, risk_shares(evaluation)
    left, groups = weights != 0, {}
    if evaluation.question.constraints is not None:
        polytope = evaluation.question.polytope()
        for side, bounds in (("upper", polytope.upper), ("lower", polytope.lower)):
            members = left & (np.abs(weights - bounds) <= _AT_A_LIMIT)
            limits = np.unique(bounds[members])
            size = f" of {percent(limits[0])}" if len(limits) == 1 else ""
            groups[f"At the {side} limit{size}"], left = members, left & ~members
    other = "Others " if any(each.any() for each in groups.values()) else ""
    groups |= {
        f"{other}{side}".capitalize(): left & (sign * weights > 0)
        for side, sign in (("held", 1), ("sold short", -1))
    }
    for name, members in (groups | {"Not held": weights == 0}).items():
        if members.any():
            shares = (f"{each[members].sum():z.1%}" for each in (weights, risks))
            yield name, f"{members.sum():,}", *shares


def _bars(shares: pd.DataFrame, ends_with_risk: bool) -> Table:
    values = shares.to_numpy()
    least, most = min(values.min(), 0), max(values.max(), 0)

    def bar(share: float, colour: str) -> Cell:
        start, length = (min(share, 0) - least) / (most - least), abs(share) / (most - least)
        style = f"margin-left: {start:.1%}; width: {length:.1%}; background: {colour}"
        return Cell(f"{share:z.2%}", style)

    # Equal bars would say nothing.
    is_flat = len(values) > 1 and np.ptp(values[:, 0]) <= _AT_A_LIMIT and ends_with_risk
    colours = ("none" if is_flat else BLUE, GREY if ends_with_risk else ORANGE)
    rows: list[list[str | Cell]] = [
        [str(asset), *map(bar, row, colours)]
        for asset, row in zip(shares.index, values.tolist(), strict=True)
    ]
    return Table(["Asset", *shares.columns], rows, "bars")
