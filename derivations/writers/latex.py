"""LaTeX for claims and prose, in the subset that Markdown renderers leave intact."""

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
    "ε": "varepsilon",
    "ζ": "zeta",
    "η": "eta",
    "θ": "theta",
    "κ": "kappa",
    "λ": "lambda",
    "μ": "mu",
    "ν": "nu",
    "ξ": "xi",
    "π": "pi",
    "ϱ": "varrho",
    "σ": "sigma",
    "τ": "tau",
    "φ": "varphi",
    "Δ": "Delta",
    "Λ": "Lambda",
    "Σ": "Sigma",
    "Ω": "Omega",
    "ℓ": "ell",
    "∂": "partial",
    "∇": "nabla",
}
_OPERATORS = {
    "≥": "ge",
    "≤": "le",
    ">": "gt",
    "<": "lt",
    "⪰": "succeq",
    "⪯": "preceq",
    "⟨": "langle",
    "⟩": "rangle",
    "‖": "Vert",
    "⊗": "otimes",
    "±": "pm",
    "∘": "circ",
}
_SPELLINGS = {
    **{letter: rf"{{\{name}}}" for letter, name in _GREEK.items()},
    **{subscript: f"_{digit}" for digit, subscript in enumerate("₀₁₂₃₄")},
    **{sign: f"\\{name} " for sign, name in _OPERATORS.items()},
    **{prime: "^{" + r"\prime" * n + "}" for n, prime in enumerate("′″‴", 1)},
    "−": "-",
    "₊": "_{+}",
    "₋": "_{-}",
    "²": "^2",
    "½": r"\tfrac{1}{2}",
    "ᵀ": r"^{\top}",
    "⁻¹": "^{-1}",
    "𝔼": r"\mathbb{E}",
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
    body = r" \cr ".join(" & ".join(row) for row in cells)
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def markdown_safe(source: str) -> str:
    """Spell out the Unicode in LaTeX, and space its underscores so that none starts an emphasis."""
    return " ".join(_spell(source).replace("_", " _ ").split())


def html_scripts(text: str) -> str:
    """Turn R_T and W^−θ in prose into an HTML subscript and superscript."""
    return re.sub(r"\^(−?\w)", r"<sup>\1</sup>", re.sub(r"_(\w)", r"<sub>\1</sub>", text))


def _spell(name: str) -> str:
    return re.sub("|".join(map(re.escape, _SPELLINGS)), lambda match: _SPELLINGS[match[0]], name)


def _name(name: str) -> str:
    """A symbol's LaTeX. A product such as wᵀΣw is bracketed, so that it reads as one number."""
    return f"({_spell(name)})" if " " in name and not name.startswith("tr(") else _spell(name)


def _block(block: Matrix) -> str:
    terms = []
    for (_, _, word), coefficient in block.terms.items():
        letters = _spell(" ".join(map(str, word))) or ("" if block.rows == (1,) else "I")
        if not letters and coefficient != 0:
            terms.append(latex(coefficient))
        elif coefficient in (1, -1):
            terms.append(letters if coefficient == 1 else f"- {letters}")
        elif coefficient != 0:
            scale = latex(coefficient)
            terms.append(
                rf"\left({scale}\right) {letters}" if coefficient.is_Add else f"{scale} {letters}"
            )
    return " + ".join(terms).replace("+ - ", "- ").replace("+ -", "- ") or "0"
