"""The semidefinite program (10) for an ellipsoidal support, in whitened coordinates.

As printed, its entries range from δ down to Σ/T. Here the returns are centred and whitened along
the ellipsoid's axes, and their average is magnified by √T, so both moment matrices are multiples
of the identity. Growth is measured in units of the portfolio's own risk.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy.linalg import block_diag, eigh

from rgop._base.arrays import Floats
from rgop._base.text import at_most
from rgop.errors import DataError, InfeasibleError
from rgop.model.covariance import Covariance
from rgop.model.polytope import Polytope
from rgop.solvers import conic
from rgop.solvers.quadratic import project

MOST_ASSETS = 60
# At the least size itself the program has no interior, and no point of it survives rounding.
_ROOM = 1e-9


class WhitenedProgram:
    """The program's data as two blocks: the deviations from a path's average, and that average.

    `bases` map each block's original coordinates to the whitened ones, where its moment matrix is
    `masses` times the identity.
    """

    def __init__(
        self,
        all_means: Floats,
        all_cov: Covariance,
        horizon: int,
        curvature: float,
        ellipsoid: tuple[Floats, Floats, float],
    ) -> None:
        """The ellipsoid's center, shape and size are over the risky assets, which come first."""
        center, shape, self.size = ellipsoid
        mean, self.curvature = all_means[: len(center)], curvature
        if len(mean) > MOST_ASSETS:
            raise DataError(
                f"A support is limited to {MOST_ASSETS} assets, but there are {len(mean)}. "
                "The guarantee without it is valid too, and has no such limit."
            )
        cov = all_cov.block()[: len(mean)]
        spread, axes = eigh(cov[:, : len(mean)], shape)
        whitening = (axes / np.sqrt(spread)).T
        offset = whitening @ (mean - center)
        _require_distributions(self.size, float(spread @ (1 + offset**2)))

        root = horizon**0.5
        average = block_diag(root * whitening, np.ones((1, 1)))
        average[:-1, -1] = -root * whitening @ mean
        self.bases = [whitening, average]
        self.masses = [(horizon - 1) / horizon, 1.0]
        exposures = whitening @ cov
        self.loadings = [exposures, np.vstack([exposures / root, all_means])]
        inside = np.diag(np.append(-spread / horizon, self.size - spread @ offset**2))
        inside[-1, :-1] = inside[:-1, -1] = -spread * offset / root
        self.inside = [np.diag(-spread), inside]

    def shortfall(self, weights: Floats, level: float) -> list[Floats]:
        """The quadratic form of `level` less the growth rate, in two blocks."""
        deviation, average = (loading @ weights for loading in self.loadings)
        last = np.eye(len(average))[-1]
        linear = np.outer(level * last / 2 - average / 2, last)
        return [
            self.curvature / 2 * np.outer(deviation, deviation),
            self.curvature / 2 * np.outer(average, average) + linear + linear.T,
        ]


def _require_distributions(size: float, least: float) -> None:
    if size < least * (1 + _ROOM):
        workable = at_most(least * (1 + 2 * _ROOM), digits=7)
        state = "empty" if size < least * (1 - _ROOM) else "all but empty"
        raise InfeasibleError(
            f"The ambiguity set is {state}: a support of size {size:g} has no room for returns "
            f"with these moments. The least workable size is {workable}."
        )


class SdpSolution(NamedTuple):
    """The semidefinite program's solution, in whitened coordinates and not yet exactly feasible."""

    weights: Floats
    level: float  # γ − β
    support_multiplier: float  # λ − α
    tail: list[Floats]
    run: conic.SolverRun


def solve(
    data: WhitenedProgram, epsilon: float, portfolio: Floats | Polytope, solver: str
) -> SdpSolution:
    """Solve for the given weights, or for the best ones in a polytope."""
    variable = conic.WeightVariable(portfolio) if isinstance(portfolio, Polytope) else None
    size, count = data.loadings[0].shape
    weights: Any = portfolio if variable is None else variable.weights
    given_risk = not isinstance(portfolio, Polytope) and portfolio[:size].any()
    typical = weights if given_risk else np.full(count, 1 / count)
    deviation, average = (loading @ typical for loading in data.loadings)
    unit = float(np.linalg.norm(average[:-1]) / epsilon**0.5 + deviation @ deviation / epsilon)

    level, alpha, lam = cp.Variable(), cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    cost: Any = 0
    constraints: list[cp.Constraint] = [] if variable is None else [*variable.constraints]
    above = {}
    for block, mass in enumerate(data.masses):
        if not mass:
            continue  # a single period has no deviations
        inside, returns = data.inside[block] / data.size, data.loadings[block] @ weights
        order = len(inside)
        majorant = cp.Variable((order, order), symmetric=True)
        excess = majorant - lam * inside
        column = cp.reshape(returns, (order, 1), order="F")
        if block == 1:
            last = np.eye(order)[-1:]
            excess += (column @ last + last.T @ column.T) / (2 * unit) - level * (last.T @ last)
        # A Schur complement takes the square of the return, which keeps the weights linear.
        column = column * (data.curvature / unit) ** 0.5
        above[block] = cp.bmat([[excess, column], [column.T, np.array([[2.0]])]]) >> 0
        constraints += [majorant >> alpha * inside, above[block]]
        cost += mass * cp.trace(majorant)

    run = conic.solve(cp.Problem(cp.Maximize(level - cost / epsilon), constraints), solver)
    tail = [
        np.asarray(above[block].dual_value)[:-1, :-1] if block in above else np.zeros((size, size))
        for block in range(2)
    ]
    if variable is not None:
        weights = project(variable.snapped_weights()[0], variable.polytope)
    level_found, alpha_found, lam_found = (
        unit * float(np.asarray(x.value)) for x in (level, alpha, lam)
    )
    run = replace(run, value=unit * run.value)
    return SdpSolution(weights, level_found, (lam_found - alpha_found) / data.size, tail, run)
