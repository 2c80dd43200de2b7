import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.data.estimation import estimate_unscreened


def test_warnings_are_issued_at_the_call_and_kept_after_the_readers():
    table = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.04, (4, 2)))
    table.attrs["warnings"] = ["From the reader."]
    with pytest.warns(UserWarning, match="too short") as caught:
        moments = rgop.estimate(table)
    assert [warning.filename for warning in caught] == [__file__]
    assert moments.warnings == ("From the reader.", str(caught[0].message))


@pytest.mark.filterwarnings("error")
def test_a_refit_gives_the_same_estimate_in_silence():
    table = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.04, (4, 2)))
    quiet = estimate_unscreened(table, method="shrinkage", seed=3)
    with pytest.warns(UserWarning, match="too short"):
        assert quiet.cov.equals(rgop.estimate(table, seed=3).cov)
