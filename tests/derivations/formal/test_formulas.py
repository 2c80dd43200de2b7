"""The formulas in Coq are those of the Python, and the proofs hold for no others."""

import math
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
import sympy

from derivations.contents import derive_all
from derivations.formal.library import FOLDER, built
from derivations.proof.errors import ProofError
from derivations.writers.coq import definitions, library
from rgop.formulas import _generated

NUDGE = sympy.Rational(1, 10**6)


@pytest.fixture(scope="module")
def derived():
    return definitions(derive_all().values())


def as_python(coq):
    """The functions of Formulas.v, read with no help from its writer."""
    functions = {}
    pattern = r"^Definition (\w+) \(([\w ]+) : R\) : R :=(.*?)\.$"
    for name, arguments, body in re.findall(pattern, coq, re.MULTILINE | re.DOTALL):
        body = re.sub(r"let (\w+) := (.*?) in ", r"(\1 := \2), ", " ".join(body.split()))
        source = f"lambda {', '.join(arguments.split())}: [{body.replace('^', '**')}][-1]"
        functions[name] = eval(source, {"sqrt": math.sqrt})
    return functions


def test_each_formula_computes_what_rgop_does():
    functions = as_python((FOLDER / "Formulas.v").read_text("utf-8"))
    shared = [name for name in functions if hasattr(_generated, name)]
    assert len(shared) == 16
    for name in shared:
        code = functions[name].__code__
        values = dict(
            zip(code.co_varnames[: code.co_argcount], [0.2, 0.3, 0.7, 0.11, 1.3], strict=False)
        )
        assert functions[name](**values) == pytest.approx(getattr(_generated, name)(**values)), name


def test_each_formula_occurs_in_a_statement(derived):
    stated = "".join(path.read_text("utf-8") for path in FOLDER.glob("*Statements.v"))
    words = set(re.findall(r"\w+", stated))
    assert [function.name for function in derived if function.name not in words] == []


def with_one_changed(functions, name):
    return library(replace(x, result=x.result + NUDGE) if x.name == name else x for x in functions)


@pytest.mark.usefixtures("coq")
def test_changing_any_formula_breaks_the_proof(derived, tmp_path):
    # One run of Coq for all, since loading the real numbers takes longer than these proofs do.
    imports = re.compile(r"^From .*$", re.MULTILINE)
    identities = (FOLDER / "Identities.v").read_text("utf-8")
    (tmp_path / "Identities.v").write_text(imports.sub("", identities), "utf-8")
    script = ["From Coq Require Import Reals Lra."]
    for name, verb in [*((x.name, "Fail Load") for x in derived), ("nothing", "Load")]:
        formulas = imports.sub("", with_one_changed(derived, name))
        script += [f"Module {name}.", formulas, f"{verb} Identities.", f"End {name}."]
        script.append(f'Goal True. idtac "As expected with {name} changed.". Abort.')
    (tmp_path / "All.v").write_text("\n".join(script), "utf-8")
    finished = subprocess.run(["coqc", "-q", "All.v"], cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout[-200:] + finished.stderr


@pytest.mark.usefixtures("coq")
def test_the_build_fails_on_a_changed_formula(derived, tmp_path):
    shutil.copy(FOLDER / "Identities.v", tmp_path)
    (tmp_path / "Formulas.v").write_text(with_one_changed(derived, "growth_rate"), "utf-8")
    with pytest.raises(ProofError, match=r"Identities\.v"), built(tmp_path, tmp_path / "cache"):
        pass
