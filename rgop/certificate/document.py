"""Writing a problem, a claim and a witness in the certificate format."""

from __future__ import annotations

import contextlib
import hashlib
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from importlib import resources
from typing import Any

import numpy as np

from rgop._version import __version__
from rgop.certificate import checker
from rgop.errors import CertificateError
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.moments import Moments
from rgop.model.polytope import Polytope

_LARGEST_SIMPLE_DENOMINATOR = 10**6
_TOO_LONG = 10**checker.MOST_DIGITS


@contextlib.contextmanager
def rejection_explained() -> Iterator[None]:
    """Turn the checker's rejection of what is being built into an error for the user."""
    try:
        yield
    except checker.RejectedError as error:
        raise CertificateError(f"No certificate could be built: {error}.") from error


def written(value: Any) -> Any:
    """Numbers as exact text, through any nesting of lists, arrays and dicts.

    A float becomes the shortest decimal that reads back as it, so 0.05 means 1/20.
    """
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, np.ndarray):
        return written(value.tolist())
    if isinstance(value, list | tuple):
        return [written(entry) for entry in value]
    if isinstance(value, Mapping):
        return {key: written(entry) for key, entry in value.items()}
    return value if isinstance(value, str) else _fraction_text(Fraction(value))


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
    """`value` moved down or up to a short decimal."""
    return Fraction((math.ceil if up else math.floor)(value * 10**places), 10**places)


def intended(value: float) -> str:
    """A limit as its author meant it. Three bounds of 0.3333333333333333 would not add up to 1."""
    text = repr(float(value))
    if len(text) < 16:
        return text
    simple = Fraction(value).limit_denominator(_LARGEST_SIMPLE_DENOMINATOR)
    return str(simple) if float(simple) == value else text


def problem_record(
    moments: Moments,
    horizon: int,
    epsilon: float,
    *,
    polytope: Polytope | None = None,
    ambiguity: Ambiguity = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
) -> dict[str, Any]:
    """The `problem` field. Without a polytope the claim is about given weights."""
    return {
        "mean": written(moments._mean),
        "cov": written(moments._cov),
        "horizon": horizon,
        "epsilon": written(epsilon),
        "constraints": None if polytope is None else _constraints_record(polytope),
        "model": _model_record(ambiguity, moments),
        "max_loss": None if max_loss is None else written(max_loss),
        "cash_rate": None if cash_rate is None else written(cash_rate),
    }


def assumed_record(
    assumptions: Assumptions, horizon: int, epsilon: float, polytope: Polytope | None
) -> dict[str, Any]:
    moments, ambiguity, max_loss, cash_rate, _ = assumptions
    options: dict[str, Any] = {"ambiguity": ambiguity, "max_loss": max_loss, "cash_rate": cash_rate}
    return problem_record(moments, horizon, epsilon, polytope=polytope, **options)


def _constraints_record(polytope: Polytope) -> dict[str, Any]:
    return {
        "lower": list(map(intended, polytope.lower)),
        "upper": list(map(intended, polytope.upper)),
        "A": [list(map(intended, row)) for row in polytope.rows],
        "b": list(map(intended, polytope.limits)),
    }


def _model_record(ambiguity: Ambiguity, moments: Moments) -> Any:
    if isinstance(ambiguity, MomentAmbiguity):
        deltas = {"delta1": ambiguity.delta1, "delta2": ambiguity.delta2}
        return written({"name": "moment-ambiguity", **deltas})
    if isinstance(ambiguity, EllipsoidalSupport):
        center, shape = ambiguity._aligned(moments)
        support = {"center": center, "shape": shape, "size": ambiguity.size}
        return written({"name": "ellipsoidal-support", **support})
    return {"name": "moments"}


def formulas_hash() -> str:
    """The SHA-256 of the generated formulas, whatever the platform's line endings."""
    source = resources.files("rgop.formulas").joinpath("_generated.py").read_text(encoding="utf-8")
    return hashlib.sha256(source.encode()).hexdigest()


def provenance_record(moments: Moments, polytope: Polytope | None = None) -> dict[str, Any]:
    """What every certificate says of its origin, and the labels of its assets and rows."""
    provenance: dict[str, Any] = {"rgop": __version__, "formulas_sha256": formulas_hash()}
    if moments.assets is not None:
        provenance["assets"] = [str(asset) for asset in moments.assets]
    if polytope is not None and polytope.row_names:
        provenance["rows"] = list(polytope.row_names)
    return provenance


def assembled(
    problem: Mapping[str, Any],
    claim: Mapping[str, Any],
    witness: Mapping[str, Any],
    provenance: Mapping[str, Any],
) -> dict[str, Any]:
    """The whole document; the claim and the witness may hold fractions, floats and arrays."""
    return {
        "format": checker.FORMAT,
        "claim": written(claim),
        "provenance": dict(provenance),
        "problem": dict(problem),
        "witness": written(witness),
    }
