"""Whether a certificate's claim is true, found without its witness and without any code of rgop.

Feasibility is exact. Guarantees come from the closed form, and the best one from a search along
the efficient frontier of every face, both in 70 digits. The value of program (10) comes from
eigenvalues: a search in floats finds its best multipliers, at which it is taken in 70 digits.
See oracle_paths.py for independent returns, and oracle_search.py for optima with them or trading.
"""

import functools
import itertools
import json
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

from tests.certificate.oracle_numbers import context, fp, golden_section_search, mp, real
from tests.certificate.oracle_paths import Paths
from tests.certificate.oracle_search import highest, simplices

TOLERANCE = mp.mpf("1e-52")
# A search in floats stops short of the maximum, which matters to `lower` only.
SEARCH_TOLERANCE = mp.mpf("1e-15")


def refutation(document):
    """What is wrong with the claim, or None if it is true."""
    text, claim = json.dumps(document["problem"]), document["claim"]
    problem, weights = _problem(text), tuple(map(Fraction, claim["weights"]))
    if fault := problem.fault() or problem.breach(weights):
        return fault
    guarantee = _guarantee(text, weights)
    tolerance = TOLERANCE * (1 + abs(guarantee))
    if real(claim["lower"]) > guarantee + (SEARCH_TOLERANCE if problem.support else tolerance):
        return "lower is too high"
    best = guarantee if problem.limits is None else max(guarantee, _best(text))
    if real(claim["upper"]) < best - tolerance:
        return "upper is too low"
    promises = claim.get("promises", {}).items()
    false = (name for name, terms in promises if not _is_kept(text, weights, name, **terms))
    return next((f"{name} is too high" for name in false), None)


@functools.lru_cache(1000)
def _problem(text):
    return Problem(json.loads(text))


@functools.lru_cache(1000)
def _guarantee(text, weights):
    return _problem(text).guarantee(weights)


@functools.lru_cache(1000)
def _best(text):
    return _problem(text).best()


@functools.lru_cache(1000)
def _is_kept(text, weights, name, **terms):
    return _problem(text).keeps(weights, name, terms)


def closed_form(mean, std, horizon, epsilon):
    """Formula (6) and its two other branches."""
    gap, sqrt = abs(1 - mean), context(mean).sqrt
    if gap <= std * sqrt(epsilon / ((1 - epsilon) * horizon)):
        return (1 - (gap**2 + std**2) / epsilon) / 2
    reach = std * sqrt((1 - epsilon) / (epsilon * horizon))
    return (1 - (gap + reach) ** 2 - (horizon - 1) * std**2 / (epsilon * horizon)) / 2


def _exact(value):
    return np.vectorize(Fraction, otypes=[object])(np.array(value, dtype=object))


def _reals(array):
    return mp.matrix(np.vectorize(real, otypes=[object])(array).tolist())


def _solved(matrix, right):
    """Gauss-Jordan elimination in fractions; None if the matrix is singular."""
    rows = _exact(np.hstack([matrix, right]))
    for k in range(len(rows)):
        pivot = next((i for i in range(k, len(rows)) if rows[i, k]), None)
        if pivot is None:
            return None
        rows[[k, pivot]] = rows[[pivot, k]]
        unit = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], unit)
        rows[k] = unit
    return rows[:, len(rows) :]


def is_covariance(matrix):
    """Whether the matrix is symmetric and positive definite, by its pivots."""
    matrix = _exact(matrix)
    while len(matrix):
        if matrix[0, 0] <= 0 or (matrix != matrix.T).any():
            return False
        matrix = matrix[1:, 1:] - np.outer(matrix[0, 1:], matrix[0, 1:]) / matrix[0, 0]
    return True


def _covariance(given):
    if "cov" in given:
        return _exact(given["cov"])
    parts = given["factors"]
    own = np.diag(_exact(parts["specific_var"]))
    if not parts["factor_cov"]:
        return own
    return (
        _exact(parts["loadings"]) @ _exact(parts["factor_cov"]) @ _exact(parts["loadings"]).T + own
    )


class Problem:
    def __init__(self, given):
        model, cash = given["model"], [] if given["cash_rate"] is None else [given["cash_rate"]]
        self.risky = len(given["mean"])
        self.mean = _exact(given["mean"] + cash)
        self.cov = _exact(np.pad(_covariance(given), (0, len(cash)), constant_values="0"))
        self.horizon, self.epsilon = given["horizon"], Fraction(given["epsilon"])
        self.loss = None if given["max_loss"] is None else Fraction(given["max_loss"])
        self.deltas, self.support, self.limits = (0, 1), None, None
        self.is_ambiguous = model["name"] == "moment-ambiguity"
        if self.is_ambiguous:
            self.deltas = Fraction(model["delta1"]), Fraction(model["delta2"])
        if model["name"] == "ellipsoidal-support":
            self.support = _exact(model["center"]), _exact(model["shape"]), Fraction(model["size"])
        if limits := given["constraints"]:
            unit = np.eye(len(self.mean), dtype=int).astype(object)
            self.rows = _exact([*-unit, *unit, *limits["A"]])
            self.limits = _exact([*-_exact(limits["lower"]), *limits["upper"], *limits["b"]])
        dependence, zeros = given.get("dependence", {}), 0 * self.mean
        self.independent = dependence.get("name") == "independent"
        self.ratio = Fraction(dependence.get("variance_ratio", 1))
        self.trades, trading = "trading" in given, given.get("trading", {})
        self.held, self.costs = (_exact(trading.get(key, zeros)) for key in ("holdings", "cost"))
        self.distances = [
            (center, trading.get(key) and Fraction(trading[key]))
            for center, key in ((self.held, "max_turnover"), (zeros, "max_gross"))
        ]

    def fault(self):
        """Why the problem has no meaning, or no distribution."""
        cov = self.cov[: self.risky, : self.risky]
        if not (
            is_covariance(cov)
            and self.horizon >= 1
            and 0 < self.epsilon < 1
            and self.deltas[0] >= 0
            and self.deltas[1] >= 1
            and (self.loss is None or 0 < self.loss < 1)
            and (self.support is None or is_covariance(self.support[1]))
            and (0 < self.ratio <= self.horizon if self.horizon > 1 else self.ratio == 1)
            and (self.loss is not None or not self.independent)
            and (self.costs >= 0).all()
            and (abs(self.held.sum() - 1) <= Fraction("1e-5") or not self.held.any())
        ):
            return "the problem is ill-posed"
        if self.support:
            center, shape, size = self.support
            offset = self.mean[: self.risky] - center
            if _solved(shape, cov + np.outer(offset, offset)).trace() > size:
                return "there is no distribution"
        return None

    def breach(self, weights):
        weights = _exact(weights)
        if self.limits is not None and (
            weights.sum() != 1 or (self.rows @ weights > self.limits).any()
        ):
            return "the weights are infeasible"
        if self._kept(weights) <= 0 or any(
            most is not None and abs(weights - center).sum() > most
            for center, most in self.distances
        ):
            return "the weights are infeasible"
        if self.loss is not None:
            mean, variance = self.mean @ weights, weights @ self.cov @ weights
            if mean < -self.loss or (mean == -self.loss and variance):
                return "there is no distribution"
            # The mean product of two periods' distances from the floor cannot be negative.
            across = (self.ratio - 1) * variance / max(self.horizon - 1, 1)
            if not self.is_ambiguous and across + (mean + self.loss) ** 2 < 0:
                return "there is no distribution"
        return None

    @functools.cached_property
    def curvature(self):
        if self.loss is None:
            return mp.mpf(1)
        with mp.workdps(1000):
            loss = real(self.loss)
            return -2 * (mp.log(1 - loss) + loss) / loss**2

    @functools.cached_property
    def paths(self):
        return Paths(self.loss, self.epsilon, self.horizon)

    @functools.cached_property
    def _terms(self):
        """The closed form's parameters, in both precisions, at the effective horizon T/v."""
        roots = (mp.sqrt(real(delta)) for delta in self.deltas)
        terms = self.curvature, *roots, real(self.horizon / self.ratio), real(self.epsilon)
        return {mp: terms, fp: tuple(map(float, terms))}

    def _kept(self, weights):
        return 1 - self.costs @ abs(weights - self.held)

    def _moments(self, weights):
        return real(self.mean @ weights), real(weights @ self.cov @ weights)

    def guarantee(self, weights):
        """The most that any method shows, net of the cost."""
        weights = _exact(weights)
        drag = mp.log(real(self._kept(weights))) / self.horizon
        if self.support:
            return self._with_support(weights) + drag
        return max(method(*self._moments(weights)) for method in self._methods()) + drag

    def _methods(self):
        return [self._of_moments] + [self._of_paths] * self.independent

    def _of_moments(self, mean, variance):
        c, moved, widened, horizon, epsilon = self._terms[context(mean)]
        std = context(mean).sqrt(variance)
        worst = mean + moved * std * (1 if c * mean > 1 else -1)
        return closed_form(c * worst, c * widened * std, horizon, epsilon) / c

    def _of_paths(self, mean, variance):
        return self.paths.rate(*self._worst(mean, variance))

    def _worst(self, mean, variance):
        _, moved, widened, *_ = self._terms[context(mean)]
        return mean - moved * context(mean).sqrt(variance), widened**2 * variance

    def keeps(self, weights, name, terms):
        weights = _exact(weights)
        inflation, *sums = (Fraction(terms.get(k, 0)) for k in ("inflation", "start", "payment"))
        if not self.independent or inflation <= -1 or min(sums) < 0:
            return False
        moments, kept = self._worst(*self._moments(weights)), real(self._kept(weights))
        return self.paths.shows(name, terms, *moments, kept, TOLERANCE)

    def best(self):
        """The best guarantee of any feasible weights. With a support, only for up to two assets."""
        if self.support and len(self.mean) > 2:
            raise NotImplementedError("the best of more than two weights under a support")
        return self.best_by_search() if self.trades or self.independent else self.best_on_frontier()

    def best_by_search(self):
        lower = -self.limits[: len(self.mean)]
        cells = simplices(lower, self.rows, self.limits, self.distances)
        if self.support:
            return max(self._best_on(cell[0], cell[-1] - cell[0], 0, 1) for cell in cells)
        return highest(
            (self._on_simplex(corners, method), len(corners))
            for corners in cells
            for method in self._methods()
        )

    def _on_simplex(self, corners, method):
        """The guarantee of a mix of the corners. The share that is kept is linear in the mix."""
        exact = corners @ self.mean, corners @ self.cov @ corners.T, list(map(self._kept, corners))
        parts = {
            ctx: [np.vectorize(number, otypes=[object])(part) for part in exact]
            for ctx, number in ((mp, real), (fp, float))
        }

        def value(shares):
            means, cov, kept = parts[ctx := context(shares[0])]
            if (left := kept @ shares) <= 0:
                return -ctx.inf
            gross = method(means @ shares, abs(cov @ shares @ shares))
            return gross + ctx.log(left) / self.horizon

        return value

    def best_on_frontier(self):
        """The best guarantee on the efficient frontier, which is optimal without a support."""
        size = len(self.mean)
        faces = (
            list(face)
            for count in range(max(size - 1, 1))
            for face in itertools.combinations(range(len(self.rows)), count)
        )
        return max(self._best_on(*segment) for face in faces if (segment := self._frontier(face)))

    def _frontier(self, face):
        """The feasible least-variance portfolios start + t·step of a face, and the range of t."""
        size = len(self.mean)
        rows = np.vstack([np.ones(size, int), self.rows[face]])
        system = np.block([[self.cov, rows.T], [rows, np.zeros((len(rows), len(rows)), int)]])
        # An edge is searched from end to end, even if the mean is level along it.
        tilt = [1009**i for i in range(size)] if len(rows) == size - 1 else self.mean
        right = [[0] * size + [1, *self.limits[face]], [*tilt] + [0] * len(rows)]
        solution = _solved(system, _exact(right).T)
        if solution is None:
            return None
        start, step = solution[:size].T
        pairs = list(zip(self.limits - self.rows @ start, self.rows @ step, strict=True))
        low = max((room / rate for room, rate in pairs if rate < 0), default=0)
        high = min((room / rate for room, rate in pairs if rate > 0), default=0)
        if low > high or any(room < 0 for room, rate in pairs if rate == 0):
            return None
        return start, step, low, high

    def _best_on(self, start, step, low, high):
        if self.support:
            steps, number = 40, float

            def value(t):
                return self.guarantee(start + Fraction(t) * step)
        else:
            steps, number = 135, real
            mean, gain = real(self.mean @ start), real(self.mean @ step)
            least, growth = real(start @ self.cov @ start), real(step @ self.cov @ step)

            def value(t):
                return self._of_moments(mean + t * gain, least + t**2 * growth)

        # The least variance, at t = 0, is a kink if it is all cash.
        ends = [number(t) for t in (low, high, min(max(0, low), high))]
        inset = (ends[1] - ends[0]) * number("1e-6" if self.support else "1e-55")
        if value(ends[0] + inset) > value(ends[0]) and value(ends[1] - inset) > value(ends[1]):
            ends.append(golden_section_search(value, *ends[:2], steps))
        return max(map(value, ends))

    def _with_support(self, weights):
        """max over ℓ and τ of ℓ − (tr(Q + ℓE + τS)₊ + τ₋ tr S)/ε, for whitened returns."""
        center, shape, size = self.support
        risky, c = self.risky, self.curvature
        root = mp.cholesky(_reals(self.cov[:risky, :risky]))
        slopes, mean = root.T * _reals(weights[:risky]), real(self.mean @ weights)
        offset, precision = _reals(self.mean[:risky] - center), _reals(shape) ** -1
        loss = self._path_form(
            c / 2 * slopes * slopes.T, (c * mean - 1) / 2 * slopes, c * mean**2 / 2 - mean
        )
        inside = self._path_form(
            -root.T * precision * root,
            -root.T * precision * offset,
            real(size) - (offset.T * precision * offset)[0],
        )
        epsilon = real(self.epsilon)
        level, tilt = _multipliers(
            *(np.array(form.tolist(), float) for form in (loss, inside)), float(epsilon)
        )
        total = loss + tilt * inside
        total[2 * risky, 2 * risky] += level
        positive = sum(max(value, 0) for value in mp.eigsy(total, eigvals_only=True))
        trace = sum(inside[i, i] for i in range(inside.rows))
        return level - (positive + max(-tilt, 0) * trace) / epsilon

    def _path_form(self, square, linear, constant):
        """The path's average of u'Au + 2b'u + k, in coordinates whose moment matrix is I."""
        size, horizon = self.risky, real(self.horizon / self.ratio)
        form = mp.zeros(2 * size + 1)
        form[2 * size, 2 * size] = constant
        for i, j in itertools.product(range(size), repeat=2):
            form[i, j] = square[i, j] * (horizon - 1) / horizon
            form[size + i, size + j] = square[i, j] / horizon
            form[size + i, 2 * size] = form[2 * size, size + i] = linear[i] / mp.sqrt(horizon)
        return form


def _multipliers(loss, inside, epsilon):
    corner = np.zeros_like(loss)
    corner[-1, -1] = 1

    def at_best_level(tilt):
        tilted = loss + tilt * inside

        def slope(level):
            values, vectors = np.linalg.eigh(tilted + level * corner)
            return epsilon - vectors[-1] ** 2 @ (values > 0)

        reach = 1 + 10 * np.abs(tilted).sum() / min(epsilon, 1 - epsilon)
        level = brentq(slope, -reach, reach, xtol=1e-17, maxiter=500)
        positive = np.linalg.eigvalsh(tilted + level * corner).clip(0).sum()
        return level - (positive + max(-tilt, 0) * inside.trace()) / epsilon, level

    reach = 0.125
    while reach < 1e6 and any(
        at_best_level(side * reach)[0] > at_best_level(side * reach / 2)[0] for side in (-1, 1)
    ):
        reach *= 2
    tilt = golden_section_search(lambda tilt: at_best_level(tilt)[0], -reach, reach, 80)
    return at_best_level(tilt)[1], tilt
