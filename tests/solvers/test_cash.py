import math

import numpy as np
import pytest

import rgop
from tests.problems import CONSTRAINTS, five_factor, random_problem

EXAMPLE = rgop.example_moments("sample")


def best(horizon, moments=EXAMPLE, cash_rate=0.002, **options):
    return rgop.optimize(moments, horizon=horizon, cash_rate=cash_rate, **options)


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
def test_a_short_horizon_is_exactly_all_cash(solver):
    portfolio = best(12, solver=solver)
    assert portfolio.weights.to_dict() == dict.fromkeys(EXAMPLE.assets, 0) | {"cash": 1}
    assert (portfolio.mean, portfolio.std, portfolio.risk_aversion) == (0.002, 0, math.inf)
    assert portfolio.growth_rate == pytest.approx(0.002 - 0.002**2 / 2, abs=1e-18)


def test_one_asset_pays_when_its_sharpe_ratio_exceeds_k():
    moments = rgop.Moments([0.012], [[0.04**2]])
    assert best(1, moments, epsilon=0.03).risk_pays_from == math.ceil(0.97 / 0.03 / 0.25**2)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"max_loss": 0.3},
        {"ambiguity": rgop.MomentAmbiguity(0.01, 1.5)},
        {"constraints": rgop.Constraints(lower=-0.2, upper={"Utils": 0})},
        {"constraints": rgop.Constraints(A=[np.eye(10)[8] - np.eye(10)[1]], b=[0])},
        {"moments": rgop.Moments(*five_factor(200))},
    ],
)
def test_risk_starts_to_pay_exactly_where_it_is_said_to(options):
    first = best(1, **options).risk_pays_from
    before, after = best(first - 1, **options), best(first, **options)
    assert before.std == 0 < after.std
    assert after.growth_rate > before.growth_rate
    for portfolio in (before, after):
        certificate = rgop.certify(portfolio)
        assert certificate.upper - certificate.lower <= 1e-12


def test_risk_may_never_pay():
    assert best(10**15, cash_rate=0.02).risk_pays_from == math.inf
    assert best(10**15, ambiguity=rgop.MomentAmbiguity(1, 1)).weights["cash"] == 1


@pytest.mark.parametrize("limits", CONSTRAINTS)
def test_optima_with_cash_are_certified(limits):
    for repeat in range(6):
        seed = [repeat, *limits.encode()]
        moments, arguments = random_problem(seed, cov="factor", limits=limits, cash=True)
        portfolio = rgop.optimize(moments, **arguments, solver="active-set")
        certificate = rgop.certify(portfolio)
        assert certificate.upper - certificate.lower <= 1e-12
        assert float(certificate.lower) == pytest.approx(
            portfolio.growth_rate, rel=1e-12, abs=1e-15
        )


def test_one_bound_for_all_leaves_cash_free_and_a_named_one_does_not():
    assert best(12, constraints=rgop.Constraints(upper=0.05)).weights["cash"] == 1
    capped = best(12, constraints=rgop.Constraints(upper={"cash": 0.4}))
    assert (capped.weights["cash"], capped.risk_pays_from) == (0.4, None)
    grouped = best(
        12, constraints=rgop.Constraints(groups={"safe": (["cash", "Utils"], None, 0.5)})
    )
    assert grouped.weights[["cash", "Utils"]].sum() == pytest.approx(0.5, abs=1e-14)


def test_borrowing_is_a_negative_bound_on_cash():
    limits = rgop.Constraints(lower={"cash": -0.5})
    assert best(10**6, epsilon=0.5, constraints=limits).weights["cash"] == -0.5


def test_with_plain_arrays_cash_comes_last():
    moments = rgop.Moments(*five_factor(3))
    assert best(1, moments).weights.tolist() == [0, 0, 0, 1]
    mine = rgop.evaluate([0.25, 0.25, 0, 0.5], moments, horizon=12, cash_rate=0.002)
    assert mine.mean == pytest.approx(moments.mean[:2].sum() / 4 + 0.001)


@pytest.mark.parametrize("weights", [{"cash": 1}, {"cash": 0.4, "Utils": 0.6}])
@pytest.mark.parametrize("ambiguity", [None, rgop.MomentAmbiguity(0.1, 2)])
def test_given_weights_with_cash_are_certified(weights, ambiguity):
    mine = rgop.evaluate(weights, EXAMPLE, horizon=120, cash_rate=0.002, ambiguity=ambiguity)
    certificate = rgop.certify(mine)
    assert certificate.upper - certificate.lower <= 1e-30
    assert float(certificate.lower) == pytest.approx(mine.growth_rate, rel=1e-13)


@pytest.mark.parametrize("horizon", [12, 1200])
def test_cash_combines_with_a_support(horizon):
    moments = rgop.Moments([0.01, 0.006], [[0.0025, 0.0006], [0.0006, 0.0016]])
    support = rgop.EllipsoidalSupport([0, 0], moments.cov, 3)
    portfolio = best(horizon, moments, ambiguity=support)
    certificate = rgop.certify(portfolio)
    assert certificate.upper - certificate.lower < 1e-8
    assert portfolio.growth_rate > best(horizon, moments).growth_rate - 1e-9
    assert (portfolio.weights[-1] == 1) == (horizon == 12)


@pytest.mark.parametrize("rate", [2, -1, math.nan, "0.2%"])
def test_a_bad_rate_is_named(rate):
    with pytest.raises(rgop.DataError, match="cash_rate"):
        best(12, cash_rate=rate)


def test_an_asset_already_called_cash_is_refused():
    with pytest.raises(rgop.DataError, match="there is one already"):
        best(12, rgop.Moments({"cash": 0.002}, [[1e-6]]))


@pytest.mark.parametrize("std", [0.01, 0.02, 0.04, 0.05, 0.1])
@pytest.mark.parametrize("excess", [0.001, 0.002, 0.005, 0.01])
def test_at_an_exact_tie_risk_does_not_pay_yet(excess, std):
    moments, tie = rgop.Moments([0.002 + excess], [[std**2]]), round(19 * (std / excess) ** 2)
    at_tie = best(tie, moments)
    assert (at_tie.risk_pays_from, at_tie.std) == (tie + 1, 0)
    assert best(tie + 1, moments).std > 0


def test_risk_that_pays_only_beyond_the_longest_horizon_never_pays():
    assert best(12, rgop.Moments([1e-200], [[0.01]]), cash_rate=0).risk_pays_from == math.inf


def with_cash(seed):
    return random_problem(seed, cash=True, sizes=(1, 2, 3, 5, 10, 30))


@pytest.mark.parametrize("seed", [52, 246], ids=["tiny gradient", "corner beside the root"])
def test_the_active_set_method_holds_just_past_the_kink(seed):
    moments, arguments = with_cash(seed)
    arguments["horizon"] = rgop.optimize(moments, **arguments).risk_pays_from
    certificate = rgop.certify(rgop.optimize(moments, **arguments, solver="active-set"))
    assert certificate.upper - certificate.lower <= 1e-12


def test_a_conic_solver_ends_exactly_in_cash_on_an_ill_conditioned_covariance():
    moments, arguments = random_problem(52, cash=True, sizes=(2, 3, 5, 10, 30))
    assert rgop.optimize(moments, **arguments, solver="clarabel").std == 0


def test_all_cash_is_certified_tightly_whatever_the_conditioning_and_the_bounds():
    moments, arguments = with_cash(2124)
    wide = rgop.Constraints(lower=-1e9, upper=1e9)
    for portfolio in (rgop.optimize(moments, **arguments), best(12, constraints=wide)):
        certificate = rgop.certify(portfolio)
        assert portfolio.std == 0
        assert certificate.upper - certificate.lower <= 1e-18
