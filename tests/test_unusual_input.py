"""Extreme numbers and odd labels end in a right answer or a named error."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.certificate import document
from tests.problems import five_factor, random_problem

MEAN, COV = five_factor(3)
PLAIN = rgop.Moments(MEAN, COV)
PAIRS = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])


def named(labels):
    return rgop.Moments(pd.Series(MEAN, labels), pd.DataFrame(COV, labels, labels))


def best(moments=PLAIN, **options):
    return rgop.optimize(moments, horizon=120, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rgop.Constraints(upper=None), "give a wide one"),
        (lambda: rgop.Constraints(lower=-1e308), "give a wide one"),
        (lambda: rgop.Constraints(groups={"g": ([([1],)], 0, 1)}), "must list one asset"),
        (lambda: rgop.Constraints(groups={"g": (np.array(1), 0, 1)}), "least, most"),
        (lambda: rgop.Moments([0.01, 1e300, 0.01], COV), "at most 1e.50"),
        (lambda: rgop.Moments(MEAN, np.diag([0.01, 0.01, 1e300])), "at most 1e.50"),
        (lambda: rgop.Moments(MEAN, 1e-320 * np.eye(3)), "does not vary"),
        (lambda: rgop.MomentAmbiguity(0, 1e308), "delta2"),
        (lambda: best(epsilon=1e-300), "at least 1e-50"),
        (lambda: rgop.evaluate([1e200, -1e200, 1], PLAIN, horizon=1), "at most 1e.50"),
        (lambda: rgop.verify("a\0b"), "null character"),
        (lambda: rgop.certify(best()).save(3), "takes a path"),
    ],
)
def test_what_cannot_be_used_is_named(call, message):
    with pytest.raises(rgop.RgopError, match=message):
        call()


@pytest.mark.parametrize("cash_rate", [None, 0.001])
def test_the_limits_themselves_do_not_overflow(cash_rate):
    portfolio = best(epsilon=1e-50, ambiguity=rgop.MomentAmbiguity(1e50, 1e50), cash_rate=cash_rate)
    certificate = rgop.certify(portfolio)
    assert float(certificate.lower) == pytest.approx(portfolio.growth_rate, rel=1e-12)
    assert float(certificate.upper) == pytest.approx(portfolio.growth_rate, rel=1e-12)


def test_a_row_of_denormal_numbers_is_slack():
    limits = rgop.Constraints(A=[[1e-320] * 3], b=[1])
    assert best(constraints=limits).weights == pytest.approx(best().weights)


def test_a_minute_holding_is_certified():
    mine = rgop.evaluate([1e-200, 0, 0, 1], PLAIN, horizon=120, cash_rate=0.001)
    assert float(rgop.certify(mine).lower) == pytest.approx(mine.growth_rate)


def test_a_number_too_long_for_a_certificate_is_named():
    with pytest.raises(rgop.CertificateError, match="digits"), document.rejection_explained():
        document.serialise(Fraction(1, 3**10_000))


def test_a_floor_above_the_mean_is_impossible_with_a_support_too():
    losing = rgop.Moments([-0.02], [[0.001]])
    support = rgop.EllipsoidalSupport(losing.mean, losing.cov, 3)
    with pytest.raises(rgop.InfeasibleError, match="Raise max_loss"):
        best(losing, max_loss=0.01, ambiguity=support)


@pytest.mark.parametrize("cash_rate", [None, -0.5])
@pytest.mark.parametrize(
    "labels",
    [
        PAIRS,
        pd.Index([("a", 1), ("a", 2, 3), "b"], tupleize_cols=False),
        pd.Index([2, 0, 1]),
        pd.Index([1, "1", 1.5]),
        pd.date_range("2020", periods=3),
        pd.IntervalIndex.from_tuples([(0, 2), (1, 3), (2, 4)]),
    ],
)
def test_any_label_names_its_asset(labels, cash_rate):
    fixed = {labels[1]: 0.7, labels[0]: 0.1}
    limits = rgop.Constraints(lower=fixed, upper=fixed, groups={"g": ([labels[2]], 0.2, None)})
    weights = best(named(labels), constraints=limits, cash_rate=cash_rate).weights
    assert weights.index[:3].tolist() == labels.tolist()
    assert weights.to_numpy()[:3] == pytest.approx([0.1, 0.7, 0.2])


@pytest.mark.parametrize(
    ("labels", "near_miss"),
    [(PAIRS, ("a",)), (PAIRS, ("a", 1, 3)), (pd.interval_range(0, 3), 0.5)],
)
def test_part_of_a_label_names_nothing(labels, near_miss):
    with pytest.raises(rgop.DataError, match="but the assets are"):
        rgop.evaluate({near_miss: 1}, named(labels), horizon=1)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copied_result_is_whole_and_its_moments_stay_read_only(copied):
    original = best(cash_rate=0.001, constraints=rgop.Constraints(upper=0.5))
    twin = copied(original)
    assert rgop.certify(twin).to_json() == rgop.certify(original).to_json()
    assert not twin.moments.mean.flags.writeable
    assert not twin.moments.cov.flags.writeable


def test_threads_give_the_same_certificates():
    def certified(seed):
        moments, arguments = random_problem(seed, sizes=(3, 10), cov="factor", limits="caps")
        return rgop.certify(rgop.optimize(moments, **arguments)).to_json()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(certified, range(12))) == list(map(certified, range(12)))
