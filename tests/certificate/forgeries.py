"""Certificates with a false or empty claim, each of which only one of the checks can stop."""

from fractions import Fraction
from unittest import mock

from rgop.certificate import checker
from rgop.certificate.closed_form import ClosedFormWitness
from rgop.certificate.document import serialise
from tests.certificate.documents import edited, exact, frozen, get

STEP = Fraction(1, 1000)
WIDE = {"claim.lower": "-99", "claim.upper": "99"}
HIGH = {"claim.upper": "99"}
RATIO = "problem.dependence.variance_ratio"
WITHDRAWAL = "21-given-independent-withdrawal"
SAVINGS = "21-given-independent-savings-factors-trading"
LIMITED = "21-best-trading-limits-cash"


def plus(step):
    return lambda value: value + step


def times(factor):
    return lambda value: value * factor


def _rebuilt(document):
    """The document, with an honest witness for its edited problem."""
    problem, weights = checker.Problem(document["problem"]), exact(document["claim"]["weights"])
    points = ClosedFormWitness(checker.Instance(problem, checker.PROGRAMS["21"], weights))
    primal, dual = serialise([points.primal()[0], points.dual()])
    return edited(document, {"witness.primal": primal, "witness.dual": dual, **WIDE})


def _loose(kind, changes):
    """An edited certificate with the dual point Ω, the β that suits M, and very wide bounds."""
    document = edited(kind, changes | WIDE)
    with mock.patch.object(checker, "require"):
        problem, weights = checker.Problem(document["problem"]), exact(document["claim"]["weights"])
    moments = checker.Instance(problem, checker.PROGRAMS["21"], weights).moments(0)
    beta = -checker.inner(moments, exact(get(document, "witness.primal.M"))) / problem.epsilon
    return edited(document, {"witness.dual.Z": moments, "witness.primal.beta": beta})


def _richer(gain):
    return {"witness.primal.beta": plus(gain), "claim.lower": plus(gain)}


def _negative_multiplier(kind):
    """Take a multiple of the support's form off M, which lowers its cost."""
    document = frozen(kind)
    problem = checker.Problem(document["problem"])
    instance = checker.Instance(
        problem, checker.PROGRAMS["10"], exact(document["claim"]["weights"])
    )
    inside = instance.averaged(problem.support)
    gain = STEP * checker.inner(inside, instance.moments(0)) / problem.epsilon
    majorant = checker.minus(exact(get(document, "witness.primal.M")), STEP, inside)
    multipliers = dict.fromkeys(("witness.primal.alpha", "witness.primal.lambda"), plus(-STEP))
    return edited(document, {"witness.primal.M": majorant, **multipliers, **_richer(gain)})


def _tail_without_a_distribution():
    """The rest sits at a return of 1, which leaves the tail a negative variance."""
    epsilon, mean, variance = Fraction("0.2"), Fraction("0.085"), Fraction("0.018625")
    first = (mean - 1 + epsilon) / epsilon
    second = (variance / 60 + mean**2 - 1 + epsilon) / epsilon
    block = [[second, first], [first, "1"]]
    return edited("21-given", {"witness.dual.Z.1": block, "claim.upper": "-1"})


def _support(shape):
    model = {"name": "ellipsoidal-support", "center": ["0", "0"], "shape": shape, "size": "1"}
    multipliers = {"witness.primal.alpha": "0", "witness.primal.lambda": "0"}
    return edited("5-given", {"problem.model": model, "witness.program": "9", **multipliers})


def _swapped_points(kind, needed, other):
    """Keep only the primal point for the kinder mean, and claim what that one shows."""
    document = frozen(kind)
    primal = document["witness"]["primal"]
    return edited(
        document,
        {f"witness.primal.{needed}": primal[other], "claim.lower": plus(STEP), "claim.upper": "9"},
    )


# name: (the reason for its rejection, a function that makes it)
FORGERIES = {
    "a field of another model": (
        "model must have exactly the fields",
        lambda: edited("21-given", {"problem.cov": times(STEP), "problem.model.delta2": "1000"}),
    ),
    "a program that ignores the model": (
        "witness.program must be one of",
        lambda: edited(
            "5-given",
            {
                "problem.model": {"name": "moment-ambiguity", "delta1": "0", "delta2": "4"},
                "witness.primal": {
                    "radius": "0",
                    **dict.fromkeys(("low", "high"), frozen("5-given")["witness"]["primal"]),
                },
                "witness.dual.mean_shift": "0",
            },
        ),
    ),
    "a lopsided M": (
        "M is not symmetric",
        lambda: edited("21-given", {"witness.primal.M.1.1.0": plus(-1), **_richer(STEP)}),
    ),
    "a lopsided covariance": (
        "cov is not symmetric",
        lambda: edited("21-given", {"problem.cov.0.1": "0.012", "problem.cov.1.0": "0"}),
    ),
    "an indefinite covariance": (
        "cov is not positive definite",
        lambda: edited("21-given", {"problem.cov.0.0": plus(1), "problem.cov.1.1": plus(-1)}),
    ),
    "an indefinite shape": (
        "shape is not positive definite",
        lambda: _support([["-1", "0"], ["0", "1"]]),
    ),
    "a negative epsilon": (
        "epsilon is not between",
        lambda: edited("21-given", {"problem.epsilon": "-0.2", **_richer(STEP)}),
    ),
    "an epsilon of one": (
        "epsilon is not between",
        lambda: edited("21-best-all-cash", {"problem.epsilon": "1", **_riskless()}),
    ),
    "a covariance bound below the estimate": (
        "delta1 is below 0, or delta2 below 1",
        lambda: edited(
            "21-given-ambiguity",
            {
                "problem.cov": times(2),
                "problem.model.delta1": times(Fraction(1, 2)),
                "problem.model.delta2": times(Fraction(1, 2)),
            },
        ),
    ),
    "a max_loss below the mean loss": (
        "the mean contradicts max_loss",
        lambda: _rebuilt(
            edited("21-given", {"problem.mean": times(-1), "problem.max_loss": "0.05"})
        ),
    ),
    "a max_loss equal to the mean loss": (
        "the mean contradicts max_loss",
        lambda: _rebuilt(
            edited("21-given", {"problem.mean": times(-1), "problem.max_loss": "0.085"})
        ),
    ),
    "weights over the budget": (
        "the weights do not add up to 1",
        lambda: _with_idle_cash("0.5"),
    ),
    "weights under the budget": (
        "the weights do not add up to 1",
        lambda: _with_idle_cash("-0.5"),
    ),
    "a weight below its bound": (
        "weight 0 is outside its bounds",
        lambda: edited("21-best-exact", {"problem.constraints.lower.0": "0.6"}),
    ),
    "a weight above its bound": (
        "weight 1 is outside its bounds",
        lambda: edited("21-best-exact", {"problem.constraints.upper.1": "0.4"}),
    ),
    "a broken row": (
        "the weights break row 0",
        lambda: edited("21-best-exact", {"problem.constraints.b.0": "1.4"}),
    ),
    "a negative row multiplier": (
        "a row multiplier is negative",
        lambda: edited(
            "21-best-exact",
            {
                "problem.constraints.A": [["2", "1"], ["0", "0"]],
                "problem.constraints.b": ["1.5", "1"],
                "witness.dual.row_multipliers": ["0", "-1"],
                "claim.upper": plus(-1),
            },
        ),
    ),
    "a beta that M cannot pay for": (
        "the primal trace inequality fails",
        lambda: edited("16-given", _richer(STEP)),
    ),
    "a negative alpha": ("alpha or lambda is negative", lambda: _negative_multiplier("10-given")),
    "a negative lambda": (
        "alpha or lambda is negative",
        lambda: _negative_multiplier("10-given-off-center"),
    ),
    "an M that dips below zero": (
        "the primal matrix M is not",
        lambda: edited(
            "5-given",
            {
                "witness.primal.M.0.-1.-1": plus(-STEP),
                "witness.primal.beta": plus(5 * STEP),
                "claim.lower": plus(4 * STEP),
            },
        ),
    ),
    "a higher lower bound": (
        "claim.lower is not shown",
        lambda: edited("9-given", {"claim.lower": plus(STEP)}),
    ),
    "a short radius": (
        "radius is too small",
        lambda: edited("21-given-ambiguity", {"problem.model.delta1": times(2)}),
    ),
    "no point for the low mean": (
        "the primal trace inequality fails",
        lambda: _swapped_points("21-given-ambiguity", "low", "high"),
    ),
    "no point for the high mean": (
        "the primal trace inequality fails",
        lambda: _swapped_points("21-given-ambiguity-mean-above-one", "high", "low"),
    ),
    "a mean outside the ambiguity set": (
        "mean_shift is too large",
        lambda: edited("21-best-ambiguity", {"problem.model.delta1": "0.01"}),
    ),
    "a tail without mass": (
        "the last entry of Z is not 1",
        lambda: edited("21-given", {"witness.dual.Z": times(0), "claim.upper": "0"}),
    ),
    "a tail with too much mass": (
        "the last entry of Z is not 1",
        lambda: edited(
            "21-best-all-cash",
            {
                **_riskless(),
                "problem.cash_rate": "-0.02",
                "witness.primal": {"M": [[["1"]], [["1", "-1"], ["-1", "1"]]], "beta": "-50"},
                "witness.dual": {"Z": [[["0"]], [["0.0008", "-0.04"], ["-0.04", "2"]]]},
                "claim.upper": "-0.04",
            },
        ),
    ),
    "a tail that is no distribution": ("the dual matrix Z is not", _tail_without_a_distribution),
    "a tail with more variance than there is": (
        "the dual slack",
        lambda: edited(
            "21-given", {"witness.dual.Z.0": plus(2 * STEP), "claim.upper": plus(-STEP)}
        ),
    ),
    "a tail outside the support": (
        "the tail lies outside the support",
        lambda: edited("10-given", {"problem.model.size": plus(-10 * STEP)}),
    ),
    "a rest outside the support": (
        "the rest lies outside the support",
        lambda: edited("10-given-off-center", {"problem.model.size": plus(-10 * STEP)}),
    ),
    "a lower upper bound": (
        "claim.upper is not shown",
        lambda: edited("21-best", {"claim.upper": plus(-STEP)}),
    ),
    "weights that are not the best": (
        "claim.upper is not shown",
        lambda: edited("21-best", {"problem.constraints.b.0": "0.3"}),
    ),
    "a sum of returns without variance": (
        "variance_ratio is not in",
        lambda: _loose("21-given-autocorrelated", {RATIO: "0"}),
    ),
    "autocorrelation within one period": (
        "one period has a variance_ratio of 1",
        lambda: _loose("21-given-autocorrelated", {"problem.horizon": 1, RATIO: "0.5"}),
    ),
    "returns that cancel without the room to fall": (
        "variance_ratio contradicts max_loss",
        lambda: _loose(
            "21-given-autocorrelated",
            {
                "problem.horizon": 2,
                RATIO: "0.1",
                "problem.max_loss": "0.01",
                "witness.primal.M": times(2),
            },
        ),
    ),
    "the guarantee of a milder autocorrelation": (
        "the primal trace inequality fails",
        lambda: edited(
            "21-given-autocorrelated", {RATIO: "2.6", "witness.dual.Z.0": times(0)} | HIGH
        ),
    ),
    "independence without a floor": (
        "independence needs max_loss",
        lambda: _loose(
            "21-given-independent-T1",
            {
                "problem.max_loss": None,
                "witness.ceiling": {"thetas": [], "pieces": [{"reward": "1", "anchor": ["0"] * 2}]},
                "claim.promises": {},
                "witness.promises": {},
            },
        ),
    ),
    "more than the tilt shows": (
        "claim.lower is not shown by the tilt",
        lambda: edited("21-given-independent", {"claim.lower": plus(STEP)}),
    ),
    "a tilt with a higher mean": (
        "a tilt's mean is too high",
        lambda: edited(
            "21-given-independent", {"witness.primal.mean": "0.09", "claim.lower": plus(STEP)}
        ),
    ),
    "a tilt that ignores the ambiguity": (
        "a tilt's mean is too high",
        lambda: edited(WITHDRAWAL, {"witness.primal.mean": "0.085", "claim.lower": plus(STEP)}),
    ),
    "a negative theta": (
        "theta is not positive",
        lambda: edited(
            "21-given-independent", {"witness.primal.theta": "-1", "claim.lower": "0.05"}
        ),
    ),
    "a promise as if nothing varied": (
        "a portfolio that varies needs a theta",
        lambda: edited(
            "21-given-independent",
            {"witness.promises.lowest_wealth": None, "claim.promises.lowest_wealth.value": "1"},
        ),
    ),
    **{
        f"a higher {name}": (
            f"the promise {name} is not shown",
            lambda name=name, kind=kind: edited(kind, {f"claim.promises.{name}.value": plus(STEP)}),
        )
        for name, kind in (
            ("lowest_wealth", "21-best-independent"),
            ("withdrawal", WITHDRAWAL),
            ("savings", SAVINGS),
        )
    },
    "a debt that grows at the slowest rate": (
        "start or payment is negative",
        lambda: edited(
            SAVINGS, {"claim.promises.savings": {"value": "-99", "start": "-1", "payment": "0"}}
        ),
    ),
    "a promise before the cost": (
        "the promise",
        lambda: edited(SAVINGS, {"problem.trading.cost": times(2), **WIDE}),
    ),
    "an upper bound for program 21 alone": (
        "claim.upper is not shown",
        lambda: edited("21-best-independent", {"claim.lower": "-1", "claim.upper": "0.0187"}),
    ),
    "a negative specific variance": (
        "a specific variance is not positive",
        lambda: _loose("21-given-factors", {"problem.factors.specific_var": ["0.1", "-0.01"]}),
    ),
    "an indefinite factor covariance": (
        "factor_cov is not positive semidefinite",
        lambda: _loose("21-given-factors", {"problem.factors.factor_cov.1.1": "-0.05"}),
    ),
    "a lopsided factor covariance": (
        "factor_cov is not symmetric",
        lambda: _loose("21-given-factors", {"problem.factors.factor_cov.0.1": "0"}),
    ),
    "a guarantee before the cost": (
        "claim.lower is not shown",
        lambda: edited("21-given-trading", {"problem.trading.cost": times(2)}),
    ),
    "a trade that pays": (
        "a cost is negative",
        lambda: edited("21-given-trading", {"problem.trading.cost": times(-1), **HIGH}),
    ),
    "holdings of more than the wealth": (
        "the holdings do not add up to 1",
        lambda: edited("21-given-trading", {"problem.trading.holdings.0": "0.625", **HIGH}),
    ),
    "a limit on given weights": (
        "trading limits need constraints",
        lambda: edited("21-given-trading", {"problem.trading.max_turnover": "0.1"}),
    ),
    **{
        f"a broken limit on {name}": (
            f"the weights break max_{name}",
            lambda name=name: edited(LIMITED, {f"problem.trading.max_{name}": plus(-STEP)}),
        )
        for name in ("turnover", "gross")
    },
    **{
        f"a negative multiplier of {name}": (
            "a trading multiplier is too low",
            lambda name=name: edited(
                LIMITED,
                {f"problem.trading.max_{name}": "99", f"witness.dual.{name}_multiplier": "-0.01"},
            ),
        )
        for name in ("turnover", "gross")
    },
    "the best under a tighter limit": (
        "claim.upper is not shown",
        lambda: edited(LIMITED, {"problem.trading.max_gross": "1.5"}),
    ),
}


def _riskless():
    """The edits that make the all-cash certificate one of given weights, with the dual point Ω."""
    tail = [[["0"]], [["0.0004", "0.02"], ["0.02", "1"]]]
    return {"problem.constraints": None, "witness.dual": {"Z": tail}, **WIDE}


def _with_idle_cash(weight):
    limits = {"lower": ["0", "0", "-1"], "upper": ["1", "1", "1"], "A": [], "b": []}
    return edited(
        "21-best-T1",
        {
            "problem.cash_rate": "0",
            "problem.constraints": limits,
            "claim.weights": ["0.45", "0.55", weight],
            "claim.upper": "9",
            "witness.dual.anchor": ["0.45", "0.55", "0"],
        },
    )
