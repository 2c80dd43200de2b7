import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import binom

import rgop
from rgop.analysis.portfolio import evaluation_of, portfolio_of, question_of
from rgop.formulas import _generated
from tests.problems import five_factor, random_problem

EXAMPLE = rgop.example_moments("sample")
INDEPENDENT = {"dependence": "independent", "max_loss": 0.3}


def single(mean, std, **options):
    return rgop.evaluate([1], rgop.Moments([mean], [[std**2]]), **INDEPENDENT | options)


def two_points(mean, std, low):
    """The chance of `low`, and the other return, of the distribution with these moments."""
    high = mean + std**2 / (mean - low)
    return (high - mean) / (high - low), high


def exact_quantile(mean, std, low, horizon, epsilon):
    """The highest wealth that independent two-point returns miss with probability at most ε."""
    chance, high = two_points(mean, std, low)
    falls = binom.ppf(1 - epsilon, horizon, chance)
    return (1 + low) ** falls * (1 + high) ** (horizon - falls)


@pytest.mark.parametrize(
    ("horizon", "growth", "wealth"), [(120, -0.003019527534, 0.696), (360, 0.002554326660, 2.508)]
)
def test_reference_values(horizon, growth, wealth):
    best = rgop.optimize(EXAMPLE, horizon=horizon, **INDEPENDENT)
    assert best.growth_rate == pytest.approx(growth, abs=1e-12)
    assert round(best.wealth_multiple, 3) == wealth
    assert (best.guarantee, best.dependence) == ("real", "independent")
    verdict = rgop.verify(rgop.certify(best))
    assert (verdict.optimal, verdict.dependence) == (True, "independent")
    assert verdict.gap < 1e-12


def test_reference_weights():
    weights = rgop.optimize(EXAMPLE, horizon=120, **INDEPENDENT).weights.round(4)
    expected = {"NoDur": 0.3097, "Enrgy": 0.0299, "Shops": 0.1929, "Utils": 0.4675}
    assert weights[weights > 0].to_dict() == expected


@pytest.mark.parametrize("horizon", [1, 12, 120, 1200])
@pytest.mark.parametrize("epsilon", [1e-4, 0.05, 0.4])
@pytest.mark.parametrize(
    ("mean", "std", "loss"), [(0.008, 0.035, 0.3), (0.08, 0.2, 0.6), (0.003, 0.002, 0.01)]
)
def test_no_two_point_distribution_breaks_it(mean, std, loss, epsilon, horizon):
    held = single(mean, std, horizon=horizon, epsilon=epsilon, max_loss=loss)
    lows = np.linspace(-loss, mean - std / 20, 400)
    assert held.wealth_multiple <= exact_quantile(mean, std, lows, horizon, epsilon).min()


@pytest.mark.parametrize(("horizon", "worst", "ratio"), [(120, 1.10, 1.58), (360, 5.57, 2.22)])
def test_its_gap_from_the_worst_two_point_distribution(horizon, worst, ratio):
    best = rgop.optimize(EXAMPLE, horizon=horizon, **INDEPENDENT)
    found = exact_quantile(best.mean, best.std, np.linspace(-0.3, 0, 30_001), horizon, 0.05).min()
    assert (round(found, 2), round(found / best.wealth_multiple, 2)) == (worst, ratio)


@pytest.mark.parametrize("low", [-0.3, -0.2, -0.1, -0.03])
def test_the_lowest_point_holds_by_an_exact_count_of_paths(low):
    held = single(0.008, 0.035, horizon=240)
    chance, high = two_points(0.008, 0.035, low)

    def touching(floor):
        alive = np.ones(1)
        for period in range(1, 241):
            alive = np.convolve(alive, [1 - chance, chance])
            falls = np.arange(period + 1)
            alive[(1 + low) ** falls * (1 + high) ** (period - falls) < floor] = 0
        return 1 - alive.sum()

    assert touching(held.lowest_wealth) <= 0.05 < touching(held.lowest_wealth**0.2)


def searched(moments, horizon, loss, cash_rate):
    """The exponential bound's optimum, by a grid of θ and a general-purpose optimiser."""
    mean, cov = np.append(moments.mean, cash_rate), np.pad(moments.cov, (0, 1))
    second, best = cov + np.outer(mean, mean), -np.inf
    for theta in np.geomspace(0.3, 40, 60):
        h = ((1 - loss) ** -theta - 1 - theta * loss) / (theta * loss**2)
        found = minimize(
            lambda w, h=h: 100 * (h * w @ second @ w - mean @ w),
            np.full(len(mean), 1 / len(mean)),
            bounds=[(0, 1)] * len(mean),
            constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        )
        best = max(best, -found.fun / 100 + math.log(0.05) / (theta * horizon))
    return best


@pytest.mark.parametrize("horizon", [60, 120, 180, 240, 300, 600])
def test_the_search_is_global_where_cash_makes_two_peaks(horizon):
    moments = rgop.Moments(*five_factor(4))
    best = rgop.optimize(moments, horizon=horizon, cash_rate=0.001, **INDEPENDENT)
    assert best.growth_rate >= max(searched(moments, horizon, 0.3, 0.001), 0.000999) - 1e-9
    assert rgop.verify(rgop.certify(best)).gap < 1e-12


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(60))
def test_hard_problems_are_certified_optimal_and_never_below_the_uncorrelated_bound(seed):
    moments, arguments = random_problem(seed)
    arguments["max_loss"] = [0.3, 0.6, 0.95][seed % 3]
    best = rgop.optimize(moments, dependence="independent", **arguments)
    assert best.growth_rate >= rgop.optimize(moments, **arguments).growth_rate
    assert rgop.verify(rgop.certify(best)).gap < 1e-9


@pytest.mark.parametrize("limits", [{}, {"upper": 0.02}, {"lower": -0.1}])
def test_many_assets(limits):
    moments, limits = rgop.Moments(*five_factor(150)), rgop.Constraints(**limits)
    best = rgop.optimize(moments, horizon=360, constraints=limits, **INDEPENDENT)
    assert rgop.verify(rgop.certify(best)).gap < 1e-12


def test_a_named_solver_finds_the_same_weights():
    own, named = (
        rgop.optimize(EXAMPLE, horizon=360, solver=name, **INDEPENDENT)
        for name in ("auto", "clarabel")
    )
    assert named.solver == "clarabel"
    assert named.weights.to_numpy() == pytest.approx(own.weights.to_numpy(), abs=1e-8)


def test_all_cash_keeps_its_own_value():
    safe = rgop.optimize(EXAMPLE, horizon=12, cash_rate=0.002, **INDEPENDENT)
    assert (safe.weights["cash"], safe.lowest_wealth) == (1, 1)
    assert safe.wealth_multiple == pytest.approx(1.002**12, rel=1e-5)


def test_ambiguity_gives_the_bound_of_the_worst_moments():
    doubted = single(0.01, 0.04, horizon=360, ambiguity=rgop.MomentAmbiguity(0.01, 2.25))
    assert doubted.growth_rate == pytest.approx(single(0.006, 0.06, horizon=360).growth_rate)
    assert rgop.verify(rgop.certify(doubted)).gap < 1e-12


@pytest.mark.parametrize("holding", [{}, {"weights": [0.1] * 10}, {"cash_rate": 0.001}])
def test_the_questions_agree_with_single_answers(holding):
    options = INDEPENDENT | holding

    def wealth(horizon, epsilon=0.05):
        table = rgop.by_horizon(EXAMPLE, horizons=[horizon], epsilon=epsilon, **options)
        return table.summary["wealth_multiple"].item()

    time = rgop.time_to_target(EXAMPLE, target=2, **options)
    assert wealth(time.horizon - 1) < 2 <= wealth(time.horizon)
    chance = rgop.best_chance(EXAMPLE, target=2, horizon=240, **options)
    assert 2 <= chance.portfolio.wealth_multiple < 2 + 1e-6
    assert wealth(240, 0.999 * (1 - chance.probability)) < 2
    rgop.certify(chance.portfolio)


def test_compare_takes_it():
    pair = rgop.compare([0.1] * 10, EXAMPLE, horizon=360, **INDEPENDENT)
    assert 0.8 < pair.mine.wealth_multiple < 2.5 < pair.best.wealth_multiple
    assert "independent returns" in pair._repr_html_()


def test_weights_that_are_best_only_at_their_own_theta_are_not_optimal():
    """The upper end covers every θ, so the best weights for another horizon leave a gap."""
    best = rgop.optimize(EXAMPLE, horizon=600, **INDEPENDENT)
    other = rgop.optimize(EXAMPLE, horizon=12, **INDEPENDENT).weights
    held = evaluation_of(rgop.evaluate(other, EXAMPLE, horizon=600, **INDEPENDENT))
    verdict = rgop.verify(rgop.certify(portfolio_of(held._replace(question=question_of(best)))))
    assert not verdict.optimal
    assert verdict.upper >= Fraction(best.growth_rate) - Fraction(1, 10**16)


@pytest.mark.parametrize(
    ("name", "factor"), list(itertools.product(["tilted_curvature", "path_dip"], [0.999, 1.001]))
)
def test_a_wrong_formula_gets_no_certificate(name, factor, monkeypatch):
    right = getattr(_generated, name)
    monkeypatch.setattr(_generated, name, lambda *values: factor * right(*values))
    with pytest.raises(rgop.CertificateError):
        rgop.certify(single(0.008, 0.035, horizon=360))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dependence": "independent"}, "needs max_loss"),
        ({"dependence": "iid"}, "dependence must be"),
        ({"dependence": None}, "dependence must be"),
        (
            INDEPENDENT | {"ambiguity": rgop.EllipsoidalSupport(EXAMPLE.mean, EXAMPLE.cov, 12)},
            "cannot be combined",
        ),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.optimize(EXAMPLE, horizon=120, **options)


def test_only_independent_returns_have_a_lowest_point():
    assert rgop.optimize(EXAMPLE, horizon=120, max_loss=0.3).lowest_wealth is None
