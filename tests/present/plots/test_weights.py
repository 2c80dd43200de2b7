import io
import warnings

import numpy as np
import pytest

import rgop
from rgop.present.plots import canvas
from rgop.report import plot_weights
from tests.present.samples import (
    AWKWARD_NAMES,
    MOMENTS,
    REAL,
    alike,
    axes,
    curves,
    legend,
    subtitle,
)


def bars(ax):
    assets = [text.get_text() for text in ax.get_yticklabels()]
    return {
        group.get_label(): dict(zip(assets, group.datavalues.tolist(), strict=True))
        for group in ax.containers
    }


def test_holdings_come_largest_first_with_short_sales_and_cash():
    weights = {"Gold": -0.2, "cash": 0.5, "Stocks": 0.7}
    mine = rgop.evaluate(weights, MOMENTS, horizon=12, cash_rate=0, max_loss=0.5)
    ax = plot_weights(mine, ax=axes())
    assert list(bars(ax)["Weight"].items()) == [("Stocks", 0.7), ("cash", 0.5), ("Gold", -0.2)]
    assert REAL in subtitle(ax)


def test_of_many_unlabelled_holdings_the_largest_are_shown():
    weights = np.arange(1.0, 201) / 20100
    mine = rgop.evaluate(weights, rgop.Moments(np.zeros(200), np.eye(200) / 1e3), horizon=12)
    ax = plot_weights(mine, ax=axes())
    assert bars(ax)["Weight"] == {str(i): weights[i] for i in range(180, 200)}
    assert ax.get_title("left") == "The 20 largest of 200 holdings"


def test_a_comparison_has_two_bars_for_each_asset():
    both = rgop.compare({"Gold": 1}, MOMENTS, horizon=60)
    expected = {"Yours": both.mine.weights.to_dict(), "Best": both.best.weights.to_dict()}
    assert bars(plot_weights(both, ax=axes())) == expected


def test_by_horizon_the_lines_add_up_to_everything():
    table = rgop.by_horizon(alike(list("ABCDEFGHIJ")), horizons=[12, 60, 600], cash_rate=0.001)
    ax = plot_weights(table, ax=axes(), periods_per_year=12)
    drawn = curves(ax)
    assert legend(ax)[-1] == "4 more"
    np.testing.assert_allclose(drawn["cash"].T, [[1, 5, 50], table.weights["cash"]])
    np.testing.assert_allclose(sum(drawn[name][:, 1] for name in legend(ax)), 1)


@pytest.mark.parametrize("has_fallback_fonts", [True, False])
def test_names_stay_text_and_draw_without_warnings(has_fallback_fonts, monkeypatch):
    if not has_fallback_fonts:
        monkeypatch.setattr(canvas, "_family_that_draws", lambda _: None)
    moments = alike(AWKWARD_NAMES)
    barred = plot_weights(rgop.optimize(moments, horizon=12), ax=axes())
    lined = plot_weights(rgop.by_horizon(moments, horizons=[12, 24]), ax=axes())
    for ax, texts in ((barred, barred.get_yticklabels()), (lined, lined.get_legend().get_texts())):
        with warnings.catch_warnings(action="error", category=UserWarning):
            ax.figure.savefig(io.BytesIO(), format="png")
        shown = {text.get_text() for text in texts}
        assert shown >= {*AWKWARD_NAMES[:4], "\\x1b[2J"}
        assert "\\u65e5\\u672c\\u682a" in shown or (has_fallback_fonts and "日本株" in shown)
        assert not any(text.get_parse_math() for text in texts)


def test_long_names_keep_both_ends():
    assert canvas.shortened(f"Global {'Equity ' * 50}Class B") == "Global Equity Eq… Class B"
    assert canvas.shortened("株" * 50) == f"{'株' * 8}…{'株' * 4}"
