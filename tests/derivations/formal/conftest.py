import pytest

from derivations.formal import library
from derivations.formal.coq import is_installed


@pytest.fixture(scope="session")
def coq():
    if not is_installed():
        pytest.skip("needs Coq; docs/proofs.md says how to install it")


@pytest.fixture(scope="session")
def built(coq):
    """The compiled library. `make formal` leaves it in the cache, or else this builds it."""
    with library.built():
        pass
    with library.built() as folder:
        yield folder
