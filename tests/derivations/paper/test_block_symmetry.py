"""The algebra for symbolic n and T, against matrices written out in full."""

from itertools import chain, permutations

import pytest
import sympy

from derivations.paper.block_symmetry import M, X, zeta
from derivations.paper.program_data import Omega
from tests.derivations.explicit import Explicit

SHAPES = {
    "A": "nn symmetric",
    "B": "nn symmetric",
    "Σ": "nn symmetric",
    "X": "nT",
    "c": "n1",
    "μ": "n1",
}


@pytest.fixture(params=[(1, 1), (2, 1), (1, 4), (2, 2), (3, 3)], ids=str)
def explicit(request):
    return Explicit(*request.param, **SHAPES)


def in_full(explicit, compound):
    A, B, c = map(explicit.matrix, (compound.A, compound.B, compound.c))
    periods = range(explicit.letters["𝟏"].rows)
    rows = [[*(A if s == t else B for t in periods), c] for s in periods]
    rows.append([*(c.T for _ in periods), sympy.Matrix([compound.d])])
    return sympy.Matrix.vstack(*(sympy.Matrix.hstack(*row) for row in rows))


def test_the_action_and_the_form_are_those_of_the_full_matrix(explicit):
    full, path = in_full(explicit, M), explicit.matrix(X).vec()
    assert explicit.matrix(M.body_times(X)).vec() == full[:-1, :-1] * path
    point = path.col_join(sympy.Matrix([zeta]))
    assert sympy.expand(explicit.scalar(M.form()) - point.dot(full * point)) == 0


def test_the_inner_product_is_that_of_the_full_matrices(explicit):
    expected = (in_full(explicit, M) * in_full(explicit, Omega)).trace()
    assert explicit.scalar(M.inner(Omega)) == expected


def test_the_eigenvalues_have_the_stated_multiplicities(explicit):
    difference, bordered = map(explicit.matrix, M.reduced())
    repeats = explicit.letters["𝟏"].rows - 1
    expected = difference.charpoly().as_expr() ** repeats * bordered[:-1, :-1].charpoly().as_expr()
    assert in_full(explicit, M)[:-1, :-1].charpoly().as_expr() == sympy.expand(expected)


def test_the_average_over_permutations_is_block_compound_symmetric():
    general = sympy.Matrix(7, 7, lambda i, j: sympy.Symbol(f"M{min(i, j)}{max(i, j)}"))
    orders = [[*chain(*order), 6] for order in permutations([(0, 1), (2, 3), (4, 5)])]
    total = sum((general[order, order] for order in orders), sympy.zeros(7))
    A, B, c = total[:2, :2], total[:2, 2:4], total[:2, 6]
    rows = [[A, B, B, c], [B, A, B, c], [B, B, A, c], [c.T, c.T, c.T, total[6:, 6:]]]
    assert total == sympy.Matrix(sympy.BlockMatrix(rows))
