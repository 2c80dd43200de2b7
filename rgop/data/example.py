"""The paper's example: ten US industries, monthly, from 2003-01 to 2012-12.

`example.json` holds statistics that rgop computed from the Kenneth R. French Data Library's
returns; see `make_example.py`.
"""

import json
from importlib.resources import files
from typing import Any, get_args

import pandas as pd

from rgop.estimation.estimators import Method
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.frequency import Frequency
from rgop.model.moments import Moments, with_frequency, with_origin
from rgop.reading.messages import require_choice

EXAMPLE_SPAN = ("2003-01", "2012-12")


def example_moments(method: Method = "shrinkage") -> Moments:
    """The example's moments, as `estimate` gives them with `method` and seed 0.

    They are those of the 10 Industry Portfolios of the Kenneth R. French Data Library, monthly from
    2003 to 2012. `python -m rgop.data.make_example FILE` computes them again from its file.
    """
    require_choice("method", method, get_args(Method))
    shipped = _shipped()
    names, moments = shipped["assets"], shipped["moments"][method]
    given = Moments(
        pd.Series(moments["mean"], index=names),
        pd.DataFrame(moments["cov"], index=names, columns=names),
    )
    given, (start, end) = with_frequency(given, Frequency(12)), EXAMPLE_SPAN
    return with_origin(given, estimator=method, seed=0, periods_per_year=12, start=start, end=end)


def example_ambiguity() -> MomentAmbiguity:
    """The example's δ₁ and δ₂, as `calibrate_ambiguity` gives them at 95% with seed 0."""
    return MomentAmbiguity(**_shipped()["ambiguity"])


def _shipped() -> Any:
    return json.loads(files("rgop.data").joinpath("example.json").read_bytes())
