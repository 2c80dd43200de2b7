"""Copies of the checker, each with one check removed or weakened or one operation changed."""

import ast
import collections
import copy
import inspect
from fractions import Fraction

_OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Mult],
    ast.Mod: [ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq, ast.LtE, ast.GtE],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}
_PAIRS = [("all", "any"), ("min", "max"), ("floor", "ceil"), ("steepest", "flattest")]
_PAIRS += [("lower", "upper"), ("numerator", "denominator")]
_OPPOSITES = dict(_PAIRS) | {second: first for first, second in _PAIRS}
_ESTIMATES = ("charge", "bits = ", "def charge_fractions", "def longest", "def mean_length")
_ESTIMATES += ("def total_length",)


def a_little_more(value):
    """Copied into every mutant, to loosen an inequality."""
    return value + (1 if isinstance(value, int) else Fraction(1, 10**100))


def mutants(source):
    """Pairs of a description and the mutant's syntax tree, which is valid until the next pair."""
    tree, seen = ast.parse(source), collections.Counter()
    slots = list(_slots(tree, "module"))
    tree.body[-1:-1] = ast.parse(inspect.getsource(a_little_more)).body
    for scope, parent, field, index in slots:
        holder = vars(parent) if index is None else getattr(parent, field)
        key = field if index is None else index
        node = holder[key]
        # A bare constant or name says little without its surroundings.
        shown = parent if isinstance(node, ast.Constant | ast.Name) else node
        for replacement in _replacements(node):
            seen[name := f"{scope}: {_brief(shown)} → {_brief(replacement)}"] += 1
            holder[key] = ast.fix_missing_locations(ast.copy_location(replacement, node))
            yield (f"{name} ({seen[name]})" if seen[name] > 1 else name), tree
            holder[key] = node


def _brief(node):
    text = ast.unparse(node).partition("\n")[0]
    return text if len(text) <= 48 else f"{text[:47]}…"


def _slots(parent, scope):
    """Where each node hangs. Annotations, messages and zip's strictness decide nothing, and
    neither do the estimates of work, which `soundness_scale` tests."""
    if isinstance(parent, ast.FunctionDef | ast.ClassDef) and scope == "module":
        scope = parent.name
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns"):
            continue
        for index, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
            is_message = isinstance(node, ast.JoinedStr) and scope not in ("module", "decimal")
            if isinstance(node, ast.stmt) and ast.unparse(node).startswith(_ESTIMATES):
                continue
            if isinstance(node, ast.AST) and not is_message and getattr(node, "arg", 0) != "strict":
                yield scope, parent, field, index
                yield from _slots(node, scope)


def _changed(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def _replacements(node):
    match node:
        case ast.Expr(value=ast.Call()) | ast.AugAssign():
            yield ast.Pass()
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.UnaryOp(operand=operand) | ast.Call(func=ast.Name(id="abs"), args=[operand]):
            yield operand
        case ast.Name(id="up" | "way", ctx=ast.Load()):
            yield ast.UnaryOp(ast.Not(), node)
        case ast.Name(id=name, ctx=ast.Load()) if name in _OPPOSITES:
            yield _changed(node, id=_OPPOSITES[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in _OPPOSITES:
            yield _changed(node, attr=_OPPOSITES[name])
        case ast.IfExp():
            yield from (node.body, node.orelse)
        case ast.BoolOp(values=values):
            for i in range(len(values)):
                rest = values[:i] + values[i + 1 :]
                yield _changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.Compare():
            yield from _other_comparisons(node)
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        for operator in _OPERATORS.get(type(node.op), []):
            yield _changed(node, op=operator())


def _other_comparisons(node):
    terms = [node.left, *node.comparators]
    for i, operator in enumerate(node.ops):
        for other in _OPERATORS.get(type(operator), []):
            yield _changed(node, ops=[*node.ops[:i], other(), *node.ops[i + 1 :]])
        if len(node.ops) > 1:
            yield ast.Compare(terms[i], [operator], [terms[i + 1]])
        if isinstance(operator, ast.LtE | ast.GtE):
            larger, loosened = i + isinstance(operator, ast.LtE), list(terms)
            loosened[larger] = ast.Call(ast.Name("a_little_more", ast.Load()), [terms[larger]], [])
            yield ast.Compare(loosened[0], node.ops, loosened[1:])
