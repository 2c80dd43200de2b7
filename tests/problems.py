"""Seeded problems for tests and benchmarks."""

import dataclasses

import numpy as np

import rgop
from rgop.guarantees.choice import guarantee_of
from rgop.model.question import Question


def five_factor(size, seed=0):
    """Monthly moments with a market factor, four lesser ones and idiosyncratic risk."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.015, (size, 5))
    loadings[:, 0] = rng.normal(0.04, 0.012, size)
    cov = loadings @ loadings.T + np.diag(rng.uniform(0.03, 0.08, size) ** 2)
    return rng.normal(0.008, 0.004, size), cov


def mostly_held(size, seed=0):
    """Nearly independent assets, of which the optimum holds most."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.01, (size, 5))
    cov = loadings @ loadings.T + np.diag(rng.uniform(0.04, 0.08, size) ** 2)
    return rng.normal(0.008, 0.0005, size), cov


def _factor(rng, size):
    return five_factor(size, rng)[1]


def _conditioned(rng, size):
    basis = np.linalg.qr(rng.normal(size=(size, size)))[0]
    spectrum = 0.01 * np.logspace(0, -rng.choice([4, 7, 10]), size)
    return (basis * spectrum) @ basis.T


def _unlike_scales(rng, size):
    scale = 10 ** rng.uniform(-4, 0, size)
    return _factor(rng, size) * np.outer(scale, scale)


def _tied(rng, size):
    correlation = rng.choice([0, 0.3, 0.9])
    return 0.0025 * (correlation + (1 - correlation) * np.eye(size))


COVARIANCES = {
    "factor": _factor,
    "ill-conditioned": _conditioned,
    "unlike scales": _unlike_scales,
    "tied": _tied,
}

MEANS = {
    "spread": lambda rng, size: rng.normal(0.008, 0.005, size),
    "equal": lambda rng, size: np.full(size, 0.007),
    "negative": lambda rng, size: -rng.uniform(0.001, 0.02, size),
    "few values": lambda rng, size: rng.choice([0, 0.005, 0.01], size),
}


def _groups(rng, size):
    inside = rng.dirichlet(np.ones(size))
    groups = {}
    for name in "abc":
        members = rng.choice(size, rng.integers(1, size + 1), replace=False).tolist()
        total = inside[members].sum()
        groups[name] = members, round(total - 0.03, 2), round(total + 0.03, 2)
    return {"groups": groups}


def _partition(rng, size):
    """Two limits that, with the budget, are one equation stated twice."""
    if size == 1:
        return {}
    cut = int(rng.integers(1, size))
    return {"groups": {"a": (range(cut), None, 0.4), "b": (range(cut, size), None, 0.6)}}


def _rows(rng, size):
    rows = rng.normal(size=(3, size)) * 10.0 ** rng.integers(-3, 4, (3, 1))
    room = rng.uniform(0.001, 0.1, 3) * np.abs(rows).max(axis=1)
    return {"A": rows, "b": rows @ rng.dirichlet(np.ones(size)) + room}


def _redundant(rng, size):
    row = np.eye(size)[0]
    cap = 1 / size
    return {
        "upper": np.where(row, cap, 1),
        "A": [row, row, 2 * row, 0 * row + 1],
        "b": [cap, 1, 2, 1],
    }


def _equation(rng, size):
    row = rng.normal(1, 0.3, size).round(2)
    level = round(row.mean(), 3)
    return {"A": [row, -row], "b": [level, -level]}


CONSTRAINTS = {
    "simplex": lambda rng, size: {},
    "caps": lambda rng, size: {"upper": min(1, rng.choice([1.5, 2, 4]) / size)},
    "one point": lambda rng, size: {str(rng.choice(["lower", "upper"])): 1 / size},
    "floors": lambda rng, size: {"lower": rng.uniform(0, 1 / size, size), "upper": 3 / size},
    "short sales": lambda rng, size: {"lower": -0.2, "upper": 1.5},
    "groups": _groups,
    "partition": _partition,
    "rows": _rows,
    "redundant": _redundant,
    "equation": _equation,
}


def random_problem(
    seed, *, sizes=(1, 2, 3, 5, 10, 20, 30, 60), cov=None, mean=None, limits=None, cash=None
):
    """The moments and the other arguments of `optimize`. Each kind is drawn unless it is named."""
    rng = np.random.default_rng(seed)
    size = int(rng.choice(sizes))
    cov, mean, limits = (
        kinds[name or rng.choice(list(kinds))](rng, size)
        for kinds, name in ((COVARIANCES, cov), (MEANS, mean), (CONSTRAINTS, limits))
    )
    months = rng.choice([1 / 21, 1, 12])
    cash = rng.random() < 0.25 if cash is None else cash
    return rgop.Moments(mean * months, cov * months), {
        "cash_rate": float(rng.choice([0, 0.002]) * months) if cash else None,
        "max_loss": float(rng.choice([0.3, 0.6])) if rng.random() < 0.25 else None,
        "horizon": int(rng.choice([1, 2, 12, 120, 2520, 10**7])),
        "epsilon": float(rng.choice([1e-6, 0.01, 0.05, 0.25, 0.5])),
        "constraints": rgop.Constraints(**limits),
        "ambiguity": rgop.MomentAmbiguity(0.3, 2.5) if rng.random() < 0.25 else None,
    }


def factor_model(size, count, seed=0):
    """The arguments of `from_factors`: a market factor, lesser ones, and specific risk."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 1, (size, count))
    loadings[:, :1] = rng.normal(1, 0.3, (size, 1))
    stds = np.append(0.04, np.full(count, 0.03 / max(count, 4) ** 0.5))[:count]
    factor_cov = np.outer(stds, stds) * (0.1 + 0.9 * np.eye(count))
    return rng.normal(0.008, 0.004, size), loadings, factor_cov, rng.uniform(0.03, 0.08, size) ** 2


def _singular(rng, loadings, factor_cov, specific):
    root = rng.normal(0, 0.02, (len(factor_cov), len(factor_cov) // 2))
    return loadings, root @ root.T, specific


def _unlike_assets(rng, loadings, factor_cov, specific):
    scale = 10 ** rng.uniform(-3, 0, len(specific))
    return loadings * scale[:, None], factor_cov, specific * scale**2


FACTOR_MODELS = {
    "usual": lambda rng, *model: model,
    "singular": _singular,
    "unlike scales": _unlike_assets,
    "little specific risk": lambda rng, b, f, d: (b, f, d * 10.0 ** -rng.choice([2, 4, 7])),
    "tied": lambda rng, b, f, d: (np.ones_like(b), f, np.full_like(d, 0.0025)),
}


def _long_and_short(rng, size):
    held = rng.normal(0, 1 / size, size)
    return held + (1 - held.sum()) / size


HOLDINGS = {
    "even": lambda rng, size: np.full(size, 1 / size),
    "spread": lambda rng, size: rng.dirichlet(np.ones(size)),
    "few": lambda rng, size: rng.multinomial(4, np.full(size, 1 / size)) / 4,
    "long and short": _long_and_short,
    "all in the last": lambda rng, size: np.eye(size)[-1],
    "none": lambda rng, size: np.zeros(size),
}


KINDS = {
    "factors": {"factors": True, "trading": False},
    "factors and trading": {"factors": True, "trading": True},
    "dense trading": {"factors": False, "trading": True},
}


def hard_problem(seed, *, factors, trading, sizes=(1, 2, 3, 5, 10, 20, 30, 60, 150), **kinds):
    """`random_problem`, with a factor model in place of its covariance, or trading, or both."""
    moments, options = random_problem(seed, sizes=sizes, **kinds)
    rng, size = np.random.default_rng([seed, 1]), len(moments.mean)
    if factors:
        kind = FACTOR_MODELS[rng.choice(list(FACTOR_MODELS))]
        loadings, between, specific = kind(rng, *factor_model(size, rng.choice([1, 3, 8]), rng)[1:])
        months = np.clip(np.abs(moments.mean).max() / 0.01, 1 / 21, 12)
        moments = rgop.Moments.from_factors(
            moments.mean, loadings, between * months, specific * months
        )
    if trading:
        held = HOLDINGS[rng.choice(list(HOLDINGS))](rng, size + (options["cash_rate"] is not None))
        each = rng.choice([0, 1e-4, 0.002, 0.02], size)
        limits = {
            "max_turnover": [None, None, None, 0, 0.05, 0.3, 1, 1.5][rng.integers(8)],
            "max_gross": [None, None, 1, 1.3, 2][rng.integers(5)],
        }
        if rng.random() < 0.3:
            limits["lower"] = -rng.choice([0.5, 2, 10]) / size
        options |= {
            "holdings": held,
            "cost": [None, 1e-4, 0.002, 0.05, each][rng.integers(5)],
            "constraints": dataclasses.replace(options["constraints"], **limits),
        }
    return moments, options


def bare(
    moments,
    horizon,
    epsilon,
    constraints=None,
    ambiguity=None,
    max_loss=None,
    cash_rate=None,
    **trading,
):
    """The problem as the solvers see it."""
    question = Question.checked(
        moments,
        horizon=horizon,
        epsilon=epsilon,
        constraints=constraints,
        ambiguity=ambiguity,
        max_loss=max_loss,
        cash_rate=cash_rate,
        **trading,
    )
    return guarantee_of(question).problem(question)


def optimality_gap(problem, solution):
    """At most how much more growth any feasible portfolio guarantees, by weak duality.

    It shares no code with the solvers. The concave objective lies below its tangent, and with the
    multipliers the tangent is maximised asset by asset, at a bound, the holding or zero. At all
    cash, where there is no one tangent, it is NaN.
    """
    weights, polytope, bend = solution.weights, problem.polytope, problem.curvature
    exposure = problem.cov.product(weights)
    if not (std := float(exposure @ weights) ** 0.5):
        return np.nan
    reward = max(1 + bend * (problem.k * std - problem.mean @ weights), 0)
    factor = reward * problem.k / std + bend * problem.c
    (budget, *prices), count = factor * solution.multipliers, len(polytope.limits)
    assert min(prices, default=0) >= 0
    slope = reward * problem.mean - factor * exposure - budget - prices[:count] @ polytope.rows
    slack = prices[:count] @ (polytope.limits - polytope.rows @ weights) + budget * (
        1 - weights.sum()
    )
    held = 0 * weights if polytope.holdings is None else polytope.holdings
    places = np.clip([weights, polytope.lower, polytope.upper, held, 0 * held], *polytope[:2])
    values = slope * (places - weights)
    if problem.cost is not None:
        left = 1 - problem.cost @ np.abs(weights - held)
        values -= problem.cost * np.abs(places - held) / (left * problem.cost_horizon)
    for (_, center, most), price in zip(polytope.distances(), prices[count:], strict=True):
        values -= price * np.abs(places - center)
        slack += price * (most - np.abs(weights - center).sum())
    return float((values.max(axis=0) - values[0]).sum() + slack)
