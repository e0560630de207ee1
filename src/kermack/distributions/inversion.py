"""Quantiles of a distribution that has no formula for them."""

import numpy as np

from kermack.arrays import Floats
from kermack.distributions.base import Distribution


def quantile_by_bisection(distribution: Distribution, p: Floats, above: bool) -> Floats:
    """For levels strictly between 0 and 1. Flat stretches and jumps do no harm.

    Positive floats are ordered as their bit patterns are, so 63 halvings of the range of patterns
    find the exact float, however large or small.
    """
    low = np.full(p.shape, -1, dtype=np.int64)
    high = np.full(p.shape, np.float64(1e100).view(np.int64))
    while np.any(high - low > 1):
        middle = low + (high - low + 1) // 2
        t = middle.view(np.float64)
        reached = distribution.sf(t) <= p if above else distribution.cdf(t) >= p
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    found = high.view(np.float64)
    return np.where(found < 1e100, found, np.inf)


def quantile_within(
    distribution: Distribution, p: Floats, above: bool, support: tuple[float, float]
) -> Floats:
    """The same for all levels, given the least and the greatest value that can occur."""
    at_zero, at_one = support[::-1] if above else support
    values = np.where(p == 0, at_zero, at_one)
    inside = (p > 0) & (p < 1)
    values[inside] = np.clip(quantile_by_bisection(distribution, p[inside], above), *support)
    return values
