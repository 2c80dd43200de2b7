"""Loose but valid certificates of any shape, with long numbers wherever a recipe asks for them."""

import random
from dataclasses import dataclass, field

PROGRAMS = ("21", "16", "10", "9", "5")
FIELDS = (
    *("mean", "cov", "loadings", "specific_var", "weights", "bounds", "A", "b", "cost", "epsilon"),
    *("max_loss", "shape", "center", "M", "Z", "anchor", "multipliers", "thetas", "reward"),
    *("flows", "scales", "grid"),
)
STYLES = ("decimal", "exponent", "fraction")


@dataclass(frozen=True)
class Recipe:
    program: str = "21"
    assets: int = 2
    factors: int | None = None
    horizon: int = 2
    rows: int | None = None  # None leaves the weights unconstrained
    knots: int | None = None  # None leaves the returns uncorrelated
    trading: bool = False
    singular: bool = False
    cells: int | None = None  # those of a plan's grids; None leaves out the plan
    windows: int = 1
    # field: (style, digits, how many of its entries are long)
    long: dict = field(default_factory=dict)


class _Numbers:
    def __init__(self, recipe):
        self.long, self.rng = recipe.long, random.Random(0)

    def small(self, name):
        """A long number between 0 and 1e-6. Those of one style share a denominator."""
        style, digits, _ = self.long[name]
        if style == "exponent":
            return f"{self.rng.randrange(1, 10)}e-{min(digits + 8, 400)}"
        if style == "fraction":
            return f"{self.rng.randrange(1, 10)}/{7 ** (digits + 9)}"
        return f"0.000000{self.rng.randrange(10 ** (digits - 1), 10**digits)}"

    def vector(self, name, size, usual):
        count = min(self.long[name][2], size) if name in self.long else 0
        return [self.small(name) for _ in range(count)] + [usual] * (size - count)

    def near(self, name, start):
        """`start`, which has a decimal point, with a long tail."""
        if name not in self.long:
            return start
        return f"{start}00{self.rng.randrange(10 ** self.long[name][1])}"

    def table(self, name, size, width, usual):
        """Its long entries are spread over the rows."""
        entries = self.vector(name, size * width, usual)
        return [entries[i::size] for i in range(size)]

    def symmetric(self, name, size, diagonal, other="0"):
        """Its long entries fill the bands nearest to the diagonal."""
        other = "0" if name in self.long else other  # which keeps it definite
        matrix = [[diagonal] * size for _ in range(size)]
        places = [(i, i + band) for band in range(1, size) for i in range(size - band)]
        for (i, j), entry in zip(places, self.vector(name, len(places), other), strict=True):
            matrix[i][j] = matrix[j][i] = entry
        return matrix


def _problem(recipe, numbers):
    size, count = recipe.assets, recipe.factors
    problem = {
        "mean": numbers.vector("mean", size, "0"),
        "horizon": recipe.horizon,
        "epsilon": numbers.near("epsilon", "0.05"),
        "constraints": None,
        "model": {"name": "moments"},
        "max_loss": numbers.near("max_loss", "0.4"),
        "cash_rate": None,
    }
    if count is None:
        problem["cov"] = numbers.symmetric("cov", size, "2", "1")
        if recipe.singular:
            problem["cov"][-1][-1] = f"{(size - 1) * 10**20 + size}/{size * 10**20}"
    else:
        problem["factors"] = {
            "loadings": numbers.table("loadings", size, count, "1"),
            "factor_cov": numbers.symmetric("cov", count, "2", "1"),
            "specific_var": numbers.vector("specific_var", size, "1"),
        }
        if recipe.singular and count:
            problem["factors"]["factor_cov"][-1][-1] = f"{count - 1}/{count}"
    if recipe.program in ("9", "10"):
        problem["model"] = {
            "name": "ellipsoidal-support",
            "center": numbers.vector("center", size, "0"),
            "shape": numbers.symmetric("shape", size, "2", "1"),
            "size": "1e6",
        }
    if recipe.rows is not None:
        problem["constraints"] = {
            "lower": ["-1"] * size,
            "upper": ["2", *reversed(numbers.vector("bounds", size - 1, "1"))],
            "A": numbers.table("A", recipe.rows, size, "1"),
            "b": [numbers.near("b", "9.0")] * min(recipe.rows, 9) + ["9"] * (recipe.rows - 9),
        }
    if recipe.trading:
        costs = numbers.vector("cost", size, "0.1")
        limits = {"max_turnover": None, "max_gross": None}
        problem["trading"] = {"holdings": ["1"] + ["0"] * (size - 1), "cost": costs, **limits}
    if recipe.knots is not None:
        problem["dependence"] = {"name": "independent"}
    return problem


def _multipliers(recipe, numbers):
    if recipe.rows is None:
        return {}
    budget, *rows = numbers.vector("multipliers", recipe.rows + 1, "1")
    cost = {"cost_multiplier": numbers.vector("multipliers", 1, "1")[0]} if recipe.trading else {}
    return {"budget_multiplier": budget, "row_multipliers": rows, **cost}


def _witness(recipe, numbers):
    size = recipe.assets
    width = 1 if recipe.program in ("21", "16") else size
    is_split = recipe.program in ("21", "10")
    orders = [width, width + 1] if is_split else [width * recipe.horizon + 1]
    primal = {"M": [numbers.symmetric("M", order, "9", "1") for order in orders], "beta": "-1e20"}
    if recipe.program in ("9", "10"):
        primal |= {"alpha": numbers.near("multipliers", "0.000000"), "lambda": "1e-9"}
    dual = {"Z": [numbers.symmetric("Z", order, "1e-6") for order in orders]}
    dual["Z"][-1][-1][-1] = "1"
    if recipe.rows is not None:
        dual |= {"anchor": numbers.vector("anchor", size, "1"), **_multipliers(recipe, numbers)}
    witness = {"program": recipe.program, "primal": primal, "dual": dual}
    if recipe.knots is not None:
        thetas = [numbers.near("thetas", f"{k}.0") for k in range(recipe.knots, 0, -1)]
        pieces = [
            {
                "reward": numbers.vector("reward", 1, "1")[0],
                "anchor": numbers.vector("anchor", size, "1"),
                **_multipliers(recipe, numbers),
            }
            for _ in range(recipe.knots + 1)
        ]
        witness |= {"ceiling": {"thetas": thetas, "pieces": pieces}, "promises": {}}
    return witness


def _plan(recipe, numbers):
    """The claim and the witness of a plan that saves, and then spends once in each window."""
    saving = max(recipe.horizon - 2 * recipe.windows, 0)
    grid = [numbers.near("grid", f"{k}.0") for k in range(1, recipe.cells + 1)]
    flows = numbers.vector("flows", saving, "9") + ["9", "-1"] * recipe.windows
    claim = {"start": "1", "flows": flows, "spending": ["0"] * recipe.horizon, "amount": "0"}
    scales = [numbers.near("scales", "1.0")] * min(recipe.horizon, 99) + ["1"] * (
        recipe.horizon - 99
    )
    shares = {"grid": ["1"], "scales": ["1", "1"]}
    windows = [
        {"first": period, "last": period, "threshold": "2", "shares": shares}
        for period in range(saving + 2, recipe.horizon + 1, 2)
    ]
    witness = {"mean": "0", "balances": {"grid": grid, "scales": scales}, "windows": windows}
    return claim | {"probability": "1e-9"}, witness


def built(recipe):
    """The document. Some recipes make no sense, and theirs is rejected."""
    numbers = _Numbers(recipe)
    shorts = numbers.vector("weights", (recipe.assets - 1) // 2, "0")
    weights = ["1", *(sign + each for each in shorts for sign in ("-", "")), "0"][: recipe.assets]
    claim = {"weights": weights, "lower": "-2e20", "upper": "1e30"}
    if recipe.knots is not None:
        claim["promises"] = {}
    is_new = recipe.trading or (recipe.factors, recipe.knots) != (None, None)
    document = {
        "format": 1 + is_new,
        "provenance": {},
        "problem": _problem(recipe, numbers),
        "claim": claim,
        "witness": _witness(recipe, numbers),
    }
    if recipe.cells is not None:
        document["format"] = 3
        claim["plan"], document["witness"]["plan"] = _plan(recipe, numbers)
    return document


def _each(style, digits, count, *names):
    return dict.fromkeys(names, (style, digits, count))


ALL = 10**6
# One file for each loop of the checker that long numbers or many values can slow, all under 1 MB.
COSTLY = {
    "the smallest file": Recipe(),
    "order 340": Recipe("16", horizon=339, long=_each("decimal", 100, 1, "mean", "epsilon")),
    "order 15, long numbers": Recipe(
        "5", 7, 3, long=_each("decimal", 3800, 49, "mean", "loadings", "cov", "weights", "M")
    ),
    "order 331 in factors": Recipe("5", 330, 1, 1, long=_each("decimal", 100, 9, "loadings")),
    "a support on 80 assets": Recipe("10", 80, long=_each("decimal", 42, ALL, "shape")),
    "a support on 60 assets": Recipe(
        "10", 60, rows=0, long=_each("decimal", 58, ALL, "shape") | _each("decimal", 800, 9, "M")
    ),
    "the largest support that rgop writes": Recipe(
        "10", 60, rows=0, long=_each("decimal", 58, ALL, "shape") | _each("decimal", 20, ALL, "M")
    ),
    "a support in every period": Recipe("9", 40, horizon=8, long=_each("decimal", 90, 99, "shape")),
    "a nearly singular covariance": Recipe(assets=490, singular=True),
    "singular factors": Recipe(factors=490, singular=True),
    "a dense covariance in every piece": Recipe(assets=440, knots=100),
    "the same with exponents": Recipe(
        assets=300, knots=100, long=_each("exponent", 400, 300, "cov", "anchor")
    ),
    "many assets in every piece": Recipe(assets=2200, factors=1, rows=0, knots=100, trading=True),
    "the same, given weights": Recipe(assets=2300, factors=1, knots=100, trading=True),
    "the same with long numbers": Recipe(
        "21", 1000, 1, rows=0, knots=100, long=_each("decimal", 3000, 1, "bounds", "loadings")
    ),
    "many rows in every piece": Recipe(assets=150, factors=0, rows=900, knots=100),
    "long knots": Recipe(rows=0, knots=100, long=_each("decimal", 3900, 1, "thetas", "reward")),
    "a logarithm in every piece": Recipe(
        rows=0, knots=100, trading=True, long=_each("exponent", 390, 1, "multipliers")
    ),
    "a long number in each row": Recipe(
        assets=5000, factors=0, rows=35, long=_each("fraction", 4500, 35, "A")
    ),
    "a plan on a fine grid": Recipe(horizon=1200, knots=1, cells=1000),
    "a long plan": Recipe(horizon=70_000, knots=1, cells=12),
    "a plan in many windows": Recipe(horizon=17_000, knots=1, cells=30, windows=8000),
    "many assets": Recipe(assets=58_000, factors=0),
    "many assets with costs": Recipe(
        assets=28_000, factors=0, trading=True, long=_each("exponent", 300, ALL, "cost", "weights")
    ),
    "many assets, a long weight": Recipe(
        assets=55_000, factors=0, long=_each("decimal", 3900, 1, "weights")
    ),
    "many assets, a long mean": Recipe(
        assets=30_000, factors=0, rows=0, long=_each("decimal", 3900, 1, "mean")
    ),
    "many weights with exponents": Recipe(
        assets=45_000, factors=0, long=_each("exponent", 400, ALL, "weights")
    ),
}
