"""One claim, formula or list of assumptions, as a line of Markdown."""

import re
from collections.abc import Iterable, Sequence

import sympy

from derivations.proof.page import Claim, Formula
from derivations.symbols import ARGUMENT_NAMES
from derivations.writers.latex import latex, markdown, scripted

# The length of LaTeX source above which the working between two sides is folded away.
_LONGEST_WORKING = 130
_RELATIONS = {"=": "=", "==": "=", ">": ">", "<": "<", ">=": "≥", "<=": "≤", "!=": r"\ne"}


def named(claim: Claim) -> tuple[str, str]:
    """The words of the label, and the name that it gives to the left side, if any."""
    match = re.fullmatch(r"(?:(.*): )?\$([^$]+)\$", claim.label)
    return (match[1] or "", match[2]) if match else (claim.label, "")


def claim_line(claim: Claim, *, working: bool) -> str:
    """The claim with both its sides. Without `working`, a long step between them is left out."""
    words, name = named(claim)
    right = latex(claim.right)
    steps = [x for x in _distinct(map(latex, claim.left)) if _bare(x) != _bare(right)]
    if name and not working:
        shows_sign = steps[-1:] if claim.relation != "=" else []
        # A name with an equals sign already has a step in it.
        longest = 0 if "=" in name else _LONGEST_WORKING
        steps = [x for x in steps if len(x) <= longest or x in shows_sign]
    first, *others = _distinct([name, *steps] if name else steps) or [right]
    pieces = [first, *(f"= {side}" for side in others)]
    if claim.solutions:
        roots = " or ".join(_maths(f"{latex(x)} = {latex(value)}") for x, value in claim.solutions)
        text = f"{_chain(pieces)} is zero exactly when {roots}"
    else:
        # A quantity that is shown to be at least 0 may simply be 0.
        relation = _RELATIONS[claim.relation] if steps else "="
        if _bare([first, *others][-1]) != _bare(right) or not others:
            pieces.append(f"{relation} {right}")
        text = _chain(pieces)
    return f"- {scripted(words)}: {text}" if words else f"- {text}"


def formula_line(formula: Formula) -> str:
    arguments = ", ".join(ARGUMENT_NAMES[symbol] for symbol in formula.arguments)
    letters = _maths(", ".join(map(latex, formula.arguments)))
    steps = ", ".join(_maths(f"{latex(x)} = {latex(y)}") for x, y in formula.steps.items())
    sides = _distinct([latex(formula.value), latex(formula.result)])
    value = _chain([sides[0], *(f"= {side}" for side in sides[1:])])
    return f"- `{formula.name}({arguments})` takes {letters} and returns {value}" + (
        f", with {steps}" if steps else ""
    )


def relations(assumptions: Sequence[sympy.Rel]) -> list[str]:
    """Each relation, with 0 < x and x < 1 joined into 0 < x < 1."""
    texts: list[str] = []
    for before, relation in zip([None, *assumptions], assumptions, strict=False):
        rest = f" {_RELATIONS[relation.rel_op]} {latex(relation.rhs)}"
        rising = before is not None and before.rel_op == relation.rel_op == "<"
        if rising and before is not None and before.rhs == relation.lhs:
            texts[-1] += rest
        else:
            texts.append(latex(relation.lhs) + rest)
    return [f"${markdown(text)}$" for text in texts]


def _chain(pieces: Sequence[str]) -> str:
    """Long sides are set apart, so that the line can break between them."""
    if len(whole := " ".join(pieces)) <= _LONGEST_WORKING:
        return _maths(whole)
    return " ".join(_maths("{}" * bool(i) + piece) for i, piece in enumerate(pieces))


def _maths(source: str) -> str:
    style = r"\displaystyle " * (r"\frac" in source)
    return f"${style}{markdown(source)}$"


def _distinct(sides: Iterable[str]) -> list[str]:
    return list({_bare(side): side for side in sides}.values())


def _bare(source: str) -> str:
    return re.sub(r"\\left|\\right|[{} ]", "", markdown(source))
