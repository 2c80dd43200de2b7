"""Only DAQP's exit flag "optimal" is a solution."""

import daqp
import numpy as np
import pytest

import rgop
from rgop.model.constraints import Constraints, polytope_of
from rgop.solvers.quadratic import solve_qp

# 2 is optimal with a soft constraint broken, and 4 with a hard one broken.
FLAGS = [-4, -2, 0, 2, 3, 4]


@pytest.mark.parametrize("flag", FLAGS)
def test_a_quadratic_program_fails_on_any_other_flag(monkeypatch, flag):
    answer = np.full(2, 0.5), 0.0, flag, {"lam": np.zeros(3)}
    monkeypatch.setattr(daqp, "solve", lambda *_, **__: answer)
    with pytest.raises(rgop.SolverError, match=f"exit flag {flag}"):
        solve_qp(np.eye(2), np.zeros(2), polytope_of(Constraints(), None, 2))


@pytest.mark.parametrize("flag", FLAGS)
def test_the_active_set_method_gives_up_and_the_cone_program_takes_over(monkeypatch, flag):
    moments = rgop.example_moments()
    expected = rgop.optimize(moments, horizon=120).weights

    class Flagging(daqp.Model):
        def solve(self):
            weights, value, _, info = super().solve()
            return weights, value, flag, info

    monkeypatch.setattr(daqp, "Model", Flagging)
    with pytest.raises(rgop.SolverError, match=f"exit flag {flag}"):
        rgop.optimize(moments, horizon=120, solver="active-set")
    found = rgop.optimize(moments, horizon=120)
    assert found.solver == "clarabel"
    np.testing.assert_allclose(found.weights, expected, atol=1e-10)
