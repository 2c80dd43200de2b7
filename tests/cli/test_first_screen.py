import re

import pytest
from scipy.signal import lfilter

import rgop

USUAL = "optimize returns.csv --horizon 10y"


def figures(text, name):
    (line,) = (line for line in text.splitlines() if line.strip().startswith(name))
    return [float(cell.replace(",", "")) for cell in re.split(r"\s{2,}", line.strip())[1:]]


def test_every_cell_is_about_the_printed_weights(command, monthly):
    result, out = command(f"{USUAL} --json").json, command(USUAL).out
    assert out.startswith("After 10 years, with probability 95%, 1 grows to at least\n")
    assert result["held_out"]["growth_rate"] == pytest.approx(
        rgop.held_out(monthly, horizon=120).growth_rate
    )
    limit = result["assumed_max_loss"]
    assert limit >= -1.25 * (monthly @ list(result["weights"].values())).min()
    independent = rgop.evaluate(
        result["weights"],
        rgop.estimate(monthly),
        horizon=120,
        max_loss=limit,
        dependence="independent",
    )
    first, second = result["outlook"]
    assert first["wealth_multiple"] == pytest.approx(independent.wealth_multiple)
    assert second["wealth_multiple"] == result["wealth_multiple"]
    exact = [second["held_out"]["wealth_multiple"], second["wealth_multiple"]]
    assert figures(out, "any uncorrelated") == pytest.approx(exact, rel=0.01)
    assert figures(out, "any uncorrelated")[0] <= exact[0] < exact[1]
    assert exact[1] < result["typical_wealth_multiple"]
    assert "independent" not in out
    assert "rgop plan" in out


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ("", "any uncorrelated returns (the paper's)"),
        ("--support-size 12", "any uncorrelated returns, within an ellipsoid of size 12"),
        ("--delta1 0.1 --delta2 2", "any uncorrelated returns, moments within limits"),
        ("--max-loss 30%", "any uncorrelated returns, none below -30%"),
        ("--max-loss 30% --dependence independent", "independent months, none below -30%"),
        ("--variance-ratio 2", "autocorrelated months, variance ratio 2"),
    ],
)
def test_the_first_figure_is_the_one_that_was_maximised_under_its_own_name(command, options, label):
    line = f"optimize --example {options}"
    name, figure = re.split(r"\s{2,}", command(line).out.splitlines()[3].strip())
    assert name == label
    assert float(figure) == pytest.approx(command(f"{line} --json").json["wealth_multiple"], 0.01)


def test_the_trades_of_a_60_40_holder_raise_the_leading_figure(command, real_data):
    funds = f"{real_data}/funds/multi_asset_etf_data.xlsx --section prices --assets SPY,EFA,IEF,TIP"
    out = command(f"optimize {funds} --horizon 20y --holdings SPY=60000USD,IEF=40000USD").out
    assert figures(out, "any uncorrelated")[0] > figures(out, "the same, without the trades")[0]
    assert "not worth" not in out


def test_trades_that_lower_the_leading_figure_are_advised_against(command, monthly):
    best = command(f"{USUAL} --json").json["weights"]
    best["Gold"], best["Bonds"] = best["Gold"] + 0.001, best["Bonds"] - 0.001
    outcome = command(f"{USUAL} --holdings {','.join(map(str, best.values()))}")
    assert figures(outcome.out, "any uncorrelated")[0] < figures(outcome.out, "the same")[0]
    assert outcome.prose.index("Keep what you hold") < outcome.prose.index("Sell")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("evaluate --weights {near} --compare", "Keep what you hold"),
        ("evaluate --weights Stocks=1 --holdings {near}", "Keep what you hold"),
        ("optimize --holdings {near} --max-weight 34%", "only if you must meet the constraints"),
        ("plan --holdings {near} --weights Stocks=1", "Keep what you hold"),
        ("optimize --holdings Gold=1USD,cash=99USD", "only if you must invest your cash"),
        ("optimize --holdings Stocks=1", None),
    ],
)
def test_every_table_of_trades_is_judged_by_the_leading_figure(command, monthly, line, advice):
    near = "Stocks=0.11,Bonds=0.67,Gold=0.22"
    line = f"{line.format(near=near)} returns.csv --horizon 10y"
    prose, stored = command(line).prose, command(f"{line} --json").json["advice"]
    assert ("these trades lower the guarantee" in prose) == bool(advice) == bool(stored)
    assert advice is None or (advice in stored and stored in prose)


def test_a_file_of_harmful_trades_comes_with_the_advice(command, monthly):
    line = "evaluate returns.csv --horizon 10y --weights Stocks=1 --trades trades.csv --holdings"
    assert "Keep what you hold" in command(f"{line} Stocks=0.11,Bonds=0.67,Gold=0.22").err
    assert "Keep what you hold" not in command(f"{line} Stocks=1").err


def test_with_holdings_in_money_the_typical_outcome_is_in_money(command, monthly):
    line = f"{USUAL} --holdings Stocks=100000USD"
    [shown] = re.findall(r"no guarantee, is ([\d,]+\d)", command(line).prose)
    typical = command(f"{line} --json").json["typical_wealth_multiple"]
    assert int(shown.replace(",", "")) == int(100_000 * typical)


@pytest.mark.parametrize(
    ("line", "is_chosen"),
    [
        ("optimize --horizon 12", True),
        ("optimize --horizons 12,24", True),
        ("plan --horizon 12", True),
        ("evaluate --horizon 12 --weights equal --compare", True),
        ("evaluate --horizon 12 --weights equal", False),
    ],
)
def test_weights_without_a_guarantee_are_called_no_advice(command, monthly, line, is_chosen):
    monthly[:18].to_csv("short.csv")
    assert ("They are not advice" in command(f"{line} short.csv").prose) == is_chosen


def test_a_page_that_withholds_its_figure_does_not_print_it_as_certified(
    command, monthly, tmp_path
):
    monthly[:18].to_csv("short.csv")
    command("optimize short.csv --horizon 10y --report page.html")
    unfolded = re.sub(r"(?s)<details.*?</details>", "", (tmp_path / "page.html").read_text("utf-8"))
    assert "They are not advice" in unfolded
    assert "guarantee at least" not in unfolded
    assert command("verify page.html").code == 0


@pytest.mark.parametrize(
    ("line", "mentions"),
    [
        ("optimize --horizon 100y --epsilon 0.4", []),
        ("optimize --horizon 1y", ["Cash earns nothing"]),
        ("evaluate --weights Utils=1 --holdings cash=1", ["your cash earns nothing"]),
    ],
)
def test_idle_cash_is_mentioned_only_where_it_is_held(command, line, mentions):
    prose = command(f"{line} --example --cash-rate 0").prose
    assert re.findall(r"(?:your c|C)ash earns nothing", prose) == mentions


def test_a_large_multiple_has_separators(command):
    out = command("optimize --example --horizon 150y --epsilon 0.4").out
    assert re.fullmatch(r"\d{2,3},\d{3}", out.splitlines()[3].split()[-1])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (f"{USUAL} --no-held-out", "turned off"),
        ("optimize --example", "no history"),
        ("optimize three_rows.csv --horizon 12", "too short"),
        ("optimize three_rows.csv --horizons 12,24", "too short"),
        ("evaluate three_rows.csv --horizon 12 --weights equal --compare", "too short"),
        ("plan three_rows.csv --horizon 12", "too short"),
    ],
)
def test_a_missing_figure_has_a_reason(command, monthly, cases, line, reason):
    result, out = command(f"{line} --json").json, command(line).out
    assert result["held_out"] is None
    assert reason in result["held_out_reason"]
    assert "allowing for" not in out
    assert out.startswith("The history is too short") == (reason == "too short")
    assert ("at least\n" in out) == (reason != "too short")


@pytest.mark.parametrize(
    "line",
    [
        f"{USUAL} --target 1.2",
        "optimize returns.csv --horizons 1y,10y",
        "evaluate returns.csv --horizon 10y --weights equal",
        "evaluate returns.csv --horizon 10y --weights equal --compare",
        "plan returns.csv --horizon 10y",
    ],
)
def test_every_question_leads_with_the_allowance(command, monthly, tmp_path, line):
    assert "allowing for" in command(f"{line} --report page.html").out.splitlines()[1]
    assert command(f"{line} --json").json["held_out"]
    header = (tmp_path / "page.html").read_text("utf-8").partition("</header>")[0]
    assert "allowing for estimation error" in header


def test_a_report_says_which_guarantee_it_leads_with(command, monthly, tmp_path):
    command(f"{USUAL} --report page.html")
    header, _, rest = (tmp_path / "page.html").read_text("utf-8").partition("</header>")
    assert "quadratic approximation" in header
    assert "independent" not in header
    assert "Independent months" in rest


def test_each_horizon_has_its_own_held_out_weights(command, monthly):
    for row in command("optimize returns.csv --horizons 1y,30y --json").json["horizons"]:
        expected = rgop.held_out(monthly, horizon=row["horizon"]).growth_rate
        assert row["held_out"]["growth_rate"] == pytest.approx(expected)


def test_autocorrelated_returns_do_not_lead_with_independence(command, monthly):
    monthly[:] = lfilter([0.3], [1, -0.7], monthly, axis=0)
    monthly.to_csv("smooth.csv")
    outcome = command("optimize smooth.csv --horizon 10y")
    assert outcome.out.startswith("No guarantee is given")
    assert "grows to" not in outcome.out
    withheld = command("optimize smooth.csv --horizon 10y --json").json
    assert withheld["held_out"] is None
    assert "autocorrelated" in withheld["held_out_reason"]
    assert "independent" not in outcome.out
    remedy = re.search(r"\((--variance-ratio .*?)\)", outcome.prose)[1]
    mended = command(f"optimize smooth.csv --horizon 10y {remedy} --json").json
    assert (mended["dependence"], mended["warnings"]) == ("autocorrelated", [])
    assert "by a variance ratio of" in command("plan smooth.csv --horizon 10y").prose


def test_a_withdrawal_is_the_librarys_in_money(command, monthly):
    line = "plan returns.csv --horizon 20y --withdraw --wealth 1e6 --inflation 2%/y"
    result = command(f"{line} --json --certificate plan.json").json
    options = {"max_loss": result["assumed_max_loss"], "inflation": 1.02 ** (1 / 12) - 1}
    held = rgop.held_out(monthly, horizon=240, plan=rgop.safe_withdrawal, **options)
    expected = [1e6 * held.plan_value, 1e6 * held.plan.rate]
    assert [result["held_out"]["withdrawal"], result["withdrawal"]] == pytest.approx(expected)
    assert figures(command(line).out, "at the end of each month") == list(map(int, expected))
    first_payment = expected[1] * (1 + options["inflation"])
    assert f"from {int(first_payment):,} to" in command("verify plan.json").prose


def test_savings_and_the_lowest_point_of_given_weights(command):
    line = "plan --example --horizon 30y --max-loss 30% --weights equal --wealth 1000 --json"
    moments, options = rgop.example_moments(), {"horizon": 360, "max_loss": 0.3}
    plan = rgop.savings_plan(moments, weights=[0.1] * 10, start=1000, payment=50, **options)
    assert command(f"{line} --payment 50").json["wealth"] == pytest.approx(plan.wealth)
    assert command(line).json["lowest"] == pytest.approx(1000 * plan.portfolio.lowest_wealth)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize --dependence independent", "needs max_loss"),
        ("optimize --variance-ratio 0", "above 0"),
        ("optimize --variance-ratio 121", "at most the horizon"),
        ("optimize --variance-ratio 2 --dependence independent", "Leave --dependence out"),
        ("plan --payment=-5", "rgop plan --withdraw"),
        ("plan --payment 5 --withdraw", "one question"),
        ("plan --withdraw --inflation 2", "between -100% and 100%"),
        ("plan --withdraw --wealth 0", "--wealth must be above 0"),
        ("plan --wealth nan", "--wealth must be above 0"),
        ("plan --weights equal --max-weight 30%", "no effect"),
    ],
)
def test_refusals(command, line, message):
    outcome = command(f"{line} --example")
    assert outcome.code == 2
    assert message in outcome.err


def test_rounding_error_is_not_listed_as_a_trade(command, monthly):
    line = "evaluate returns.csv --horizon 1y --weights 0.3,0.3,0.4"
    trades = command(f"{line} --holdings 0.30000000000000004,0.7,0 --json").json["trades"]
    assert trades == {"Stocks": 0, "Bonds": pytest.approx(-0.4), "Gold": 0.4}
