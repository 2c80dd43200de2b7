"""Small markets for the tests of the experiments."""

import numpy as np
import pandas as pd

import rgop
from rgop.experiments.simulation.lognormal import simulate_returns

MOMENTS = rgop.Moments(
    {"stocks": 0.01, "bonds": 0.004, "gold": 0.006},
    [[0.0025, 0.0002, 0.0003], [0.0002, 0.0004, 0.0001], [0.0003, 0.0001, 0.002]],
)
QUICK = {"window": 24, "refit": 6, "universal_samples": 1000}


def monthly_returns(rows=48, seed=0):
    """Returns from January 2001."""
    dates = pd.date_range("2001-01", periods=rows, freq="ME")
    return simulate_returns(MOMENTS, rows, seed=seed).set_axis(dates)


def error_ratios(runs):
    """For (values, standard errors) from many seeds: the real spread over the stated one."""
    values, errors = (np.array(column, dtype=float) for column in zip(*runs, strict=True))
    stated = np.sqrt(np.mean(errors**2, axis=0))
    spread = values.std(axis=0, ddof=1)
    is_exact = stated < 1e-13
    assert (spread[is_exact] < 1e-13).all()
    return spread[~is_exact] / stated[~is_exact]
