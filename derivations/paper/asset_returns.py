"""Corollary 1."""

from sympy import Eq

from derivations.proof.matrices import identity, inner
from derivations.proof.page import Page
from derivations.symbols import Sigma, m, mu, n, s, weights

page = Page(
    "From portfolio returns to asset returns (Corollary 1)",
    """Let η be white noise with moments m and s, and let ξ be white noise with moments μ and Σ,
    independent of η. With g = Σw/s² and R = I − gwᵀ, the asset returns r = gη + Rξ are white noise
    with moments μ and Σ, and the portfolio earns η.""",
)
given = (
    page.given()
    .where(s > 0)
    .where(Eq(inner(weights, mu), m))
    .where(Eq(inner(weights, Sigma @ weights), s**2))
)
loading = Sigma @ weights / s**2
residual = identity(n) - loading @ weights.T

given.equal("wᵀg", inner(weights, loading), 1)
given.same("Rᵀw vanishes, so that wᵀr = η", residual.T @ weights, weights * 0)
given.same("The mean of r", loading * m + residual @ mu, mu)

page.by_hand("By independence, the expectation of ηξ is mμ for any two periods.")
mixed = m * loading @ (residual @ mu).T
for label, of_eta, of_xi in [
    ("The second moments in one period", s**2 + m**2, Sigma + mu @ mu.T),
    ("Across two periods", m**2, mu @ mu.T),
]:
    given.same(
        label,
        of_eta * loading @ loading.T + mixed + mixed.T + residual @ of_xi @ residual.T,
        of_xi,
    )
page.by_hand("The growth rate depends on r only through η, so assertion (ii) is Theorem 3(ii).")
