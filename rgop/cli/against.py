"""`rgop verify --against`: recomputing a certificate's moments from the data."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from typing import Any, get_args

from rgop._base.process import held_back
from rgop.analysis.certifying import place_of_match
from rgop.certificate.origin import data_record
from rgop.certificate.subject import FREQUENCIES, Subject
from rgop.cli.inputs import Source, load_source
from rgop.cli.notes import log
from rgop.errors import CertificateError, DataError
from rgop.estimation.estimators import AnyMethod, Method, estimate
from rgop.model.moments import market_of

_RECORDED = {
    "start": "the span",
    "periods_per_year": "the frequency",
    "estimator": "the estimator",
    "sha256": "the hash of the returns",
}


def confirmed(document: Any, args: argparse.Namespace) -> list[str]:
    """What the data confirms, in words. A mismatch raises `CertificateError`."""
    subject = Subject(document)
    source, data = _source(subject, args), subject.data
    moments = source.moments
    if source.returns is not None and args.estimator is None and "factors" in data:
        with contextlib.suppress(DataError):  # too small a table is a mismatch, named below
            moments = estimate(
                source.returns, method="factor", factors=data["factors"], seed=data.get("seed", 0)
            )
    try:
        place_of_match([document], moments)
    except CertificateError as error:
        is_regressed = subject.data.get("estimator") == "factor" and "factors" not in subject.data
        if args.files and is_regressed and args.factors is None:
            raise CertificateError(
                f"{error} If a file of factor returns made it, give that too, with --factors."
            ) from None
        if subject.data or not args.files:
            raise
        raise CertificateError(
            f"{error} It does not record its data, so give the --start, --end, --frequency, "
            "--estimator and --seed that made it."
        ) from None
    shared = subject.data.keys() & data_record(market_of(moments)).keys()
    names = ["the names of the assets, in their order"] * (subject.assets is not None)
    recorded = [words for key, words in _RECORDED.items() if key in shared]
    return [*names, "the mean and the covariance, to rounding", *recorded]


def _source(subject: Subject, args: argparse.Namespace) -> Source:
    """The first reading with the certificate's frequency, or else the first that works at all."""
    found, errors = [], []
    for options in _readings(subject, args):
        with held_back() as notes:
            try:
                found.append((source := load_source(options), notes))
            except DataError as error:
                errors.append(error)
                continue
        if subject.data.get("periods_per_year") in (None, source.periods_per_year):
            found.reverse()
            break
    if not found:
        raise errors[0]
    source, notes = found[0]
    for note in notes:
        log.handle(note)
    return source


def _readings(subject: Subject, args: argparse.Namespace) -> Iterator[argparse.Namespace]:
    """The options, with what the certificate records in place of those that were not given."""

    def filled(**recorded: object) -> argparse.Namespace:
        unset = {name: value for name, value in recorded.items() if getattr(args, name) is None}
        return argparse.Namespace(**vars(args) | unset)

    data = subject.data
    method = {"seed": data.get("seed", 0)}
    estimators = get_args(AnyMethod if args.files else Method)
    if (args.files or args.example) and data.get("estimator") in estimators:
        method["estimator"] = data["estimator"]
    if args.files:
        if method.get("estimator") == "factor" and args.estimator in (None, "factor"):
            method["factors"] = data.get("factors")
        # An asset that was dropped is not among the names, so only dates can have gaps.
        method["missing"] = "drop-dates"
        chosen = {"assets": subject.assets, "start": data.get("start"), "end": data.get("end")}
        yield filled(**method, **chosen)
        if frequency := FREQUENCIES.get(data.get("periods_per_year", 0)):
            yield filled(**method, **chosen, frequency=frequency)
    # Data that lacks the certificate's assets or dates is a mismatch, which this reading names.
    yield filled(**method)
