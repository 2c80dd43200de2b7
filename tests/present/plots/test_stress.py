import numpy as np

import rgop
from rgop.report import plot_stress
from tests.present.samples import MOMENTS, QUADRATIC, axes, curves, legend, subtitle


def test_each_portfolio_meets_each_worst_case():
    result = rgop.stress(None, MOMENTS, horizon=12, steps=2, paths=2000)
    ax = plot_stress(result, ax=axes())
    drawn = {bars.get_label(): bars.lines[0].get_xydata().T for bars in ax.containers}
    shares = [0, 0.5, 1]
    robusts, kellys = [(share, 0) for share in shares], [(0, share) for share in shares]
    for label, rows, column in (
        ("Robust, in its own worst case", robusts, "portfolio"),
        ("Robust, in the other's worst case", kellys, "portfolio"),
        ("Kelly, in its own worst case", kellys, "benchmark"),
        ("Kelly, in the other's worst case", robusts, "benchmark"),
    ):
        np.testing.assert_array_equal(drawn[label], [shares, result.summary.loc[rows, column]])
    assert curves(ax)["Kelly, guaranteed"][0, 1] == result.benchmark.growth_rate
    assert QUADRATIC in subtitle(ax)


def test_other_weights_are_not_called_robust_or_kelly():
    result = rgop.stress({"Gold": 1}, MOMENTS, horizon=2, benchmark={"Bonds": 1}, paths=2000)
    names = {label.split(",")[0] for label in legend(plot_stress(result, ax=axes()))}
    assert names == {"Portfolio", "Benchmark"}
