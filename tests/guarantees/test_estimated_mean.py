import math

import numpy as np
import pytest

import rgop
from rgop.guarantees.choice import guarantee_of
from rgop.model.question import Question

MEAN, STD, HORIZON, ROWS = 0.009, 0.04, 240, 120


def adjusted_for_estimation(rows, **options):
    question = Question.checked(rgop.Moments([MEAN], [[STD**2]]), horizon=HORIZON, **options)
    return guarantee_of(question).adjusted_for_estimation(question, MEAN, STD, rows)


@pytest.mark.parametrize("dependence", ["uncorrelated", "independent", rgop.Autocorrelation(3)])
@pytest.mark.parametrize("ambiguity", [None, rgop.MomentAmbiguity(0.01, 1.2)])
def test_an_endless_history_needs_no_allowance(dependence, ambiguity):
    options = {"dependence": dependence, "ambiguity": ambiguity, "max_loss": 0.3}
    exact = rgop.evaluate([1], rgop.Moments([MEAN], [[STD**2]]), horizon=HORIZON, **options)
    assert adjusted_for_estimation(math.inf, **options) == pytest.approx(
        exact.growth_rate, abs=1e-12
    )


@pytest.mark.parametrize("ratio", [1, 3])
def test_the_error_in_the_mean_adds_to_that_of_the_future(ratio):
    k = math.sqrt(19 * ratio * (1 / HORIZON + 1 / ROWS))
    expected = (1 - (1 - MEAN + k * STD) ** 2 - STD**2 * (HORIZON - ratio) / (0.05 * HORIZON)) / 2
    assert adjusted_for_estimation(ROWS, dependence=rgop.Autocorrelation(ratio)) == pytest.approx(
        expected
    )


def test_the_chernoff_bound_is_at_its_best_theta():
    theta = np.geomspace(0.1, 20, 20_000)
    h = (0.7**-theta - 1 - 0.3 * theta) / (theta * 0.09)
    drift = MEAN - h * (MEAN**2 + STD**2) - theta * HORIZON * STD**2 / (2 * ROWS)
    expected = (drift - math.log(20) / (theta * HORIZON)).max()
    found = adjusted_for_estimation(ROWS, dependence="independent", max_loss=0.3)
    assert found == pytest.approx(expected, abs=1e-8)
