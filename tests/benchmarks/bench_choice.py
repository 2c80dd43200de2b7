"""Whether a plan's cross-validated figure is stable, and whether simple mixes beat it.

Run it with `python -m tests.benchmarks.bench_choice`; it reads `../shared/data`.
"""

import warnings

import numpy as np
import pandas as pd

import rgop
from tests.benchmarks.bench_record import DATA, families

FUNDS = ["SPY", "EFA", "IEF", "TIP"]
PLANS = {
    "1 for 10 years": {"horizon": 120},
    "1 for 20 years": {"horizon": 240},
    "drawing for 30 years": {"horizon": 360, "spending": 1},
}


def planned(returns, terms, weights=None):
    held = rgop.held_out(returns, plan=rgop.plan, weights=weights, **terms)
    return held.plan_value, held.portfolio.weights


def unheld_assets(funds, industries):
    """The change in the figure when an asset is added that the plan then does not hold."""
    for name, terms in PLANS.items():
        before, changes = planned(funds[FUNDS], terms)[0], {}
        for other in funds.columns.difference(FUNDS):
            after, weights = planned(funds[[*FUNDS, other]], terms)
            if not weights[other]:
                changes[other] = after / before - 1
        after, weights = planned(industries, terms)
        for other in weights.index[weights == 0]:
            changes[other] = after / planned(industries.drop(columns=other), terms)[0] - 1
        print(f"{name}:", ", ".join(f"{other} {x:+.1%}" for other, x in changes.items()))


def simple_mixes(assets):
    """Equal weights, each asset alone, and mixes of the first and the last in fifths."""
    alone = np.eye(assets)
    pairs = [share * alone[0] + (1 - share) * alone[-1] for share in (0.2, 0.4, 0.6, 0.8)]
    return [np.full(assets, 1 / assets), *alone, *pairs]


def best_mix(returns, terms):
    """The chosen weights as given ones, and the best simple mix, over the leading figure."""
    figure, weights = planned(returns, terms)
    mixes = [planned(returns, terms, each)[0] for each in simple_mixes(returns.shape[1])]
    return {
        "chosen, as given": planned(returns, terms, weights)[0] / figure,
        "mix": max(mixes) / figure,
    }


def main():
    warnings.simplefilter("ignore", UserWarning)
    file = DATA / "funds" / "multi_asset_etf_data.xlsx"
    funds, known = pd.read_excel(file, "total returns", index_col=0, engine="calamine"), families()
    industries = known["best of ten industries", "nominal"].returns
    unheld_assets(funds, industries[-240:])
    nominal, real = (known["60/40", money].returns for money in ("nominal", "price index"))
    histories = {
        "four funds": funds[["SPY", "EFA", "TIP", "IEF"]],
        "shares and bonds, 30 years": nominal[-360:],
        "shares and bonds, all": nominal,
        "the same, deflated": real,
        "ten industries, 20 years": industries[-240:],
        "ten industries, 50 years": industries[-600:],
    }
    found = {
        (name, plan): best_mix(returns, terms)
        for name, returns in histories.items()
        for plan, terms in PLANS.items()
    }
    print(pd.DataFrame(found).T.round(3).to_string())


if __name__ == "__main__":
    main()
