"""Whether an accepted certificate is about a given problem. Each difference names its field."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import label
from rgop.certificate.origin import data_record
from rgop.certificate.subject import Subject
from rgop.model.covariance import Covariance
from rgop.model.moments import Market

# Of a moment, relative to the standard deviations; of any other number, relative to its size.
_ROUNDING = 1e-10
_MOMENTS = ("mean", "cov", "factors")
_UNCORRELATED = {"dependence": {"name": "uncorrelated"}}


def floats(texts: Any) -> Floats:
    """Numbers that the checker has read. One past the range of floats becomes infinite."""
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return np.array([floats(each) if type(each) is list else _float(each) for each in texts])


def _float(text: str) -> float:
    exact = Fraction(text)
    return float(exact) if abs(exact) < 10**308 else np.inf


def market_differences(document: Any, market: Market) -> Iterator[str]:
    """Of the names, the moments, and what both sides record of their data."""
    problem, subject = document["problem"], Subject(document)
    if subject.risky != len(market.mean):
        yield _differ("problem.mean", f"{subject.risky:,} assets", f"{len(market.mean):,}")
        return
    names = None if market.assets is None else list(map(str, market.assets))
    if names is not None and "assets" in document["provenance"]:
        yield from _names("provenance.assets", subject.assets, names)
    mean, stds = floats(problem["mean"]), np.sqrt(market.cov.diagonal())
    room = _ROUNDING * (stds + np.abs(market.mean))
    if wrong := list(_numbers("problem.mean", mean, market.mean, room)):
        if (np.abs(np.sort(mean) - np.sort(market.mean)) <= room.max()).all():
            yield "provenance.assets and the moments are not in the same order"
        yield from wrong
    yield from _covariance(problem, market.cov, stds)
    if subject.is_garbled:
        yield "provenance.data holds a value of the wrong form"
    for key, value in data_record(market).items():
        if subject.data.get(key, value) != value:
            yield _differ(f"provenance.data.{key}", subject.data[key], value)


def _covariance(problem: Any, cov: Covariance, stds: Floats) -> Iterator[str]:
    if ("cov" in problem) != cov.is_dense:
        forms = "a full matrix", "a factor model"
        yield _differ("problem.cov", *forms[:: -1 if cov.is_dense else 1])
    elif cov.is_dense:
        room = _ROUNDING * np.outer(stds, stds)
        yield from _numbers("problem.cov", floats(problem["cov"]), cov.block(), room)
    else:
        stated = {key: floats(part) for key, part in problem["factors"].items()}
        (shared, own), path = cov.split, "problem.factors"
        yield from _numbers(
            f"{path}.specific_var", stated["specific_var"], own, _ROUNDING * stds**2
        )
        # Factors can be turned without changing BFB', so that is compared, in a basis of both.
        with np.errstate(all="ignore"):
            both = np.linalg.qr(np.hstack([stated["loadings"], shared]) / stds[:, None], mode="r")
            theirs, ours = np.hsplit(both, [count := len(stated["factor_cov"])])
            between = stated["factor_cov"].reshape(count, count)
            gap = np.linalg.norm(theirs @ between @ theirs.T - ours @ ours.T)
            # Huge terms that cancel could hide a difference in their rounding.
            blur = 1e-15 * np.linalg.norm(abs(theirs) @ abs(between) @ abs(theirs).T)
            if not gap + blur <= _ROUNDING * len(stds) ** 0.5:
                yield f"{path}.loadings and factor_cov give another covariance than the one here"


def question_differences(
    document: Any, record: Mapping[str, Any], provenance: Mapping[str, Any], weights: Floats
) -> Iterator[str]:
    """Of all else: `record` and `provenance` are those that the question would be written with."""
    subject = Subject(document)
    if ("assets" in provenance) != ("assets" in document["provenance"]):
        yield _differ("provenance.assets", subject.assets, provenance.get("assets"))
    stated, wanted = _UNCORRELATED | document["problem"], _UNCORRELATED | dict(record)
    for key in sorted({*stated, *wanted} - {*_MOMENTS}):
        yield from differences(f"problem.{key}", stated.get(key), wanted.get(key))
    if subject.rows and len(subject.rows) == len(provenance.get("rows", ())):
        yield from _names("provenance.rows", subject.rows, provenance["rows"])
    room = _ROUNDING * np.abs(weights).max()
    yield from _numbers("claim.weights", floats(subject.weights), weights, room)


def differences(path: str, stated: Any, wanted: Any) -> Iterator[str]:
    """Of two parts of documents."""
    if type(stated) is type(wanted) is dict:
        is_same_kind = stated.get("name") == wanted.get("name")
        for key in wanted if is_same_kind else ["name"]:
            yield from differences(f"{path}.{key}", stated.get(key), wanted[key])
    elif type(stated) is type(wanted) is list:
        values = floats(wanted)
        yield from _numbers(path, floats(stated), values, _ROUNDING * np.abs(values))
    elif type(stated) is type(wanted) is str and not path.endswith(".name"):
        if abs(Fraction(stated) - Fraction(wanted)) > abs(Fraction(wanted)) * Fraction(_ROUNDING):
            yield _differ(path, stated, wanted)
    elif stated != wanted:
        yield _differ(path, stated, wanted)


def _numbers(path: str, stated: Floats, wanted: Floats, room: Floats | float) -> Iterator[str]:
    if stated.shape != wanted.shape:
        yield _differ(path, f"of length {len(stated):,}", f"{len(wanted):,}")
    elif len(wrong := np.argwhere(~(np.abs(stated - wanted) <= room))):
        first = tuple(wrong[0])
        yield _differ(path + "".join(f"[{i}]" for i in first), stated[first], wanted[first])


def _names(path: str, stated: list[str] | None, wanted: list[str]) -> Iterator[str]:
    if stated is None:
        yield f"{path} is not a list of {len(wanted):,} names"
    elif wrong := [i for i, name in enumerate(stated) if name != wanted[i]]:
        yield _differ(f"{path}[{wrong[0]}]", repr(stated[wrong[0]]), repr(wanted[wrong[0]]))


def _differ(path: str, stated: object, wanted: object) -> str:
    first, second = (
        "absent" if value is None else "present" if type(value) in (dict, list) else label(value)
        for value in (stated, wanted)
    )
    return f"{path} is {first} in the certificate, and {second} here"
