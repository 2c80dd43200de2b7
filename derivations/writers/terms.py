"""The order in which the terms of a sum are written."""

from sympy import Expr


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
