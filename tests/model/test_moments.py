import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rgop
from tests.problems import five_factor

NAMES = ["a", "b", "c"]
MEAN = pd.Series([0.01, 0.02, 0.03], NAMES)
COV = pd.DataFrame([[4, 1, 0.5], [1, 9, 2], [0.5, 2, 16]], NAMES, NAMES) * 1e-4


def test_labels_are_aligned_in_the_order_of_the_mean():
    moments = rgop.Moments(MEAN, COV.loc[["c", "a", "b"], ["b", "c", "a"]])
    pd.testing.assert_frame_equal(moments.cov, COV)
    assert moments.mean.to_dict() == MEAN.to_dict()


def test_labels_come_from_whichever_input_has_them():
    assert list(rgop.Moments(MEAN.to_numpy(), COV).assets) == NAMES
    assert list(rgop.Moments(MEAN.to_dict(), COV.to_numpy()).assets) == NAMES
    assert isinstance(rgop.Moments(MEAN.to_numpy(), COV.to_numpy()).mean, np.ndarray)


def test_exact_number_types_are_numbers():
    assert rgop.Moments([Fraction(1, 100)], [[Decimal("0.04")]]).cov[0, 0] == 0.04


@pytest.mark.parametrize("size", [3, 128, 129, 300])
@pytest.mark.parametrize("order", "CF")
def test_the_covariance_comes_back_unchanged_and_the_input_is_left_alone(size, order):
    mean, cov = five_factor(size)
    given = cov.copy(order=order)
    moments = rgop.Moments(mean, given)
    assert (moments.cov == cov).all()
    assert (given == cov).all()
    given[0, 0] = 1
    assert moments.cov[0, 0] == cov[0, 0]


def test_moments_cannot_be_changed_but_can_be_copied():
    moments = rgop.Moments(*five_factor(3))
    with pytest.raises(ValueError, match="read-only"):
        moments.mean[0] = 1
    with pytest.raises(AttributeError):
        moments.mean = None
    for twin in (pickle.loads(pickle.dumps(moments)), copy.deepcopy(moments)):
        assert (twin.cov == moments.cov).all()


def test_asymmetry_of_rounding_size_is_accepted():
    mean, cov = five_factor(200)
    cov[3, 170] = np.nextafter(cov[3, 170], 1)
    stored = rgop.Moments(mean, cov).cov
    assert (stored == stored.T).all()


def changed(row, column, value, both=True):
    cov = COV.copy()
    cov.loc[row, column] = value
    if both:
        cov.loc[column, row] = value
    return cov


@pytest.mark.parametrize(
    ("mean", "cov", "message"),
    [
        (MEAN.where(MEAN < 0.025), COV, "mean is NaN for 'c'"),
        (MEAN, changed("a", "c", np.nan), "covariance is NaN for 'a' and 'c'"),
        (MEAN, changed("b", "b", np.inf), "inf for 'b'"),
        (MEAN, changed("a", "b", np.inf), "inf for 'a' and 'b'"),
        (MEAN.rename({"c": "z"}), COV, "lack 'z' and also name 'c'"),
        (MEAN.rename({"c": "a"}), COV, "'a' more than once"),
        (MEAN.to_numpy()[:2], COV.to_numpy(), r"shape \(3, 3\).*2 assets"),
        (MEAN.to_numpy()[:2], COV, r"shape \(3, 3\).*2 assets"),
        (COV, COV, "one number for each asset"),
        ([], [], "one number for each asset"),
        (["0.01", "x", "y"], COV, "real numbers, but holds '0.01'"),
        ([1j, 0, 0], COV, "real numbers"),
        (None, COV, "real numbers, but holds None"),
        (MEAN, [[1, 0], [1]], "ragged"),
        (np.ma.masked_greater(MEAN.to_numpy(), 0.025), COV, "masked"),
        (MEAN, changed("a", "b", 2e-4, both=False), "not symmetric: for '.' and '.'"),
        (MEAN, changed("a", "b", 9e-4), r"indefinite.*eigenvalue being -0\.000\d+.*diagonal"),
        (MEAN, changed("b", "b", -1e-4), "negative for 'b'"),
        (MEAN * 100, COV * 1e4, "percent"),
        (MEAN + 50, COV, "prices"),
        (MEAN - 1.02, COV, "more than everything"),
    ],
)
def test_bad_moments_are_named(mean, cov, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.Moments(mean, cov)


def test_asymmetry_far_from_the_diagonal_is_found():
    mean, cov = five_factor(300)
    cov[5, 290] *= 1.001
    with pytest.raises(rgop.DataError, match="asset 290 and asset 5"):
        rgop.Moments(mean, cov)


@pytest.mark.parametrize(
    ("mix", "message"),
    [
        ([0, 1, 0], "'b' and 'd' duplicate each other.*shrinkage"),
        ([0.5, 0, 0.5], "'a', 'c' and 'd' are linearly dependent.*shrinkage"),
        ([0, 0, 0], "'d' does not vary"),
    ],
)
def test_a_singular_covariance_names_the_assets(mix, message):
    lift = pd.DataFrame([*np.eye(3), mix], [*NAMES, "d"], NAMES)
    with pytest.raises(rgop.AssumptionError, match=f"singular.*eigenvalue.*{message}"):
        rgop.Moments(lift @ MEAN, lift @ COV @ lift.T)


def test_definiteness_does_not_depend_on_units():
    scale = np.array([1, 1e-8, 1e-4])
    assert rgop.Moments(MEAN, COV * np.outer(scale, scale)).cov.loc["b", "b"] < 1e-18


@pytest.mark.parametrize(("delta1", "delta2"), [(-1, 2), (0, 0.9), (np.nan, 2), ("1", 2)])
def test_bad_moment_ambiguity(delta1, delta2):
    with pytest.raises(rgop.DataError, match="delta"):
        rgop.MomentAmbiguity(delta1, delta2)
