"""`rgop verify`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from rgop._base.text import printable
from rgop.analysis.verify import verify_each
from rgop.certificate.verdict import Verdict
from rgop.cli.options import READING_FLAGS, Options
from rgop.cli.output import show
from rgop.errors import CertificateError, RgopError
from rgop.present.verdict import outcome_document, tally_document

if TYPE_CHECKING:
    import pandas as pd

    from rgop.analysis.verify_against import Data
    from rgop.model.moments import Moments


def run(options: Options) -> int:
    against, as_json, outcomes = _against(options), options.output.json, []
    for path in options.verify.files:
        found = verify_each(path, against)
        for number, outcome in enumerate(found, start=1):
            outcomes.append((path if len(found) == 1 else f"{path}, certificate {number}", outcome))
    if len(outcomes) == 1:
        [(_, outcome)] = outcomes
        if isinstance(outcome, Verdict) or (as_json and isinstance(outcome, CertificateError)):
            show(outcome_document(outcome), as_json=as_json)
        if isinstance(outcome, RgopError):
            raise outcome
        return 0
    for name, outcome in outcomes:
        if isinstance(outcome, RgopError):
            sys.stdout.flush()
            print(printable(f"rgop: {name}: {outcome}"), file=sys.stderr)
        elif not as_json:
            print(f"== {printable(name)} ==")
            show(outcome_document(outcome), as_json=False)
            print()
    show(tally_document(outcomes), as_json=as_json)
    errors = [outcome for _, outcome in outcomes if isinstance(outcome, RgopError)]
    return max((1 if isinstance(error, CertificateError) else 2 for error in errors), default=0)


def _against(options: Options) -> Data | None:
    """The data that the options name. What the certificate records fills the options not given."""
    options = options.with_values(files=options.verify.against)
    if not options.source_count:
        estimation = ("--start", "--end", "--estimator", "--factors", "--seed", "--price-index")
        options.refuse(*READING_FLAGS, *estimation, reason="without --against")
        return None
    from rgop.analysis.verify_against import Data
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
