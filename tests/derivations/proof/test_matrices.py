import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from derivations.proof.errors import ProofError
from derivations.proof.matrices import (
    blocks,
    identity,
    inner,
    matrix,
    ones,
    symmetric,
    trace,
    vector,
)
from derivations.symbols import T, n
from tests.derivations.explicit import Explicit

SHAPES = {"A": "nn symmetric", "G": "nn", "X": "nT", "w": "n1", "v": "n1"}
A, G, X = symmetric("A", n), matrix("G", n, n), matrix("X", n, T)
w, v, one = vector("w", n), vector("v", n), ones(T)
FACTORS = [A, G, X, w, v, one, identity(n) - w @ v.T, identity(T) * 2 + one @ one.T / T]
FACTORS += [factor.T for factor in FACTORS]


@given(st.data(), st.integers(1, 3), st.integers(1, 4))
def test_products_transposes_and_traces_match_explicit_matrices(data, assets, periods):
    explicit = Explicit(assets, periods, **SHAPES)
    product = data.draw(st.sampled_from(FACTORS))
    expected = explicit.matrix(product)
    for _ in range(5):
        factor = data.draw(st.sampled_from([x for x in FACTORS if x.rows == product.columns]))
        product, expected = product @ factor, expected * explicit.matrix(factor)
        assert explicit.matrix(product) == expected
        if product.rows == product.columns:
            assert explicit.scalar(trace(product)) == expected.trace()
    assert explicit.matrix(product.T) == expected.T


def test_block_products_match_explicit_matrices():
    explicit = Explicit(2, 3, **SHAPES)
    left = blocks(
        [blocks([G, X], [X.T, identity(T)]), blocks([w], [one])], [blocks([v.T, one.T]), 5]
    )
    value = explicit.matrix(left)
    assert value.shape == (6, 6)
    assert explicit.matrix(left @ left.T - left) == value * value.T - value
    assert explicit.scalar(inner(left, left)) == sum(entry**2 for entry in value)


def test_only_scalars_commute():
    assert (A @ G).terms != (G @ A).terms
    assert G.T.terms != G.terms
    assert inner(w, G @ v) != inner(v, G @ w)
    assert trace(A @ G @ G.T) != trace(A @ G.T @ G)
    assert inner(w, A @ v) == inner(v, A @ w) == trace(A @ v @ w.T)
    assert trace(A @ G) == trace(G @ A)
    assert inner(one, one) == T


def test_letters_that_share_only_a_name_are_kept_apart():
    assert inner(w, w) == inner(vector("w", n), vector("w", n))
    assert inner(w, w) != inner(vector("w", T), vector("w", T))
    assert trace(A) != trace(symmetric("A", T))


@pytest.mark.parametrize(
    "misuse", [lambda: A + X, lambda: X @ A, lambda: trace(X), lambda: blocks([A, one])]
)
def test_shapes_must_fit(misuse):
    with pytest.raises(ProofError):
        misuse()


def test_a_coefficient_is_read_from_its_word():
    mixed = A * 3 + w @ v.T * sympy.S.Half
    assert [mixed.coefficient(word) for word in (A, w @ v.T, v @ w.T)] == [3, sympy.S.Half, 0]
