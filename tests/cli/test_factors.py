import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.model.covariance import FactorModel

FILES = "--mean-file m.csv --loadings-file b.csv --factor-cov-file f.csv --specific-var-file d.csv"


@pytest.fixture(autouse=True)
def market(tmp_path, monkeypatch):
    """More assets than rows. Forming their covariance matrix fails the test."""
    random, names = np.random.default_rng(0), [f"S{n}" for n in range(200)]
    dates = pd.date_range("2010-01-31", periods=60, freq="ME", name="Date")
    factors = pd.DataFrame(random.normal(0, 0.03, (60, 2)).round(5), dates, ["Market", "Size"])
    loadings = pd.DataFrame(random.normal([1, 0], 0.3, (200, 2)), names, factors.columns)
    returns = (factors @ loadings.T + random.normal(0.006, 0.05, (60, 200))).round(5)
    returns.to_csv(tmp_path / "returns.csv")
    factors.to_period("M").to_timestamp().to_csv(tmp_path / "factors.csv")
    parts = returns.mean() / 3, loadings, factors.cov(), returns.var() / 2
    for name, part in zip("mbfd", parts, strict=True):
        (part if name == "m" else part.iloc[::-1]).to_csv(tmp_path / f"{name}.csv")
    block = FactorModel.block

    def small_block(self, *chosen):
        found = block(self, *chosen)
        assert len(found) < 200
        return found

    monkeypatch.setattr(FactorModel, "block", small_block)
    return returns, factors, parts


@pytest.mark.parametrize("option", ["3", "factors.csv"])
def test_the_held_out_figures_use_the_same_factors(command, market, option):
    returns, table, _ = market
    factors = 3 if option == "3" else table
    fair = rgop.held_out(returns, horizon="10y", estimator="factor", factors=factors)
    line = f"optimize returns.csv --factors {option} --horizon 10y --certificate c.json --json"
    found = command(line).json
    assert found["growth_rate"] == pytest.approx(fair.portfolio.growth_rate)
    assert found["held_out"]["growth_rate"] == pytest.approx(fair.growth_rate)
    usual = rgop.held_out(returns, horizon=120, estimator="factor")
    assert fair.mean != pytest.approx(usual.mean)
    assert command("verify c.json --against returns.csv").code == (option != "3")
    assert command(f"verify c.json --against returns.csv --factors {option}").code == 0


def test_a_model_from_files_is_aligned_by_name(command, market):
    best = rgop.optimize(rgop.Moments.from_factors(*market[2]), horizon=120, max_loss=0.3)
    found = command(f"optimize {FILES} --horizon 120 --max-loss 30% --certificate c.json --json")
    assert found.json["weights"] == pytest.approx(best.weights.to_dict())
    assert command(f"verify c.json {FILES}").code == 0


@pytest.mark.parametrize(
    "asked",
    [
        "optimize --max-weight 1%",
        "optimize --holdings equal --cost 0.1%",
        "evaluate --weights equal --compare",
        "plan --withdraw --max-weight 1%",
    ],
)
def test_the_answer_stays_short(command, asked):
    outcome = command(f"{asked} returns.csv --factors 2 --horizon 10y")
    assert outcome.code == 0
    assert len(outcome.out.splitlines()) < 80


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("returns.csv --factors 2 --estimator sample", "--factors has no effect"),
        ("returns.csv --factors 2 --support-size 9", "needs a full covariance"),
        ("returns.csv --factors 0", "1 or more"),
        ("--example --factors 2", "without files of returns"),
        ("--example --estimator factor", "needs files of returns"),
        ("--mean-file m.csv --loadings-file b.csv", "together"),
        (FILES.replace("d.csv", "b.csv"), "one number for each asset"),
    ],
)
def test_unusable_factors(command, options, message):
    outcome = command(f"optimize {options} --horizon 120")
    assert outcome.code == 2
    assert message in outcome.err
