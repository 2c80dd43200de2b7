"""A verdict shows what it checked, and what it did not, in each of its four forms."""

import html
import itertools
import json
import math
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.certificate import checker
from rgop.certificate.verdict import Caveat
from rgop.cli import main
from rgop.model.frequency import Frequency
from rgop.present.pages.sections import certificate_sections
from rgop.present.terminal import as_text
from rgop.present.verdict import verdict_document
from rgop.report import write_report
from tests.certificate.costly import Recipe, built
from tests.certificate.documents import CASES, FOLDER, TEXTS, edited
from tests.certificate.forgeries import plus, times

NAMES = ["Stocks", "Bonds", "Gold"]
RETURNS = pd.DataFrame(
    np.random.default_rng(0).normal([0.01, 0.006, 0.008], [0.05, 0.02, 0.04], (96, 3)),
    pd.date_range("2010-01-31", periods=96, freq="ME"),
    NAMES,
)
MOMENTS = rgop.estimate(RETURNS)


@pytest.fixture
def forms(capsys):
    """The verdict, its JSON, and its text in a terminal and in a notebook."""

    def of(path, against=None):
        line = ["verify", str(path), *(["--against", str(against)] if against else [])]
        assert main(line) == 0
        text = capsys.readouterr().out
        assert main([*line, "--json"]) == 0
        data, verdict = json.loads(capsys.readouterr().out), rgop.verify(path, against=against)
        notebook = html.unescape(re.sub("<[^>]*>", " ", verdict._repr_html_()))
        return verdict, data, [" ".join(each.split()) for each in (text, notebook)]

    return of


def saved(returns, folder):
    rgop.certify(rgop.optimize(rgop.estimate(returns), horizon=12)).save(folder / "c.json")
    return folder / "c.json"


def test_a_row_that_bars_nine_assets_does_not_read_as_the_budget(forms):
    verdict, data, texts = forms(CASES / "hidden_row.json")
    assert verdict.constraints["A"][0][:2] == [Fraction("1.00000000001"), 1]
    for text in (*texts, data["constraints"][-1]):
        assert '1.00000000001 * ("NoDur" + "Manuf" +' in text
        assert '"Other") + "Durbl" is at most 1' in text


def test_different_constraints_never_look_the_same():
    """Each differs from the first in one place, however late or small, or in the asset meant."""
    size, hair = 40, "0" * 30 + "1"
    base = built(Recipe(assets=size, factors=0, rows=60, trading=True))
    names = ["A", "A", "A ", "A  ", "x" * 70, "x" * 71, '" + "', "\\", "cash", "\u0410"]
    base["provenance"]["assets"] = names + [f"fund {k}" for k in range(size - len(names))]
    limits = "problem.constraints"
    changes = [
        {},
        *({f"{limits}.A.{row}.{i}": f"1.{hair}"} for row in (0, 59) for i in (*range(10), 39)),
        *({f"{limits}.A.0.0": factor} for factor in ("-1", "0", "1e-400", "1/3", "0." + "3" * 40)),
        *({f"{limits}.b.{row}": f"9.{hair}"} for row in (0, 59)),
        {f"{limits}.upper": ["3"] * size},
        *({f"{limits}.upper.{i}": f"1.{hair}"} for i in (1, 2, 39)),
        {f"{limits}.lower.39": f"-1.{hair}"},
        *({f"{limits}.A.0": [one] * size, f"{limits}.b.0": "9"} for one in ("-1", "0")),
        *(
            {f"problem.trading.max_{name}": most, f"witness.dual.{name}_multiplier": "0"}
            for name, most in itertools.product(("turnover", "gross"), ("2", f"2.{hair}"))
        ),
    ]
    documents = [verdict_document(rgop.verify(edited(base, change))) for change in changes]
    texts = [" ".join(as_text(each).split("Constraints:")[1].split()) for each in documents]
    listed = [tuple(each.data()["constraints"]) for each in documents]
    assert len({text.split("It assumes")[0] for text in texts}) == len(set(listed)) == len(changes)
    assert "NOT SHOWN" in texts[0]
    assert len(listed[0]) == 63


@pytest.mark.parametrize(
    ("row", "limit", "words"),
    [
        (["-1", "-1.0"], "-0.25", "asset 1 + asset 2 is at least 25%"),
        (["-2", "0"], "0", "2 * asset 1 is at least 0"),
        (["2/6", "-1e-9"], "1/3", "1/3 * asset 1 + -1e-9 * asset 2 is at most 1/3"),
        (["0", "-0.0"], "0", "0 is at most 0%"),
    ],
)
def test_a_row_is_printed_with_its_exact_numbers(row, limit, words):
    changes = {"problem.constraints.A": [row], "problem.constraints.b": [limit]}
    verdict = rgop.verify(edited(built(Recipe(rows=1)), changes))
    assert verdict_document(verdict).data()["constraints"][-1] == words


def test_a_hidden_span_is_shown_with_what_it_leaves_out(forms, tmp_path):
    RETURNS.to_csv(data_file := tmp_path / "returns.csv")
    path = saved(RETURNS.iloc[24:90, :2], tmp_path)
    hidden = json.loads(path.read_text())
    del hidden["provenance"]["data"]["periods"]
    path.write_text(json.dumps(hidden))
    verdict, data, texts = forms(path, data_file)
    dates = (("2010-01", "2011-12", 24), ("2017-07", "2017-12", 6))
    assert verdict.left_out == (dates, ("Gold",), 96) == rgop.verify(path, against=RETURNS).left_out
    assert verdict.caveats == (Caveat.LEFT_OUT,)
    assert [tuple(each.values()) for each in data["left_out"]["dates"]] == list(dates)
    assert (data["left_out"]["assets"], len(data["caveats"])) == (["Gold"], 1)
    values = {"assets": NAMES[:2], "periods": 66, "start": "2012-01", "end": "2017-06", "seed": 0}
    assert verdict.confirmed.items() >= values.items() <= data["confirmed_values"].items()
    for text in texts:
        confirmed = text.split("Confirmed against the data")[1]
        for words in (
            '"Stocks", "Bonds"',
            f"{max(verdict.confirmed['mean']):.3%} a period",
            "66 monthly returns, 2012-01 to 2017-06",
            "shrinkage, with seed 0",
            hidden["provenance"]["data"]["sha256"],
            "30 of its 96 periods: 2010-01 to 2011-12, 2017-07 to 2017-12",
            '1 asset: "Gold"',
        ):
            assert words in confirmed


def test_half_a_span_is_stated_too(forms):
    assert all("2009-03 to a date not given" in x for x in forms(CASES / "hidden_span.json")[2])


def test_the_hidden_span_of_the_ten_industries(forms):
    data_file = FOLDER.parents[3] / "shared/data/french/10_Industry_Portfolios_v202511.txt"
    if not data_file.exists():
        pytest.skip("needs the French Data Library's file in ../shared/data")
    verdict, _, texts = forms(CASES / "hidden_span.json", data_file)
    assert verdict.left_out == ((("1926-07", "2009-02", 992),), (), 1193)
    assert all("201 monthly returns, 2009-03 to 2025-11" in text for text in texts)


def test_a_certificate_on_all_the_data_leaves_nothing_out(forms, tmp_path):
    RETURNS.to_csv(data_file := tmp_path / "returns.csv")
    verdict, data, texts = forms(saved(RETURNS, tmp_path), data_file)
    assert (verdict.left_out, verdict.caveats, data["caveats"]) == (((), (), 96), (), [])
    assert all("none of its dates" in text and "none of its assets" in text for text in texts)


def test_dropped_dates_are_left_out_too(tmp_path):
    gappy = RETURNS.copy()
    gappy.iloc[[13, 40, 41], 1] = np.nan
    verdict = rgop.verify(saved(gappy.dropna(), tmp_path), against=gappy)
    assert verdict.left_out.dates == (("2011-02", "2011-02", 1), ("2013-05", "2013-06", 2))


def test_the_users_own_options_do_not_hide_what_is_left_out(tmp_path, capsys):
    RETURNS.to_csv(data_file := tmp_path / "returns.csv")
    path = saved(RETURNS.iloc[12:84, 1:], tmp_path)
    options = ["--start", "2011", "--end", "2016", "--assets", "Bonds,Gold", "--json"]
    assert main(["verify", str(path), "--against", str(data_file), *options]) == 0
    left_out = json.loads(capsys.readouterr().out)["left_out"]
    assert ([x["periods"] for x in left_out["dates"]], left_out["assets"]) == ([12, 12], ["Stocks"])


def test_data_that_cannot_be_read_outside_the_span_is_a_caveat(forms, tmp_path):
    damaged = RETURNS.astype(object)
    damaged.iloc[5, 0] = "oops"
    damaged.to_csv(data_file := tmp_path / "returns.csv")
    verdict, _, texts = forms(saved(RETURNS.iloc[24:], tmp_path), data_file)
    assert Caveat.UNREAD in verdict.caveats
    assert all("could not be read" in text and "none of its dates" not in text for text in texts)


def test_a_six_day_calendar_that_a_release_recorded_as_252_still_matches(tmp_path):
    days = pd.bdate_range("2020-01-06", periods=700, freq="C", weekmask="1111110")
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (700, 3)), days, NAMES)
    document = json.loads(saved(returns, tmp_path).read_text())
    old, wrong = (edited(document, {"provenance.data.periods_per_year": n}) for n in (252, 200))
    assert rgop.verify(old, against=returns).confirmed["periods_per_year"] == 313
    with pytest.raises(rgop.CertificateError, match="periods_per_year"):
        rgop.verify(wrong, against=returns)


@pytest.mark.parametrize("cost", [None, 0.002])
def test_an_edited_page_is_not_vouched_for_and_the_true_trades_are_shown(cost, forms, tmp_path):
    best = rgop.optimize(MOMENTS, horizon=120, holdings=[0.9, 0.1, 0], cost=cost)
    write_report(best, path := tmp_path / "r.html")
    path.write_text(path.read_text("utf-8").replace("Sell", "Buy"), "utf-8")
    verdict, data, texts = forms(path)
    changes = best.weights.to_numpy() - [0.9, 0.1, 0]
    assert "the page itself is not checked" in repr(verdict)
    assert [(x.asset, x.change) for x in verdict.trades] == [
        *zip(NAMES, map(pytest.approx, changes), strict=True)
    ]
    assert [x["change"] for x in data["trades"]] == pytest.approx(changes)
    assert all("The page itself is not checked" in x for x in (*texts, data["caveats"][0]))
    for text in texts:
        assert re.search(rf'"Stocks" 90% \S+ sell {-100 * changes[0]:.6g}%', text)
        assert ("holdings that the file states" in text) == (cost is None)
    alone = rgop.verify(rgop.certify(best))
    assert (alone, alone.caveats) == (verdict, ())


def test_other_stated_holdings_are_a_mismatch_and_unusable_ones_are_not_shown():
    best = rgop.optimize(MOMENTS, horizon=120, holdings=[0.9, 0.1, 0])
    document = json.loads(rgop.certify(best).to_json())
    with pytest.raises(rgop.CertificateError, match=r"provenance\.holdings\[0\]"):
        rgop.verify(edited(document, {"provenance.holdings.0": "0.5"}), against=best)
    for value in ("1/0", "1e999", "1e-999", "9" * 5000, 1, None):
        assert rgop.verify(edited(document, {"provenance.holdings.0": value})).trades is None


def test_the_certificates_of_a_page_share_one_work_limit(tmp_path, monkeypatch):
    element = b'<template class="rgop-certificate">' + TEXTS["21-best"] + b"</template>"
    monkeypatch.setattr(checker, "MOST_WORK", 10**8)
    (path := tmp_path / "r.html").write_bytes(element * 2)
    assert rgop.verify(path).optimal
    path.write_bytes(element * 20)
    with pytest.raises(rgop.CertificateError, match="more arithmetic"):
        rgop.verify(path)


@pytest.mark.parametrize(
    ("kind", "limits"),
    [
        *((kind, "guarantee") for kind in ("21-best", "21-best-ambiguity", "21-given-trading")),
        *((kind, "method") for kind in ("10-best", "21-given-loss-cash", "21-best-independent")),
    ],
)
def test_every_form_says_when_upper_limits_only_the_method(kind, limits, forms):
    verdict, data, texts = forms(FOLDER / f"{kind}.json")
    assert data["upper_limits"] == limits
    for text in (*texts, repr(verdict), " ".join(data["caveats"])):
        assert ("limits only the method" in text) == (limits == "method")


def test_all_cash_surely_gives_more_than_the_upper_bound_of_a_method():
    cash = rgop.evaluate([0, 0, 0, 1], MOMENTS, horizon=120, cash_rate=0.02, max_loss=0.3)
    verdict = rgop.verify(rgop.certify(cash))
    assert math.exp(120 * verdict.upper) < 1.02**120
    assert Caveat.METHOD in verdict.caveats
    assert "limits only" in rgop.certify.__doc__


def plan_text(name, changes=None):
    document = json.loads((FOLDER / "plans" / f"{name}.json").read_bytes())
    verdict = rgop.verify(edited(document, changes or {}))
    return " ".join(as_text(verdict_document(verdict)).split())


def test_a_plans_verdict_leads_with_the_plan_in_money(forms, tmp_path):
    flows, spending = [100.5] * 6 + [0] * 6, [0] * 6 + [1] * 5 + [2]
    terms = {"start": 1000, "flows": flows, "spending": spending, "amount": 200}
    plan = rgop.plan(MOMENTS, horizon=12, max_loss=0.3, **terms)
    rgop.certify(plan).save(path := tmp_path / "c.json")
    _, data, texts = forms(path)
    assert list(map(float, data["plan"]["flows"])) == flows
    for text in texts:
        lead = text.partition("The bounds below are not about the plan")[0]
        shown = re.search(r"Certified: with probability at least ([\d.]+)%, this account", lead)
        assert 0 <= plan.probability - float(shown[1]) / 100 < 1e-4
        assert "never falls below 0 over 12 periods" in lead
        assert "it starts with 1,000" in lead
        assert "each of periods 1 to 6, it receives 100.5" in lead
        assert "each of periods 7 to 11, it pays 200" in lead
        assert "period 12, it pays 400" in lead
        assert "in all, it receives 603 and pays 1,400" in lead


def test_a_plan_is_shown_alike_however_its_sums_are_split():
    large = {"claim.plan.amount": times(10**9), "claim.plan.spending": times(Fraction(1, 10**9))}
    negated = {"claim.plan.amount": times(-1), "claim.plan.spending": times(-1)}
    assert plan_text("riskless", large) == plan_text("riskless", negated) == plan_text("riskless")
    assert "at least 100%, this account" in plan_text("riskless")
    assert "it receives 3 and receives 3.4" in plan_text(
        "no-outflow", {"claim.plan.amount": "-3.4"}
    )


def test_a_plans_figures_are_rounded_so_that_they_still_hold():
    hair = Fraction(1, 10**50)
    text = plan_text(
        "no-outflow",
        {f"claim.plan.{key}": plus(hair) for key in ("start", "flows")}
        | {"claim.plan.amount": plus(-hair), "claim.plan.probability": Fraction("0.95") - hair},
    )
    assert "at least 94.999%, this account" in text
    assert "starts with 1.001 " in text
    assert "it receives 3.001 and pays 1.999" in text


@pytest.mark.parametrize("is_steady", [True, False])
def test_a_windfall_cannot_hide_in_a_long_plan(is_steady):
    spending = np.ones(300) if is_steady else np.random.default_rng(0).uniform(1, 2, 300)
    terms = {"start": 1e4, "flows": 1e6 * (np.arange(300) == 250), "spending": spending}
    plan = rgop.plan(MOMENTS, horizon=300, max_loss=0.3, inflation=0.002, amount=10, **terms)
    text = " ".join(as_text(verdict_document(rgop.verify(rgop.certify(plan)))).split())
    windfall = f"receives {math.ceil(1e6 * 1.002**251):,}"
    assert f"in all, it {windfall}" in text
    assert ("NOT SHOWN" in text) != is_steady
    if is_steady:
        assert "periods 1 to 250, it pays a sum that goes from 10.02 to 16.47 at a steady" in text
        assert f"period 251, it {windfall}" in text


def test_a_page_gives_a_plans_own_probability_and_not_that_of_epsilon():
    plan = rgop.plan(MOMENTS, horizon=12, max_loss=0.3, start=1000, spending=1, amount=83)
    [section] = certificate_sections({"Plan": plan}, Frequency(12))
    shown = float(re.search(r"at least ([\d.]+)%", section.blocks[0])[1]) / 100
    assert plan.probability - 1e-3 < shown <= plan.probability < 0.9


def test_a_promise_of_format_2_leads_its_verdict_too():
    text = " ".join(
        as_text(
            verdict_document(rgop.verify(json.loads(TEXTS["21-given-independent-withdrawal"])))
        ).split()
    )
    assert text.startswith(
        "Certified: with probability at least 80% over 60 periods, withdrawing 0.2714% of the "
        "starting sum at the end of each period, raised by 2% a period"
    )


def test_a_plan_is_confirmed_only_against_a_plan():
    plan = rgop.plan(MOMENTS, horizon=12, max_loss=0.3, start=1000, spending=1, amount=50)
    for against in (plan, plan.portfolio, MOMENTS):
        text = as_text(verdict_document(rgop.verify(rgop.certify(plan), against=against)))
        assert ("The plan is confirmed too." in text) == (against is plan)
        assert ("The plan is NOT confirmed" in text) == (against is not plan)


def test_a_verdict_shows_the_moments_that_it_assumes(forms, tmp_path):
    """An understated lower bound would otherwise hide a mean that no market has."""
    held = rgop.evaluate([1], rgop.Moments([0.03], [[0.0016]]), horizon=12)
    rgop.certify(held).save(path := tmp_path / "c.json")
    verdict, data, texts = forms(path)
    assert (verdict.mean, verdict.variance) == (Fraction("0.03"), Fraction("0.0016"))
    assert (data["mean"], data["std"]) == (0.03, 0.04)
    for text in texts:
        assert "return 3% a period on average, with a standard deviation of 4%" in text


@pytest.mark.parametrize(
    "returns",
    [
        RETURNS.to_period("M"),
        RETURNS.tz_localize("UTC"),
        RETURNS.reset_index(drop=True),
        RETURNS.set_axis(range(3), axis=1),
        RETURNS.set_axis([10, 20, 30], axis=1),
    ],
    ids=["periods", "zoned", "undated", "unnamed", "numbered"],
)
def test_any_table_confirms_its_own_certificate_and_no_other(returns, tmp_path):
    path = saved(returns, tmp_path)
    assert rgop.verify(path, against=returns).left_out == ((), (), 96)
    with pytest.raises(rgop.CertificateError, match=r"problem\.mean"):
        rgop.verify(path, against=returns + 1e-6)
