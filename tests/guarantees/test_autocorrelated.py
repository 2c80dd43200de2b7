import pytest

import rgop

EXAMPLE = rgop.example_moments("sample")
ONE = rgop.Moments([0.01], [[0.0016]])


def test_reference_value():
    ratio = 1 + 2 * sum((1 - lag / 6) * 0.4**lag for lag in range(1, 6))
    held = rgop.evaluate([1], ONE, horizon=6, epsilon=0.1, dependence=rgop.Autocorrelation(ratio))
    assert held.growth_rate == pytest.approx(-0.0657655, abs=5e-8)


@pytest.mark.parametrize("ratio", [1e-3, 0.5, 1, 3, 119.5, 120])
@pytest.mark.parametrize(
    "options",
    [{}, {"max_loss": 0.3, "cash_rate": 0.001}, {"ambiguity": rgop.MomentAmbiguity(0.1, 2)}],
)
def test_the_optimum_is_certified_and_names_its_ratio(ratio, options):
    best = rgop.optimize(EXAMPLE, horizon=120, dependence=rgop.Autocorrelation(ratio), **options)
    verdict = rgop.verify(rgop.certify(best))
    assert (verdict.optimal, verdict.dependence) == (True, "autocorrelated")
    assert verdict.gap < 1e-12
    for text in (" ".join(verdict.assumptions), best._repr_html_()):
        assert f"{ratio:g}" in text
        assert "serially uncorrelated" not in text


def test_the_guarantee_falls_as_the_ratio_rises_and_is_the_papers_at_one():
    rates = [
        rgop.optimize(EXAMPLE, horizon=120, dependence=rgop.Autocorrelation(ratio)).growth_rate
        for ratio in (0.5, 1, 2, 120)
    ]
    assert rates == sorted(set(rates), reverse=True)
    assert rates[1] == rgop.optimize(EXAMPLE, horizon=120).growth_rate


def test_the_questions_agree_with_single_answers():
    options = {"dependence": rgop.Autocorrelation(2.5), "cash_rate": 0.001}

    def best(horizon, epsilon=0.3):
        return rgop.optimize(EXAMPLE, horizon=horizon, epsilon=epsilon, **options)

    first = best(120).risk_pays_from
    assert best(first - 1).std == 0 < best(first).std
    time = rgop.time_to_target(EXAMPLE, target=3, epsilon=0.3, **options).horizon
    assert best(time - 1).wealth_multiple < 3 <= best(time).wealth_multiple
    assert rgop.time_to_target(EXAMPLE, target=0.5, **options).horizon == 3
    chance = rgop.best_chance(EXAMPLE, target=2, horizon=360, **options)
    assert best(360, 1 - chance.probability).wealth_multiple == pytest.approx(2)
    table = rgop.by_horizon(EXAMPLE, horizons=[3, 360], epsilon=0.3, **options)
    assert table.summary["growth_rate"][360] == pytest.approx(best(360).growth_rate)


@pytest.mark.parametrize(
    ("ratio", "horizon"), [(0, 12), (-1, 12), (12.5, 12), (0.5, 1), ("3", 12), (float("nan"), 12)]
)
def test_a_ratio_that_the_horizon_cannot_have_is_refused(ratio, horizon):
    with pytest.raises(rgop.DataError, match="variance_ratio"):
        rgop.optimize(ONE, horizon=horizon, dependence=rgop.Autocorrelation(ratio))
    with pytest.raises(rgop.DataError, match="variance_ratio"):
        rgop.by_horizon(ONE, horizons=[horizon, 99], dependence=rgop.Autocorrelation(ratio))


def test_a_ratio_that_the_limit_on_losses_excludes_is_refused():
    options = {"horizon": 2, "dependence": rgop.Autocorrelation(0.1)}
    with pytest.raises(rgop.InfeasibleError, match="variance ratio as low as"):
        rgop.evaluate([1], ONE, max_loss=0.02, **options)
    rgop.certify(rgop.evaluate([1], ONE, max_loss=0.03, **options))
