import pytest

from rgop.reading.returns import read_returns


@pytest.fixture
def read(write):
    """Read text or bytes as a file of returns."""
    return lambda content, **options: read_returns(write(content), **options)
