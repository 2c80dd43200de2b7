import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest

import rgop
from rgop.audit import paper_sdps, standardised
from rgop.audit.cases import case
from rgop.audit.standardised import Setting
from rgop.certificate import checker
from rgop.certificate.document import serialise
from rgop.guarantees.choice import guarantee_of
from rgop.solvers import conic

TAME = Setting(
    rgop.Moments([0.3, 0.1], [[0.25, 0.05], [0.05, 0.16]]),
    np.array([0.7, 0.3]),
    3,
    0.2,
    rgop.EllipsoidalSupport([0.1, -0.2], [[0.3, -0.1], [-0.1, 0.2]], 4),
)


def value(model):
    return model.solve("scs")[0].value


def program_9_unscaled(setting, *, with_support):
    """(9) and (5) transcribed with their truncation operators, and ν for the printed μ."""
    mean, cov, w, horizon = setting.moments.mean, setting.moments.cov, setting.weights, 3
    center, precision = setting.support.center, np.linalg.inv(setting.support.shape)
    periods = np.split(np.eye(2 * horizon), horizon)

    def form(square, linear, constant):
        border = sum(p.T @ linear for p in periods)[:, None]
        return np.block([[sum(p.T @ square @ p for p in periods), border], [border.T, constant]])

    stacked = np.append(np.tile(mean, horizon), 1)
    omega = form(cov, 0 * mean, 0) + np.outer(stacked, stacked)
    room = horizon * (setting.support.size - center @ precision @ center)
    support = with_support * form(-precision, precision @ center, room)
    m, beta, gamma = cp.Variable(omega.shape, symmetric=True), cp.Variable(), cp.Variable()
    alpha, lam = cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    last = form(0 * cov, 0 * mean, 1)
    shortfall = form(np.outer(w, w) / 2, -w / 2, 0) + (gamma * horizon - beta) * last
    constraints = [
        beta <= 0,
        beta + cp.trace(omega @ m) / setting.epsilon <= 0,
        m >> alpha * support,
        m - shortfall >> lam * support,
    ]
    return conic.solve(cp.Problem(cp.Maximize(gamma), constraints), "scs").value


def test_scaling_leaves_the_values_of_5_9_and_10_unchanged():
    without, within = (program_9_unscaled(TAME, with_support=flag) for flag in (False, True))
    assert within > without + 0.01
    free = replace(TAME, support=None)
    assert value(paper_sdps.full_program(free)) == pytest.approx(without, abs=1e-8)
    assert value(paper_sdps.full_program(free.projected())) == pytest.approx(without, abs=1e-8)
    assert value(paper_sdps.full_program(TAME)) == pytest.approx(within, abs=1e-8)
    # The SCS of Intel Macs stalls on this one.
    reduced, _ = paper_sdps.reduced_program(TAME).solve("clarabel")
    assert reduced.value == pytest.approx(within, abs=1e-8)


@pytest.mark.parametrize(
    ("program", "split"),
    [("9", standardised.full_blocks), ("10", standardised.reduced_blocks)],
)
def test_the_blocks_are_congruent_to_the_checkers(program, split):
    question = TAME.question().with_weights(TAME.weights).at(3, 0.2)
    problem = checker.Problem(guarantee_of(question).record(question))
    weights = list(map(Fraction, serialise(TAME.weights)))
    instance = checker.Instance(problem, checker.PROGRAMS[program], weights)
    exact = zip(
        instance.moments(Fraction(0)),
        instance.shortfall(Fraction(TAME.origin)),
        instance.averaged(problem.support),
        strict=True,
    )
    for block, matrices in zip(split(TAME), exact, strict=True):
        omega, shortfall, support = np.array(matrices, dtype=float)
        c = block.congruence
        assert block.mass * c @ c.T == pytest.approx(omega, abs=1e-14)
        assert TAME.unit * block.loss == pytest.approx(c.T @ shortfall @ c, abs=1e-14)
        assert TAME.support.size * block.support == pytest.approx(c.T @ support @ c, abs=1e-13)


@pytest.mark.parametrize(
    ("horizon", "size", "known"), [(4, 3, -0.0650351), (4, 6, -0.0753078), (120, 3, -0.0084713)]
)
def test_known_values_with_a_support(horizon, size, known):
    setting = case("10", "monthly2", horizon, 0.05, size=size).setting
    assert value(paper_sdps.reduced_program(setting)) == pytest.approx(known, abs=5e-8)
    assert value(paper_sdps.full_program(setting)) == pytest.approx(known, abs=5e-8)


@pytest.mark.parametrize("build", [paper_sdps.full_program, paper_sdps.reduced_program])
def test_an_empty_set_gives_the_least_size(build):
    with pytest.raises(rgop.InfeasibleError, match=r"must exceed 2\.0489"):
        build(case("10", "monthly2", 4, 0.05, size=2).setting)


@pytest.mark.parametrize("max_weight", [1.0, 0.4])
def test_remark_2_finds_the_librarys_portfolio(max_weight):
    setting = case("remark-2", "yearly5", 3, 0.05).setting
    run, point = paper_sdps.best_weights_program(setting, max_weight).solve("scs")
    best = rgop.optimize(setting.moments, horizon=3, constraints=rgop.Constraints(upper=max_weight))
    assert run.value == pytest.approx(best.growth_rate, abs=1e-9)
    assert point.weights == pytest.approx(best.weights, abs=1e-7)


def test_programs_too_large_to_build_are_refused():
    setting = replace(TAME, horizon=10**12)
    with pytest.raises(rgop.DataError, match=r"order 2000000000001.*limit is 250"):
        paper_sdps.full_program(setting)
    with pytest.raises(rgop.DataError, match=r"order 3000000000001.*limit is 250"):
        paper_sdps.best_weights_program(setting, 1.0)
    moments = rgop.Moments(np.zeros(31), 0.01 * np.eye(31))
    support = rgop.EllipsoidalSupport(moments.mean, moments.cov, 99)
    with pytest.raises(rgop.DataError, match="at most 30 assets, not 31"):
        paper_sdps.reduced_program(Setting(moments, np.full(31, 1 / 31), 2, 0.05, support))


@pytest.mark.parametrize("change", [{"epsilon": 1e-300}, {"weights": np.array([1e9, 1 - 1e9])}])
def test_a_scale_beyond_double_precision_is_refused(change):
    with pytest.raises(rgop.DataError, match="The audit needs"):
        replace(TAME, **change)


def test_the_models_and_the_repair_load_no_formula():
    script = """
import sys
import rgop.audit.bracket, rgop.audit.paper_sdps
print(any(name.startswith("rgop.formulas") for name in sys.modules))
import rgop.audit.findings
print("rgop.formulas._generated" in sys.modules)
"""
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert shown.stdout.split() == [b"False", b"True"]
