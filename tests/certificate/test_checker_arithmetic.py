"""The checker's numbers, linear algebra and logarithm, against independent computations."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from rgop.certificate import checker
from tests.certificate.oracle import is_covariance
from tests.certificate.oracle_numbers import mp, real


def gram(rng, size, rank):
    factor = [
        [Fraction(rng.randint(-99, 99), rng.randint(1, 9)) for _ in range(rank)]
        for _ in range(size)
    ]
    return np.array(factor) @ np.array(factor).T


@pytest.mark.parametrize(
    "text",
    [
        "0",
        "-0.0",
        "007",
        "-1.50",
        "3/4",
        "-6/04",
        "1e3",
        "-2.5E-3",
        "1e+400",
        "1e-400",
        "-0.05",
        "-1.25e-07",
    ],
)
def test_a_number_means_what_fraction_reads(text):
    assert checker.number(text, "x") == Fraction(text)


@pytest.mark.parametrize(
    "text",
    [
        *("", "+1", "--1", " 1", "1\n", "1_0", ".5", "5.", "1e", "0x1", "nan", "inf", "١"),
        *("1/0", "1/00", "1/-2", "1.5/2", "1/2e1", "1e401", "1e-401", "1e0001", 1, 0.5, True),
    ],
)
def test_anything_else_is_no_number(text):
    with pytest.raises(checker.RejectedError, match="x holds something other than a number"):
        checker.number(text, "x")


@pytest.mark.parametrize(
    ("value", "down", "up"),
    [("1/3", "0.33", "0.34"), ("-1/300", "-0.01", "0.00"), ("-12.05", "-12.05", "-12.05")],
)
def test_a_printed_bound_is_rounded_outwards(value, down, up):
    assert [checker.decimal(Fraction(value), 2, up=way) for way in (False, True)] == [down, up]


def test_the_smallest_usual_number_is_read():
    assert checker.number(f"1.{'0' * 30}e-99", "it") == Fraction(1, 10**99)


@pytest.mark.parametrize("value", [Fraction(1, 3), Fraction(-1, 3), Fraction(7, 10), Fraction(0)])
def test_a_fraction_is_rounded_to_the_nearest_unit_on_its_side(value):
    for up, nearest in ((False, math.floor), (True, math.ceil)):
        assert checker.rounded(value, up) * checker.UNIT == nearest(value * checker.UNIT)


@pytest.mark.parametrize("reader", ["symmetric", "symmetric_fractions"])
@pytest.mark.parametrize(("above", "below"), ["12", "21"])
def test_a_matrix_that_is_not_symmetric_is_rejected(reader, above, below):
    with pytest.raises(checker.RejectedError, match="it is not symmetric"):
        getattr(checker, reader)([["1", above], [below, "1"]], "it", 2)


@pytest.mark.parametrize("entry", ["x", 1, ["1"]])
def test_an_entry_that_is_no_number_is_rejected(entry):
    with pytest.raises(checker.RejectedError, match="something other than a number"):
        checker.vector(["1", entry], "it", 2)
    with pytest.raises(checker.RejectedError, match="something other than a number"):
        checker.symmetric([[entry]], "it", 1)


def test_a_weight_is_compared_with_its_bounds_exactly():
    limits = {"lower": ["0", "0"], "upper": ["1/2", "1"], "A": [], "b": []}
    constraints = checker.Constraints(limits, checker.Trading({"horizon": 1}, 2))
    constraints.require_met([Fraction(1, 2), Fraction(1, 2)])
    with pytest.raises(checker.RejectedError, match="weight 0 is outside"):
        constraints.require_met([Fraction(2, 3), Fraction(1, 3)])


def test_small_matrices_are_decided_exactly():
    values = [Fraction(k) for k in (-2, -1, 0, 1, 2, 4)] + [Fraction(-1, 10**200)]
    values += [Fraction(1, 2), Fraction(1, 3), Fraction(2, 3), Fraction(3, 4)]
    for a, b, c in itertools.product(values, repeat=3):
        assert checker.is_semidefinite([[a]]) == (a >= 0)
        assert checker.is_semidefinite([[a, b], [b, c]]) == (a + c >= 0 and a * c >= b * b)


def test_a_larger_matrix_must_be_zero_or_definite():
    for diagonal in itertools.product((-1, 0, 1), repeat=3):
        matrix = (np.diag(diagonal) * Fraction(1)).tolist()
        assert checker.is_semidefinite(matrix) == (diagonal in ((0, 0, 0), (1, 1, 1)))


@pytest.mark.parametrize("size", [1, 2, 3, 6, 12])
def test_definiteness_is_never_claimed_wrongly_and_seldom_missed(size):
    rng = random.Random(size)
    for _ in range(6):
        singular = gram(rng, size + 1, size)
        scale = np.array([Fraction(10) ** rng.randint(-60, 60) for _ in singular])
        for digits, sign in itertools.product((1, 22, 26, 27, 30, 53, 80), (-1, 0, 1)):
            matrix = singular + np.diag(singular.diagonal()) * Fraction(sign, 10**digits)
            accepted = checker.is_definite((matrix * np.outer(scale, scale)).tolist())
            assert accepted <= (sign > 0)
            assert accepted >= (sign > 0 and digits <= 22)


@pytest.mark.parametrize("bits", [1, 3, 5])
def test_definiteness_is_sound_at_any_precision(bits, monkeypatch):
    monkeypatch.setattr(checker, "FACTOR_BITS", bits)
    rng = random.Random(bits)
    for size in [2, 3, 4] * 40:
        matrix = gram(rng, size, size)
        matrix += np.diag(matrix.diagonal()) * Fraction(rng.randint(-20, 40), 100)
        assert checker.is_definite(matrix.tolist()) <= is_covariance(matrix)


@pytest.mark.parametrize("root", [lambda n: 1, lambda n: math.isqrt(n) // 2, lambda n: 3 * 2**88])
def test_the_residual_decides_whatever_the_factor(root, monkeypatch):
    """A poor factor leaves a residual that may not be dominant, but never proves a falsehood."""
    monkeypatch.setattr(checker, "isqrt", root)
    rng = random.Random(0)
    for size in [2, 3] * 20:
        assert not checker.is_definite(gram(rng, size, size - 1).tolist())


def test_the_residual_must_be_dominant_whatever_was_rounded_off(monkeypatch):
    """With the factor I and no scaling, the residual is the matrix less I."""
    monkeypatch.setattr(checker, "FACTOR_BITS", 4)
    monkeypatch.setattr(checker, "isqrt", lambda _: 1)
    monkeypatch.setattr(checker, "divmod", lambda entry, _: (0, entry), raising=False)
    for a, b, c in itertools.product(range(146, 152), repeat=3):
        matrix = np.array([[300, a, b], [a, 301, c], [b, c, 302]])
        others = matrix.sum(axis=1) - matrix.diagonal()
        dominant = (matrix.diagonal() - 1 > others + 2).all()
        assert (
            checker.is_definite([list(map(Fraction, row)) for row in matrix.tolist()]) == dominant
        )


@pytest.mark.parametrize("bits", [29, 58, 88])
@pytest.mark.parametrize("sign", [-1, 1])
def test_packed_columns_do_not_spill_at_the_largest_entries(sign, bits):
    """Its smallest eigenvalue is `own`, and its factor's first column is nearly ±`bias`."""
    signs = np.array([sign**i for i in range(70)])
    for own in (Fraction(1, 10**4), Fraction(0), Fraction(-1, 10**40)):
        matrix = np.outer(signs, signs) * Fraction(7, 2) + np.eye(70, dtype=int) * own
        table = checker.tabled([list(map(Fraction, row)) for row in matrix.tolist()])
        assert checker.factor_fits(table, bits, checker.unwatched) == (own > 0)


@pytest.mark.parametrize("sign", [-1, 1])
def test_packed_columns_do_not_spill_under_a_long_row(sign):
    """Row 64 of the factor starts with 64 entries of ±1/8, which leave it `own` of its diagonal."""
    for own in (Fraction(1, 100), Fraction(0)):
        matrix = np.eye(66, dtype=int) * Fraction(1)
        matrix[64, :64] = matrix[:64, 64] = Fraction(sign, 8)
        matrix[64, 64] += own
        assert checker.factor_fits(checker.tabled(matrix.tolist()), 29, checker.unwatched) == (
            own > 0
        )


@pytest.mark.parametrize("between", ["-1e100", "1e100"])
def test_an_entry_too_large_to_pack_is_a_refusal(between):
    assert not checker.has_factor(checker.symmetric([["1", between], [between, "1"]], "it", 2))


def test_a_matrix_may_write_one_number_in_two_ways():
    matrix = checker.symmetric([["1", "0.50"], ["1/2", "2.5e-01"]], "it", 2)
    assert checker.fractions(matrix) == [[1, Fraction(1, 2)], [Fraction(1, 2), Fraction(1, 4)]]


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_the_inverse_is_exact(size):
    matrix = gram(random.Random(size), size, size)
    product = matrix @ np.array(checker.negated_inverse(matrix.tolist()))
    assert (product == -np.eye(size)).all()


def curvature(loss):
    return -2 * (mp.log(1 - loss) + loss) / loss**2


@pytest.mark.parametrize(
    ("near", "digits"),
    [("0.02", 250), *((near, 90) for near in ("0.3", "0.4999", "0.5", "0.7499", "0.9999999"))],
)
@pytest.mark.parametrize("side", [-1, 1])
def test_the_curvature_is_enclosed_even_beside_a_rounding_boundary(near, digits, side):
    """The curvature lies 10^−digits from the boundary, closer than the series' remainder."""
    with mp.workdps(digits + 60):
        unit = mp.mpf(10) ** -50
        target = mp.nint(curvature(mp.mpf(near)) / unit) * unit + side * mp.mpf(10) ** -digits
        start = mp.mpf(near), mp.mpf(near) + unit
        root = mp.findroot(lambda loss: curvature(loss) - target, start)
        loss = Fraction(int(root * 10 ** (digits + 20)), 10 ** (digits + 20))
        low, high = checker.curvature_bounds(loss)
        assert real(low) < curvature(real(loss)) < real(high)
    assert high - low <= Fraction(2, 10**50)


def test_a_tiny_max_loss_keeps_its_precision():
    loss = Fraction(1, 10**30)
    low, high = checker.curvature_bounds(loss)
    assert low < 1 + 2 * loss / 3 < high <= low + Fraction(1, 10**50)
