"""Explicit distributions, in exact fractions, against the two guarantees on the paper's example."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import sympy

import rgop
from derivations.extensions import ruin
from derivations.symbols import T, m, s
from rgop.formulas.guarantee import curvature, guaranteed_growth
from tests.benchmarks.bench_actual_wealth import EPSILON, worst_found
from tests.formulas.exchangeable import Exchangeable, exact_moments, path_type, statistics

HORIZON = 120
BEST = rgop.optimize(rgop.example_moments("sample"), horizon=HORIZON)
WEIGHTS, ASSET_MEANS, COV, MEAN, VARIANCE = exact_moments(BEST)
# Just above the least jump that the moments allow, which is irrational.
JUMP = Fraction("1.0093")


def two_points(mean, variance, step):
    """The values and the probabilities of a variable with these moments, one value `step` up."""
    chance = variance / (variance + step**2)
    return [(mean + step, chance), (mean - variance / step, 1 - chance)]


def ruinous(jump):
    """One period returns −1 and the others jump − 1, or else all periods return the same."""
    chance = HORIZON * VARIANCE / jump**2
    average = jump - 1 - jump / HORIZON
    level = (MEAN - chance * average) / (1 - chance)
    spread = (VARIANCE / HORIZON + MEAN**2 - chance * average**2) / (1 - chance) - level**2
    constants = two_points(level, spread, Fraction(1, 100))
    return Exchangeable(
        [path_type((-1, 1), (jump - 1, HORIZON - 1))]
        + [path_type((value, HORIZON)) for value, _ in constants],
        [chance] + [(1 - chance) * p for _, p in constants],
    )


def moments(outcomes, probabilities):
    """The exact mean and second moments of the rows of `outcomes`, in integers for speed."""
    rows, chances = np.array(outcomes, dtype=object), np.array(probabilities, dtype=object)
    scale, total = (math.lcm(*(x.denominator for x in array.flat)) for array in (rows, chances))
    whole = np.frompyfunc(int, 1, 1)
    rows, chances = whole(rows * scale), whole(chances * total)
    first, second = chances @ rows, rows.T * chances @ rows
    return first * Fraction(1, total * scale), second * Fraction(1, total * scale**2)


@pytest.fixture(scope="module")
def scenarios():
    """Every path of the ruinous distribution in full, and its probability."""
    mixture = ruinous(JUMP)
    paths = [np.roll(list(mixture.paths[0].elements()), t) for t in range(HORIZON)]
    paths += [list(path.elements()) for path in mixture.paths[1:]]
    chance, *others = mixture.probabilities
    return np.array(paths), np.array([chance / HORIZON] * HORIZON + others)


def test_white_noise_with_the_optimums_moments_is_ruined_more_often_than_epsilon(scenarios):
    paths, probabilities = scenarios
    assert probabilities.min() > 0
    assert probabilities.sum() == 1
    first, second = moments(paths, probabilities)
    assert (first == MEAN).all()
    assert (second == MEAN**2 + VARIANCE * np.eye(HORIZON, dtype=object)).all()
    ruined = probabilities[(1 + paths).prod(axis=1) == 0].sum()
    assert ruined > EPSILON
    assert round(float(ruined), 4) == 0.1170


def test_the_construction_stops_at_the_derived_probability():
    z = ruin.root.subs({m: MEAN, s: sympy.sqrt(VARIANCE), T: HORIZON})
    least_jump = math.sqrt(HORIZON * VARIANCE / float(1 - z**2))
    assert least_jump < JUMP < least_jump + 1e-4
    assert ruinous(Fraction(least_jump + 1e-12)).is_white_noise(MEAN, VARIANCE)
    assert not ruinous(Fraction(least_jump - 1e-12)).is_white_noise(MEAN, VARIANCE)


def asset_noise():
    """Asset returns with the example's moments: one column of Σ = LDLᵀ moves at a time."""
    rest, count, outcomes = COV, len(COV), []
    for i in range(count):
        column, pivot = rest[i] / rest[i, i], rest[i, i]
        rest = rest - pivot * np.outer(column, column)
        for size, chance in two_points(0, count * pivot, Fraction(1, 10)):
            outcomes.append((ASSET_MEANS + size * column, chance / count))
    return outcomes


def test_corollary_one_lifts_it_to_the_ten_assets(scenarios):
    loading, noise = COV @ WEIGHTS / VARIANCE, asset_noise()
    residuals = np.array([xi - loading * (WEIGHTS @ xi) for xi, _ in noise])
    chances = np.array([chance for _, chance in noise])
    assert chances.min() > 0
    assert chances.sum() == 1
    assert not (residuals @ WEIGHTS).any()
    assert loading @ WEIGHTS == 1

    # The periods are exchangeable and draw their residuals independently, so two stand for all.
    paths, probabilities = scenarios
    eta, eta_products = moments(paths[:, :2], probabilities)
    rest, rest_products = chances @ residuals, residuals.T * chances @ residuals
    mixed = eta[0] * (np.outer(loading, rest) + np.outer(rest, loading))
    square, means = np.outer(loading, loading), np.outer(ASSET_MEANS, ASSET_MEANS)
    assert (eta[0] * loading + rest == ASSET_MEANS).all()
    assert (eta_products[0, 0] * square + mixed + rest_products == COV + means).all()
    assert (eta_products[0, 1] * square + mixed + np.outer(rest, rest) == means).all()


def test_the_statistics_of_a_path_type_are_those_of_all_its_orders():
    path = path_type((Fraction(-1, 3), 2), (Fraction(1, 7), 1), (2, 1), (5, 0))
    orders = list(permutations(path.elements()))
    first, second = moments(orders, [Fraction(1, len(orders))] * len(orders))
    assert statistics(path) == [1, first[2], second[1, 1], second[0, 3]]


def test_the_value_at_risk_ignores_outcomes_no_likelier_than_epsilon():
    paths = [path_type((-1, 2)), path_type((0, 2)), path_type((1, 2))]
    mixture = Exchangeable(paths, [Fraction(1, 20), Fraction(1, 20), Fraction(9, 10)])
    assert [mixture.wealth_at_risk(Fraction(n, 40)) for n in (1, 2, 3, 4)] == [0, 1, 1, 4]


@pytest.mark.parametrize(("horizon", "loss"), [(12, Fraction(1, 2)), (120, Fraction(3, 10))])
def test_the_worst_found_lies_between_the_actual_and_the_quadratic_guarantee(horizon, loss):
    found = worst_found(MEAN, VARIANCE, horizon, loss, levels=6, bisections=15)
    growth = math.log(found.wealth_at_risk(EPSILON)) / horizon
    case = BEST.mean, BEST.std, horizon, float(EPSILON)
    actual, quadratic = guaranteed_growth(*case, curvature(float(loss))), guaranteed_growth(*case)
    assert actual < growth < actual + 1e-3 < quadratic
