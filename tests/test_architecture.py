"""Imports run one way, and nothing heavy is loaded before it is needed."""

import ast
import functools
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rgop

PACKAGE = Path(rgop.__file__).parent

# A part may import only the parts on earlier lines.
LAYERS = [
    ["errors", "_version"],
    ["_base"],
    ["model"],
    ["formulas", "reading"],
    ["estimation", "solvers"],
    ["certificate", "data"],
    ["guarantees"],
    ["analysis", "symbolic"],
    ["audit", "experiments"],
    ["present", "cvxpy", "sklearn"],
    ["cli", "report", "skfolio"],
    ["__init__", "__main__"],
]
WITH_SYMPY = ("symbolic", "audit.identity")
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}


def part_of(module):
    name = module.removeprefix("rgop.")
    return max((part for part in RANK if f"{name}.".startswith(f"{part}.")), key=len)


SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in PACKAGE.rglob("*.py")
}


def imports(source):
    """Every module named by an import, also inside functions and for type checking."""
    for node in ast.walk(ast.parse(source) if isinstance(source, str) else source):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def own_modules(source):
    for target in imports(source):
        name = target.removeprefix("rgop.")
        if target.startswith("rgop."):
            yield from [each for each in (name, name.rpartition(".")[0]) if each in SOURCES][:1]


def violations(module, source):
    own = part_of(module)
    for target in imports(source):
        part = part_of(target) if target.startswith("rgop.") else own
        barred = ("derivations",) if module in WITH_SYMPY else ("sympy", "derivations")
        barred += () if module in WITH_SYMPY else ("rgop.symbolic",)
        if target.startswith(barred) or (part != own and RANK[part] >= RANK[own]):
            yield target


def test_imports_run_one_way():
    assert len(SOURCES) > 50
    assert [(name, bad) for name, text in SOURCES.items() for bad in violations(name, text)] == []


def test_no_import_closes_a_cycle():
    graph = {name: set(own_modules(text)) for name, text in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_an_import_inside_a_function_puts_off_a_heavy_library():
    """The commands also put off any part of rgop that a run may not need."""

    @functools.cache
    def libraries(module):
        top = ast.Module([n for n in ast.parse(SOURCES[module]).body if "Import" in repr(n)], [])
        return {name.split(".")[0] for name in imports(top)}.union(
            *map(libraries, own_modules(top)),
            filter(HEAVY.__contains__, imports(top)),
            {name.rpartition(".")[0] for name in imports(top)},
        )

    needless = [
        (name, target)
        for name, text in SOURCES.items()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.FunctionDef)
        for target in own_modules(node)
        if not (libraries(target) - libraries(name)) & (HEAVY | NUMERIC)
        and not name.startswith("cli.")
    ]
    assert needless == []


def foreign_underscores(source):
    """Private attributes that a file uses, although none of its own classes has them."""
    nodes = list(ast.walk(ast.parse(source)))
    used = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[^_]", n.attr)]
    own = {n.attr for n in used if ast.unparse(n.value) == "self"}
    own |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    own |= {ast.unparse(n.target) for n in nodes if isinstance(n, ast.AnnAssign)}
    return {n.attr for n in used} - own - {"_replace", "_asdict", "_getframe"}


def test_no_file_reaches_into_the_underscores_of_another():
    assert foreign_underscores("moments._history = None") == {"_history"}
    assert [(name, x) for name, text in SOURCES.items() for x in foreign_underscores(text)] == []


KINDS = "EllipsoidalSupport|MomentAmbiguity|Autocorrelat|KnownMoments|BoundedSupport|Independent"
NAMES = "uncorrelated|independent|autocorrelated|support|ambiguous|known"
ASKING = re.compile(
    rf"isinstance\([^)]*({KINDS}|dependence)|[=!]= [\"']({NAMES})[\"']|dependence (not )?in\b"
    r"|[gh]\w\wattr\([^)]*variance_ratio"
)


def test_only_guarantees_and_their_wording_ask_which_assumptions_are_made():
    """The model checks an argument, and a certificate's readers follow the file's own names."""
    allowed = ("guarantees.", "present.assumptions", "model.dependence")
    readers = ("certificate.", "present.verdict")
    found = {name for name, text in SOURCES.items() if ASKING.search(text)}
    assert {name for name in found if not name.startswith(allowed + readers)} == set()


@pytest.mark.parametrize(
    "line",
    [
        'if question.dependence != "independent":',
        'parameters["dependence"] == "independent"',
        "isinstance(question.dependence, str)",
        'getattr(result.dependence, "variance_ratio", None)',
        "isinstance(ambiguity, EllipsoidalSupport)",
    ],
)
def test_asking_is_noticed(line):
    assert ASKING.search(line)


def test_only_the_parser_sees_what_argparse_returns():
    found = {name for name, text in SOURCES.items() if re.search(r"Namespace|parse_args", text)}
    assert {name for name in found if name.startswith("cli.")} == {"cli.parser"}


@pytest.mark.parametrize(
    "line",
    [
        "from rgop.cli import main",
        "from rgop import reading",
        "import sympy",
        "from rgop import symbolic",
    ],
)
def test_an_import_the_wrong_way_is_noticed(line):
    assert list(violations("model.moments", f"def f():\n    {line}"))


def loaded_by(code, folder):
    script = f"import sys\n{code}\nprint(*sorted(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=folder, text=True)
    return set(output.splitlines()[-1].split())


HEAVY = {"sympy", "cvxpy", "matplotlib", "mosek", "sklearn", "scipy.optimize"}
NUMERIC = {"numpy", "pandas", "scipy", "mpmath"}


def test_the_usual_job_loads_no_heavy_library_and_verifying_no_numeric_one(tmp_path):
    main = "from rgop.cli import main\nassert main({!r}.split()) == 0"
    jobs = ("optimize --example --certificate c.json", "plan --example --horizon 12 --withdraw")
    optimising = loaded_by("\n".join(map(main.format, jobs)), tmp_path)
    assert "numpy" in optimising
    assert not optimising & HEAVY
    assert not loaded_by(main.format("verify c.json"), tmp_path) & (HEAVY | NUMERIC)
    helping = "import rgop, rgop.cli\nrgop.cli.build_parser().print_help()"
    assert not loaded_by(helping, tmp_path) & (HEAVY | NUMERIC)


def test_the_checker_imports_only_the_standard_library():
    source = (PACKAGE / "certificate/checker.py").read_text(encoding="utf-8")
    assert {name.split(".")[0] for name in imports(source)} <= sys.stdlib_module_names
