"""docs/adding-a-derivation.md works as written, in a copy of the repository."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from derivations.files import ROOT
from tests.derivations import mutants

TUTORIAL = (ROOT / "docs/adding-a-derivation.md").read_text("utf-8")
BLOCKS = re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", TUTORIAL)


def save_module(root, text):
    heading, source = text.split("\n", 1)
    (root / heading.removeprefix("# ")).write_text(source, "utf-8")


def apply_diff(root, text):
    for hunk in text.split("+++ ")[1:]:
        name, *lines = hunk.splitlines()
        old = "".join(f"\n{line[1:]}" for line in lines if not line.startswith("+")) + "\n"
        new = "".join(f"\n{line[1:]}" for line in lines) + "\n"
        before = (root / name).read_text("utf-8")
        assert before.count(old) == 1, name
        (root / name).write_text(before.replace(old, new), "utf-8")


def run_command(root, text):
    program, *arguments = shlex.split(text)
    assert program == "python"
    environment = os.environ | {"PYTHONPATH": str(root), "PYTHONUTF8": "1", "PYTEST_ADDOPTS": "-v"}
    finished = subprocess.run(
        [sys.executable, *arguments],
        cwd=root,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


def certificates(root):
    return {path.name: path.read_bytes() for path in (root / "certificates").iterdir()}


def test_the_tutorial_adds_a_formula_and_rewrites_no_certificate(tmp_path):
    for name in ("derivations", "rgop", "tests", "docs", "certificates"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)

    actions = {"python": save_module, "diff": apply_diff, "sh": run_command}
    # The docs' own test runs the pycon example.
    printed = [actions[kind](tmp_path, text) for kind, text in BLOCKS if kind != "pycon"]

    assert "test_every_false_mutant_is_caught[extensions.best_stake] PASSED" in printed[-1]
    assert "test_every_derivation_has_a_row PASSED" in printed[-1]
    assert certificates(tmp_path) == certificates(ROOT)
    script = """
from rgop import symbolic
from rgop.formulas._generated import best_stake
pinned = open('tests/interface.txt', encoding='utf-8').read().split()
assert all(f'rgop.symbolic.{name}' in pinned for name in symbolic.__all__ if name != 'describe')
print(best_stake(0.03, 0.04), symbolic.best_stake.subs({symbolic.mean: 0.03, symbolic.std: 0.04}))
"""
    stakes = run_command(tmp_path, shlex.join(["python", "-c", script])).split()
    assert list(map(float, stakes)) == pytest.approx([12, 12])


def test_the_tutorials_mutants_survive_without_its_equal_claim(monkeypatch):
    [source] = [text for kind, text in BLOCKS if kind == "python"]
    weakened = re.sub(r"(?m)^given\.equal.*$", "", source)
    monkeypatch.setattr(mutants, "source", lambda module: weakened)
    assert any(mutant.survives() for mutant in mutants.mutants("tutorial"))
