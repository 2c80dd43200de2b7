"""What rgop assumes of other libraries, so that a release that breaks one is noticed by name."""

import cvxpy as cp
import daqp
import numpy as np
import pandas as pd
import pytest
import scs
import sympy
from scipy.linalg.lapack import dpotrf
from scipy.optimize import linprog

from rgop._base.arrays import read_only
from rgop.model.labels import labelled
from rgop.solvers import conic, quadratic
from rgop.solvers.quadratic import DAQP_SETTINGS, daqp_constraints

# Minimising ½‖w‖² + PULL'w puts w₀ on its upper bound, w₁ on its lower and w₂ on the row's limit.
PULL = np.array([-2.0, 2.0, -1.0, 0.0])
LOWER, UPPER = np.zeros(4), np.full(4, 0.5)
ROWS, LIMITS = np.eye(4)[2:3], np.array([0.3])
OPTIMUM = [0.5, 0, 0.3, 0.2]
ON_BOUNDS, BUDGET_PRICE, ROW_PRICE = np.array([1.7, -1.8, 0, 0]), -0.2, 0.9


def daqp_data(limits=LIMITS, hessian=None):
    hessian = np.eye(4) if hessian is None else hessian
    return hessian, PULL.copy(), *daqp_constraints(LOWER, UPPER, 1.0, ROWS, limits)


def daqp_model(data):
    model = daqp.Model()
    model.settings = DAQP_SETTINGS
    return model, model.setup(*data)[0]


def test_daqp_multipliers_are_positive_above_negative_below_and_exactly_zero_between():
    data = daqp_data()
    answers = daqp.solve(*daqp_data(), **DAQP_SETTINGS), daqp_model(data)[0].solve()
    for weights, _, flag, info in answers:
        assert flag == quadratic._DAQP_OPTIMAL
        assert weights == pytest.approx(OPTIMUM, abs=1e-15)
        assert info["lam"] == pytest.approx([*ON_BOUNDS, BUDGET_PRICE, ROW_PRICE], abs=1e-14)
        assert not info["lam"][2:4].any()


def test_daqp_flags_an_infeasible_problem_apart_from_other_failures():
    data = daqp_data(limits=np.array([-1.0]))
    assert daqp_model(data)[0].solve()[2] == quadratic._DAQP_INFEASIBLE
    assert daqp_model(daqp_data(hessian=-np.eye(4)))[1] < quadratic._DAQP_INFEASIBLE


@pytest.mark.parametrize("looser", [{}, *quadratic._RETRY_SETTINGS])
def test_daqp_keeps_our_settings_through_setup(looser):
    data, model = daqp_data(), daqp.Model()
    model.settings = wanted = DAQP_SETTINGS | looser
    model.setup(*data)
    assert {name: model.settings[name] for name in wanted} == wanted


def test_daqp_updates_from_a_warm_start_and_leaves_data_and_earlier_answers_alone():
    data = daqp_data()
    model, _ = daqp_model(data)
    first, *_, first_info = model.solve()
    linear = data[1]
    linear[3] = 0.01
    model.update(f=linear)
    *_, info = model.solve()
    assert info["lam"][4] == pytest.approx(BUDGET_PRICE - 0.01)
    assert info["iterations"] < first_info["iterations"]
    linear[:] = 0
    model.update(f=linear)
    assert model.solve()[0] == pytest.approx(0.25)
    assert first == pytest.approx(OPTIMUM)
    assert first_info["lam"][4] == pytest.approx(BUDGET_PRICE)
    assert np.array_equal(data[0], np.eye(4))


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_cvxpy_prices_an_equation_and_a_row_as_daqp_does(solver):
    weights = cp.Variable(4)
    limits = [weights <= UPPER, weights >= LOWER, cp.sum(weights) == 1, ROWS @ weights <= LIMITS]
    objective = cp.Minimize(cp.sum_squares(weights) / 2 + PULL @ weights)
    conic.solve(cp.Problem(objective, limits), solver)
    above, below, budget, row = (limit.dual_value for limit in limits)
    assert above == pytest.approx(np.maximum(ON_BOUNDS, 0), abs=1e-7)
    assert below == pytest.approx(np.maximum(-ON_BOUNDS, 0), abs=1e-7)
    assert np.ravel(budget) == pytest.approx([BUDGET_PRICE], abs=1e-7)
    assert row == pytest.approx([ROW_PRICE], abs=1e-7)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_cvxpy_gives_the_dual_of_a_matrix_inequality_whole_and_unscaled(solver):
    matrix = np.array([[2.0, 1.0, 0.0], [1.0, 3.0, 1.0], [0.0, 1.0, 5.0]])
    level = cp.Variable()
    inequality = matrix - level * np.eye(3) >> 0
    conic.solve(cp.Problem(cp.Maximize(level), [inequality]), solver)
    least = np.linalg.eigh(matrix)[1][:, 0]
    assert inequality.dual_value == pytest.approx(np.outer(least, least), abs=1e-5)


def test_scs_reports_an_interrupt_by_the_status_that_we_look_for():
    assert scs.SIGINT == conic._SCS_INTERRUPTED


def test_a_sympy_expression_takes_no_docstring_which_is_why_symbolic_has_describe():
    with pytest.raises(AttributeError):
        (sympy.Symbol("x") + 1).__doc__ = "A sum."


def test_highs_prices_only_the_rows_that_bind():
    result = linprog([1], [[-1], [1]], [-2, 5], bounds=(None, None), method="highs-ds")
    assert result.ineqlin.marginals.tolist() == [-1, 0]
    assert linprog([1], [[1]], [-1], method="highs-ds").x is None


def test_dpotrf_works_in_one_triangle_and_counts_its_failure_from_one():
    matrix = np.array([[4.0, 2.0, 2.0], [2.0, 2.0, 2.0], [2.0, 2.0, 1.0]])
    below = np.tril(matrix, -1)
    factor, failed_at = dpotrf(matrix.T, lower=True, clean=False, overwrite_a=True)
    assert failed_at == 3
    assert np.shares_memory(factor, matrix)
    assert np.array_equal(np.tril(matrix, -1), below)


@pytest.mark.parametrize("shape", [(2,), (2, 2)])
def test_pandas_wraps_a_read_only_array_without_copying_or_changing_it(shape):
    values = read_only(np.ones(shape))
    wrapped = labelled(values, pd.Index(["a", "b"]))
    assert np.shares_memory(wrapped.to_numpy(), values)
    with pytest.raises(ValueError, match="read-only"):
        wrapped.iloc[0] = 2.0
