import pytest

import rgop
from tests.present.samples import AWKWARD_NAMES, MOMENTS, QUADRATIC, REAL, Page, alike, returns


@pytest.mark.parametrize(
    ("make", "phrases"),
    [
        (lambda: rgop.evaluate({"Gold": 1}, MOMENTS, horizon=9), [QUADRATIC, "Gold 100.00%"]),
        (lambda: rgop.optimize(MOMENTS, horizon=1, cash_rate=0.002), ["1.0019×", "all cash"]),
        (lambda: rgop.compare({"Gold": 1}, MOMENTS, horizon=9, max_loss=0.5), [REAL, "Trade"]),
        (lambda: rgop.by_horizon(MOMENTS, horizons=range(1, 100)), ["first 25 of 99 rows"]),
        (lambda: rgop.best_chance(MOMENTS, target=1, horizon=120), ["guaranteed chance of 1"]),
        (lambda: rgop.time_to_target(MOMENTS, target=2), ["first guaranteed after"]),
        (lambda: rgop.best_chance(MOMENTS, target=9, horizon=1, max_loss=0.5), ["No chance", REAL]),
        (
            lambda: rgop.backtest(returns(["A", "B"]), window=24, strategies="1/n"),
            ["no guarantee", "From 2012-01-31 to 2014-12-31", "Sharpe"],
        ),
        (lambda: rgop.stress(None, MOMENTS, horizon=2, paths=2000), [QUADRATIC, "Kelly worst"]),
    ],
)
def test_every_result_displays_in_a_notebook(make, phrases):
    page = Page(make()._repr_html_())
    assert [phrase for phrase in phrases if phrase not in page.prose] == []
    assert "ertified" not in page.prose


def test_names_stay_text_in_a_notebook():
    page = Page(rgop.optimize(alike(AWKWARD_NAMES), horizon=12)._repr_html_())
    assert set(page.words) >= {*AWKWARD_NAMES[:5], "\\x1b[2J"}
    assert "script" not in page.tags


@pytest.mark.filterwarnings("ignore:.*Your own history")
def test_a_history_that_breaks_the_loss_limit_is_shown():
    moments = rgop.estimate(returns(["A", "B"]))
    for max_loss, is_broken in ((0.01, True), (0.5, False)):
        for result in (
            rgop.optimize(moments, horizon=12, max_loss=max_loss),
            rgop.by_horizon(moments, horizons=[12], max_loss=max_loss),
            rgop.compare([1, 0], moments, horizon=12, max_loss=max_loss),
        ):
            assert ("history breaks max_loss" in result._repr_html_()) is is_broken
