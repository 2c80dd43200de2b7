"""Certificates with a factor model or with trading: they are built, and each check can fail."""

import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import rgop
from rgop.certificate import checker
from rgop.model.covariance import FactorModel
from tests.certificate.documents import MISSING, edited, exact, rejection
from tests.problems import factor_model, hard_problem

MODEL = factor_model(6, 2)
MOMENTS = rgop.Moments.from_factors(*MODEL)
HOLDINGS = np.array([0.1, -0.15, 0.1, 0.5, 0.1, 0.35])
LIMITS = rgop.Constraints(lower=-0.3, upper=0.45, max_turnover=0.3, max_gross=1.1)
TRADING = {"horizon": 120, "holdings": HOLDINGS, "cost": 0.01}
INDEPENDENT = {"dependence": "independent", "max_loss": 0.3}
TINY = Fraction(1, 10**30)


def document(result):
    return json.loads(rgop.certify(result).to_json())


BEST = rgop.optimize(MOMENTS, constraints=LIMITS, **TRADING)
TRADED = document(BEST)


def test_the_problem_is_stated_in_factors_and_named_in_the_verdict():
    assert (TRADED["format"], "cov" in TRADED["problem"]) == (2, False)
    verdict = rgop.verify(TRADED, against=BEST)
    assert verdict.optimal
    assert verdict.gap < 1e-18
    for words in ("costs 0.01 of", "0.3 of wealth (max_turnover)", "1.1 of wealth (max_gross)"):
        assert words in " ".join(verdict.assumptions)
    assert "the turnover is 30%, the cost is 0.3% and" in verdict._repr_html_()


def test_the_claim_is_the_dense_one_less_the_cost():
    dense = rgop.Moments(MOMENTS.mean, MOMENTS.cov)
    free = rgop.certify(rgop.evaluate(BEST.weights, dense, horizon=120))
    drag = math.log1p(-0.01 * np.abs(BEST.weights - HOLDINGS).sum()) / 120
    assert float(rgop.verify(TRADED).lower - free.lower) == pytest.approx(drag, rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"format": 1}, "another format"),
        ({"problem.cov": np.eye(6, dtype=int).astype(str).tolist()}, "exactly the fields"),
        ({"problem.factors.specific_var.0": "0"}, "specific variance is not positive"),
        ({"problem.factors.factor_cov": [["1", "1.001"], ["1.001", "1"]]}, "not positive semidef"),
        ({"problem.factors.factor_cov.0.1": "0"}, "not symmetric"),
        ({"problem.factors.loadings.5": ["1"]}, "must have 2 entries"),
        ({"problem.factors.loadings.0": [f"1/{10**2100 + k}" for k in (1, 2)]}, "4000 digits"),
        ({"problem.factors.loadings.0.0": "9" * 3990}, "4000 digits"),
        ({"problem.factors.loadings": lambda x: x * (1 + TINY)}, "trace inequality"),
        ({"problem.factors.specific_var": lambda x: x + TINY}, "trace inequality"),
        ({"problem.trading.holdings.0": "0.1001"}, "holdings do not add up"),
        ({"problem.trading.cost.1": "-0.01"}, "cost is negative"),
        ({"problem.trading.cost": lambda _: Fraction(4)}, "takes all the wealth"),
        ({"problem.trading.cost": lambda x: x + TINY}, "claim.lower is not shown"),
        ({"problem.trading.cost": lambda x: x / 2}, "claim.upper is not shown"),
        ({"problem.trading.max_turnover": "0.2999999"}, "break max_turnover"),
        ({"problem.trading.max_turnover": "0.3000001"}, "claim.upper is not shown"),
        ({"problem.trading.max_gross": "1.0999999"}, "break max_gross"),
        ({"problem.trading.max_gross": "1.1000001"}, "claim.upper is not shown"),
        ({"problem.trading.max_gross": None}, "exactly the fields"),
        ({"problem.trading": MISSING}, "exactly the fields"),
        ({"problem.constraints": None}, "limits need constraints"),
        ({"witness.dual.cost_multiplier": "0"}, "multiplier is too low"),
        ({"witness.dual.cost_multiplier": "1"}, "claim.upper is not shown"),
        ({"witness.dual.turnover_multiplier": "-1e-30"}, "multiplier is too low"),
        ({"witness.dual.gross_multiplier": "-1e-30"}, "multiplier is too low"),
        ({"claim.lower": lambda x: x + TINY}, "claim.lower is not shown"),
        ({"claim.upper": lambda x: x - TINY}, "claim.upper is not shown"),
    ],
    ids=lambda value: value if isinstance(value, str) else next(iter(value)),
)
def test_each_check_rejects_a_tampered_input(changes, reason):
    assert reason in rejection(edited(TRADED, changes))


@pytest.mark.parametrize(("limit", "needed"), [("MOST_FACTORS", 2), ("MOST_FACTOR_ASSETS", 6)])
def test_a_limit_may_be_reached_but_not_passed(limit, needed, monkeypatch):
    monkeypatch.setattr(checker, limit, needed)
    assert rejection(TRADED) is None
    monkeypatch.setattr(checker, limit, needed - 1)
    assert rejection(TRADED)


@pytest.mark.parametrize("options", [{}, INDEPENDENT])
def test_both_ends_for_given_weights_are_net_of_the_cost(options):
    given = document(rgop.evaluate(np.full(6, 1 / 6), MOMENTS, **TRADING, **options))
    for change, end in ((lambda x: x + TINY, "lower"), (lambda x: x * Fraction(99, 100), "upper")):
        assert f"claim.{end} is not shown" in rejection(
            edited(given, {"problem.trading.cost": change})
        )


@pytest.mark.parametrize(
    ("ask", "figure"),
    [
        (rgop.safe_withdrawal, "plan.amount"),
        (lambda *a, **k: rgop.savings_plan(*a, start=1, payment=0, **k), "plan.amount"),
        (rgop.safe_withdrawal, "promises.lowest_wealth.value"),
    ],
)
def test_a_promise_is_net_of_the_cost(ask, figure):
    plan = document(ask(MOMENTS, weights=np.full(6, 1 / 6), max_loss=0.3, **TRADING))
    raised = edited(plan, {f"claim.{figure}": lambda x: x * Fraction(1001, 1000)})
    assert "promise" in rejection(raised)
    free = {"problem.trading.cost": lambda _: Fraction(0), "claim.upper": "1"}
    assert rejection(edited(raised, free)) is None


def test_the_lowest_wealth_counts_the_moment_after_the_trade():
    held, cash = [*HOLDINGS, 0], np.eye(7)[-1]
    options = TRADING | INDEPENDENT | {"holdings": held, "cash_rate": 0.005}
    safe = rgop.evaluate(cash, MOMENTS, **options)
    assert safe.lowest_wealth == pytest.approx(1 - 0.01 * np.abs(HOLDINGS).sum())
    assert rgop.verify(rgop.certify(safe)).promises


def test_the_bound_covers_every_feasible_portfolio_at_any_multipliers():
    rng, steps = random.Random(0), [Fraction(k, 4) for k in range(-2, 5)]
    grid = [[a, b, 1 - a - b] for a, b in itertools.product(steps, repeat=2) if 1 - a - b in steps]
    trading = {"holdings": ["1.25", "0.25", "-0.5"], "cost": ["0.1", "0.2", "0"]}
    trading |= {"max_turnover": "2", "max_gross": "1.5"}
    move = checker.Trading({"trading": trading, "horizon": 2}, 3)
    limits = checker.Constraints(
        {"lower": ["-0.5"] * 3, "upper": ["1"] * 3, "A": [], "b": []}, move
    )
    costs, held, least = exact(trading["cost"]), exact(trading["holdings"]), math.inf
    for _ in range(300):
        slope = [Fraction(rng.randint(-2, 2), 20) for _ in range(3)]
        dual = {name: f"{rng.randint(0, 1)}/20" for name in limits.multipliers}
        dual |= {"row_multipliers": [], "cost_multiplier": f"{rng.randint(8, 14)}/10"}
        best = max(
            np.dot(slope, x) + math.log(1 - np.dot(costs, trades)) / 2
            for x in grid
            if sum(trades := np.abs(np.subtract(x, held))) <= 2 and sum(map(abs, x)) <= 1.5
        )
        least = min(least, limits.bound(slope, dual) - best)
    assert -1e-15 <= least < 1e-3


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
@pytest.mark.parametrize("rank", [0, 1, 3])
def test_a_singular_factor_covariance_is_certified(rank, scale):
    mean, loadings, _, specific = factor_model(8, 5)
    root = np.random.default_rng(rank).normal(0, 0.02, (5, rank)) * scale
    moments = rgop.Moments.from_factors(mean, loadings / scale, root @ root.T, specific)
    assert rgop.verify(rgop.certify(rgop.optimize(moments, horizon=120))).optimal


def test_the_padding_never_hides_an_indefinite_covariance():
    """F is within rounding of singular, and the one variance is 10⁻¹² − 2·excess."""

    def model(excess):
        between = [["1", str(1 + excess)], [str(1 + excess), "1"]]
        given = {"loadings": [["1", "-1"]], "factor_cov": between, "specific_var": ["1e-12"]}
        return checker.Factors(given, 1)

    model(Fraction(4, 10**13)).require_definite(checker.unwatched)
    with pytest.raises(checker.RejectedError, match="not positive semidefinite"):
        model(Fraction(5, 10**13)).require_definite(checker.unwatched)


@pytest.mark.parametrize("options", [{}, INDEPENDENT, {"cash_rate": 0.0}])
def test_many_assets_need_no_matrix_and_untraded_ones_keep_their_holding(options, monkeypatch):
    size, block = 400, FactorModel.block
    held = np.random.default_rng(0).dirichlet(np.ones(size))
    moments = rgop.Moments.from_factors(*factor_model(size, 3))
    monkeypatch.setattr(FactorModel, "block", lambda self, few: block(self, few[:200]))
    limits = rgop.Constraints(max_turnover=0.2)
    best = rgop.optimize(
        moments, horizon=120, holdings=held, cost=1e-3, constraints=limits, **options
    )
    stated = document(best)
    assert rgop.verify(stated, against=best).optimal
    idle = np.flatnonzero(best.weights[:size] == held)
    assert len(idle) > size / 2
    assert [float(Fraction(stated["claim"]["weights"][i])) for i in idle] == held[idle].tolist()


@pytest.mark.parametrize("cash", [{}, {"cash_rate": -0.02}])
def test_many_free_assets_are_refined_through_the_factors(cash):
    mean, loadings, between, specific = factor_model(400, 3)
    moments = rgop.Moments.from_factors(mean, loadings, between, specific)
    limits = rgop.Constraints(
        lower=dict.fromkeys(range(400), -1) | dict.fromkeys(cash and ["cash"], -9)
    )
    assert (
        rgop.verify(
            rgop.certify(rgop.optimize(moments, horizon=12, constraints=limits, **cash))
        ).gap
        < 1e-20
    )


@pytest.mark.parametrize("seed", range(4))
def test_holdings_that_add_up_only_to_rounding_need_no_trade(seed):
    held = np.random.default_rng(seed).dirichlet(np.ones(6))
    limits = rgop.Constraints(max_turnover=0)
    stated = document(rgop.optimize(MOMENTS, horizon=120, holdings=held, constraints=limits))
    assert exact(stated["claim"]["weights"]) == exact(stated["problem"]["trading"]["holdings"])


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [56, 364, 462, 714])
def test_cash_that_cannot_move_and_steep_chords_are_certified(seed):
    moments, options = hard_problem(seed, factors=seed % 3 != 0, trading=seed % 3 != 1)
    assert rgop.verify(rgop.certify(rgop.optimize(moments, **options | INDEPENDENT))).optimal


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [24, 748])
def test_an_optimum_past_the_peak_is_certified_where_all_cash_is_not_allowed(seed):
    moments, options = hard_problem(seed, factors=seed % 3 != 0, trading=seed % 3 != 1, cash=True)
    assert rgop.verify(rgop.certify(rgop.optimize(moments, **options | INDEPENDENT))).gap < 1e-10


def test_long_loops_are_shown(monkeypatch):
    labels = set()
    monkeypatch.setattr("rgop.certificate.verdict.progress", lambda x, name: labels.add(name) or x)
    rgop.verify(TRADED)
    assert labels == {"reading loadings", "checking the covariance"}


def test_other_trading_terms_and_factors_are_named_and_turned_factors_are_not():
    mean, loadings, between, specific = MODEL
    turn = np.array([[0.0, 2], [-1, 1]])
    back = np.linalg.inv(turn)
    same = rgop.Moments.from_factors(mean, loadings @ turn, back @ between @ back.T, specific)
    assert rgop.verify(TRADED, against=same).optimal
    dearer = rgop.optimize(MOMENTS, constraints=LIMITS, **TRADING | {"cost": 0.011})
    for other, field in (
        (rgop.Moments.from_factors(mean, loadings * 1.000001, between, specific), "loadings"),
        (rgop.Moments.from_factors(mean, loadings, between, specific * 1.000001), "specific_var"),
        (rgop.Moments(mean, MOMENTS.cov), "problem.cov is a factor model"),
        (dearer, "problem.trading.cost"),
    ):
        with pytest.raises(rgop.CertificateError, match=field):
            rgop.verify(TRADED, against=other)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(45))
def test_a_hard_optimum_is_certified(seed):
    cash = seed % 2 == 0
    moments, options = hard_problem(seed, factors=seed % 3 != 0, trading=seed % 3 != 1, cash=cash)
    try:
        best = rgop.optimize(moments, **options | (INDEPENDENT if seed % 5 == 0 else {}))
    except rgop.InfeasibleError:
        return
    assert rgop.verify(rgop.certify(best), against=best).optimal
