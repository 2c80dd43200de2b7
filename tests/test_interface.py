"""The public names, arguments and flags are exactly those in interface.txt.

A line that changes or goes breaks somebody's program. `python -m tests.test_interface` prints the
current list, from which new lines may be copied.
"""

import argparse
import inspect
from importlib import import_module
from pathlib import Path

import rgop
from rgop.cli.parser import build_parser

MODULES = (
    "rgop",
    "rgop.audit",
    "rgop.cvxpy",
    "rgop.experiments",
    "rgop.report",
    "rgop.sklearn",
    "rgop.skfolio",
    "rgop.symbolic",
)


def arguments(name, function):
    """A line for each argument, with its position if it has one, so that new ones add lines."""
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {position}"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default}) {place}"


def members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("rgop")]
    names = {member for base in own for member in (*vars(base), *inspect.get_annotations(base))}
    for member in sorted(member for member in names if not member.startswith("_")):
        value = getattr(kind, member, None)
        if inspect.isfunction(value) and value.__module__.startswith("rgop"):
            yield from arguments(f"{name}.{member}", value)
        elif not inspect.isfunction(value):
            yield f"{name}.{member}"


def result_type(function):
    kind = function.__annotations__.get("return")
    kind = function.__globals__.get(kind) if isinstance(kind, str) else kind
    is_ours = inspect.isclass(kind) and kind.__module__.startswith("rgop")
    return kind if is_ours and kind.__name__ not in rgop.__all__ else None


def library():
    results = (rgop.Portfolio, rgop.Certificate, rgop.Verdict)
    for module in map(import_module, MODULES):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            if inspect.isfunction(value):
                yield from arguments(name, value)
                if kind := result_type(value):
                    yield from members(f"{name}()", kind)
            elif inspect.isclass(value) and issubclass(value, Exception):
                yield from (f"{name} is a {base.__name__}" for base in value.__bases__)
            elif inspect.isclass(value):
                if value not in results:
                    yield from arguments(name, value)
                yield from members(name, value)
            else:
                yield name


def commands():
    [choice] = [a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for name, parser in choice.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar]:
                default = (
                    ""
                    if action.default in (None, False, [], argparse.SUPPRESS)
                    else f" = {action.default}"
                )
                yield f"rgop {name} {flag}{default}"
                yield from (f"rgop {name} {flag} {value}" for value in action.choices or ())


def interface():
    return sorted({*library(), *commands()})


def test_the_interface_is_the_pinned_one():
    pinned = set(Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines())
    current = set(interface())
    assert sorted(pinned - current) == [], "this breaks programs written against a release"
    assert sorted(current - pinned) == [], "pin what is new, if it is to be supported for good"


if __name__ == "__main__":
    print(*interface(), sep="\n")
