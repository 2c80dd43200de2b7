"""`rgop verify`."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING

from rgop._base.text import printable
from rgop.analysis.verifying import verify_each
from rgop.certificate.verdict import Verdict
from rgop.cli.options import READING_FLAGS, Options
from rgop.cli.output import show
from rgop.errors import CertificateError, RgopError
from rgop.present.document import Document
from rgop.present.verdict import verdict_document

if TYPE_CHECKING:
    import pandas as pd

    from rgop.analysis.confirming import Data
    from rgop.model.moments import Moments


def run(options: Options) -> int:
    against, as_json, outcomes = _against(options), options.output.json, []
    for path in options.verify.files:
        found = verify_each(path, against)
        for number, outcome in enumerate(found, start=1):
            outcomes.append((path if len(found) == 1 else f"{path}, certificate {number}", outcome))
    if len(outcomes) == 1:
        _show_one(outcomes[0][1], as_json=as_json)
        return 0
    errors = [outcome for _, outcome in outcomes if isinstance(outcome, RgopError)]
    if as_json:
        each = [{"file": name, **_data(outcome)} for name, outcome in outcomes]
        _show_json({"certified": not errors, "certificates": each})
    for name, outcome in outcomes:
        if isinstance(outcome, RgopError):
            sys.stdout.flush()
            print(printable(f"rgop: {name}: {outcome}"), file=sys.stderr)
        elif not as_json:
            print(f"== {printable(name)} ==")
            show(verdict_document(outcome), as_json=False)
            print()
    if not as_json:
        print(f"{len(outcomes) - len(errors)} of {len(outcomes)} passed.")
    return max((1 if isinstance(error, CertificateError) else 2 for error in errors), default=0)


def _against(options: Options) -> Data | None:
    """The data that the options name. What the certificate records fills the options not given."""
    options = options.with_values(files=options.verify.against)
    if not options.source_count:
        estimation = ("--start", "--end", "--estimator", "--factors", "--seed", "--price-index")
        options.refuse(*READING_FLAGS, *estimation, reason="without --against")
        return None
    from rgop.analysis.confirming import Data
    from rgop.cli.inputs import load_returns, load_source

    def completed(**recorded: object) -> Options:
        unset = {k: v for k, v in recorded.items() if v is not None and not options.given(f"--{k}")}
        return options.with_values(**unset)

    def moments(factors: int | None = None, **recorded: object) -> Moments:
        if factors is not None and options.data.estimator in (None, "factor"):
            recorded["factors"] = str(factors)
        return load_source(completed(**recorded)).moments

    def returns(frequency: str | None, assets: list[str] | None) -> pd.DataFrame:
        whole = completed(frequency=frequency).with_values(end=None, assets=assets)
        return load_returns(whole, None)[0]

    return Data(moments, returns if options.data.files else None, options.data.example)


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
