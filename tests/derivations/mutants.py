"""Derivations with one sign flipped or one coefficient changed."""

import ast
import importlib.util
from dataclasses import dataclass
from pathlib import Path

from derivations.proof.errors import ProofError

_TAKE_SIZES_OR_BOUNDS = ("range", "sympy.eye", "sympy.ones", "sympy.Matrix", "between")


@dataclass(frozen=True)
class Mutant:
    module: str
    position: int
    line: str
    change: str

    def survives(self):
        tree = ast.parse(source(self.module))
        _mutate(list(ast.walk(tree))[self.position])
        try:
            exec(compile(tree, f"<mutant of {self.module}>", "exec"), {"__name__": __name__})
        except ProofError:
            return False
        return True


def source(module):
    return Path(importlib.util.find_spec(f"derivations.{module}").origin).read_text("utf-8")


def mutants(module):
    """One mutant for each +, − and whole number in the mathematics, in the order of the text."""
    text = source(module)
    nodes = list(ast.walk(ast.parse(text)))
    skipped = {
        id(inner) for node in nodes for part in _not_mathematics(node) for inner in ast.walk(part)
    }
    found = []
    for position, node in enumerate(nodes):
        if id(node) not in skipped and _is_mutable(node):
            line = text.splitlines()[node.lineno - 1].strip()
            found.append((node.lineno, Mutant(module, position, line, ast.unparse(node))))
    return [mutant for _, mutant in sorted(found, key=lambda pair: pair[0])]


def _not_mathematics(node):
    """The parts of a node that are indices, sizes, text or the bounds of an assumption.

    Raising such a bound mostly narrows the assumption, and so leaves a true claim.
    """
    if isinstance(node, ast.Subscript):
        return [node.slice]
    if isinstance(node, ast.JoinedStr):
        return [node]
    if isinstance(node, ast.Compare):
        return [side for side in node.comparators if isinstance(side, ast.Constant)]
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_TAKE_SIZES_OR_BOUNDS):
        return [argument for argument in node.args if isinstance(argument, ast.Constant)]
    return []


def _is_mutable(node):
    if isinstance(node, ast.Constant):
        return type(node.value) is int
    return isinstance(getattr(node, "op", None), ast.Add | ast.Sub | ast.USub)


def _mutate(node):
    if isinstance(node, ast.Constant):
        node.value += 1
    elif isinstance(node, ast.UnaryOp):
        node.operand = ast.copy_location(ast.UnaryOp(ast.USub(), node.operand), node)
    else:
        node.op = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
