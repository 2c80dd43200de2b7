"""Sizes are tested before anything is built, and long numbers cannot buy unlimited work."""

import json
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import rgop
from rgop.certificate import checker
from tests.certificate.costly import Recipe, built
from tests.certificate.documents import CASES, FOLDER, KINDS, TEXTS, edited, frozen, rejection
from tests.certificate.oversized import long_rows

TOO_MUCH = "its numbers need more arithmetic than a file of its size may take"


def work_of(document):
    with checker.work_limit(0):
        checker.check(document)
        return checker.MOST_WORK - checker.WORK_LEFT.get()


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("slow_order", "a program of this order need over 150 digits"),
        ("slow_series", "claim.upper is not shown"),
        ("slow_long_number", TOO_MUCH),
    ],
)
def test_a_small_slow_file_gets_a_verdict(name, reason):
    assert reason in rejection((CASES / f"{name}.json").read_bytes())


@pytest.mark.parametrize(
    ("kind", "changes", "reason"),
    [
        ("5-given", {"problem.horizon": 200}, "order is over"),
        ("16-given", {"problem.horizon": 399, "claim.upper": "1e150"}, "over 150 digits"),
        ("21-given", {"claim.weights": ["1"]}, "weights must have"),
    ],
)
def test_sizes_are_tested_before_the_covariance_is_used(kind, changes, reason, monkeypatch):
    monkeypatch.delattr(checker, "has_factor")
    monkeypatch.delattr(checker, "times")
    assert reason in rejection(edited(kind, changes))


def test_the_rows_are_counted_before_they_are_read():
    assert "over 10000 rows" in rejection(
        edited("21-best", {"problem.constraints.A": [0] * 10_001})
    )


def test_long_rows_are_refused_before_they_fill_the_memory(monkeypatch):
    monkeypatch.setattr(checker, "MOST_VALUES_TIMES_DIGITS", 10**7)
    document = json.loads(long_rows(100, 500))  # 90 MB as integers
    tracemalloc.start()
    reason, peak = rejection(document), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "the values of A times their digits" in reason
    assert peak < 10**7


def test_only_rows_beyond_any_float_count_towards_values_times_digits(monkeypatch):
    usual, long = [(1, 10**400)] * 3, [(1, 10**400 + 1)] * 3
    monkeypatch.setattr(checker, "MOST_VALUES_TIMES_DIGITS", 6 * 401)
    assert len(checker.whole_rows([long, usual, long], "it")) == 3
    monkeypatch.setattr(checker, "MOST_VALUES_TIMES_DIGITS", 6 * 401 - 1)
    with pytest.raises(checker.RejectedError, match="values of it times their digits"):
        checker.whole_rows([long, usual, long], "it")


def test_the_work_limit_may_be_reached_but_not_passed(monkeypatch):
    document = frozen("21-best-independent")
    needed = work_of(document)
    monkeypatch.setattr(checker, "MOST_WORK", needed)
    assert [rejection(document), rejection(document)] == [None, None]
    monkeypatch.setattr(checker, "MOST_WORK", needed - 1)
    assert rejection(document) == TOO_MUCH
    assert checker.WORK_LEFT.get() is None


@pytest.mark.parametrize(("size", "megabytes"), [(999_999, 0), (10**6, 1), (20 * 10**6, 20)])
def test_a_larger_file_may_take_more_work(size, megabytes):
    with checker.work_limit(size), checker.work_limit(10**9):
        checker.charge(3, 100, 400)
        left = checker.WORK_LEFT.get()
    assert left == checker.MOST_WORK + megabytes * checker.MOST_WORK_PER_MEGABYTE - 3 * 200


def test_a_file_is_never_taken_for_larger_than_it_is():
    assert checker.written_size({"a": ["12", "3"], "b": [7, "4", {"c": "56"}]}) == 18
    assert checker.written_size([[["1"]]], 2) == 0
    for kind in KINDS:
        assert 0 < checker.written_size(frozen(kind)) < len(TEXTS[kind])


def test_the_length_of_a_fraction_is_that_of_its_longer_part():
    for value, bits in [(Fraction(-255, 2), 8), (Fraction(1, 256), 9), (0, 1)]:
        assert checker.longest([value], [1]) == checker.total_length([value]) == bits
    assert checker.total_length([Fraction(-255, 2), Fraction(1, 256)]) == 17
    assert checker.longest([], []) == 0


@pytest.mark.parametrize(
    ("recipe", "name"),
    [
        *((Recipe(assets=40, rows=9), name) for name in ("mean", "cov", "weights", "bounds")),
        *((Recipe(assets=40, rows=9), name) for name in ("A", "anchor", "multipliers", "M", "Z")),
        *((Recipe(assets=40, factors=2), name) for name in ("loadings", "specific_var")),
        *((Recipe(rows=0, knots=3), name) for name in ("thetas", "reward")),
        (Recipe(assets=40, rows=0, trading=True), "cost"),
        (Recipe("10", 3), "shape"),
        (Recipe("9", 3), "center"),
    ],
)
def test_a_long_number_in_any_field_is_charged_for(recipe, name):
    long = Recipe(**vars(recipe) | {"long": {name: ("decimal", 1200, 3)}})
    assert work_of(built(long)) > work_of(built(recipe)) + 500_000


@pytest.mark.parametrize("up", [False, True])
def test_a_logarithm_is_about_three_times_as_long_as_its_argument(up):
    assert checker.logarithm(Fraction(101, 10**399), up).denominator < 10**1400
    assert checker.logarithm(1 + Fraction(1, 10**399), up).denominator < 10**1500


@pytest.mark.parametrize("unit", [1, 7, 100, 10**9])
def test_the_series_is_rounded_outwards_at_any_precision(unit):
    for z in (Fraction(k, 300) for k in range(101) if -(-k * unit // 300) < unit):
        low, high = (checker.log_series(z, unit, up) / unit for up in (False, True))
        assert low <= np.log((1 + float(z)) / (1 - float(z))) <= high


def test_the_extremes_of_floats_are_far_from_the_work_limit():
    """The entries of this covariance fall to 1e-300, and so does a mean."""
    places, mean = np.arange(60), np.linspace(0.002, 0.012, 60)
    mean[0] = 1.2345678e-300
    moments = rgop.Moments(mean, 0.002 * 1.1e-5 ** abs(places[:, None] - places))
    trading = {"holdings": np.full(60, 1 / 60), "cost": 0.002, "epsilon": 1.23e-49}
    best = rgop.optimize(moments, horizon=10**15, dependence="independent", max_loss=0.4, **trading)
    assert work_of(json.loads(rgop.certify(best).to_json())) < checker.MOST_WORK / 10


def test_a_lack_of_memory_is_not_a_rejection(monkeypatch, capsys):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(checker, "covariance", exhausted)
    assert checker.main([str(FOLDER / "21-best.json")]) == 2
    assert "not enough memory" in capsys.readouterr().err
    with pytest.raises(rgop.DataError, match="not enough memory"):
        rgop.verify(FOLDER / "21-best.json")


@pytest.mark.parametrize("digits", [60, 120, 399])
def test_rounding_the_series_leaves_the_curvature_as_it_was(digits):
    """A primal point is built for exactly these bounds, so a released certificate needs them."""
    assert checker.curvature_bounds(Fraction(1, 10**digits)) == (1, 1 + Fraction(1, 10**50))


@pytest.mark.parametrize("factor", [-1, 0, 1, 2])
def test_a_vector_is_scaled_by_any_factor(factor):
    assert checker.scaled(factor, [Fraction(0), Fraction(3)]) == [0, 3 * factor]


def test_a_table_names_an_entry_that_is_no_number():
    with pytest.raises(checker.RejectedError, match="it holds something other than a number"):
        checker.table([["1", "x"]], "it", 1, 2)
