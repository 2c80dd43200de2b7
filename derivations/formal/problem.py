"""Reading a certificate's problem, and copying it into the record of CertificateStatements.v.

Only the fields and their sizes are checked here: whether the numbers make sense is for Coq to
decide. A proof trusts this copy, as it does that of the claims' figures in claims.py and plans.py.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from derivations.formal import terms
from rgop.certificate import checker

Vector = list[Fraction]
Matrix = list[Vector]

_FIELDS = ("mean", "horizon", "epsilon", "constraints", "model", "max_loss", "cash_rate")


@dataclass(frozen=True)
class Factors:
    loadings: Matrix
    factor_cov: Matrix
    specific_var: Vector


@dataclass(frozen=True)
class Polytope:
    lower: Vector
    upper: Vector
    rows: Matrix
    limits: Vector


@dataclass(frozen=True)
class Problem:
    mean: Vector
    cov: Matrix | Factors
    model: str
    delta1: Fraction
    delta2: Fraction
    dependence: str
    variance_ratio: Fraction
    horizon: int
    epsilon: Fraction
    max_loss: Fraction | None
    cash_rate: Fraction | None
    constraints: Polytope | None
    holdings: Vector
    cost: Vector
    max_turnover: Fraction | None
    max_gross: Fraction | None
    weights: Vector

    def after_cost(self) -> Fraction:
        """The share of wealth that is left after moving from the holdings to the weights."""
        moves = zip(self.cost, self.weights, self.holdings, strict=True)
        return 1 - sum((rate * abs(weight - held) for rate, weight, held in moves), Fraction(0))


def read_problem(value: Any, weights: Any) -> Problem:
    """A certificate's `problem` and `claim.weights`. Raises the checker's RejectedError."""
    optional = checker.present(value, ("dependence", "factors", "trading"))
    given = checker.record(
        value, "problem", [*_FIELDS, *optional, *([] if "factors" in optional else ["cov"])]
    )
    mean = checker.vector(given["mean"], "mean", None)
    checker.require(bool(mean), "there are no assets")
    size, horizon = len(mean) + (given["cash_rate"] is not None), given["horizon"]
    is_horizon = type(horizon) is int and 1 <= horizon <= checker.MOST_HORIZON
    checker.require(is_horizon, f"horizon is not an integer from 1 to {checker.MOST_HORIZON}")
    model = checker.named(given["model"], "model", checker.MODELS)
    dependence = checker.named(
        given.get("dependence", {"name": "uncorrelated"}), "dependence", checker.DEPENDENCES
    )
    free = {"holdings": ["0"] * size, "cost": ["0"] * size, "max_turnover": None, "max_gross": None}
    trading = checker.record(given.get("trading", free), "trading", list(free))
    return Problem(
        mean=mean,
        cov=_covariance(given, len(mean)),
        model=model["name"],
        delta1=checker.number(model.get("delta1", "0"), "delta1"),
        delta2=checker.number(model.get("delta2", "1"), "delta2"),
        dependence=dependence["name"],
        variance_ratio=checker.number(dependence.get("variance_ratio", "1"), "variance_ratio"),
        horizon=horizon,
        epsilon=checker.number(given["epsilon"], "epsilon"),
        max_loss=_optional(given, "max_loss"),
        cash_rate=_optional(given, "cash_rate"),
        constraints=None if given["constraints"] is None else _polytope(given["constraints"], size),
        holdings=checker.vector(trading["holdings"], "holdings", size),
        cost=checker.vector(trading["cost"], "cost", size),
        max_turnover=_optional(trading, "max_turnover"),
        max_gross=_optional(trading, "max_gross"),
        weights=checker.vector(weights, "weights", size),
    )


def read_matrix(value: Any, what: str, rows: int | None, columns: int) -> Matrix:
    return [
        checker.vector(row, f"a row of {what}", columns) for row in checker.items(value, what, rows)
    ]


def definitions(problem: Problem) -> str:
    """The Coq definitions of the problem `p` and the weights `w`."""
    number, vector, table = terms.rational, terms.vector, terms.table
    if isinstance(cov := problem.cov, Factors):
        matrices = f"{table(cov.loadings)}\n    {table(cov.factor_cov)}"
        covariance = f"factors {matrices}\n    {vector(cov.specific_var)}"
    else:
        covariance = f"dense {table(cov)}"
    constraints = "None"
    if box := problem.constraints:
        constraints = (
            f"Some {{|\n    lowest := {vector(box.lower)};\n    highest := {vector(box.upper)};\n"
            f"    A := {table(box.rows)};\n    b := {vector(box.limits)} |}}"
        )
    deltas = f"{number(problem.delta1)} {number(problem.delta2)}"
    fields = {
        "mean": vector(problem.mean),
        "cov": covariance,
        "moments": {
            "moments": "known_moments",
            "moment-ambiguity": f"moment_ambiguity {deltas}",
        }[problem.model],
        "across_periods": {
            "uncorrelated": "uncorrelated",
            "autocorrelated": f"autocorrelated {number(problem.variance_ratio)}",
            "independent": "independent",
        }[problem.dependence],
        "horizon": f"{problem.horizon:d}",
        "epsilon": number(problem.epsilon),
        "max_loss": terms.option(problem.max_loss),
        "cash_rate": terms.option(problem.cash_rate),
        "constraints": constraints,
        "holdings": vector(problem.holdings),
        "cost": vector(problem.cost),
        "max_turnover": terms.option(problem.max_turnover),
        "max_gross": terms.option(problem.max_gross),
    }
    record = ";\n".join(f"  {name} := {term}" for name, term in fields.items())
    return (
        f"Definition p : problem := {{|\n{record} |}}.\n"
        f"Definition w : vector := {vector(problem.weights)}.\n"
    )


def _optional(fields: dict[str, Any], name: str) -> Fraction | None:
    return None if fields[name] is None else checker.number(fields[name], name)


def _covariance(problem: dict[str, Any], assets: int) -> Matrix | Factors:
    if "cov" in problem:
        return read_matrix(problem["cov"], "cov", assets, assets)
    given = checker.record(
        problem["factors"], "factors", ("loadings", "factor_cov", "specific_var")
    )
    count = len(checker.items(given["factor_cov"], "factor_cov", None))
    return Factors(
        read_matrix(given["loadings"], "loadings", assets, count),
        read_matrix(given["factor_cov"], "factor_cov", count, count),
        checker.vector(given["specific_var"], "specific_var", assets),
    )


def _polytope(value: Any, size: int) -> Polytope:
    given = checker.record(value, "constraints", ("lower", "upper", "A", "b"))
    rows = read_matrix(given["A"], "A", None, size)
    lower, upper = (
        checker.vector(given[end], f"constraints.{end}", size) for end in ("lower", "upper")
    )
    return Polytope(lower, upper, rows, checker.vector(given["b"], "b", len(rows)))
