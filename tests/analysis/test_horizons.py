import itertools

import numpy as np
import pandas as pd
import pytest

import rgop
from tests.problems import CONSTRAINTS, COVARIANCES, random_problem

EXAMPLE = rgop.example_moments("sample")
HORIZONS = [1, 2, 6, 12, 60, 120, 300, 400, 1200, 10**4, 10**7]


@pytest.mark.parametrize("limits", CONSTRAINTS)
@pytest.mark.parametrize("cov", COVARIANCES)
@pytest.mark.parametrize("cash", [False, True])
def test_the_sweep_agrees_with_separate_solves(cov, limits, cash):
    seed = [cash, *f"{cov}{limits}".encode()]
    moments, arguments = random_problem(
        seed, sizes=(1, 5, 30, 120), cov=cov, limits=limits, cash=cash
    )
    del arguments["horizon"]
    table = rgop.by_horizon(moments, horizons=HORIZONS, **arguments)
    # A condition number of 1e10 leaves a variance about six digits.
    for horizon in HORIZONS:
        best = rgop.optimize(moments, horizon=horizon, **arguments)
        assert table.weights.loc[horizon].to_numpy() == pytest.approx(best.weights, abs=1e-5)
        assert table.summary.loc[horizon, "growth_rate"] == pytest.approx(
            best.growth_rate, rel=1e-6
        )


def test_the_table_is_labelled_and_sorted():
    table = rgop.by_horizon(EXAMPLE, horizons=[120, 12, 120], max_loss=0.3)
    best = rgop.optimize(EXAMPLE, horizon=120, max_loss=0.3)
    assert table.summary.index.tolist() == [12, 120]
    assert table.weights.loc[120].to_dict() == pytest.approx(best.weights.to_dict(), abs=1e-12)
    for name, figure in table.summary.loc[120].items():
        assert figure == pytest.approx(getattr(best, name), rel=1e-12)
    assert table.guarantee == "real"


@pytest.mark.parametrize("size", [None, 12])
def test_given_weights(size):
    support = size and rgop.EllipsoidalSupport(EXAMPLE.mean, EXAMPLE.cov, size)
    table = rgop.by_horizon(EXAMPLE, horizons=[12, 60], weights={"Hlth": 1}, ambiguity=support)
    mine = rgop.evaluate({"Hlth": 1}, EXAMPLE, horizon=60, ambiguity=support)
    assert table.summary.loc[60, "growth_rate"] == pytest.approx(mine.growth_rate, rel=1e-12)


@pytest.mark.parametrize(
    "horizons", [[], 120, np.array(120), "120", [0], [1.5], itertools.count(1)]
)
def test_bad_horizons_are_named(horizons):
    with pytest.raises(rgop.DataError, match="horizon"):
        rgop.by_horizon(EXAMPLE, horizons=horizons)


@pytest.mark.filterwarnings("ignore:.*(may be stale|a flag or a code)")
def test_a_loss_limit_that_only_a_short_horizon_breaks_is_noticed():
    calm, lively = np.zeros(100), np.tile([0.08, -0.02], 50)
    calm[0] = -0.15
    moments = rgop.estimate(pd.DataFrame({"calm": calm, "lively": lively}), method="sample")
    options = {"epsilon": 0.25, "max_loss": 0.05}
    assert rgop.optimize(moments, horizon=10**4, **options).weights["calm"] == 0
    with pytest.warns(UserWarning, match="breaks max_loss") as caught:
        rgop.by_horizon(moments, horizons=[1, 2, 10**4], **options)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_loss_limit_that_only_a_short_horizons_mean_contradicts_is_refused():
    moments = rgop.Moments([-0.02, 0.03], np.diag([1e-6, 0.0025]))
    with pytest.raises(rgop.InfeasibleError, match="Raise max_loss"):
        rgop.by_horizon(moments, horizons=[1, 10**4], epsilon=0.25, max_loss=0.01)
