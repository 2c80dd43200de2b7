"""`rgop verify`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping

from rgop._base.text import printable
from rgop.analysis.verifying import verify_each
from rgop.certificate.verdict import Verdict
from rgop.cli.options import READING_OPTIONS
from rgop.cli.output import show
from rgop.errors import CertificateError, DataError, RgopError
from rgop.present.document import Document
from rgop.present.verdict import verdict_document

_ESTIMATION_OPTIONS = ("start", "end", "assets", "missing", "estimator", "factors", "seed")


def run(args: argparse.Namespace) -> int:
    against, outcomes = _against(args), []
    for path in args.certificates:
        found = verify_each(path, against)
        for number, outcome in enumerate(found, start=1):
            outcomes.append((path if len(found) == 1 else f"{path}, certificate {number}", outcome))
    if len(outcomes) == 1:
        _show_one(outcomes[0][1], as_json=args.json)
        return 0
    errors = [outcome for _, outcome in outcomes if isinstance(outcome, RgopError)]
    if args.json:
        each = [{"file": name, **_data(outcome)} for name, outcome in outcomes]
        _show_json({"certified": not errors, "certificates": each})
    for name, outcome in outcomes:
        if isinstance(outcome, RgopError):
            sys.stdout.flush()
            print(printable(f"rgop: {name}: {outcome}"), file=sys.stderr)
        elif not args.json:
            print(f"== {printable(name)} ==")
            show(verdict_document(outcome), as_json=False)
            print()
    if not args.json:
        print(f"{len(outcomes) - len(errors)} of {len(outcomes)} passed.")
    return max((1 if isinstance(error, CertificateError) else 2 for error in errors), default=0)


def _against(args: argparse.Namespace) -> object:
    if args.files or args.example or args.mean_file or args.cov_file:
        from rgop.cli.against import data_of

        return data_of(args)
    for name in (*READING_OPTIONS, *_ESTIMATION_OPTIONS):
        if getattr(args, name) is not None:
            raise DataError(f"--{name.replace('_', '-')} has no effect without --against.")
    return None


def _show_one(outcome: Verdict | RgopError, *, as_json: bool) -> None:
    if as_json and isinstance(outcome, CertificateError):
        _show_json(_data(outcome))
    if isinstance(outcome, RgopError):
        raise outcome
    show(verdict_document(outcome), as_json=as_json)


def _data(outcome: Verdict | RgopError) -> Mapping[str, object]:
    if isinstance(outcome, RgopError):
        return {"certified": False, "reason": str(outcome)}
    return verdict_document(outcome).data()


def _show_json(data: Mapping[str, object]) -> None:
    show(Document("", [], lambda: data), as_json=True)
