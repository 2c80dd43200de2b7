"""Imports run one way, and nothing heavy is loaded before it is needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import rgop

PACKAGE = Path(rgop.__file__).parent

# A part may import only the parts on earlier lines.
LAYERS = [
    ["_process"],
    ["errors", "_version", "_text", "_progress", "_lazy", "_blas"],
    ["_files", "model"],
    ["formulas", "data"],
    ["solvers", "assessment"],
    ["certificate"],
    ["portfolios"],
    ["certificate.audit", "questions", "experiments"],
    ["report", "sklearn"],
    ["cli", "skfolio"],
    ["__init__", "__main__"],
]
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}


def part_of(module):
    name = module.removeprefix("rgop.")
    return max((part for part in RANK if f"{name}.".startswith(f"{part}.")), key=len)


def imports(source):
    """Every module named by an import, also inside functions. A result's notebook display is the
    one call upward, since Jupyter looks for it on the result itself."""
    pending = [ast.parse(source)]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif getattr(node, "name", None) != "_repr_html_":
            pending.extend(ast.iter_child_nodes(node))


def violations(module, source):
    own = part_of(module)
    for target in imports(source):
        part = part_of(target) if target.startswith("rgop.") else own
        if target.startswith(("sympy", "derivations")) or (part != own and RANK[part] >= RANK[own]):
            yield target


def test_imports_run_one_way():
    modules = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
        for path in PACKAGE.rglob("*.py")
    }
    assert len(modules) > 50
    assert [(name, bad) for name, text in modules.items() for bad in violations(name, text)] == []


@pytest.mark.parametrize(
    "line", ["from rgop.cli import main", "from rgop import data", "import sympy"]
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
    optimising = loaded_by(main.format("optimize --example --certificate c.json"), tmp_path)
    assert "numpy" in optimising
    assert not optimising & HEAVY
    assert not loaded_by(main.format("verify c.json"), tmp_path) & (HEAVY | NUMERIC)
    helping = "import rgop, rgop.cli\nrgop.cli.build_parser().print_help()"
    assert not loaded_by(helping, tmp_path) & (HEAVY | NUMERIC)


def test_the_checker_imports_only_the_standard_library():
    source = (PACKAGE / "certificate/checker.py").read_text(encoding="utf-8")
    assert {name.split(".")[0] for name in imports(source)} <= sys.stdlib_module_names
