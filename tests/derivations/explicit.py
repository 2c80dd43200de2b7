"""The value of a symbolic matrix or scalar when its letters are given integer entries."""

import re

import numpy as np
import sympy

from derivations.symbols import T, n


class Explicit:
    def __init__(self, assets, periods, seed=0, **shapes):
        """Each keyword is a letter and its shape, in which "n" and "T" stand for the sizes."""
        self.sizes = {n: assets, T: periods, 1: 1}
        self.random = np.random.default_rng(seed)
        self.letters = {"𝟏": sympy.ones(periods, 1)}
        for name, shape in shapes.items():
            rows, columns = ({"n": assets, "T": periods, "1": 1}[size] for size in shape[:2])
            entries = sympy.Matrix(self.random.integers(-9, 10, (rows, columns)))
            self.letters[name] = entries + entries.T if shape.endswith("symmetric") else entries

    def scalar(self, value):
        words = [x for x in value.free_symbols if " " in x.name or x.name.startswith("tr(")]
        traces = {x: self._product(re.sub(r"^tr\(|\)$", "", x.name).split()).trace() for x in words}
        return value.xreplace({**traces, n: self.sizes[n], T: self.sizes[T]})

    def matrix(self, value):
        grid = [
            [sympy.zeros(self.sizes[r], self.sizes[c]) for c in value.columns] for r in value.rows
        ]
        for (i, j, word), coefficient in value.terms.items():
            term = self._product(map(str, word)) if word else sympy.eye(grid[i][j].rows)
            grid[i][j] += self.scalar(coefficient) * term
        return sympy.Matrix.vstack(*(sympy.Matrix.hstack(*row) for row in grid))

    def _product(self, names):
        factors = (self.letters[x[:-1]].T if x.endswith("ᵀ") else self.letters[x] for x in names)
        return sympy.prod(factors)
