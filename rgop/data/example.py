"""The paper's example: ten US industries, monthly, from 2003-01 to 2012-12.

`example.json` holds statistics that rgop computed from the Kenneth R. French Data Library's
returns. To compute them again:

    python -m rgop.data.example FILE > example.json
"""

import json
import sys
from importlib.resources import files
from typing import Any, get_args

import pandas as pd

from rgop.data._messages import require_choice
from rgop.data.calibration import calibrate_ambiguity
from rgop.data.estimation import Method, estimate
from rgop.data.reading import read_returns
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.moments import Moments

_START, _END = "2003-01", "2012-12"
_CREDIT = (
    "Computed by rgop from the value-weighted monthly returns of the 10 Industry Portfolios, "
    "Kenneth R. French Data Library (copyright Eugene F. Fama and Kenneth R. French)."
)


def example_moments(method: Method = "shrinkage") -> Moments:
    """The example's moments, as `estimate` gives them with `method` and seed 0."""
    require_choice("method", method, get_args(Method))
    shipped = _shipped()
    names, moments = shipped["assets"], shipped["moments"][method]
    return Moments(
        pd.Series(moments["mean"], index=names),
        pd.DataFrame(moments["cov"], index=names, columns=names),
    )


def example_ambiguity() -> MomentAmbiguity:
    """The example's δ₁ and δ₂, as `calibrate_ambiguity` gives them at 95% with seed 0."""
    return MomentAmbiguity(**_shipped()["ambiguity"])


def _shipped() -> Any:
    return json.loads(files("rgop.data").joinpath("example.json").read_bytes())


def _statistics(path: str) -> dict[str, object]:
    returns = read_returns(path).loc[_START:_END]
    estimates = {method: estimate(returns, method=method) for method in get_args(Method)}
    ambiguity = calibrate_ambiguity(returns)
    return {
        "credit": _CREDIT,
        "start": _START,
        "end": _END,
        "assets": list(returns.columns),
        "ambiguity": {"delta1": ambiguity.delta1, "delta2": ambiguity.delta2},
        "moments": {
            method: {"mean": moments.mean.tolist(), "cov": moments.cov.to_numpy().tolist()}
            for method, moments in estimates.items()
        },
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(json.dumps(_statistics(sys.argv[1]), indent=1))
