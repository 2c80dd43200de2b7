"""`rgop verify`."""

from __future__ import annotations

import argparse
import sys
import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from rgop._base.text import at_most, printable
from rgop.certificate.stored import documents_of, verified
from rgop.certificate.verdict import (
    CHECKED,
    STATED,
    Verdict,
    subject_of,
    verdict_bounds,
    verdict_in_words,
    wealth_in_words,
)
from rgop.cli.options import READING_OPTIONS
from rgop.cli.output import print_json, print_paragraph, print_table
from rgop.errors import CertificateError, DataError, RgopError

_ONLY_WITH_DATA = (
    *READING_OPTIONS,
    "start",
    "end",
    "assets",
    "missing",
    "estimator",
    "factors",
    "seed",
)
_BEYOND_DATA = (
    "Data cannot confirm that the horizon, the probability, the constraints, the assumptions and "
    "the weights are the ones you meant. Read them above."
)
_BEYOND_A_PAGE = (
    "This is the certificate that the page carries. The page's own text and charts are not "
    "checked: compare them with the above."
)


class _Accepted(NamedTuple):
    verdict: Verdict
    confirmed: list[str]
    is_from_page: bool


def run(args: argparse.Namespace) -> int:
    for name in () if _has_data(args) else _ONLY_WITH_DATA:
        if getattr(args, name) is not None:
            raise DataError(f"--{name.replace('_', '-')} has no effect without --against.")
    outcomes = [outcome for path in args.certificates for outcome in _outcomes(path, args)]
    errors = [outcome for _, outcome in outcomes if isinstance(outcome, RgopError)]
    if len(outcomes) == 1:
        return _only(outcomes[0][1], args)
    if args.json:
        each = [{"file": name, **_as_json(outcome)} for name, outcome in outcomes]
        print_json({"certified": not errors, "certificates": each})
    for name, outcome in outcomes:
        if isinstance(outcome, RgopError):
            sys.stdout.flush()
            print(printable(f"rgop: {name}: {outcome}"), file=sys.stderr)
        elif not args.json:
            print(f"== {printable(name)} ==")
            _print_text(outcome)
            print()
    if not args.json:
        print(f"{len(outcomes) - len(errors)} of {len(outcomes)} passed.")
    return max((1 if isinstance(error, CertificateError) else 2 for error in errors), default=0)


def _only(outcome: _Accepted | RgopError, args: argparse.Namespace) -> int:
    if args.json and isinstance(outcome, _Accepted | CertificateError):
        print_json(_as_json(outcome))
    if isinstance(outcome, RgopError):
        raise outcome
    if not args.json:
        _print_text(outcome)
    return 0


def _has_data(args: argparse.Namespace) -> bool:
    return bool(args.files or args.example or args.mean_file or args.cov_file)


def _outcomes(path: str, args: argparse.Namespace) -> Iterator[tuple[str, _Accepted | RgopError]]:
    try:
        documents, is_page = documents_of(path)
    except RgopError as error:
        yield path, error
        return
    for number, document in enumerate(documents, start=1):
        name = path if len(documents) == 1 else f"{path}, certificate {number}"
        try:
            yield name, _Accepted(verified(document), _confirmed(document, args), is_page)
        except RgopError as error:
            yield name, error


def _confirmed(document: Any, args: argparse.Namespace) -> list[str]:
    if not _has_data(args):
        return []
    from rgop.cli.against import confirmed

    return confirmed(document, args)


def _print_text(accepted: _Accepted) -> None:
    verdict, subject = accepted.verdict, subject_of(accepted.verdict)
    print_paragraph(verdict_in_words(verdict))
    for name, bound in verdict_bounds(verdict).items():
        print(f"  {name}  {bound}")
    print(f"\n{CHECKED}:\n")
    print_table(*subject.weights_table(), left=2)
    _print_list("Constraints", subject.constraints())
    _print_list("It assumes that", verdict.assumptions)
    _print_list(STATED, subject.stated())
    if accepted.confirmed:
        _print_list("Confirmed against the data", accepted.confirmed)
        print()
        print_paragraph(_BEYOND_DATA)
    if accepted.is_from_page:
        print()
        print_paragraph(_BEYOND_A_PAGE)


def _print_list(heading: str, entries: Sequence[str]) -> None:
    """Every line is indented, so that no name can pass for a line of the verdict."""
    print(f"\n{heading}:")
    wrapper = textwrap.TextWrapper(
        80, "  - ", "    ", break_long_words=False, break_on_hyphens=False
    )
    for entry in entries:
        print(wrapper.fill(printable(entry)))


def _as_json(outcome: _Accepted | RgopError) -> dict[str, object]:
    if isinstance(outcome, RgopError):
        return {"certified": False, "reason": str(outcome)}
    verdict, subject = outcome.verdict, subject_of(outcome.verdict)
    wealth = wealth_in_words(verdict, 12)
    return {
        "certified": True,
        **verdict_bounds(verdict),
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
        "assumptions": verdict.assumptions,
        "wealth_multiple": float(wealth.replace("10^", "1e")),
        "weights": [float(at_most(Fraction(weight), 25)) for weight in subject.weights],
        "constraints": subject.constraints(),
        "stated": {"assets": subject.assets, **subject.data},
        "confirmed": outcome.confirmed,
    }
