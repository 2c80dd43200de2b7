import pickle

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.model.covariance import FactorModel
from rgop.solvers import dispatch, newton, socp
from tests.benchmarks.timing import peak_bytes
from tests.problems import KINDS, bare, factor_model, hard_problem, optimality_gap

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(1, 41))
def test_hard_problems_end_optimal_or_infeasible(kind, seed):
    moments, options = hard_problem(seed, **KINDS[kind])
    try:
        best = rgop.optimize(moments, **options)
    except rgop.InfeasibleError as error:
        assert "that would work is" in str(error)  # noqa: PT017
        return
    problem = bare(moments, **options)
    assert best.solver == "active-set"
    assert problem.polytope.violation(best.weights) <= 1e-12
    if best.std:
        assert optimality_gap(problem, dispatch.solve(problem, "auto").solution) < 1e-11
    else:
        rough = socp.solve_unpolished(problem, "clarabel")[0].weights
        assert np.abs(rough[:-1]).sum() < 1e-3


@pytest.mark.parametrize("make", ["factors", "dense"])
@pytest.mark.parametrize("cash_rate", [None, 0.001])
def test_the_cone_program_agrees_before_it_is_refined(make, cash_rate):
    moments = rgop.Moments.from_factors(*factor_model(60, 4))
    moments = moments if make == "factors" else rgop.Moments(moments.mean, moments.cov)
    limits = rgop.Constraints(lower=-0.1, upper=0.2, max_turnover=1.2, max_gross=1.2)
    options = {"holdings": np.full(60, 1 / 60), "cost": 0.02, "cash_rate": cash_rate}
    problem = bare(moments, 600, 0.05, limits, **options)
    direct, rough = newton.solve(problem), socp.solve_unpolished(problem, "clarabel")[0]
    assert (direct.multipliers[1:] > 0).any()
    np.testing.assert_allclose(rough.weights, direct.weights, atol=1e-4)
    np.testing.assert_allclose(rough.multipliers, direct.multipliers, atol=1e-6)
    np.testing.assert_allclose(
        socp.solve(problem, "clarabel")[0].weights, direct.weights, atol=1e-13
    )

    # The check of optimality sees a cost that was left out, and a multiplier that was changed.
    assert optimality_gap(problem, direct) < 1e-15
    assert optimality_gap(problem, newton.solve(problem._replace(cost=None))) > 1e-7
    assert optimality_gap(problem, direct._replace(multipliers=direct.multipliers * 1.1)) > 1e-7


def test_the_cone_program_takes_over_and_its_point_is_made_feasible(monkeypatch):
    moments = rgop.Moments.from_factors(*factor_model(30, 3))
    limits = rgop.Constraints(max_turnover=0.3)
    options = {"horizon": 120, "holdings": np.full(30, 1 / 30), "cost": 0.01, "constraints": limits}
    direct, solve = rgop.optimize(moments, **options), newton.solve

    def projecting_only(problem, near=None):
        if problem.fixed_tolerance is None:
            raise newton.NotConvergedError("told to")
        return solve(problem, near)

    monkeypatch.setattr(newton, "solve", projecting_only)
    fallen = rgop.optimize(moments, **options)
    assert fallen.solver == "clarabel"
    assert fallen.turnover <= 0.3 + 1e-12
    assert fallen.growth_rate == pytest.approx(direct.growth_rate, abs=1e-9)
    np.testing.assert_array_equal(fallen.trades == 0, direct.trades == 0)


def questions(moments, **options):
    """A figure from each kind of question."""
    real = {"max_loss": 0.3, **options}
    independent = {"dependence": "independent", **real}
    table = rgop.by_horizon(moments, horizons=[3, 60, 2400], **options)
    return [
        rgop.optimize(moments, horizon=120, **options).growth_rate,
        rgop.optimize(moments, horizon=120, **independent).growth_rate,
        *table.summary["growth_rate"],
        rgop.best_chance(moments, target=1.5, horizon=240, **options).probability,
        rgop.time_to_target(moments, target=1.5, epsilon=0.3, **options).horizon,
        rgop.safe_withdrawal(moments, horizon=240, **real).rate,
    ]


@pytest.mark.parametrize("cash_rate", [None, 0.002])
@pytest.mark.parametrize("limits", [{}, {"upper": 0.02}, {"lower": -0.03, "upper": 0.05}])
def test_factors_give_the_answers_of_their_matrix(cash_rate, limits):
    moments = rgop.Moments.from_factors(*factor_model(130, 4))
    options = {"cash_rate": cash_rate, "constraints": rgop.Constraints(**limits)}
    dense = questions(rgop.Moments(moments.mean, moments.cov), **options)
    assert questions(moments, **options) == pytest.approx(dense, rel=1e-8)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cash_rate": 0.002, "constraints": rgop.Constraints(lower=-0.002, upper=0.002)},
        {"holdings": np.full(4000, 1 / 4000), "cost": 0.002},
        {"constraints": rgop.Constraints(lower=-0.01, max_gross=1.4)},
    ],
)
def test_no_question_builds_the_matrix(options, monkeypatch):
    mean, *model = factor_model(4000, 5)
    block = FactorModel.block

    def guarded(self, assets=None):
        assert assets is not None
        assert len(assets) <= 400
        return block(self, assets)

    def everything():
        moments = rgop.Moments.from_factors(pd.Series(mean).add_prefix("s"), *model)
        assert None not in questions(moments, **options)
        comparison = rgop.compare({"s0": 1}, moments, horizon=120, **options)
        assert "4000 assets" in repr(pickle.loads(pickle.dumps(comparison.best)).moments)

    monkeypatch.setattr(FactorModel, "block", guarded)
    assert peak_bytes(everything) < 4000**2 * 8 / 20


@pytest.mark.parametrize("seed", [95, 130])
def test_both_searches_find_an_optimum_at_a_corner_of_the_frontier(seed):
    moments, options = hard_problem(seed, **KINDS["factors"])
    options |= {"max_loss": 0.5, "dependence": "independent"}
    dense = rgop.optimize(rgop.Moments(moments.mean, moments.cov), **options)
    assert dense.weights[-1] == 0
    assert dense.growth_rate == pytest.approx(rgop.optimize(moments, **options).growth_rate)


def test_a_cost_that_takes_most_of_the_wealth_is_solved_by_newtons_method():
    moments = rgop.Moments.from_factors(*factor_model(10_000, 5))
    options = {"holdings": np.full(10_000, 1e-4), "cost": 0.01}
    problem = bare(moments, 120, 0.05, rgop.Constraints(lower=-100, upper=100), **options)
    solution = newton.solve(problem)
    assert 0.8 < problem.paid(solution.weights) < 1
    assert optimality_gap(problem, solution) < 1e-8
