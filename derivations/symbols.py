"""The symbols that the results share, and the paper's standing assumptions on them."""

import sympy
from sympy import Expr, sqrt

from derivations.proof.domain import Domain
from derivations.proof.matrices import Matrix, identity, inner, ones, symmetric, vector

half = sympy.Rational(1, 2)

# The horizon, the number of assets and the probability with which a guarantee may fail.
T, n, epsilon = sympy.symbols("T n ε")
# The mean and the standard deviation of the portfolio's return in one period.
m, s = sympy.symbols("m s")
# The scalar variables of the semidefinite programs; γ is the guaranteed growth rate.
beta, gamma = sympy.symbols("β γ")
# The sizes of the moment uncertainty set, and the two coefficients that they lead to.
delta1, delta2, k, c = sympy.symbols("δ₁ δ₂ k c")
# The risk aversion of a Markowitz investor.
rho = sympy.Symbol("ϱ")
# The greatest loss in one period, log(1 − L), and the curvature of the bound on the logarithm.
L, log_floor, curvature = sympy.symbols("L ℓ λ")
# A Sharpe ratio, the distance |1 − m|, and the excess of the mean growth rate over a target.
sharpe, distance, margin = sympy.symbols("S D M")
# The Chernoff bound's exponent θ, R = (1 − L)^−θ − 1, and the curvature of its parabola.
theta, rise, tilted = sympy.symbols("θ R h")
# The drift, the time and the offset in the lower bound gt − d on log wealth, and log ε.
drift, periods, dip, log_epsilon = sympy.symbols("g t d ℓ_ε")
# The risk tolerance 1/ϱ, the variance ratio, and the number of rows behind an estimate.
tolerance, variance_ratio, rows = sympy.symbols("τ v N")
# exp(xT) − 1 and exp(x) − 1, for a geometric sum.
expm1_xt, expm1_x = sympy.symbols("R_T R₁")

weights, mu, Sigma = vector("w", n), vector("μ", n), symmetric("Σ", n)
one = ones(T)
# The centring matrix, which subtracts a path's average from it.
centring = identity(T) - one @ one.T / T


def quadratic_growth(path: Matrix) -> Expr:
    """The average of η − η²/2 over a path of T returns."""
    return (inner(one, path) - inner(path, path) / 2) / T


HORIZON = Domain().where(T >= 1)
PARAMETERS = HORIZON.between(0, epsilon, 1)
A1 = PARAMETERS.where(s > 0)
a2_threshold = s * sqrt(epsilon / ((1 - epsilon) * T))
A2 = A1.where(1 - m > a2_threshold, solving=m)

MOMENT_ARGUMENTS = (m, s, T, epsilon)
ARGUMENT_NAMES = {
    m: "mean",
    s: "std",
    T: "horizon",
    epsilon: "epsilon",
    delta1: "delta1",
    delta2: "delta2",
    k: "k",
    c: "c",
    rho: "risk_aversion",
    gamma: "growth_rate",
    L: "max_loss",
    log_floor: "log_floor",
    curvature: "curvature",
    sharpe: "sharpe",
    distance: "distance",
    margin: "margin",
    theta: "theta",
    rise: "rise",
    tilted: "curvature",
    drift: "drift",
    periods: "periods",
    dip: "dip",
    log_epsilon: "log_epsilon",
    tolerance: "tolerance",
    variance_ratio: "variance_ratio",
    rows: "rows",
    expm1_xt: "expm1_xt",
    expm1_x: "expm1_x",
}
