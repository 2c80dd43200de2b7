import os
import runpy
import shutil
import subprocess
import sys

import pytest

from derivations import certificates
from derivations.command import main
from derivations.files import ROOT
from rgop.errors import CertificateError

CODE, DOCUMENT = "rgop/formulas/_generated.py", "docs/derivations.md"
SYMBOLIC = "rgop/symbolic.py"
SKIP = "--no-certificates"


@pytest.fixture
def checkout(tmp_path):
    """A copy of the derivations and of the package, with the generated files."""
    for name in ("derivations", "rgop"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / DOCUMENT, tmp_path / DOCUMENT)
    return tmp_path


def run(root, hash_seed="0"):
    return subprocess.run(
        [sys.executable, "-O", "-m", "derivations", SKIP],
        cwd=root,
        env=os.environ | {"PYTHONHASHSEED": hash_seed},
        capture_output=True,
        encoding="utf-8",
    )


def generated(root):
    return [(root / name).read_text("utf-8") for name in (CODE, DOCUMENT, SYMBOLIC)]


def test_the_committed_files_are_current(capsys):
    assert main(["--check", SKIP]) == 0, capsys.readouterr().err


def test_a_copy_with_windows_line_endings_is_current_until_it_is_edited(checkout):
    shutil.copytree(ROOT / "certificates", checkout / "certificates")
    for path in checkout.rglob("*"):
        if path.suffix in (".py", ".md", ".json"):
            path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    # Windows also has another default encoding, on which nothing may rely.
    strict = ["-X", "warn_default_encoding", "-W", "error::EncodingWarning"]
    strict += ["-W", "ignore::EncodingWarning:numpy.testing._private.utils"]  # NumPy 2.0's own
    command = [sys.executable, *strict, "-m", "derivations", "--check"]
    finished = subprocess.run(command, cwd=checkout, capture_output=True)
    assert finished.returncode == 0, finished.stderr
    (checkout / CODE).write_bytes((checkout / CODE).read_bytes().replace(b"q - q**2", b"q + q**2"))
    assert main(["--check", SKIP], checkout) == 1


@pytest.mark.skipif(not shutil.which("git"), reason="needs Git")
def test_git_checks_out_the_same_bytes_with_the_defaults_of_windows(tmp_path):
    files = {"code.py": b"one\ntwo\n", "tests/cases/sample.csv": b"one\r\ntwo\r\n"}
    (tmp_path / "tests/cases").mkdir(parents=True)
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    environment = {name: value for name, value in os.environ.items() if name[:4] != "GIT_"}
    for step in ("init", "add .", "checkout-index --all --prefix=copy/"):
        command = ["git", "-c", "core.autocrlf=true", *step.split()]
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert {name: (tmp_path / "copy" / name).read_bytes() for name in files} == files


@pytest.mark.parametrize("hash_seed", ["1", "2"])
def test_deleted_files_come_back_the_same_under_any_hash_seed(checkout, hash_seed):
    for name in (CODE, DOCUMENT, SYMBOLIC):
        (checkout / name).unlink()
    finished = run(checkout, hash_seed)
    assert finished.returncode == 0, finished.stderr
    assert generated(checkout) == generated(ROOT)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (CODE, "q - q**2", "q + q**2"),
        (DOCUMENT, "# Derivations", "# Proofs"),
        (SYMBOLIC, "log(epsilon)", "log(std)"),
    ],
)
def test_check_shows_an_edit_and_leaves_it(checkout, capsys, name, old, new):
    path = checkout / name
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    edited = generated(checkout)
    assert main(["--check", SKIP], checkout) == 1
    lines = capsys.readouterr().err.splitlines()
    assert any(line.startswith("-") and new in line for line in lines)
    assert any(line.startswith("+") and old in line for line in lines)
    assert lines[-1] == f"{name} is stale or was edited. Run: python -m derivations"
    assert generated(checkout) == edited
    assert main([SKIP], checkout) == 0
    assert generated(checkout) == generated(ROOT)


def test_check_fails_on_a_missing_file_and_does_not_write_it(checkout):
    (checkout / CODE).unlink()
    assert main(["--check", SKIP], checkout) == 1
    assert not (checkout / CODE).exists()


def test_a_false_claim_stops_the_run_with_its_residual(checkout):
    path = checkout / "derivations/paper/compound_symmetry.py"
    path.write_text(
        path.read_text("utf-8").replace("trace(centring), T - 1", "trace(centring), T"), "utf-8"
    )
    (checkout / CODE).write_text("earlier")
    finished = run(checkout)
    assert finished.returncode == 1
    assert "Its trace: $tr(C)$. The residual is -1, not 0." in finished.stderr
    assert (checkout / CODE).read_text() == "earlier"


def test_an_unwritable_place_is_named(tmp_path, capsys):
    assert main([SKIP], tmp_path) == 2
    assert f"Cannot write {tmp_path / CODE}" in capsys.readouterr().err


def test_check_covers_the_certificates_once_the_formulas_are_current(checkout, capsys):
    assert main(["--check"], checkout) == 1
    assert ".json is missing" in capsys.readouterr().err
    (checkout / CODE).unlink()
    assert main(["--check"], checkout) == 1
    assert ".json" not in capsys.readouterr().err


def test_certificates_are_issued_after_the_formulas_are_written(checkout, monkeypatch, capsys):
    def emit(folder):
        assert folder == checkout / "certificates"
        assert generated(checkout) == generated(ROOT)
        raise CertificateError("A witness was rejected.")

    monkeypatch.setattr(certificates, "emit", emit)
    (checkout / CODE).unlink()
    assert main([], checkout) == 1
    assert capsys.readouterr().err == "A witness was rejected.\n"


def test_ctrl_c_ends_the_run_without_a_traceback(monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("derivations.command.main", interrupt)
    monkeypatch.setattr(certificates, "emit", interrupt)
    with pytest.raises(SystemExit) as stop:
        runpy.run_module("derivations")
    assert (stop.value.code, certificates.main([])) == (130, 130)
    assert capsys.readouterr().err == "Interrupted.\n" * 2
