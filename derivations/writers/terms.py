"""The order in which the terms of a sum are written, and a printer of source code in that order."""

from collections.abc import Mapping

from sympy import Expr, Symbol
from sympy.printing.str import StrPrinter

LINE_WIDTH = 100


class SourcePrinter(StrPrinter):  # type: ignore[misc]
    """SymPy's plain text, with the given names for the symbols."""

    def __init__(self, names: Mapping[Symbol, str]) -> None:
        super().__init__()
        self.names = names

    def _print_Symbol(self, symbol: Symbol) -> str:
        return self.names[symbol]

    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        return ordered_terms(total)


def ordered_terms(total: Expr) -> list[Expr]:
    """The terms of a sum: numbers and symbols first, led by a positive term if there is one.

    This keeps 1 − mean together: near mean = 1 it is exact, and a smaller term survives it.
    """
    terms: list[Expr] = sorted(
        total.as_ordered_terms(),
        key=lambda term: (not term.as_coeff_Mul()[1].is_Atom, _is_negative(term)),
    )
    terms.insert(0, terms.pop(terms.index(min(terms, key=_is_negative))))
    return terms


def _is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)
