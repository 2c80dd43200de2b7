"""The money that a plan pays into an account and takes out of it."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats


class CashFlows(NamedTuple):
    """The account opens with `start`. At the end of each period it receives that period's entry of
    `flows`, which may be negative, and pays an amount times that period's entry of `spending`."""

    start: float
    flows: Floats
    spending: Floats

    def net(self, amount: float) -> Floats:
        """The start, followed by each period's net flow into the account."""
        net = self.flows - amount * self.spending
        # Where the two nearly cancel, the sign must be that of the decimals in a certificate.
        for t in np.flatnonzero(np.abs(net) < 1e-6 * np.abs(self.flows)):
            flow, multiple, unit = (
                Fraction(repr(float(x))) for x in (self.flows[t], amount, self.spending[t])
            )
            net[t] = flow - multiple * unit
        return np.append(self.start, net)

    def balances(self, log_returns: Floats, amount: float) -> Floats:
        """The start, and the balance after each period of one path. It may go below 0."""
        growth = np.exp(np.clip(np.append(0, np.cumsum(log_returns)), -300, 300))
        return np.asarray(growth * np.cumsum(self.net(amount) / growth))

    def affordable(self, log_returns: Floats) -> Floats:
        """The largest amount that each path pays without the balance falling below 0.

        The last axis holds a path's log(1 + r). The amount is negative, or −inf, on a path that
        cannot pay the fixed flows.
        """
        growth = np.cumsum(log_returns, axis=-1)
        discount = np.exp(np.clip(-growth, -400, 400))
        funds = self.start + np.cumsum(self.flows * discount, axis=-1)
        costs = np.cumsum(self.spending * discount, axis=-1)
        unspent = np.where(funds < 0, -np.inf, np.inf)
        with np.errstate(over="ignore"):
            return np.asarray(np.divide(funds, costs, out=unspent, where=costs > 0).min(axis=-1))
