import numpy as np
import pytest

import rgop
from rgop.analysis.portfolio import question_of
from rgop.model.assumptions import Assumption
from rgop.model.frequency import Frequency
from rgop.present.assumptions import assumptions_section, wording
from rgop.present.pages.backtest import backtest_sections
from tests.present.samples import MOMENTS, returns


def assumed(moments=MOMENTS, **options):
    best = rgop.optimize(moments, horizon=12, **options)
    return " ".join(
        assumptions_section(question_of(best), [best.weights.to_numpy()]).blocks[0].items
    )


def test_the_papers_model_owns_up_to_ruin_and_to_its_estimates():
    text = assumed(rgop.estimate(returns(["A", "B"])))
    assert "2 assets are estimated from 60 months, 2010-01-31 to 2014-12-31" in text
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
    section = next(
        each for each in backtest_sections(result, Frequency(12)) if each.title == "The strategies"
    )
    meanings = dict(section.blocks[0].rows)
    assert meanings["kelly"] == "A fixed mix: 100.0% A."
    assert meanings["even"].startswith("The same weight in every asset")


def test_an_assumption_without_wording_is_an_error_and_not_the_papers():
    with pytest.raises(NotImplementedError, match="'symmetric' has no wording"):
        wording(Assumption("symmetric"), Frequency())


def test_a_backtest_states_its_limits_on_gross_exposure_and_turnover():
    limits = rgop.Constraints(lower=-0.2, max_gross=1.3, max_turnover=0.5)
    result = rgop.backtest(returns(["A", "B"]), window=48, strategies="kelly", constraints=limits)
    *_, assumed = backtest_sections(result, Frequency(12))
    assert "positions of at most 130% in all. At most 50% is traded" in assumed.blocks[0].items[-1]
