import logging

import pytest

from rgop.data.reading import read_returns


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """Read text or bytes as a file of returns."""
    return lambda content, **options: read_returns(write(content), **options)


@pytest.fixture
def notes(caplog, monkeypatch):
    """What rgop logs, whichever handlers the command left on its logger."""
    monkeypatch.setattr(logging.getLogger("rgop"), "propagate", True)
    caplog.set_level(logging.INFO, logger="rgop")
    return caplog
