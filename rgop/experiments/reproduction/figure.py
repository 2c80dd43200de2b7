"""Figure 1, drawn from a comparison over horizons."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rgop.experiments.reproduction.printed import MONTHS_A_YEAR, printed
from rgop.experiments.simulation.horizons import SHARPE_PERCENTILES, HorizonComparison

_ROBUST, _KELLY, _PRINTED = "#0072B2", "#D55E00", "#555555"


def figure_png(comparison: HorizonComparison) -> bytes:
    """The values-at-risk, their difference, and the advantage in Sharpe ratio."""
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    axes = figure.subplot_mosaic("AB;AB;DB", height_ratios=(1, 1, 1.3))
    _draw_value_at_risk(axes["A"], axes["D"], comparison)
    _draw_sharpe_advantage(axes["B"], comparison)
    for panel in axes.values():
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(frameon=False, fontsize="small")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100, metadata={"Software": None})
    return image.getvalue()


def _draw_value_at_risk(levels: Axes, gap: Axes, comparison: HorizonComparison) -> None:
    years = comparison.summary.index.to_numpy() / MONTHS_A_YEAR
    percent, error = 100 * comparison.summary, 100 * comparison.standard_error
    levels.plot(years, percent["portfolio"], color=_ROBUST, label="Robust")
    levels.plot(years, percent["benchmark"], color=_KELLY, linestyle="--", label="Kelly")
    levels.set(title="(a) 5% value-at-risk of the growth rate", ylabel="% a month")
    levels.sharex(gap)
    levels.tick_params(labelbottom=False)
    gap.axhline(0, color="black", linewidth=0.6)
    gap.errorbar(
        years,
        percent["difference"],
        2 * error["difference"],
        color=_ROBUST,
        label="Robust less Kelly, ± 2 standard errors",
    )
    crossing = printed("figure1")["crossing_years"]
    gap.axvline(crossing, ymax=0.5, color=_PRINTED, linestyle=":", label="Printed crossing")
    gap.set(xlabel="Horizon in years", ylabel="% a month")


def _draw_sharpe_advantage(axes: Axes, comparison: HorizonComparison) -> None:
    years = comparison.summary.index.to_numpy() / MONTHS_A_YEAR
    percent = 100 * comparison.summary
    quantiles = percent[[f"sharpe_p{level}" for level in SHARPE_PERCENTILES]].to_numpy()
    boxes = [dict(zip(("whislo", "q1", "med", "q3", "whishi"), q, strict=True)) for q in quantiles]
    axes.axhline(0, color="black", linewidth=0.6)
    axes.bxp(
        boxes,
        positions=years,
        widths=0.6 * years[-1] / len(years),
        showfliers=False,
        manage_ticks=False,
        medianprops={"color": _ROBUST, "linewidth": 2},
        label="Median, quartiles, and 5% to 95% of paths",
    )
    average = printed("figure1")["sharpe_advantage"]
    axes.axhline(average, color=_PRINTED, linestyle=":", label="Printed average")
    axes.set(title="(b) Robust advantage in Sharpe ratio", xlabel="Horizon in years", ylabel="%")
    axes.margins(y=0.15)
