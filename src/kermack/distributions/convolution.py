"""Averaging a function of `t - T` over a continuous distribution, at many times at once."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from kermack.arrays import Floats
from kermack.distributions.quadrature import ONE_PIECE

_CELLS_AT_ONCE = 500_000


class _Continuous(Protocol):
    def cdf(self, t: Floats) -> Floats: ...
    def sf(self, t: Floats) -> Floats: ...
    def _quantile_from_nearer_end(self, below: Floats, above: Floats) -> Floats: ...


def convolve_by_quantiles(
    period: _Continuous, function: Callable[[Floats], Floats], t: Floats, breaks: Sequence[float]
) -> Floats:
    """One quadrature for each piece between `breaks`, where the function is smooth."""
    lags = np.array([*sorted({0.0, *breaks}), np.inf])[::-1]
    rows = max(1, _CELLS_AT_ONCE // (lags.size * ONE_PIECE.weights.size))
    blocks = np.split(t.ravel(), range(rows, t.size, rows))
    parts = [_one_block(period, function, block, lags) for block in blocks]
    return np.concatenate(parts).reshape(t.shape)


def _one_block(
    period: _Continuous, function: Callable[[Floats], Floats], t: Floats, lags: Floats
) -> Floats:
    edges = t[:, None] - lags
    below, above = period.cdf(edges), period.sf(edges)
    mass = np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(above))
    row, piece = np.nonzero(mass > 0)
    width = mass[row, piece, None]
    values = period._quantile_from_nearer_end(
        below[row, piece, None] + width * ONE_PIECE.below,
        above[row, piece + 1, None] + width * ONE_PIECE.above,
    )
    # Rounding must not carry a node across a break, where the function may jump.
    inside = np.clip(
        t[row, None] - values, lags[piece + 1, None], np.nextafter(lags[piece, None], 0)
    )
    integrals = (function(inside) * width) @ ONE_PIECE.weights
    return np.bincount(row, weights=integrals, minlength=t.size).astype(float)
