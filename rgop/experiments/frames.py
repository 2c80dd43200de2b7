"""Labelled tables that cannot be written to, for results and for what a strategy is shown."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rgop._base.arrays import read_only


def frozen_frame(values: ArrayLike, index: Any, columns: Any) -> pd.DataFrame:
    """A table over its own copy of `values`."""
    own = read_only(np.array(values, dtype=np.float64, order="C"))
    return pd.DataFrame(own, index=index, columns=columns, copy=False)
