"""Writing a problem, a claim, a witness and their provenance in the certificate format."""

from __future__ import annotations

import contextlib
import hashlib
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.validation import require_handled
from rgop._version import __version__
from rgop.certificate import checker
from rgop.certificate.stored import Certificate
from rgop.certificate.verdict import checked_verdict
from rgop.errors import CertificateError
from rgop.model.covariance import Covariance, FactorModel
from rgop.model.moments import Market
from rgop.model.polytope import LINEAR_FIELDS, Polytope
from rgop.model.question import Question
from rgop.reading.periods import infer_frequency

_LARGEST_SIMPLE_DENOMINATOR = 10**6
_TOO_LONG = 10**checker.MOST_DIGITS
# Two readers of one file may differ in a float's last bit, which must not change the hash.
_HASH_UNITS = 2.0**32
# The characters of a date that name a period, on whichever of its days a row is dated.
_DATE_LENGTHS = {1: 4, 4: 7, 12: 7}


@contextlib.contextmanager
def rejection_explained() -> Iterator[None]:
    """Turn the checker's rejection of what is being built into an error for the user."""
    try:
        yield
    except checker.RejectedError as error:
        raise CertificateError(f"No certificate could be built: {error}.") from error


def serialise(value: Any) -> Any:
    """Numbers as exact text, through any nesting of lists, arrays and dicts.

    A float becomes the shortest decimal that reads back as it, so 0.05 means 1/20.
    """
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, np.ndarray):
        if value.ndim > 1:
            return list(map(serialise, value))
        is_floats = value.ndim and value.dtype == float
        return list(map(repr, value.tolist())) if is_floats else serialise(value.tolist())
    if isinstance(value, list | tuple):
        return [serialise(entry) for entry in value]
    if isinstance(value, Mapping):
        return {key: serialise(entry) for key, entry in value.items()}
    return value if isinstance(value, str | None) else _fraction_text(Fraction(value))


def decimals(values: Floats) -> checker.Vector:
    """The exact numbers that `serialise` writes for these floats."""
    return list(map(Fraction, serialise(values)))


def floats(texts: Any) -> Floats:
    """Convert a certificate's numbers to floats. One that is too large becomes infinite."""
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return np.array([floats(each) if type(each) is list else _float(each) for each in texts])


def _float(text: str) -> float:
    exact = Fraction(text)
    return float(exact) if abs(exact) < 10**308 else np.inf


def _fraction_text(value: Fraction) -> str:
    denominator = value.denominator
    checker.require(
        max(abs(value.numerator), denominator) < _TOO_LONG,
        f"a number needs over {checker.MOST_DIGITS} digits",
    )
    places = min(denominator.bit_length(), checker.MOST_DIGITS)
    if denominator == 1 or pow(10, places, denominator):
        return str(value)
    return checker.decimal(value, places, up=False).rstrip("0")


def rounded(value: Fraction, places: int, *, up: bool) -> Fraction:
    """`value` rounded down or up to this many decimal places."""
    return Fraction((math.ceil if up else math.floor)(value * 10**places), 10**places)


def simplest_exact(value: float) -> str:
    """A float as exact text: the simple fraction that rounds to it, if there is one.

    Three bounds of 0.3333333333333333 would not add up to 1, but three of 1/3 do.
    """
    text = repr(float(value))
    if len(text) < 16:
        return text
    simple = Fraction(value).limit_denominator(_LARGEST_SIMPLE_DENOMINATOR)
    return str(simple) if float(simple) == value else text


def problem_record(question: Question) -> dict[str, Any]:
    """The `problem` field for exact moments, which other assumptions amend."""
    polytope = None if question.constraints is None else question.polytope()
    if polytope is not None:
        require_handled(polytope, "a certificate", (*LINEAR_FIELDS, "max_turnover", "max_gross"))
    if question.trading is not None:
        require_handled(question.trading, "a certificate", ("holdings", "cost"))
    trading = {"trading": _trading_record(question)} if question.has_trading_terms else {}
    return {
        "mean": serialise(question.market.mean),
        **_covariance_record(question.market.cov),
        "horizon": question.horizon,
        "epsilon": serialise(question.epsilon),
        "constraints": None if polytope is None else _constraints_record(polytope),
        "model": {"name": "moments"},
        "max_loss": serialise(question.max_loss),
        "cash_rate": serialise(question.cash_rate),
        **trading,
    }


def _trading_record(question: Question) -> dict[str, Any]:
    polytope, zeros = question.polytope(), np.zeros(question.size)
    limits = {"max_turnover": polytope.max_turnover, "max_gross": polytope.max_gross}
    return {
        "holdings": _all_simplest_exact(zeros if polytope.holdings is None else polytope.holdings),
        "cost": serialise(zeros if question.cost is None else question.cost),
        **{
            name: simplest_exact(most) if most < math.inf else None for name, most in limits.items()
        },
    }


def _all_simplest_exact(values: Floats) -> list[str]:
    return list(map(cache(simplest_exact), values.tolist()))


def _covariance_record(cov: Covariance) -> dict[str, Any]:
    if isinstance(cov, FactorModel):
        parts = {
            "loadings": cov.loadings,
            "factor_cov": cov.factor_cov,
            "specific_var": cov.specific,
        }
        return {"factors": serialise(parts)}
    rows: list[list[str]] = []
    for i, row in enumerate(cov.block()):
        rows.append([earlier[i] for earlier in rows] + serialise(row[i:]))
    return {"cov": rows}


def support_record(center: Floats, shape: Floats, size: float) -> dict[str, Any]:
    model = {"name": "ellipsoidal-support", "center": center, "shape": shape, "size": size}
    return {"model": serialise(model)}


def _constraints_record(polytope: Polytope) -> dict[str, Any]:
    return {
        "lower": _all_simplest_exact(polytope.lower),
        "upper": _all_simplest_exact(polytope.upper),
        "A": list(map(_all_simplest_exact, polytope.rows)),
        "b": _all_simplest_exact(polytope.limits),
    }


def data_record(market: Market) -> dict[str, Any]:
    """The estimator and its seed, and the returns' hash, span and frequency, as far as known."""
    record, history = dict(market.origin), market.history
    if history is None:
        return record
    whole = np.rint(history.to_numpy() * _HASH_UNITS).astype("<i8")
    record |= {"sha256": hashlib.sha256(whole.tobytes()).hexdigest(), "periods": len(history)}
    dates = history.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp(how="end")
    if isinstance(dates, pd.DatetimeIndex) and not dates.hasnans:
        if per_year := infer_frequency(dates).per_year:
            record["periods_per_year"] = per_year
        length = _DATE_LENGTHS.get(per_year or 0, 10)
        record["start"] = dates.min().isoformat()[:length]
        record["end"] = dates.max().isoformat()[:length]
    return record


def period_labels(dates: pd.Index) -> list[str]:
    """Dates as `data_record` writes them. Rows without dates are numbered from 1."""
    if not isinstance(dates, pd.DatetimeIndex):
        return [f"row {number + 1}" for number in range(len(dates))]
    length = _DATE_LENGTHS.get(infer_frequency(dates).per_year or 0, 10)
    return [date.isoformat()[:length] for date in dates]


def formulas_hash() -> str:
    """The SHA-256 of the generated formulas, whatever the platform's line endings."""
    source = resources.files("rgop.formulas").joinpath("_generated.py").read_text(encoding="utf-8")
    return hashlib.sha256(source.encode()).hexdigest()


def provenance_record(question: Question) -> dict[str, Any]:
    """The `provenance` field: the version, the data, and the labels of the assets and rows."""
    provenance: dict[str, Any] = {"rgop": __version__, "formulas_sha256": formulas_hash()}
    if question.market.assets is not None:
        provenance["assets"] = [str(asset) for asset in question.market.assets]
    if rows := question.polytope().row_names:
        provenance["rows"] = list(rows)
    if question.trading is not None and not question.has_trading_terms:
        # They are no part of the problem, but a verdict shows the trades from them.
        provenance["holdings"] = serialise(question.trading.holdings)
    if data := data_record(question.market):
        provenance["data"] = data
    return provenance


class Bracket(NamedTuple):
    """A claim and its witness, which may hold fractions, floats and arrays."""

    weights: checker.Vector
    lower: Fraction
    upper: Fraction
    witness: dict[str, Any]
    promises: dict[str, Any] | None = None
    # The problem's covariance, as the checker read it while this was being built.
    cov: checker.Covariance | None = None


@rejection_explained()
def issue(
    problem: Mapping[str, Any],
    bracket: Bracket,
    provenance: Mapping[str, Any],
    plan: tuple[Any, Any] | None = None,
) -> Certificate:
    """Assemble the certificate, and return it once the checker has accepted it.

    A `plan` is the claim and the witness of format 3, as they are to be written.
    """
    parts = bracket._replace(cov=None)._asdict()
    claim = serialise({key: part for key, part in parts.items() if part is not None})
    witness = claim.pop("witness")
    if plan:
        claim["plan"], witness["plan"] = plan
    whole = {
        "format": 3 if plan else checker.format_of(dict(problem)),
        "claim": claim,
        "provenance": dict(provenance),
        "problem": dict(problem),
        "witness": witness,
    }
    return Certificate(whole, checked_verdict(whole, bracket.cov))
