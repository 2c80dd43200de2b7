import numpy as np

import rgop
from rgop.analysis.portfolio import question_of
from rgop.report.assumptions import assumptions_in_words
from rgop.report.backtest_page import backtest_page
from tests.report.samples import MOMENTS, returns


def assumed(moments=MOMENTS, **options):
    best = rgop.optimize(moments, horizon=12, **options)
    return " ".join(assumptions_in_words(question_of(best)))


def test_the_plain_model_owns_up_to_ruin_and_to_its_estimates():
    text = assumed(rgop.estimate(returns(["A", "B"])))
    assert "2 assets are estimated from 60 periods, 2010-01-31 to 2014-12-31" in text
    assert "down to ruin" in text


def test_each_option_is_stated():
    text = assumed(max_loss=0.3, cash_rate=0.002, ambiguity=rgop.MomentAmbiguity(0.04, 1.5))
    for phrase in ("more than 30%", "Cash earns 0.2%", "up to 0.2 of its", "factor of up to 1.5"):
        assert phrase in text
    assert "ruin" not in text


def test_the_limits_are_listed_and_a_long_list_is_counted():
    limits = rgop.Constraints(upper={"Gold": 0.1}, groups={"safe": (["Bonds"], 0.2, None)})
    assert assumed(constraints=limits).endswith(
        "at least 0% in each asset; at most 10% in 'Gold'; at most 100% in each other asset; "
        "group 'safe' at least 0.2."
    )
    many = rgop.Constraints(A=np.ones((20, 3)), b=np.full(20, 2))
    assert assumed(constraints=many).endswith("and 14 more limits.")


def test_a_strategy_is_described_by_its_rule_and_not_its_name():
    strategies = {"kelly": {"A": 1.0}, "even": "1/n"}
    result = rgop.backtest(returns(["A", "B"]), window=24, strategies=strategies)
    section = next(each for each in backtest_page(result, 12) if each.title == "The strategies")
    meanings = dict(section.tables[0].rows)
    assert meanings["kelly"] == "A fixed mix: 100.0% A."
    assert meanings["even"].startswith("The same weight in every asset")
