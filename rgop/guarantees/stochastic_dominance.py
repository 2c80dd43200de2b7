"""A bound on the chance that a plan runs out, by third-order stochastic dominance. It is ours.

A *window* is a run of periods in which money leaves the account. The balance before it pays for Y
times its outflows, so the plan first fails there only if Y < 1. For any threshold K > 1, that has
a probability of at most E(K − Y*)₊²/(K − 1)², where Y* has the crash distribution's returns. The
windows' bounds are added up. A plan that saves and then draws has one window.

Sums beyond about 1e±130 raise PlanTooLargeError.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.guarantees.crash_chain import Chain, Crash, balance_chain, share_chain
from rgop.model.cash_flows import CashFlows, PlanTooLargeError

# Cells of the grid: for a figure that is reported, and for a search that compares many.
FINE, COARSE = 80, 24
_MOST_WINDOWS = 60
# Cells times periods, which keeps a certificate within the checker's limit.
_MOST_WORK = 500_000
# The share of every outflow that is set aside, so that exact arithmetic confirms the bound.
_MARGIN = 1e-7
# Added to every probability, for masses that are negligible here or that the checker rounds up.
_ROUNDING, _NEGLIGIBLE = 1e-15, 1e-40
_NODES = 7
_PATHS = 500


class ReturnModel(NamedTuple):
    """Independent returns with a mean of at least `mean`, a standard deviation of at most `std`,
    and no loss beyond `max_loss`.

    With a `mean_error`, the mean is itself normal with that standard deviation, and is the same
    in all periods. The bound is then averaged over Gauss-Hermite nodes, and is an estimate.
    """

    mean: float
    std: float
    max_loss: float
    mean_error: float = 0.0


class Window(NamedTuple):
    """The periods `first` to `last`, counted from 1, with the witness of their bound."""

    first: int
    last: int
    threshold: float
    shares: Chain


class RuinBound(NamedTuple):
    """An upper bound on the `probability` of ruin. The other fields are its witness."""

    probability: float
    balances: Chain | None = None
    windows: tuple[Window, ...] = ()


def guaranteed_amount(
    plan: CashFlows, returns: ReturnModel, epsilon: float, cells: int = FINE, to_beat: float = 0.0
) -> float:
    """The largest multiple of the spending that is paid with probability 1 − `epsilon`.

    If not even the fixed flows are, it is negative: minus the share of them that is not covered.
    A search that has found a positive amount `to_beat` tries that first. If it is not guaranteed,
    the result is a mere estimate below it.
    """
    bounds = _Bounds(plan, returns, cells)

    def cover(amount: float) -> float:
        schemes = bounds.schemes(amount)
        return max(_cover(each.tails, epsilon) for each in schemes) / (1 + 2 * _MARGIN)

    spent = plan.spending > 0
    if plan.flows.min() < 0 and to_beat <= 0 and (fixed := cover(0.0)) < 1:
        return fixed - 1
    # Spending that each period's own inflow pays for is safe, if nothing else needs that inflow.
    safe = max(float((plan.flows[spent] / plan.spending[spent]).min()) * (1 - 1e-12), 0.0)
    safe = safe if plan.flows.min() >= 0 else 0.0
    growth = bounds.crash.log_mean().mean() - 2 * bounds.crash.log_std() / len(spent) ** 0.5
    guess = float(plan.affordable(np.full(len(spent), growth)))
    if guess <= safe * (1 + 1e-9) and plan.flows.min() >= 0:
        return safe
    if to_beat > safe:
        guess = to_beat
    elif guess <= safe:
        guess = float(np.abs(plan.flows).max() / plan.spending.max())
    return _largest_covered(cover, plan, safe, guess, 1e-4 if cells >= FINE else 1e-3, to_beat)


def ruin_bound(
    plan: CashFlows, returns: ReturnModel, amount: float, cells: int = FINE
) -> RuinBound:
    """A bound on the probability that the balance falls below 0 while `amount` is spent."""
    found = []
    for scheme in _Bounds(plan, returns, cells).schemes(amount):
        parts = [tail.below(1 + _MARGIN) for tail in scheme.tails]
        windows = tuple(
            Window(*span, threshold, shares)
            for span, (_, threshold), shares in zip(scheme.spans, parts, scheme.shares, strict=True)
        )
        total = sum(probability for probability, _ in parts)
        if windows and returns.std:
            total += _ROUNDING
        found.append(RuinBound(min(total, 1.0), scheme.balances, windows))
    return min(found, key=lambda bound: bound.probability)


def typical_amount(plan: CashFlows, mean: float, std: float) -> float:
    """The median of what the plan can afford under lognormal returns with these moments.

    It is estimated from seeded antithetic paths, and is at least 0.
    """
    if mean <= -1:
        return 0.0
    variance = math.log1p((std / (1 + mean)) ** 2)
    drift, random = math.log1p(mean) - variance / 2, np.random.default_rng(0)
    amounts = []
    for _ in range(10):  # in batches, to keep a daily plan small in memory
        noise = variance**0.5 * random.standard_normal((_PATHS // 10, len(plan.flows)))
        amounts += [plan.affordable(drift + noise), plan.affordable(drift - noise)]
    return float(np.median(np.maximum(amounts, 0)))


class _Tail:
    """The lower partial moments E(K − Y)₊ and E(K − Y)₊² of a finite distribution, at its atoms."""

    def __init__(self, values: Floats, masses: Floats) -> None:
        values, masses = values[masses > _NEGLIGIBLE], masses[masses > _NEGLIGIBLE]
        order = np.argsort(values)
        self.unit = float(np.abs(values) @ masses) or 1.0
        self.values, self.mass = values[order] / self.unit, np.cumsum(masses[order])
        self.gaps = np.diff(self.values, append=np.inf)
        gaps = self.gaps[:-1]
        self.first = np.append(0, np.cumsum(self.mass[:-1] * gaps))
        self.second = np.append(0, np.cumsum((self.first[:-1] + self.first[1:]) * gaps))
        # Each atom is the best threshold for one level.
        self.levels = np.maximum.accumulate(self.values - self.second / (self.first + 1e-300))

    def below(self, level: float) -> tuple[float, float]:
        """The least of E(K − Y)₊²/(K − level)² over K > level, at most 1, and that K."""
        scaled = level / self.unit
        atom = int(self.levels.searchsorted(scaled)) - 1
        if atom < 0:
            return 0.0, float(self.values[0]) * self.unit * (1 - _MARGIN / 2)
        mass, first, second = (float(each[atom]) for each in (self.mass, self.first, self.second))
        gap = float(self.values[atom]) - scaled
        rise = math.inf if gap * mass <= first else (second - gap * first) / (gap * mass - first)
        rise = min(max(rise, 0.0), float(self.gaps[atom]))
        if not 0 < gap + rise < math.inf:
            return 1.0, 2 * level
        bound = (second + rise * (2 * first + mass * rise)) / (gap + rise) / (gap + rise)
        return min(bound, 1.0), level + (gap + rise) * self.unit


class _WindowScheme(NamedTuple):
    """One way to cover the outflows with windows, and the distribution of Y* in each."""

    spans: list[tuple[int, int]]
    balances: Chain | None
    shares: list[Chain]
    tails: list[_Tail]


class _Bounds:
    """The distributions behind a plan's bound. Trials of different amounts share their chains."""

    def __init__(self, plan: CashFlows, returns: ReturnModel, cells: int) -> None:
        nodes, weights = np.zeros(1), np.ones(1)
        if returns.mean_error:
            nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
        means = returns.mean + returns.mean_error * nodes
        self.crash = Crash.of(means, returns.std, returns.max_loss)
        self.plan, self.weights = plan, weights / weights.sum()
        self.cells = cells
        self._balances: dict[tuple[bytes, int, tuple[int, ...]], Chain] = {}
        self._shares: list[tuple[Floats, Chain]] = []

    def schemes(self, amount: float) -> list[_WindowScheme]:
        """One window over all outflows, which ignores inflows among them; and one for each run."""
        net = self.plan.net(amount)
        moving = np.flatnonzero(net)
        is_out = np.concatenate([[False], net[moving] < 0, [False]])
        firsts = moving[is_out[1:-1] & ~is_out[:-2]].tolist()
        lasts = moving[is_out[1:-1] & ~is_out[2:]].tolist()
        if not firsts:
            return [_WindowScheme([], None, [], [])]
        schemes = [self._scheme(net, [(firsts[0], lasts[-1])])]
        if len(firsts) > 1:
            firsts = firsts[:_MOST_WINDOWS]
            lasts = [*lasts[: len(firsts) - 1], lasts[-1]]
            with contextlib.suppress(PlanTooLargeError):  # a debt can outgrow the grid
                schemes.append(self._scheme(net, list(zip(firsts, lasts, strict=True))))
        return schemes

    def _scheme(self, net: Floats, spans: list[tuple[int, int]]) -> _WindowScheme:
        stops = [first - 1 for first, _ in spans]
        paid = net[: stops[-1] + 1]
        steps = len(paid) + sum(last - first for first, last in spans)
        cells = min(self.cells, _MOST_WORK // steps)
        if (key := (paid.tobytes(), cells, tuple(stops))) not in self._balances:
            self._balances[key] = balance_chain(self.crash, paid, stops, cells)
        balances = self._balances[key]
        shares = [self._cached_share_chain(np.maximum(-net[a : b + 1], 0), cells) for a, b in spans]
        tails = []
        for balance, chance, share in zip(balances.values, balances.masses, shares, strict=True):
            values = balance[:, :, None] * share.values[0][:, None]
            masses = chance[:, :, None] * share.masses[0][:, None]
            tails.append(_Tail(values.ravel(), (self.weights[:, None, None] * masses).ravel()))
        return _WindowScheme(spans, balances, shares, tails)

    def _cached_share_chain(self, outflows: Floats, cells: int) -> Chain:
        """`share_chain`, cached. A multiple of earlier outflows only rescales their chain."""
        for known, chain in self._shares:
            ratio = known[-1] / outflows[-1]
            is_alike = (len(known), len(chain.grid)) == (len(outflows), cells)
            if is_alike and np.allclose(known, ratio * outflows, 1e-13, 0):
                return chain._replace(scales=chain.scales * ratio, values=[chain.values[0] * ratio])
        self._shares.append((outflows, share_chain(self.crash, outflows, cells)))
        return self._shares[-1][1]


def _cover(tails: list[_Tail], epsilon: float) -> float:
    """The highest level of Y at which the windows' bounds add up to at most ε, by bisection."""
    if not tails:
        return math.inf
    low, high = -300.0, 300.0
    for _ in range(44):
        middle = (low + high) / 2
        total = sum(tail.below(math.exp(middle))[0] for tail in tails) + 2 * _ROUNDING
        low, high = (middle, high) if total <= epsilon else (low, middle)
    return math.exp(low)


def _largest_covered(
    cover: Callable[[float], float],
    plan: CashFlows,
    safe: float,
    amount: float,
    tolerance: float,
    to_beat: float,
) -> float:
    """The largest amount that is covered, by the safeguarded secant method on 1/cover.

    That is nearly linear in the amount. It starts from `amount`, and returns one whose cover was
    found to be at least 1, or `safe`. Once `to_beat` is out of reach, it returns its next guess
    untried.
    """
    unsafe, previous = math.inf, None
    for trial in range(40):
        load = 1 / cover(amount)
        safe, unsafe = (amount, unsafe) if load <= 1 else (safe, amount)
        if (trial and 1 - tolerance <= load <= 1) or unsafe - safe <= tolerance * safe:
            break
        if load > 1e100:  # too much of the mass lies at 0 for any amount
            break
        guess = math.nan
        if load and previous is None:
            # Scale the net outflows, which is exact if they are proportional to the spending.
            net = plan.net(amount)[1:]
            out = (net < 0) & (plan.spending > 0)
            if out.any():
                fixed = plan.flows[out].sum() / plan.spending[out].sum()
                guess = float(fixed + (amount - fixed) * (1 - 1e-9) / load)
        elif load and previous is not None and load != previous[1]:
            slope = (amount - previous[0]) / (load - previous[1])
            guess = amount + (1 - tolerance / 4 - load) * slope
        previous = (amount, load) if load else previous
        is_inside = safe < guess < unsafe and (trial < 8 or trial % 2)
        amount = guess if is_inside else min((safe + unsafe) / 2, 4 * amount)
        if unsafe <= to_beat:
            return amount
    return safe
