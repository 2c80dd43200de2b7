"""The checker as a lone file in an isolated interpreter, and the rules that it is written by."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rgop.certificate import checker
from tests.certificate.documents import FOLDER, KINDS, frozen
from tests.certificate.forgeries import FORGERIES
from tests.certificate.oversized import OVERSIZED
from tests.certificate.tampering import malformed

# Checks each line of stdin, within 400 MB and a minute of CPU where the system can cap them.
EACH_LINE = """
import runpy, sys
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (400 * 10**6,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
checker = runpy.run_path(sys.argv[1])
for line in sys.stdin.buffer:
    try:
        checker["check"](checker["parse"](line))
        print("accepted")
    except checker["RejectedError"]:
        print("rejected")
"""


def isolated(*arguments, stdin=b""):
    command = [sys.executable, "-I", "-S", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, timeout=600, check=False)


@pytest.mark.parametrize(("name", "code"), [("9-given.json", 0), ("../documents.py", 1), ("-", 2)])
def test_a_copy_runs_alone(name, code, tmp_path):
    run = isolated(shutil.copy(checker.__file__, tmp_path), FOLDER / name)
    assert run.returncode == code
    assert run.stdout.startswith(b"CERTIFIED") == (code == 0)
    assert b"Traceback" not in run.stderr


def test_nothing_changes_without_assertions_and_under_caps():
    # test_checker.py has the malformed copies of every kind, and the checker has no assertion.
    bad = [document for kind in list(KINDS)[::6] for _, document in malformed(kind)]
    bad += [forge() for _, forge in FORGERIES.values()]
    lines = [json.dumps(document).encode() for document in [*map(frozen, KINDS), *bad]]
    lines += [make().replace(b"\n", b"") for _, make in OVERSIZED.values()]
    run = isolated("-O", "-c", EACH_LINE, checker.__file__, stdin=b"\n".join(lines))
    assert run.stderr == b""
    expected = ["accepted"] * len(KINDS) + ["rejected"] * (len(lines) - len(KINDS))
    assert run.stdout.decode().split() == expected


def test_the_source_has_no_assertion_float_or_third_party_import():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text("utf-8"))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert not any(isinstance(node, ast.Assert) for node in nodes)
    assert not any(isinstance(getattr(node, "value", None), float) for node in nodes)
    assert "float" not in {node.id for node in nodes if isinstance(node, ast.Name)}
