"""How far the guarantee on actual wealth lies below the worst distribution that a search finds.

A linear program mixes path types so as to put the most probability on a growth rate, and bisection
finds the lowest rate that gets more than epsilon. The mixture is then solved again in fractions, so
its moments, its floor and its wealth are exact, whatever the search did.
"""

import math
from fractions import Fraction

import numpy as np
import sympy
from scipy.optimize import linprog

import rgop
from rgop.formulas.guarantee import curvature, guaranteed_growth
from tests.formulas.exchangeable import (
    Exchangeable,
    exact_moments,
    path_type,
    statistics,
    white_noise,
)

EPSILON = Fraction(1, 20)
HORIZONS = (12, 120, 600)
LOSSES = tuple(Fraction(n, 10) for n in (1, 2, 3, 5))
# Keeps the probability above epsilon through the solver's tolerance.
SPARE_PROBABILITY = 1e-6


def losing_types(growth, horizon, loss, levels):
    """Rows (j, y, u): j periods at the floor, one at y and the rest at u, with this log growth."""
    floored, step = (x.ravel() for x in np.meshgrid(np.arange(horizon - 1), np.arange(levels)))
    floor = math.log1p(-loss)
    middle = floor + (growth - floor) * step / (levels - 1)
    rest = (horizon * growth - floored * floor - middle) / (horizon - 1 - floored)
    # Greater gains only spoil the scaling of the program.
    kept = rest < 2
    return np.column_stack([floored[kept], np.expm1(middle[kept]), np.expm1(rest[kept])])


def other_types(mean, std, horizon, loss):
    """Constant paths, and one with all its gains in one period, to take up any spare variance."""
    levels = mean + std / math.sqrt(horizon) * np.linspace(-1, 1, 401)
    spike = horizon * (mean + loss) - loss
    return np.array([*([0, x, x] for x in levels), [horizon - 1, spike, 0]])


def most_probable(losing, others, mean, std, horizon, loss):
    """The greatest probability of the losing types under white noise, and the types it uses."""
    types = np.vstack([losing, others])
    floored, middle, rest = types.T
    counts = np.array([floored, np.ones(len(types)), horizon - 1 - floored])
    scores = (np.array([np.full(len(types), -loss), middle, rest]) - mean) / std
    total = (counts * scores).sum(axis=0) / math.sqrt(horizon)
    squares = (counts * scores**2).sum(axis=0) / horizon
    result = linprog(
        -1.0 * (np.arange(len(types)) < len(losing)),
        A_eq=[np.ones(len(types)), total, total**2, squares],
        b_eq=[1, 0, 1, 1],
        method="highs-ds",
        options={"presolve": False, "primal_feasibility_tolerance": 1e-9},
    )
    return -result.fun, types[result.x > 0]


def repaired(types, mean, variance, horizon, loss):
    """The mixture of these types that has exactly the moments of white noise."""
    paths = [
        path_type((-loss, int(j)), (max(y, -loss), 1), (u, horizon - 1 - int(j)))
        for j, y, u in types
    ]
    equations = sympy.Matrix([statistics(path) for path in paths]).T
    solution = equations.LUsolve(sympy.Matrix(white_noise(mean, variance)))
    return Exchangeable(paths, [Fraction(x.p, x.q) for x in solution])


def worst_found(mean, variance, horizon, loss, levels=40, bisections=22):
    """White noise that respects the floor, with as low a value-at-risk as the search reaches."""
    problem = float(mean), math.sqrt(variance), horizon, float(loss)
    others = other_types(*problem)
    low, high = math.log1p(-loss), float(mean)
    for _ in range(bisections):
        growth = (low + high) / 2
        losing = losing_types(growth, horizon, float(loss), levels)
        probability, types = most_probable(losing, others, *problem)
        if probability > EPSILON + SPARE_PROBABILITY:
            high, best = growth, types
        else:
            low = growth
    found = repaired(best, mean, variance, horizon, loss)
    assert found.is_white_noise(mean, variance)
    assert found.greatest_loss() <= loss
    return found


def main():
    best = rgop.optimize(rgop.example_moments("sample"), horizon=120)
    *_, mean, variance = exact_moments(best)
    print(
        "| T | L | Guarantee | Worst found | Gap | Guaranteed multiple | Worst multiple found "
        "| Ratio | Quadratic multiple |\n" + "|--:" * 9 + "|"
    )
    for horizon in HORIZONS:
        case = best.mean, best.std, horizon, float(EPSILON)
        quadratic = math.exp(horizon * guaranteed_growth(*case))
        for loss in LOSSES:
            guarantee = guaranteed_growth(*case, curvature(float(loss)))
            multiple = math.exp(horizon * guarantee)
            worst = float(worst_found(mean, variance, horizon, loss).wealth_at_risk(EPSILON))
            growth = math.log(worst) / horizon
            print(
                f"| {horizon} | {float(loss)} | {guarantee:.3%} | {growth:.3%} "
                f"| {growth - guarantee:.3%} | {multiple:#.3g} | {worst:#.3g} "
                f"| {worst / multiple:.2f} | {quadratic:#.3g} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
