import inspect
import json
import shutil
from pathlib import Path
from unittest.mock import Mock

import pytest

from derivations import certificate_recipes, certificates, supported_formulas
from rgop import CertificateError, DataError
from rgop.formulas import _generated

AUDITED = "program-16-monthly-T2-eps0.01.json"
OPTIMISED = "optimize-moments-monthly2-T1-eps0.01.json"
GIVEN = "evaluate-ambiguity-monthly2-T120-eps0.05.json"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A freshly issued folder of three certificates."""
    names = (AUDITED, OPTIMISED, GIVEN)
    few = [each for each in certificate_recipes.recipes() if f"{each.name}.json" in names]
    monkeypatch.setattr(certificates, "recipes", lambda: few)
    certificates.emit(folder=tmp_path / "certificates")
    return tmp_path / "certificates"


def contents(folder):
    """Every file in and beside the folder."""
    return {path: path.read_bytes() for path in folder.parent.rglob("*") if path.is_file()}


def edit(path, part, field, value):
    document = json.loads(path.read_text("utf-8"))
    document[part][field] = value
    path.write_text(json.dumps(document), "utf-8")


def test_the_committed_certificates_are_valid_and_current():
    assert certificates.check() == []


def test_the_committed_certificates_are_small_and_cover_every_kind():
    paths = list(certificates.FOLDER.glob("*.json"))
    assert len(paths) >= 40
    assert sum(path.stat().st_size for path in paths) < 400_000
    documents = [json.loads(path.read_bytes()) for path in paths]
    assert {each["witness"].get("program") for each in documents} >= {"5", "9", "10", "16", "21"}
    named = [each["problem"].get("dependence", {}).get("name") for each in documents]
    assert set(named) == {None, "autocorrelated", "independent"}
    problems = [each["problem"] for each in documents]
    assert len({(each["model"]["name"], each["constraints"] is None) for each in problems}) == 6
    assert len({(each["max_loss"] is None, each["cash_rate"] is None) for each in problems}) == 4


def test_all_can_be_reissued_with_a_named_solver(tmp_path):
    folder = tmp_path / "certificates"
    shutil.copytree(certificates.FOLDER, folder)
    assert certificates.main(["--solver", "scs"], folder) == 0
    assert certificates.check(folder) == []
    runs = [json.loads(path.read_bytes())["provenance"]["solver"] for path in folder.glob("*.json")]
    assert {run["name"] for run in runs} == {"scs", "closed-form"}
    assert "MOSEK made none" in (folder / "README.md").read_text("utf-8")


def test_a_plain_rerun_issues_only_what_is_invalid(folder):
    certificates.emit("scs", folder)
    before = contents(folder)
    certificates.emit(folder=folder)
    assert contents(folder) == before
    (folder / GIVEN).unlink()
    (folder / "README.md").write_text("edited")
    certificates.emit(folder=folder)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("part", "field", "value", "message"),
    [
        ("claim", "lower", "0", "is rejected"),
        ("provenance", "formulas", {"growth_rate": "0"}, "supports another version of growth_rate"),
        ("provenance", "formulas", {"retired": "0"}, "supports another version of retired"),
        ("provenance", "formulas", None, "does not list the formulas"),
        ("provenance", "claim", "Theorem 1", "does not record its claim"),
        ("provenance", "solver", {"name": "scs"}, "does not record its claim and its solver"),
    ],
)
def test_a_tampered_certificate_fails_until_reissued(folder, part, field, value, message):
    edit(folder / AUDITED, part, field, value)
    [problem] = certificates.check(folder)
    assert f"{AUDITED} {message}" in problem
    certificates.emit(folder=folder)
    assert certificates.check(folder) == []


def test_missing_unreadable_and_misplaced_files_fail(folder):
    (folder / AUDITED).replace(folder / OPTIMISED)
    (folder / GIVEN).write_bytes(b"\xff{")
    missing, misplaced, unreadable = certificates.check(folder)
    assert "is missing" in missing
    assert "is about another problem" in misplaced
    assert "not readable JSON" in unreadable


def test_a_stale_index_fails(folder):
    edit(folder / AUDITED, "claim", "upper", "1")
    assert certificates.check(folder) == [
        "certificates/README.md is stale or was edited. Run: python -m derivations"
    ]


def rewritten_after(change, folder, monkeypatch):
    """The certificates that are reissued once `change` has edited the formulas' source."""
    source, before = inspect.getsource(_generated), contents(folder)
    assert change(source) != source
    monkeypatch.setattr(supported_formulas, "inspect", Mock(getsource=lambda _: change(source)))
    stale = {problem.split()[0].split("/")[1] for problem in certificates.check(folder)}
    certificates.emit(folder=folder)
    assert certificates.check(folder) == []
    assert stale == {path.name for path, text in contents(folder).items() if text != before[path]}
    return stale


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("def worst_std(", 'def new(x):\n    """New."""\n    return x\n\n\ndef worst_std(', set()),
        ("The greatest portfolio", "The largest portfolio", set()),
        ("return expm1_xt / expm1_x", "return 1 / expm1_x * expm1_xt", set()),
        ("return std * delta2**0.5", "return delta2**0.5 * std", {GIVEN}),
        ("return c / (1 - mean + k * std)", "return c / (1 + k * std - mean)", {OPTIMISED}),
        ("return q - q**2 / 2", "return q - q * q / 2", {AUDITED}),
    ],
    ids=["new", "docstring", "unsupported", "worst_std", "risk_aversion", "growth_rate"],
)
def test_a_formula_rewrites_only_its_own_certificates(folder, monkeypatch, old, new, expected):
    assert rewritten_after(lambda text: text.replace(old, new), folder, monkeypatch) == expected


def test_a_formula_that_is_called_but_changes_no_figure_is_not_supported():
    def figures():
        _generated.worst_std(0.1, 2)
        return [_generated.worst_mean(0.01, 0.1, 0.05)]

    assert list(supported_formulas.supported_by(figures)) == ["worst_mean"]


def test_a_wrong_formula_fails_even_under_the_right_digest(folder, monkeypatch):
    before = contents(folder)
    for name in ("growth_rate", "scaled_growth_rate"):
        right = getattr(_generated, name)
        monkeypatch.setattr(_generated, name, lambda *values, right=right: right(*values) + 1e-6)
    assert "excludes the library's" in certificates.check(folder)[0]
    with pytest.raises(CertificateError, match="outside the certified bracket"):
        certificates.emit(folder=folder)
    assert certificates.main([], folder) == 1
    assert contents(folder) == before


def test_a_retired_certificate_goes_and_an_unindexed_file_stays(folder, monkeypatch):
    (folder / "mine.json").write_text("{}")
    kept = certificates.recipes()[:2]
    monkeypatch.setattr(certificates, "recipes", lambda: kept)
    certificates.emit(folder=folder)
    assert {path.name for path in folder.glob("*.json")} == {AUDITED, OPTIMISED, "mine.json"}
    assert certificates.check(folder) == ["certificates/mine.json is not in the index. Move it."]


def test_a_full_disk_leaves_the_folder_as_it_was(folder, monkeypatch):
    before, write = contents(folder), certificates.write_atomically

    def write_until_full(path, text):
        if path.name == GIVEN:
            raise OSError(28, "No space left on device")
        write(path, text)

    monkeypatch.setattr(certificates, "write_atomically", write_until_full)
    with pytest.raises(DataError, match="No space left"):
        certificates.emit("scs", folder)
    assert contents(folder) == before


def test_ctrl_c_during_the_swap_leaves_the_folder_as_it_was(folder, monkeypatch):
    before, rename = contents(folder), Path.rename

    def interrupted(path, target):
        if path.name == "draft":
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        certificates.emit("scs", folder)
    assert contents(folder) == before
