"""The document of a verdict: what was certified, confirmed, merely stated and not checked.

A file's own text is shown shortened and quoted. This needs no numeric library.
"""

from __future__ import annotations

import heapq
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from rgop._base.text import at_most, counted, label, listing
from rgop.certificate import checker
from rgop.certificate.verdict import (
    FREQUENCIES,
    Caveat,
    LeftOut,
    Subject,
    Trade,
    Verdict,
    subject_of,
)
from rgop.errors import RgopError
from rgop.model.frequency import Frequency
from rgop.present.document import Block, Bullets, Document, Section, Table, paragraph
from rgop.present.formats import confidence, exact_percent, multiple_at_least, span
from rgop.present.verdict_terms import (
    constraints_in_words,
    promise_in_words,
    schedule_in_words,
    shortened,
)

_PLACES, _LARGEST_LOG = 40, 690
_MOST_ROWS = 20
_ASSET_COLUMNS = ("Place", "Asset, as the file names it")
_CAVEATS = {
    Caveat.PAGE: "The page itself is not checked, only the certificate that it carries. Its "
    "headline, trades, text and charts may have been edited: compare them with this verdict.",
    Caveat.METHOD: "The upper bound limits only the method. The true guarantee may be higher, "
    "and other weights may have a higher one.",
    Caveat.LEFT_OUT: "The certificate leaves out some of the data. Other dates or assets may give "
    "a much lower guarantee.",
    Caveat.UNREAD: "The rest of the data could not be read, so the certificate may leave out "
    "dates or assets that are not listed here.",
}
_BEYOND_DATA = (
    "Data cannot confirm that the horizon, the probability, the constraints, the assumptions and "
    "the weights are the ones you meant. Read them above."
)
_PLAN_UNCONFIRMED = "The plan is NOT confirmed to be the one you meant. Read it above."
# The keys of `Verdict.confirmed` that the JSON lists by these names.
_CONFIRMED = {
    "assets": "the names of the assets, in their order",
    "mean": "the mean and the covariance, to rounding",
    "start": "the span",
    "periods_per_year": "the frequency",
    "estimator": "the estimator",
    "sha256": "the hash of the returns",
}


def outcome_document(outcome: Verdict | RgopError) -> Document:
    """The document of a verdict or a failure. A failure has no text: the command prints it."""
    if isinstance(outcome, RgopError):
        return Document("", [], lambda: {"certified": False, "reason": str(outcome)})
    return verdict_document(outcome)


def tally_document(outcomes: Sequence[tuple[str, Verdict | RgopError]]) -> Document:
    """How many of several named certificates passed. Its data hold every outcome."""
    passed = sum(isinstance(outcome, Verdict) for _, outcome in outcomes)

    def data() -> dict[str, object]:
        each = [{"file": name, **outcome_document(outcome).data()} for name, outcome in outcomes]
        return {"certified": passed == len(outcomes), "certificates": each}

    return Document("", [Section("", [f"{passed} of {len(outcomes)} passed."])], data)


def verdict_document(verdict: Verdict, *, fold_bounds: bool = False) -> Document:
    subject, confirmed = subject_of(verdict), verdict.confirmed
    names = _names(subject)
    mean, std = (exact_percent(each, Context(4)) for each in (verdict.mean, _std(verdict)))
    bounds: Block = _bounds_table(verdict)
    blocks: list[Block] = [
        *_plans(verdict),
        verdict_in_words(verdict),
        Section("The exact bounds", [bounds]) if fold_bounds else bounds,
        *(_CAVEATS[caveat] for caveat in verdict.caveats if caveat != Caveat.METHOD),
        _weights_table(subject, names),
        f"By the moments in the file, these weights return {mean} a period on average, with a "
        f"standard deviation of {std}.",
        *_trades(verdict, names),
        *_listed("Constraints", shortened(constraints_in_words(subject, names))),
        *_listed("It assumes that", verdict.assumptions),
        *_listed("Stated by the file, and not part of that check", _stated(subject)),
    ]
    if confirmed:
        blocks += _listed("Confirmed against the data", _confirmed(confirmed))
        if verdict.left_out:
            blocks += _listed("Left out of the data", _left_out(verdict.left_out))
        if "weights" not in confirmed:
            blocks.append(_BEYOND_DATA)
        if plans := _plan_names(subject):
            is_same = plans == [confirmed.get("promise")]
            blocks.append("The plan is confirmed too." if is_same else _PLAN_UNCONFIRMED)
    return Document("A verified certificate", [Section("", blocks)], lambda: _data(verdict, names))


def _listed(heading: str, entries: Iterable[str]) -> list[Block]:
    """A heading over bullets, so that no name in an entry can pass for a line of the verdict."""
    items = list(entries)
    return [f"{heading}:", Bullets(items)] if items else []


def _data(verdict: Verdict, names: Sequence[str]) -> dict[str, object]:
    subject, trades, left_out = subject_of(verdict), verdict.trades, verdict.left_out
    return {
        "certified": True,
        **_bounds(verdict),
        "upper_limits": "method" if Caveat.METHOD in verdict.caveats else "guarantee",
        "caveats": [_CAVEATS[caveat] for caveat in verdict.caveats],
        "gap": float(at_most(verdict.gap, 15)),
        "optimal": verdict.optimal,
        "constrained": verdict.constrained,
        "horizon": verdict.horizon,
        "epsilon": float(verdict.epsilon),
        "model": verdict.model,
        "guarantee": "quadratic" if verdict.max_loss is None else "real",
        "max_loss": verdict.max_loss and float(verdict.max_loss),
        "dependence": verdict.dependence,
        "promises": verdict.promises,
        "plan": subject.plan,
        "assumptions": verdict.assumptions,
        "wealth_multiple": _wealth(verdict),
        "weights": list(map(_float, verdict.weights)),
        "mean": _float(verdict.mean),
        "std": _float(_std(verdict)),
        "trades": None if trades is None else list(map(_trade_data, trades)),
        "constraints": list(constraints_in_words(subject, names)),
        "stated": {"assets": subject.assets, **subject.data},
        "confirmed": [words for key, words in _CONFIRMED.items() if key in verdict.confirmed],
        "confirmed_values": verdict.confirmed,
        "left_out": left_out
        and left_out._asdict() | {"dates": [dates._asdict() for dates in left_out.dates]},
    }


def _trade_data(trade: Trade) -> dict[str, object]:
    shares = {key: _float(getattr(trade, key)) for key in ("held", "weight", "change")}
    return {"place": trade.place, "asset": trade.asset, **shares}


def _float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _std(verdict: Verdict) -> Fraction:
    context = Context(17)
    return Fraction(context.sqrt(context.divide(*verdict.variance.as_integer_ratio())))


# The claim.


def _bounds(verdict: Verdict) -> dict[str, str]:
    """The certified bounds as decimals, rounded outwards."""
    return {
        "lower": checker.decimal(verdict.lower, _PLACES, up=False),
        "upper": checker.decimal(verdict.upper, _PLACES, up=True),
    }


def _bounds_table(verdict: Verdict) -> Table:
    return Table((), [(f"{side.title()} bound", x) for side, x in _bounds(verdict).items()])


def _power_of_ten(verdict: Verdict) -> int | None:
    """⌊log₁₀ wealth⌋ if the wealth is too large or too small to compute, and else None."""
    if abs(log := verdict.horizon * verdict.lower) <= _LARGEST_LOG:
        return None
    return math.floor(log / checker.logarithm(Fraction(10), log > 0))


def _wealth(verdict: Verdict) -> float:
    """exp(horizon · lower), rounded down."""
    if (power := _power_of_ten(verdict)) is not None:
        return float(f"1e{power}")
    wealth = checker.exponential(verdict.horizon * verdict.lower, False)
    return float(Context(12, ROUND_FLOOR).divide(*wealth.as_integer_ratio()))


def wealth_in_words(verdict: Verdict) -> str:
    power = _power_of_ten(verdict)
    return multiple_at_least(_wealth(verdict)) if power is None else f"10^{power}"


def verdict_in_words(verdict: Verdict) -> str:
    verb = "are feasible and guarantee" if verdict.constrained else "guarantee"
    growth = "quadratic approximation" if verdict.max_loss is None else "actual wealth"
    subject, lead = subject_of(verdict), "Certified:"
    if _plan_names(subject):
        lead = "The bounds below are not about the plan. Separately, for a sum that is left alone,"
    lowest = subject.promises.get("lowest_wealth")
    return paragraph(
        f"{lead} the weights {verb} at least {wealth_in_words(verdict)} times the starting "
        f"wealth ({growth}) after {_horizon(verdict)}, {_chance(verdict.epsilon)}.",
        "The lower bound is that guarantee as a growth rate per period.",
        _upper_bound(verdict),
        _gap(verdict),
        lowest and f"With the same probability, {promise_in_words('lowest_wealth', lowest)}.",
    )


def _chance(failure: Fraction) -> str:
    least = max(float(at_most(failure, 4)), 1e-300) if failure else 0.0
    return f"with probability at least {confidence(least)}"


def _horizon(verdict: Verdict) -> str:
    frequency = Frequency(subject_of(verdict).data.get("periods_per_year"))
    periods, length = counted(verdict.horizon, "period"), span(verdict.horizon, frequency)
    if length == periods:
        return periods
    return f"{periods} ({length}, by the frequency that the file states)"


def _upper_bound(verdict: Verdict) -> str:
    if Caveat.METHOD in verdict.caveats:
        whose = "any feasible portfolio" if verdict.constrained else "them"
        if verdict.dependence == "independent":
            whose += ", by the exponential bound at any theta or the bound for uncorrelated returns"
        return (
            f"This method is conservative, and cannot show more than the upper bound for {whose}. "
            f"{_CAVEATS[Caveat.METHOD]}"
        )
    if verdict.constrained:
        return "No feasible portfolio guarantees more than the upper bound."
    return "They guarantee no more than the upper bound."


def _gap(verdict: Verdict) -> str:
    gap = f"{at_most(verdict.gap, 2)} a period"
    if not verdict.constrained:
        return f"The gap between the bounds is {gap}."
    if verdict.optimal:
        whose = "For this method, the" if Caveat.METHOD in verdict.caveats else "The"
        return f"{whose} weights are optimal to within a gap of {gap}."
    return (
        f"The weights are NOT shown to be optimal: the gap is {gap}, and at most "
        f"{at_most(checker.allowed_gap(verdict.horizon), 2)} would count as optimal."
    )


def _plan_names(subject: Subject) -> list[str]:
    names: list[str] = [name for name in ("withdrawal", "savings") if name in subject.promises]
    return ["plan", *names] if subject.plan else names


def _plans(verdict: Verdict) -> Iterator[Block]:
    subject, period = subject_of(verdict), f"over {_horizon(verdict)}"
    if plan := subject.plan:
        chance = _chance(1 - checker.number(plan["probability"], "probability"))
        yield f"Certified: {chance}, this account never falls below 0 {period}:"
        yield Bullets(schedule_in_words(plan))
    for name in _plan_names(subject):
        if terms := subject.promises.get(name):
            promise = promise_in_words(name, terms)
            yield f"Certified: {_chance(verdict.epsilon)} {period}, {promise}."


# The weights and the trades.


def _names(subject: Subject) -> list[str]:
    """A name for each weight. One that could be mistaken for another also has its place."""
    if subject.assets is None:
        return [*(f"asset {place + 1}" for place in range(subject.risky)), "cash"]
    quoted = list(map(_quoted, subject.assets))
    looks = ["".join(name.split()) for name in quoted]
    counts = Counter(looks)
    names = [
        name if name.isascii() and counts[look] == 1 else f"{name} (asset {place})"
        for place, (name, look) in enumerate(zip(quoted, looks, strict=True), start=1)
    ]
    return [*names, "cash"]


def _quoted(text: str) -> str:
    # Spelling out control characters can make it long again.
    return json.dumps(label(label(text)), ensure_ascii=False)


def _largest(values: Sequence[Fraction]) -> tuple[list[int], list[Fraction]]:
    """The indices of the largest nonzero values, and the remaining nonzero values."""
    sizes = {place: abs(_float(value)) for place, value in enumerate(values) if value}
    places = heapq.nlargest(_MOST_ROWS, sizes, key=sizes.__getitem__)
    return places, [values[place] for place in sizes.keys() - places]


def _weights_table(subject: Subject, names: Sequence[str]) -> Table:
    weights = subject.exact_weights
    places, rest = _largest(weights)
    rows = [(str(i + 1), names[i], exact_percent(weights[i])) for i in places]
    if rest:
        rows.append(("", f"{len(rest):,} more, together", exact_percent(checker.total(rest))))
    if unused := len(weights) - len(places) - len(rest):
        rows.append(("", counted(unused, "other"), "0%"))
    caption = "Checked in exact arithmetic, for the numbers in the file:"
    return Table((*_ASSET_COLUMNS, "Weight"), rows, caption=caption, labels=2)


def _trades(verdict: Verdict, names: Sequence[str]) -> Iterator[Block]:
    subject, trades = subject_of(verdict), verdict.trades
    if trades is None:
        if Caveat.PAGE in verdict.caveats:
            yield "It records no holdings. Any trades on the page should end at these weights."
        return
    holdings = "the file's holdings" if subject.trading else "the holdings that the file states"
    places, rest = _largest([trade.change for trade in trades])
    rows = []
    for trade in (trades[place] for place in places):
        shares = map(exact_percent, (trade.held, trade.weight))
        rows.append((str(trade.place), names[trade.place - 1], *shares, _move(trade.change)))
    caption = f"The trades from {holdings}, as shares of wealth:"
    header = (*_ASSET_COLUMNS, "Held", "Weight", "Trade")
    yield Table(header, rows, caption=caption, labels=2) if rows else f"It keeps {holdings}."
    if rest:
        yield f"There are {len(rest):,} smaller trades, which --json and Verdict.trades list."
    if subject.trading:
        turnover, cost, gross = map(exact_percent, subject.trade_sizes())
        yield (
            f"As shares of wealth, the turnover is {turnover}, the cost is {cost} and the gross "
            f"exposure is {gross}."
        )


def _move(change: Fraction) -> str:
    return f"{'buy' if change > 0 else 'sell'} {exact_percent(abs(change))}"


# The data.


def _stated(subject: Subject) -> Iterator[str]:
    yield "no names for the assets" if subject.assets is None else "the names of the assets"
    if subject.stated_holdings:
        yield "the holdings"
    yield from _origin(subject.data)
    if "periods_per_year" not in subject.data:
        yield "no frequency, so a period may be of any length"
    if type(subject.version) is str:
        yield f"it was made by rgop {_quoted(subject.version)}"


def _origin(data: Mapping[str, Any]) -> Iterator[str]:
    """A phrase for each field of a certificate's record of its data."""
    per_year = data.get("periods_per_year")
    if data.keys() & {"periods", "periods_per_year", "start", "end"}:
        count = f"{data['periods']:,} " if "periods" in data else ""
        returns = f"{count}{FREQUENCIES.get(per_year or 0, 'periods of')} returns"
        dates = ""
        if data.keys() & {"start", "end"}:
            dates = f", {' to '.join(data.get(x, 'a date not given') for x in ('start', 'end'))}"
        yield f"the moments come from {returns}{dates}"
    if per_year:
        yield f"a year has {counted(per_year, 'period')}"
    if "estimator" in data:
        seed = f", with seed {data['seed']}" if "seed" in data else ""
        count = f", on {counted(data['factors'], 'component')}" if "factors" in data else ""
        yield f"the estimator is {data['estimator']}{count}{seed}"
    if "sha256" in data:
        yield f"the returns have the SHA-256 {data['sha256']}"


def _confirmed(values: Mapping[str, Any]) -> Iterator[str]:
    if "assets" in values:
        yield f"{_CONFIRMED['assets']}: {listing(map(_quoted, values['assets']), _MOST_ROWS)}"
    mean, std = (f"{min(values[x]):.3%} to {max(values[x]):.3%}" for x in ("mean", "std"))
    yield f"{_CONFIRMED['mean']}: means of {mean} a period, and standard deviations of {std}"
    yield from _origin(values)
    if "weights" in values:
        yield "the horizon, the probability, the constraints, the assumptions and the weights above"


def _left_out(left_out: LeftOut) -> Iterator[str]:
    dates, assets, total = left_out
    spans = (x.start if x.periods == 1 else f"{x.start} to {x.end}" for x in dates)
    count = f"{sum(x.periods for x in dates):,} of its {counted(total, 'period')}"
    yield f"{count}: {listing(spans, _MOST_ROWS)}" if dates else "none of its dates"
    names = listing(map(_quoted, assets), _MOST_ROWS)
    yield f"{counted(len(assets), 'asset')}: {names}" if assets else "none of its assets"
