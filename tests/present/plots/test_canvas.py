import numpy as np
import pytest
from matplotlib import pyplot

import rgop
from rgop import report
from rgop.present.plots.canvas import wealth_axis
from tests.present.samples import MOMENTS, axes

BEST = rgop.optimize(MOMENTS, horizon=12)


def test_without_axes_a_plot_opens_a_pyplot_figure():
    pyplot.switch_backend("agg")
    ax = report.plot_weights(BEST)
    assert pyplot.gca() is ax
    pyplot.close(ax.figure)


@pytest.mark.parametrize("name", [name for name in report.__all__ if name.startswith("plot_")])
def test_a_plot_refuses_what_it_cannot_show(name):
    with pytest.raises(rgop.DataError, match=r"result must be from .*, not Moments"):
        getattr(report, name)(MOMENTS, ax=axes())


@pytest.mark.parametrize(
    "option", [{"ax": 1}, *({"periods_per_year": count} for count in (0, 1.5, True, "12"))]
)
def test_bad_options_are_refused(option):
    with pytest.raises(rgop.DataError, match=f"{next(iter(option))} must be"):
        report.plot_guarantee(BEST, **option)


@pytest.mark.parametrize(("least", "scale"), [(0.9, "linear"), (0.1, "log"), (0.0, "linear")])
def test_wealth_is_logarithmic_unless_narrow_or_ruined(least, scale):
    ax = axes()
    wealth_axis(ax, np.array([least, 2, np.nan]))
    assert ax.get_yscale() == scale
