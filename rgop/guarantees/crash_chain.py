"""Finite distributions that lie below a random recursion in third-order stochastic dominance.

The recursion is z ← x·z/(1 + b·z) + c from z = 0, with an independent gross return x in each step.
Each x is replaced by the crash distribution. After each step, so are the atoms in each cell of a
grid: that keeps their mean and variance, so a few dozen cells lose almost nothing. The
certificate checker repeats this computation in integers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.formulas import _generated as formulas
from rgop.model.cash_flows import PlanTooLargeError

_TINY = 1e-300
# The share of a cell's mass that rounding may leave on its edge.
_ROUNDING = 1e-14
# The logarithms of the largest scale, and of the largest edge of a grid.
_LARGEST_SCALE, _WIDEST_GRID = 300.0, 20.0


class Crash(NamedTuple):
    """Two-point distributions of the gross return, one in each row: the crash, then the other."""

    values: Floats
    probabilities: Floats

    @classmethod
    def of(cls, means: Floats, std: float, max_loss: float) -> Crash:
        """One for each of the `means`. At −`max_loss` or less, every period is a crash."""
        rows = [
            (formulas.calm_return(*moments), formulas.crash_probability(*moments))
            if moments[0] > -max_loss
            else (-max_loss, 1.0)
            for moments in ((mean, std, max_loss) for mean in means.tolist())
        ]
        values = [(1 - max_loss, 1 + calm) for calm, _ in rows]
        return cls(np.array(values), np.array([(crash, 1 - crash) for _, crash in rows]))

    def log_mean(self) -> Floats:
        return np.asarray((self.probabilities * np.log(self.values)).sum(axis=1))

    def log_std(self) -> float:
        """The largest of the rows' standard deviations of the logarithm."""
        jump = np.log(self.values[:, 1] / self.values[:, 0])
        return float((np.sqrt(self.probabilities.prod(axis=1)) * jump).max())


class Chain(NamedTuple):
    """A Markov chain on a grid: the grid, its scale at each step, and the atoms at chosen steps.

    `scales`, and each of the `values` and `masses`, have a row for each crash distribution.
    """

    grid: Floats
    scales: Floats
    values: list[Floats]
    masses: list[Floats]


def balance_chain(crash: Crash, net: Floats, stops: list[int], cells: int) -> Chain:
    """The distribution of the balance under the flows `net`, after each of the periods `stops`."""
    growth = crash.log_mean()
    scales = _log_balances(growth, np.maximum(net, 0))
    spread = crash.log_std() * len(net) ** 0.5
    if net.min() < 0:
        # The balance may now be any share of what was paid in, or a debt.
        spent = np.exp(np.minimum(_log_balances(growth, np.maximum(-net, 0)) - scales, 0))
        scales, spread = scales + np.log(np.maximum(1 - spent, 0.2)), max(2 * spread, 0.3)
    return _run(crash, 0 * net, net, scales, _grid(spread, cells), stops)


def share_chain(crash: Crash, outflows: Floats, cells: int) -> Chain:
    """The distribution of the multiple of `outflows` that 1, invested a period earlier, pays.

    It runs backwards from the last outflow, which is positive.
    """
    growth, backwards = crash.log_mean(), outflows[::-1]
    costs = _log_balances(-growth, backwards) - growth[:, None]
    scales = -np.hstack([np.full((len(growth), 1), np.log(backwards[0])), costs])
    drawn, added = np.append([0, 0], backwards[1:]), np.append(1 / backwards[0], 0 * backwards)
    grid = _grid(crash.log_std() * len(outflows) ** 0.5, cells)
    return _run(crash, drawn, added, scales, grid, [len(outflows)])


def _log_balances(growth: Floats, payments: Floats) -> Floats:
    """The logarithms of the balance at each steady rate of growth; 0 while it is empty."""
    trend = np.outer(growth, np.arange(len(payments)))
    logs = np.log(payments, out=np.full(len(payments), -np.inf), where=payments > 0)
    balances = trend + np.logaddexp.accumulate(logs - trend, axis=1)
    return np.where(np.isfinite(balances), balances, -_LARGEST_SCALE / 2)


def _grid(spread: float, cells: int) -> Floats:
    """Edges around 1 for a variable whose logarithm has about this standard deviation.

    They are closest somewhat below 1, where the bound is decided.
    """
    logs = 1.1 * np.sinh(np.linspace(-2.3, 2.2, cells - 1)) - 0.61
    return np.append(0, np.exp(logs * min(max(spread, 1e-6), _WIDEST_GRID / -logs[0])))


def _run(
    crash: Crash, drawn: Floats, added: Floats, log_scales: Floats, grid: Floats, stops: list[int]
) -> Chain:
    """Run the recursion with b = `drawn` and c = `added`, in units of each step's scale."""
    if np.abs(log_scales).max() > _LARGEST_SCALE:
        raise PlanTooLargeError
    scales = np.exp(log_scales)
    rows, cells = len(scales), len(grid)
    before = np.hstack([scales[:, :1], scales[:, :-1]])
    # The axes are the return, the atom's place in its cell, the row and the cell.
    slopes = (before / scales).T[:, None, None, :, None] * crash.values.T[:, None, :, None]
    odds = np.tile(crash.probabilities.T[:, None, :, None], (2, 1, cells)).reshape(2, -1)
    bends, shifts = (each.T[:, :, None] for each in (drawn * before, added / scales))
    inner, first_cells = grid[1:], np.tile(np.arange(rows * cells) // cells * cells, 4)

    # Each cell has an atom on its lower edge, and one above it. A step costs little more than its
    # calls of NumPy, so they work in place, on flat views.
    values, masses = np.tile(grid, (2, rows, 1)), np.zeros((2, rows, cells))
    masses[0, :, 0] = 1
    (edges, upper_values), (edge_masses, upper_masses) = (
        values.reshape(2, -1),
        masses.reshape(2, -1),
    )
    chain, has_debt, size = Chain(grid, scales, [], []), added.min() < 0, rows * cells
    for step, (is_drawn, is_added) in enumerate(zip(drawn.tolist(), added.tolist(), strict=True)):
        moved = slopes[step] * (values / (1 + bends[step] * values) if is_drawn else values)
        if is_added:
            moved += shifts[step]
        if has_debt:
            edges[::cells] = moved.min(axis=(0, 1, 3), initial=0)
            if edges.min() < -np.exp(_WIDEST_GRID):
                raise PlanTooLargeError
        height = np.minimum(moved.ravel(), grid[-1])
        cell = inner.searchsorted(height, "right")
        if rows > 1:
            cell += first_cells
        height -= edges[cell]
        weight = (odds * masses.ravel()).ravel()
        total = np.bincount(cell, weight, size)
        weight *= height
        first = np.bincount(cell, weight, size)
        weight *= height
        rise = np.bincount(cell, weight, size) / (first + _TINY)
        np.add(edges, rise, out=upper_values)
        np.subtract(total, first / (rise + _TINY), out=edge_masses)
        edge_masses[edge_masses < _ROUNDING * total] = 0
        np.subtract(total, edge_masses, out=upper_masses)
        if has_debt:  # the lowest edge may be so far away that even this much mass counts there
            edge_masses[::cells] += 2 * _ROUNDING * total[::cells]
        if step in stops:
            chain.values.append(np.concatenate(values, axis=1) * scales[:, step, None])
            chain.masses.append(np.concatenate(masses, axis=1))
    return chain
