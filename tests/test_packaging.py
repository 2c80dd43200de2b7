import json
import os
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    command = [sys.executable, "-m", "hatchling", "build", "--directory", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return folder


def test_the_wheel_holds_rgop_alone_and_works_outside_the_checkout(built, tmp_path):
    site = tmp_path / "site"
    with zipfile.ZipFile(next(built.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"rgop"}
    assert (site / "rgop/py.typed").exists()

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, text=True
        )

    assert python("-c", "import rgop; print(rgop.__file__)").startswith(str(site))
    assert "horizon" in python("-c", "from rgop import symbolic; print(symbolic.growth_rate)")
    python("-m", "rgop", "optimize", "--example", "--certificate", "c.json", "--report", "r.html")
    assert json.loads(python("-m", "rgop", "verify", "c.json", "--json"))["certified"]
    assert "CERTIFIED" in python("-I", "-S", site / "rgop/certificate/checker.py", "c.json")


def test_the_sdist_holds_everything(built):
    with tarfile.open(next(built.glob("*.tar.gz"))) as sdist:
        top = {Path(name).parts[1] for name in sdist.getnames()}
    assert {"rgop", "derivations", "certificates", "tests", "docs", "Makefile"} <= top
    assert ".venv" not in top


@pytest.mark.parametrize(
    ("system", "machine", "allowed"),
    [
        ("darwin", "x86_64", ["3.2.8"]),
        ("darwin", "arm64", ["3.4.0"]),
        ("linux", "x86_64", ["3.4.0"]),
        ("win32", "AMD64", ["3.4.0"]),
    ],
)
def test_intel_macs_alone_get_the_last_scs_with_a_wheel_for_them(system, machine, allowed):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    platform = {"sys_platform": system, "platform_machine": machine}
    [scs] = [
        each
        for each in map(Requirement, project["project"]["dependencies"])
        if each.name == "scs" and each.marker.evaluate(platform)
    ]
    assert list(scs.specifier.filter(["3.2.7", "3.2.8", "3.2.9", "3.4.0"])) == allowed


def test_the_makefile_reinstalls_cvxpy_for_just_the_extras_that_bring_skfolio():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]

    def brings_skfolio(extra):
        return any(
            each.name == "skfolio"
            or (each.name == "rgop" and any(map(brings_skfolio, each.extras)))
            for each in map(Requirement, extras[extra])
        )

    listed = (ROOT / "Makefile").read_text("utf-8").split("WITH_SKFOLIO :=")[1].splitlines()[0]
    assert set(listed.split()) == set(filter(brings_skfolio, extras))
