"""Newton's step on a face, for a Hessian that is a multiple of Σ plus a few outer products."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.blas import threads_for
from rgop.model.covariance import Covariance
from rgop.solvers.block_pivoting import Face
from rgop.solvers.problem import NotConvergedError

_FEW = 200


class Hessian(NamedTuple):
    """factor · Σ + Σₖ sizesₖ vₖvₖ', where the `vectors` v are over all the assets."""

    cov: Covariance
    factor: float
    vectors: Floats
    sizes: Floats

    def step(self, face: Face, costs: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """As `Face.step`. With factors it takes time linear in the number of free assets."""
        free, vectors = face.free, self.vectors[:, face.free]
        if self.cov.is_dense or len(free) <= _FEW:
            matrix = self.factor * self.cov.block(free) + vectors.T * self.sizes @ vectors
            return face.step(matrix, costs, excess)
        shared, own = (part[free] for part in self.cov.split)
        # Cash is lent a variance of its own, which one more outer product takes back.
        lent, is_cash = float(own.max()), own == 0
        give = 1 / (self.factor * (own + lent * is_cash))
        basis = np.vstack([shared.T, is_cash, vectors, face.rows[:, free]])
        common = np.append(np.ones(shared.shape[1]), -lent) * self.factor
        count = len(common) + len(vectors)
        sizes = np.concatenate([common, self.sizes, np.ones(len(excess))])
        # The unknowns are the force along each row of the basis; the last are the multipliers.
        with threads_for(len(basis)):
            system = sizes[:, None] * (basis * give @ basis.T)
            system[range(count), range(count)] += 1
            right = np.append(np.zeros(count), excess) - sizes * (basis @ (give * costs))
            try:
                forces = np.linalg.solve(system, right)
            except np.linalg.LinAlgError as error:
                raise NotConvergedError("the optimality conditions are singular") from error
        return -give * (costs + forces @ basis), forces[count:]
