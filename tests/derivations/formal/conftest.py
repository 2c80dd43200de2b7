import pytest

from derivations.formal.check import coq_is_installed


@pytest.fixture
def coq():
    if not coq_is_installed():
        pytest.skip("needs Coq; docs/proofs.md says how to install it")
