"""Corollary 1: a worst-case distribution of asset returns, from one of portfolio returns."""

from sympy import Eq

from derivations.proof.matrices import identity, inner
from derivations.proof.page import Page
from derivations.symbols import Sigma, m, mu, n, s, weights

page = Page(
    "From portfolio returns to asset returns (Corollary 1)",
    problem="""Theorem 3 gives a worst distribution for the portfolio's returns η. Find returns r of
    the n assets that are in the ambiguity set, and under which the portfolio w earns exactly η.""",
    statement="""Let η be white noise with moments m and s, and let ξ be white noise with moments μ
    and Σ, independent of η. With g = Σw/s² and R = I − gwᵀ, the asset returns r = gη + Rξ are white
    noise with moments μ and Σ, and the portfolio earns η.""",
)
given = (
    page.given()
    .where(s > 0)
    .where(Eq(inner(weights, mu), m))
    .where(Eq(inner(weights, Sigma @ weights), s**2))
)
loading = Sigma @ weights / s**2
residual = identity(n) - loading @ weights.T

given.equal("$wᵀg$", inner(weights, loading), 1)
given.same("$Rᵀw$", residual.T @ weights, weights * 0)
page.by_hand("So the portfolio earns wᵀr = η.")
given.same("The mean of r: $gm + Rμ$", loading * m + residual @ mu, mu)

page.by_hand("By independence, the expectation of ηξ is mμ for any two periods.")
mixed = m * loading @ (residual @ mu).T
for label, of_eta, of_xi in [
    ("The second moments in one period: $𝔼(r_t r_tᵀ)$", s**2 + m**2, Sigma + mu @ mu.T),
    ("Across two periods: $𝔼(r_t r_uᵀ)$", m**2, mu @ mu.T),
]:
    given.same(
        label,
        of_eta * loading @ loading.T + mixed + mixed.T + residual @ of_xi @ residual.T,
        of_xi,
    )
page.by_hand(
    "The growth rate depends on r only through η, so these returns are as bad as Theorem 3's."
)
