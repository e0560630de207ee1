"""Expectations as sums over a distribution's quantiles.

The tanh-sinh rule in the probability reaches 1e-300 into both tails, and does not mind a density
that is infinite or very narrow. SciPy's integrators adapt anew for every integrand; theory needs
one set of nodes that it can reuse thousands of times.
"""

import math
from dataclasses import dataclass

import numpy as np

from kermack.arrays import Floats


@dataclass(frozen=True)
class UnitRule:
    """Nodes in (0, 1), each kept as its distance from either end, and weights that sum to 1."""

    below: Floats
    above: Floats
    weights: Floats


def log_mean_exp(exponents: Floats, weights: Floats) -> float:
    """Without overflow. SciPy's logsumexp is the same, but takes ten times as long."""
    top = float(exponents.max())
    if math.isinf(top):
        return top
    return top + math.log(float(np.exp(exponents - top) @ weights))


def _tanh_sinh(step: float, reach: float) -> UnitRule:
    half = int(reach / step)
    t = step * np.arange(-half, half + 1)
    below = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    above = below[::-1]
    weights = np.cosh(t) * below * above
    return UnitRule(below, above, weights / weights.sum())


WHOLE_RANGE = _tanh_sinh(step=1 / 128, reach=6.05)
ONE_PIECE = _tanh_sinh(step=1 / 12, reach=4.0)
