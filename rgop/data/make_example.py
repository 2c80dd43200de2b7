"""Compute `example.json` from the Kenneth R. French Data Library's ten industries:

python -m rgop.data.make_example FILE > example.json
"""

import json
import sys
from typing import get_args

from rgop.data.example import EXAMPLE_SPAN
from rgop.estimation.calibration import calibrate_ambiguity
from rgop.estimation.estimators import Method, estimate
from rgop.reading.periods import select_span
from rgop.reading.returns import read_returns

_CREDIT = (
    "Computed by rgop from the value-weighted monthly returns of the 10 Industry Portfolios, "
    "Kenneth R. French Data Library (copyright Eugene F. Fama and Kenneth R. French)."
)


def _statistics(path: str) -> dict[str, object]:
    returns = select_span(read_returns(path), *EXAMPLE_SPAN)
    estimates = {method: estimate(returns, method=method) for method in get_args(Method)}
    ambiguity = calibrate_ambiguity(returns)
    return {
        "credit": _CREDIT,
        "start": EXAMPLE_SPAN[0],
        "end": EXAMPLE_SPAN[1],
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
