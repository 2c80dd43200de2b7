"""Block matrices of symbolic size, as sums of words in matrix symbols that do not commute.

Two rules bring a word to normal form. A stretch that is 1×1, such as wᵀΣw, is a real symbol and
moves into the coefficient. The vector of T ones has 𝟏ᵀ𝟏 = T. Matrices with the same coefficients
are therefore equal for all sizes and all entries.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from derivations.proof.errors import ProofError

# The size of a block: the number 1, or a symbol.
Size: TypeAlias = Expr


@dataclass(frozen=True)
class Letter:
    """A matrix symbol, or its transpose."""

    name: str
    rows: Size
    columns: Size
    symmetric: bool = False
    transposed: bool = False

    @property
    def T(self) -> "Letter":
        if self.symmetric:
            return self
        return replace(self, rows=self.columns, columns=self.rows, transposed=not self.transposed)

    def __str__(self) -> str:
        return f"{self.name}ᵀ" if self.transposed else self.name


Word = tuple[Letter, ...]
# The block row, the block column, and a word in that block. The empty word is the identity.
Place = tuple[int, int, Word]


class Matrix:
    """A block matrix of symbolic size. It supports +, −, @, `.T`, and * or / with a scalar."""

    def __init__(
        self, rows: Sequence[Size], columns: Sequence[Size], terms: Iterable[tuple[Place, Expr]]
    ) -> None:
        self.rows, self.columns = tuple(rows), tuple(columns)
        self.terms: dict[Place, Expr] = {}
        for place, coefficient in terms:
            self.terms[place] = self.terms.get(place, sympy.S.Zero) + coefficient

    def __add__(self, other: "Matrix") -> "Matrix":
        require_same_shape(self, other)
        return Matrix(self.rows, self.columns, [*self.terms.items(), *other.terms.items()])

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self + -other

    def __neg__(self) -> "Matrix":
        return self * -1

    def __mul__(self, scale: Expr) -> "Matrix":
        return Matrix(self.rows, self.columns, ((at, scale * x) for at, x in self.terms.items()))

    __rmul__ = __mul__

    def __truediv__(self, scale: Expr) -> "Matrix":
        return self.__mul__(sympy.S.One / scale)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        if self.columns != other.rows:
            raise ProofError(f"Cannot multiply {self.columns} columns by {other.rows} rows.")
        terms = []
        for (i, j, left), x in self.terms.items():
            for (k, column, right), y in other.terms.items():
                if j == k:
                    word, scale = _extract_scalars(left + right)
                    terms.append(((i, column, word), scale * x * y))
        return Matrix(self.rows, other.columns, terms)

    def __getitem__(self, block: tuple[int, int]) -> "Matrix":
        terms = (((0, 0, word), x) for (i, j, word), x in self.terms.items() if (i, j) == block)
        return Matrix([self.rows[block[0]]], [self.columns[block[1]]], terms)

    @property
    def T(self) -> "Matrix":
        terms = (((j, i, _transpose(word)), x) for (i, j, word), x in self.terms.items())
        return Matrix(self.columns, self.rows, terms)

    def coefficient(self, word: "Matrix") -> Expr:
        """The coefficient of a single word, such as the identity."""
        require_same_shape(self, word)
        (place,) = word.terms
        return self.terms.get(place, sympy.S.Zero)


def matrix(name: str, rows: Size, columns: Size) -> Matrix:
    return _word(Letter(name, sympy.S(rows), sympy.S(columns)))


def vector(name: str, size: Size) -> Matrix:
    return matrix(name, size, 1)


def symmetric(name: str, size: Size) -> Matrix:
    return _word(Letter(name, size, size, symmetric=True))


def ones(size: Size) -> Matrix:
    return vector("𝟏", size)


def identity(size: Size) -> Matrix:
    return Matrix([size], [size], [((0, 0, ()), sympy.S.One)])


def blocks(*grid: Sequence[Matrix | Expr]) -> Matrix:
    """The block matrix with these rows. A scalar is a 1×1 block."""
    cells = [[x if isinstance(x, Matrix) else identity(sympy.S.One) * x for x in r] for r in grid]
    rows = [size for row in cells for size in row[0].rows]
    columns = [size for cell in cells[0] for size in cell.columns]
    terms, top = [], 0
    for row in cells:
        left = 0
        for cell, heading in zip(row, cells[0], strict=True):
            require_same_shape(cell, Matrix(row[0].rows, heading.columns, []))
            terms += [((top + i, left + j, word), x) for (i, j, word), x in cell.terms.items()]
            left += len(cell.columns)
        top += len(row[0].rows)
    return Matrix(rows, columns, terms)


def trace(square: Matrix) -> Expr:
    require_same_shape(square, square.T)
    diagonal = ((word, square.rows[i], x) for (i, j, word), x in square.terms.items() if i == j)
    return sympy.Add(*(x * (_trace(word) if word else size) for word, size, x in diagonal))


def inner(left: Matrix, right: Matrix) -> Expr:
    """⟨left, right⟩ = tr(leftᵀ right), which for vectors is the dot product."""
    return trace(left.T @ right)


def require_same_shape(left: Matrix, right: Matrix) -> None:
    if (left.rows, left.columns) != (right.rows, right.columns):
        raise ProofError(f"{left.rows}×{left.columns} is not {right.rows}×{right.columns}.")


def _word(letter: Letter) -> Matrix:
    return Matrix([letter.rows], [letter.columns], [((0, 0, (letter,)), sympy.S.One)])


def _transpose(word: Word) -> Word:
    return tuple(letter.T for letter in reversed(word))


def _spell(word: Word) -> str:
    return " ".join(map(str, word))


def _extract_scalars(word: Word) -> tuple[Word, Expr]:
    kept: list[Letter] = []
    scale, start = sympy.S.One, None
    for letter in word:
        if letter.rows == 1:
            start = len(kept)
        kept.append(letter)
        if letter.columns == 1 and start is not None:
            scale *= _scalar(tuple(kept[start:]))
            kept, start = kept[:start], None
    return tuple(kept), scale


def _scalar(word: Word) -> Expr:
    word = min(word, _transpose(word), key=_spell)
    return word[0].columns if _spell(word) == "𝟏ᵀ 𝟏" else _symbol(_spell(word), word)


@cache
def _symbol(name: str, word: Word) -> Symbol:
    """One symbol for each word, even if words of different shapes are spelt alike."""
    return sympy.Dummy(name)


def _trace(word: Word) -> Expr:
    rotations = [word[i:] + word[:i] for i in range(len(word))]
    for rotation in rotations:
        if rotation[0].rows == 1:
            return _extract_scalars(rotation)[1]
    word = min(*rotations, *map(_transpose, rotations), key=_spell)
    return _symbol(f"tr({_spell(word)})", word)
