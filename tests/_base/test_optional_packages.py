"""No error advises installing a package that is installed."""

import importlib
import sys

import pytest

from rgop import RgopError, read_returns
from rgop.solvers import conic


def read_parquet(folder):
    (folder / "prices.parquet").write_bytes(b"PAR1\0\0\0\0PAR1")
    read_returns(folder / "prices.parquet")


USES = {
    "mosek": lambda _: conic.require_available("mosek"),
    "pyarrow": read_parquet,
    "sympy": lambda _: importlib.import_module("rgop.symbolic"),
}


@pytest.mark.parametrize("package", USES)
def test_a_broken_package_is_quoted_and_only_a_missing_one_is_to_be_installed(
    package, tmp_path, monkeypatch
):
    def message():
        conic.mosek_obstacle.cache_clear()
        with pytest.raises((ImportError, RgopError)) as raised:
            USES[package](tmp_path)
        conic.mosek_obstacle.cache_clear()
        return str(raised.value)

    (tmp_path / f"{package}.py").write_text("raise ImportError('a library is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    for name in (package, "rgop.symbolic"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    assert "a library is missing" in message()
    assert "pip install" not in message()
    with monkeypatch.context() as missing:
        missing.setitem(sys.modules, package, None)
        assert "pip install" in message()
