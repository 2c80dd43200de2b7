import gc
import logging
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
# At its usual pace, the garbage collector takes nearly a tenth of the tests' time.
gc.set_threshold(100_000)

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture
def symlink():
    """Makes a symbolic link, or skips the test: on Windows that takes a privilege."""

    def make(link, target):
        try:
            link.symlink_to(target)
        except OSError:
            pytest.skip("needs symbolic links")

    return make


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party return files, which may not be redistributed."""
    if not REAL_DATA.is_dir():
        pytest.skip("needs the third-party return files in ../shared/data")
    return REAL_DATA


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
def notes(caplog, monkeypatch):
    """What rgop logs, whichever handlers the command left on its logger."""
    monkeypatch.setattr(logging.getLogger("rgop"), "propagate", True)
    caplog.set_level(logging.INFO, logger="rgop")
    return caplog
