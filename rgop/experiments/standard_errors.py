"""Standard errors of any statistic of a sample, quantiles included, by sectioning.

The statistic is computed on the whole sample and on each of 20 disjoint sections. A section
strays √20 times as far as the whole does, so its deviation is shrunk by that factor. The shrunk
values are replicates of the estimate. A function of them replicates that function of the
estimate, which keeps the correlation between figures that share their draws.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats

SECTIONS = 20


class Estimate(NamedTuple):
    value: float
    standard_error: float


def replicated(statistic: Callable[[Floats], Floats], sample: Floats) -> Floats:
    """The statistic of `sample`, whose last axis runs over the draws, and then its replicates."""
    sections = [statistic(section) for section in np.array_split(sample, SECTIONS, axis=-1)]
    return from_sections(statistic(sample), np.array(sections))


def from_sections(whole: Floats, sections: Floats) -> Floats:
    """The estimate `whole` and then its replicates, along a new first axis."""
    with np.errstate(invalid="ignore"):  # a ruined portfolio grows at −∞
        shrunk = whole + (sections - whole) / np.sqrt(len(sections))
    return np.concatenate((np.asarray(whole)[None], shrunk))


def standard_error(replicates: Floats) -> Floats:
    """The standard error of `replicates[0]`."""
    with np.errstate(invalid="ignore"):
        deviations = replicates[1:] - replicates[0]
    return np.asarray(np.sqrt(np.sum(deviations**2, axis=0) / (len(deviations) - 1)))


def as_estimate(replicates: Floats) -> Estimate:
    return Estimate(float(replicates[0]), float(standard_error(replicates)))
