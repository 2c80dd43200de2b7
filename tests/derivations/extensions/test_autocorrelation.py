"""The guarantee at the horizon T/v against the semidefinite program (16), written out in full."""

import cvxpy as cp
import numpy as np
import pytest
import sympy

from derivations.contents import derive_all
from derivations.proof.page import Prose
from derivations.symbols import T
from rgop.formulas import _generated as formulas

HORIZON, EPSILON = 6, 0.1


def program_value(mean, std, correlations):
    """The least mean growth under Z/ε, over 0 ⪯ Z ⪯ Ω with the corner ε."""
    root = np.eye(HORIZON + 1)
    root[:-1, :-1], root[:-1, -1] = std * np.linalg.cholesky(correlations), mean
    share = cp.Variable(root.shape, PSD=True)
    Z = root @ share @ root.T
    growth = cp.sum(Z[:-1, -1] - cp.diag(Z)[:-1] / 2) / (EPSILON * HORIZON)
    constraints = [np.eye(HORIZON + 1) - share >> 0, Z[-1, -1] == EPSILON]
    return cp.Problem(cp.Minimize(growth), constraints).solve(solver="CLARABEL")


@pytest.mark.parametrize("ratio", [0.3, 1, 2.5, 5.9])
@pytest.mark.parametrize(
    ("mean", "std", "branch"),
    [
        (0.01, 0.04, formulas.growth_rate),
        (1.5, 0.2, formulas.growth_rate_mirrored),
        (0.995, 0.2, formulas.growth_rate_saturated),
    ],
)
def test_equal_correlations_attain_the_guarantee_on_each_branch(mean, std, branch, ratio):
    rho = formulas.equal_correlation(HORIZON, ratio)
    guarantee = branch(mean, std, formulas.effective_horizon(HORIZON, ratio), EPSILON)
    value = program_value(mean, std, (1 - rho) * np.eye(HORIZON) + rho)
    assert value == pytest.approx(guarantee, abs=1e-7)


@pytest.mark.parametrize("decay", [-0.5, 0.4, 0.8])
def test_decaying_correlations_do_a_little_better(decay):
    correlations = decay ** abs(np.subtract.outer(range(HORIZON), range(HORIZON)))
    horizon = formulas.effective_horizon(HORIZON, correlations.sum() / HORIZON)
    guarantee = formulas.growth_rate(0.01, 0.04, horizon, EPSILON)
    assert 1e-7 < program_value(0.01, 0.04, correlations) - guarantee < 1e-4


@pytest.mark.parametrize(
    "module",
    [
        "paper.scalar_reduction",
        "paper.worst_case_var",
        "paper.monotonicity",
        "paper.moment_ambiguity",
        "extensions.concave_bound",
        "extensions.actual_wealth",
    ],
)
def test_what_is_reused_assumes_no_more_of_the_horizon_than_that_it_is_at_least_one(module):
    claims = [x for x in derive_all()[module].entries if not isinstance(x, Prose)]
    assumed = {relation for claim in claims for relation in claim.domain.assumptions}
    assert {relation for relation in assumed if relation.free_symbols == {T}} == {sympy.Ge(T, 1)}
