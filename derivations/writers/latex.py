"""LaTeX for the scalars and matrices of a claim, in the subset that GitHub renders."""

import re

from sympy import Expr
from sympy.printing.latex import LatexPrinter

from derivations.proof.matrices import Matrix
from derivations.writers.terms import ordered_terms

_GREEK = {
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "δ": "delta",
    "ε": "epsilon",
    "ζ": "zeta",
    "η": "eta",
    "θ": "theta",
    "κ": "kappa",
    "λ": "lambda",
    "μ": "mu",
    "ν": "nu",
    "π": "pi",
    "ϱ": "varrho",
    "σ": "sigma",
    "τ": "tau",
    "φ": "varphi",
    "Δ": "Delta",
    "Λ": "Lambda",
    "Σ": "Sigma",
    "Ω": "Omega",
}
_SPELLINGS = {
    **{letter: rf"{{\{name}}}" for letter, name in _GREEK.items()},
    **{subscript: f"_{digit}" for digit, subscript in enumerate("₀₁₂₃₄")},
    "ᵀ": r"^\top",
    "⁻¹": "^{-1}",
    "ℓ": r"{\ell}",
    "𝟏": r"\mathbf{1}",
    "tr(": r"\mathrm{tr}(",
}


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        return ordered_terms(expr)


def latex(value: Expr | Matrix) -> str:
    if not isinstance(value, Matrix):
        names = {symbol: _name(symbol.name) for symbol in value.free_symbols}
        return str(_Printer({"symbol_names": names, "parenthesize_super": False}).doprint(value))
    if len(value.rows) == len(value.columns) == 1:
        return _block(value)
    cells = [
        [_block(value[i, j]) for j in range(len(value.columns))] for i in range(len(value.rows))
    ]
    body = r" \\ ".join(" & ".join(row) for row in cells)
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def _spell(name: str) -> str:
    return re.sub("|".join(map(re.escape, _SPELLINGS)), lambda match: _SPELLINGS[match[0]], name)


def _name(name: str) -> str:
    """A product such as wᵀΣw is bracketed, so that it reads as one number."""
    return f"({_spell(name)})" if " " in name and not name.startswith("tr(") else _spell(name)


def _block(block: Matrix) -> str:
    terms = []
    for (_, _, word), coefficient in block.terms.items():
        letters = _spell(" ".join(map(str, word))) or ("" if block.rows == (1,) else "I")
        if not letters:
            terms.append(latex(coefficient))
        elif coefficient in (1, -1):
            terms.append("- " * (coefficient == -1) + letters)
        elif coefficient != 0:
            scale = latex(coefficient)
            terms.append(
                rf"\left({scale}\right) {letters}" if coefficient.is_Add else f"{scale} {letters}"
            )
    return " + ".join(terms).replace("+ - ", "- ").replace("+ -", "- ") or "0"
