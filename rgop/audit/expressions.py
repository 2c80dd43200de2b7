"""Formulas as trees: parsed from text or converted from SymPy, and evaluated with mpmath."""

from __future__ import annotations

import functools
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from statistics import NormalDist
from typing import Any, NoReturn, TypeAlias

from rgop._base.text import counted
from rgop._base.validation import describe
from rgop.audit.quantities import MP, argument_named
from rgop.errors import DataError

# An argument's name, a number, or an operation's name followed by its operands.
Tree: TypeAlias = str | Fraction | tuple[Any, ...]

MOST_CHARACTERS, MOST_NESTING, MOST_POWER, MOST_NODES = 2000, 50, 100, 20_000
_LARGEST_NUMBER, _MINUS_ONE = 1e300, Fraction(-1)


def _bounded(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Make `function` raise OverflowError on a huge argument, on which mpmath is too slow."""

    def guarded(x: Any) -> Any:
        if MP.mag(x) > 200:
            raise OverflowError("a number is too large")
        return function(x)

    return guarded


def _power(base: Any, exponent: Any) -> Any:
    if MP.mag(exponent) > 64 or MP.mag(base) > 2**200 or (base and MP.mag(base) < -(2**200)):
        raise OverflowError("a power is too large")
    return base**exponent


def _normal_quantile(p: Any) -> Any:
    return MP.sign(0.5 - p) * NormalDist().inv_cdf(float(min(p, 1 - p)))


_SERIES = "exp expm1 sin cos tan atan sinh cosh tanh erf".split()  # noqa: SIM905
# Each operation's function, its number of operands (0 for any), and about its microseconds.
_OPERATIONS: dict[str, tuple[Callable[..., Any], int, int]] = {
    "+": (lambda *terms: functools.reduce(operator.add, terms), 0, 1),
    "*": (lambda *factors: functools.reduce(operator.mul, factors), 0, 1),
    "pow": (_power, 2, 200),
    "sqrt": (MP.sqrt, 1, 10),
    "log": (MP.ln, 1, 50),
    "log10": (MP.log10, 1, 100),
    "log1p": (MP.log1p, 1, 100),
    **{name: (_bounded(getattr(MP, name)), 1, 600 if name == "erf" else 100) for name in _SERIES},
    "normsinv": (_normal_quantile, 1, 30),
    "erfinv": (lambda x: _normal_quantile((1 + x) / 2) / MP.sqrt(2), 1, 50),
    **{name: (getattr(MP, name), 1, 5) for name in ("floor", "ceil", "sign")},
    "abs": (abs, 1, 1),
    "max": (lambda *values: max(values), 0, 1),
    "min": (lambda *values: min(values), 0, 1),
    "if": (lambda: None, 3, 1),  # `compiled` evaluates only the branch that is taken
    "<": (lambda a, b: MP.mpf(a < b), 2, 3),
    "=": (lambda a, b: MP.mpf(a == b), 2, 3),
    "heaviside": (lambda x, at_zero: MP.mpf(x > 0) if x else at_zero, 2, 3),
    "not": (lambda a: MP.mpf(not a), 1, 3),
}
# Comparisons and constants, in terms of the operations.
_FORMS: dict[str, Callable[..., Tree]] = {
    ">": lambda a, b: ("<", b, a),
    "<=": lambda a, b: ("not", ("<", b, a)),
    ">=": lambda a, b: ("not", ("<", a, b)),
    "<>": lambda a, b: ("not", ("=", a, b)),
    "pi": lambda: ("*", Fraction(4), ("atan", Fraction(1))),
    "exp1": lambda: ("exp", Fraction(1)),
    "booleantrue": lambda: Fraction(1),
    "nan": lambda: ("pow", Fraction(0), _MINUS_ONE),
    "imaginaryunit": lambda: ("sqrt", _MINUS_ONE),
}
# The names that spreadsheets, NumPy and SymPy's classes give to the same.
_SYNONYMS = {
    "ln": "log", "power": "pow", "maximum": "max", "minimum": "min", "ceiling": "ceil",
    "and": "min", "or": "max", "where": "if", "ite": "if", "add": "+", "mul": "*",
    "strictlessthan": "<", "lessthan": "<=", "strictgreaterthan": ">", "greaterthan": ">=",
    "equality": "=", "unequality": "<>", "==": "=", "!=": "<>", "unevaluatedexpr": "+",
    "infinity": "nan", "negativeinfinity": "nan", "complexinfinity": "nan",
}  # fmt: skip


def _node(name: str, *operands: Tree) -> Tree:
    name = _SYNONYMS.get(name, name)
    return _FORMS[name](*operands) if name in _FORMS else (name, *operands)


def compiled(tree: Tree) -> Callable[[Mapping[str, Any]], Any]:
    """The tree as a function of its arguments' values, at mpmath's precision when compiled."""
    if isinstance(tree, str):
        return operator.itemgetter(tree)
    if isinstance(tree, Fraction):
        number = MP.mpf(tree.numerator) / tree.denominator
        return lambda given: number
    function, parts = _OPERATIONS[tree[0]][0], list(map(compiled, tree[1:]))
    if tree[0] == "if":
        return lambda given: parts[1 if parts[0](given) else 2](given)
    return lambda given: function(*[part(given) for part in parts])


def microseconds(tree: Tree) -> int:
    """About how long one evaluation takes, as a count that is the same on every machine."""
    if not isinstance(tree, tuple):
        return 3
    power = tree[2] if tree[0] == "pow" else None
    is_quick_power = isinstance(power, Fraction) and power.denominator < 3 and abs(power) < 100
    return (12 if is_quick_power else _OPERATIONS[tree[0]][2]) + sum(map(microseconds, tree[1:]))


def _argument(word: str, arguments: Sequence[str]) -> str:
    if (name := argument_named(word, arguments)) is None:
        raise DataError(
            f"The formula uses {describe(word)}, which is not a known function or an argument of "
            f"this quantity. The arguments are {', '.join(arguments)}."
        )
    return name


def from_sympy(expression: Any, arguments: Sequence[str]) -> Tree:
    """Symbols are matched by their names, whatever is assumed of them."""
    nodes = 0

    def convert(part: Any, depth: int) -> Tree:
        nonlocal nodes
        nodes += 1
        if nodes > MOST_NODES or depth > 4 * MOST_NESTING:
            raise DataError("The expression is too large. Give it as a Python function.")
        kind = type(part).__name__.lower()
        if part.is_Symbol:
            return _argument(part.name, arguments)
        if part.is_Float and abs(part) < _LARGEST_NUMBER:
            return Fraction(repr(float(part)))
        if part.is_Rational and max(abs(part.p), part.q).bit_length() < 10_000:
            return Fraction(int(part.p), int(part.q))
        if kind == "piecewise":
            tree = _node("nan")
            for place, (value, condition) in reversed(list(enumerate(part.args, depth + 1))):
                tree = ("if", convert(condition, place), convert(value, place), tree)
            return tree
        if kind not in {*_OPERATIONS, *_FORMS, *_SYNONYMS}:
            what = "too large a number" if part.is_Number else type(part).__name__
            raise DataError(f"The expression holds {what}. Give it as a Python function.")
        return _node(kind, *(convert(each, depth + 1) for each in part.args))

    return convert(expression, 0)


_SPELLINGS = {
    r"^\s*(\w+\s*)?=(?!=)|\\left|\\right|\\[,;! ]|\$|\b(math|np|numpy|sympy|sp)\.": " ",
    r"(?i)norm\.s\.inv": "normsinv",
    r"\*\*": "^",
    r"[·×⋅∗]|\\cdot|\\times": "*",
    r"\\(?=[a-z])": " ",
    r"\|([^|]*)\|": r" abs(\1)",
}
_CHARACTERS = str.maketrans(
    dict(zip("−–÷[]{};₁₂µ", "--/()(),12μ", strict=True))
    | {"²": "^2 ", "³": "^3 ", "½": "(1/2)", "≤": "<=", "≥": ">="}
)
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?([0-9]+))?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[A-Za-z_][A-Za-z_0-9]*|δ[12]|[<>=!]=|<>|\S")


def parse(text: str, arguments: Sequence[str]) -> Tree:
    """Read a formula as it is typed from a paper, a spreadsheet or code. Nothing in it is run."""
    if len(text) > MOST_CHARACTERS:
        raise DataError(f"The formula is longer than {MOST_CHARACTERS:,} characters.")
    for pattern, plain in _SPELLINGS.items():
        text = re.sub(pattern, plain, text)
    parser = _Parser([x[0] for x in _TOKEN.finditer(text.translate(_CHARACTERS))], arguments)
    tree = parser.sum()
    parser.expect("")
    return tree


class _Parser:
    """Recursive descent, with a method for each level of precedence. The token "" is the end."""

    def __init__(self, tokens: list[str], arguments: Sequence[str]) -> None:
        self.tokens, self.arguments = [*tokens, ""], arguments
        self.place = self.depth = self.arguments_read = 0

    def take(self, *wanted: str) -> str:
        if (token := self.tokens[self.place]) not in wanted or not token:
            return ""
        self.place += 1
        return token

    def expect(self, token: str) -> None:
        if self.tokens[self.place] != token:
            self.refuse(f"{token!r} is missing" if token else "an operator is missing")
        self.place += 1

    def refuse(self, reason: str) -> NoReturn:
        rest = "".join(self.tokens[self.place :])
        where = describe(rest[:20]) if rest else "its end"
        raise DataError(f"The formula cannot be read at {where}: {reason}.")

    def comparison(self) -> Tree:
        left = self.sum()
        relation = self.take("<", ">", "<=", ">=", "=", "==", "<>", "!=")
        return _node(relation, left, self.sum()) if relation else left

    def sum(self) -> Tree:
        terms = [self.product()]
        while self.tokens[self.place] in ("+", "-"):
            terms.append(self.product())
        return ("+", *terms) if terms[1:] else terms[0]

    def product(self) -> Tree:
        factors, sign = [self.signed()], ""
        while True:
            token, divided = self.tokens[self.place], sign == "/"
            if not (sign := self.take("*", "/")):
                if not (token[:1].isalpha() or token in ("(", "√")):
                    return ("*", *factors) if factors[1:] else factors[0]
                if divided and self.tokens[self.place - 3 : self.place + 1] != list("1/2("):
                    self.refuse("a/bc may mean a/(b*c) or (a/b)*c, so write * or brackets")
            factors.append(("pow", self.signed(), _MINUS_ONE) if sign == "/" else self.signed())

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MOST_NESTING:
            self.refuse(f"it is nested more than {MOST_NESTING} deep")
        signs = list(iter(lambda: self.take("+", "-"), ""))
        tree = self.power()
        self.depth -= 1
        return ("*", _MINUS_ONE, tree) if signs.count("-") % 2 else tree

    def power(self) -> Tree:
        before, is_root = self.arguments_read, self.take("√")
        tree = ("sqrt", self.atom()) if is_root else self.atom()
        if self.take("%"):
            tree = ("*", tree, Fraction(1, 100))
        if self.take("^"):
            tree = ("pow", tree, self.exponent(self.signed))
        if self.arguments_read == before:
            self.require_constant(tree, _LARGEST_NUMBER, "a number")
        return tree

    def exponent(self, read: Callable[[], Tree]) -> Tree:
        before, tree = self.arguments_read, read()
        if self.arguments_read == before:
            self.require_constant(tree, MOST_POWER, "a power")
        return tree

    def require_constant(self, tree: Tree, most: float, what: str) -> None:
        try:
            size = abs(compiled(tree)({}))
        except (ArithmeticError, ValueError):
            self.refuse(f"{what} before this has no real value")
        if not size <= most:
            self.refuse(f"{what} before this is larger than {most:g}")

    def atom(self) -> Tree:
        token = self.tokens[self.place]
        if self.take("("):
            tree = self.comparison()
            self.expect(")")
            return tree
        if number := _NUMBER.fullmatch(token):
            if int(number[1] or 0) > 300:
                self.refuse("its power of ten is beyond ±300")
            return Fraction(self.take(token))
        if not token[:1].isalpha():
            self.refuse("a number, a name or a bracket is missing")
        if token == "LOG":
            self.refuse("LOG has base 10 in a spreadsheet, so write LN or LOG10")
        name = self.take(token).lower().replace("π", "pi")
        if name == "pi":
            if self.take("("):
                self.expect(")")
            return _node("pi")
        if name == "frac":
            return ("*", *self.operands(1), ("pow", *self.operands(1), _MINUS_ONE))
        if (name := _SYNONYMS.get(name, name)) in _OPERATIONS:
            return (name, *self.operands(_OPERATIONS[name][1], is_power=name == "pow"))
        self.arguments_read += 1
        return _argument(token, self.arguments)

    def operands(self, count: int, *, is_power: bool = False) -> list[Tree]:
        self.expect("(")
        found = [self.comparison()]
        while self.take(","):
            found.append(self.exponent(self.sum) if is_power else self.comparison())
        if count and len(found) != count:
            self.refuse(f"the function takes {counted(count, 'value')}, not {len(found)}")
        self.expect(")")
        return found
