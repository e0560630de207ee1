"""Quantities that are fixed by one uniform level, such as the sum of two coupled periods."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import special

from kermack.arrays import Floats
from kermack.distributions.base import Distribution
from kermack.distributions.histogram import Histogram
from kermack.distributions.quadrature import ONE_PIECE, WHOLE_RANGE, UnitRule
from kermack.errors import UndefinedError

_TABLE_LOG_ODDS = np.pi * np.sinh(np.linspace(-3.3, 3.3, 12_001))  # to 3e-19 of either end
_BESIDE_A_KINK = 1e-12


def common_rule(parts: Iterable[Distribution]) -> UnitRule:
    """Levels and weights for integrals over a level, cut where a part's quantile is not smooth."""
    cuts = [-np.inf, *_kinks(parts), np.inf]
    pieces = []
    for low, high in pairwise(cuts):
        rule = ONE_PIECE if math.isfinite(high - low) and len(cuts) > 10 else WHOLE_RANGE
        before, after = special.expit(low), special.expit(-high)
        width = special.expit(high) - before if low < 0 else special.expit(-low) - after
        pieces.append(
            [before + width * rule.below, after + width * rule.above, width * rule.weights]
        )
    table = np.concatenate(pieces, axis=1)
    return UnitRule(*table[:, table.min(axis=0) > 0])


def common_table(parts: Iterable[Distribution]) -> tuple[Floats, Floats, Floats]:
    """A fine grid of levels, as distances from either end, and the mass between neighbours."""
    kinks = _kinks(parts)
    smooth = _TABLE_LOG_ODDS[~np.isin(_TABLE_LOG_ODDS, kinks)]
    odds = np.unique([*smooth, *(kinks - _BESIDE_A_KINK), *(kinks + _BESIDE_A_KINK)])
    below, above = special.expit(odds), special.expit(-odds)
    return below, above, np.where(odds[1:] < 0, np.diff(below), -np.diff(above))


def beside_kinks(parts: Iterable[Distribution]) -> tuple[Floats, Floats]:
    """The levels just below and above each kink, as distances from either end."""
    odds = np.add.outer(_kinks(parts), [-_BESIDE_A_KINK, _BESIDE_A_KINK]).ravel()
    return special.expit(odds), special.expit(-odds)


def _kinks(parts: Iterable[Distribution]) -> Floats:
    """The log odds of the levels on either side of each break."""
    found = []
    for part in parts:
        times = np.array([*part._breaks, *np.nextafter(part._breaks, -1)])
        below, above = part.cdf(times), part.sf(times)
        inside = np.minimum(below, above) > 1e-15
        found += np.log(below[inside] / above[inside]).tolist()
    return np.unique(np.round(found, 13))


def tabulated(values: Floats, masses: Floats) -> Histogram:
    """The distribution of a quantity that runs linearly from each of `values` to the next."""
    lows, highs = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
    if np.all(values[:-1] <= values[1:]):
        return Histogram.of(lows, highs, masses)
    edges = np.unique(values)
    widths, in_cells, at_edges = np.diff(edges), np.zeros(edges.size - 1), np.zeros(edges.size)
    for first, last, mass in zip(*edges.searchsorted([lows, highs]), masses, strict=True):
        if first == last:
            at_edges[first] += mass
        else:
            in_cells[first:last] += mass * (widths[first:last] / (edges[last] - edges[first]))
    at_edges[at_edges < 1e-7] = 0  # not atoms, only neighbours that round to one number
    return Histogram.of(
        np.append(edges[:-1], edges), np.append(edges[1:], edges), np.append(in_cells, at_edges)
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class QuantileGap(Distribution):
    """`end` less `start`, both taken at one random quantile.

    Draws are exact, and moments and transforms are integrals over the level. The gap need not rise
    with the level, so its cdf and density come from a table.
    """

    start: Distribution
    end: Distribution

    def at_levels(self, below: Floats, above: Floats) -> tuple[Floats, Floats]:
        """The start and the gap, which is negative where the start comes after the end."""
        start = self.start._quantile_from_nearer_end(below, above)
        end = self.end._quantile_from_nearer_end(below, above)
        with np.errstate(invalid="ignore"):
            gap = end - start
        # Rounding must not turn a constant gap, or none, into one that varies.
        noise = 1e-13 * start
        for constant in (self.mean, 0.0):
            gap = np.where(np.abs(gap - constant) <= noise, constant, gap)
        return start, gap

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        rule = common_rule((self.start, self.end))
        gap = self.at_levels(rule.below, rule.above)[1]
        usable = np.isfinite(gap)
        return np.maximum(gap[usable], 0.0), rule.weights[usable]

    @cached_property
    def _table(self) -> Histogram:
        below, above, masses = common_table((self.start, self.end))
        return tabulated(np.maximum(self.at_levels(below, above)[1], 0.0), masses)

    @property
    def _tail_rate(self) -> float:
        start, end = self.start._tail_rate, self.end._tail_rate
        if end == 0 or start == math.inf:
            return end
        return math.inf if start <= end else 1 / (1 / end - 1 / start)

    @property
    def _has_atoms(self) -> bool:
        return self._table._has_atoms

    @cached_property
    def _breaks(self) -> tuple[float, ...]:
        table = self._table
        return tuple(np.union1d(table.lows[:1], table.lows[table.lows == table.highs]).tolist())

    @property
    def variance(self) -> float:
        if self._moment(2) == math.inf:
            return math.inf
        return self._expect(lambda gap: (gap - self.mean) ** 2)

    def _moment(self, k: int) -> float:
        if k == 1:
            return self.end.mean - self.start.mean
        if self.end.moment(k) < math.inf:
            values, weights = self._nodes
            return float(np.sum((values * weights ** (1 / k)) ** k))
        if self.start.moment(k) < math.inf:
            return math.inf
        raise UndefinedError(
            f"Moment {k} of the infectious period is a difference between two infinite ones. "
            "State the periods by latent and infectious, in place of end."
        )

    def _pdf(self, t: Floats) -> Floats:
        return self._table._pdf(t)

    def _partial_moment(self, t: Floats, k: int, above: bool) -> Floats:
        if k and above and self._tail_rate == 0:  # the table stops short of a heavy tail
            return np.maximum(self._moment(k) - self._table._partial_moment(t, k, False), 0.0)
        return self._table._partial_moment(t, k, above)

    def _quantile(self, p: Floats, above: bool) -> Floats:
        values = self._table._quantile(p, above)
        outlasts = self.start.quantile(1.0) < self.end.quantile(1.0) == math.inf
        unbounded = outlasts or self._tail_rate < math.inf
        return np.where(unbounded & (p == (0 if above else 1)), np.inf, values)

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.maximum(self.at_levels(*random_levels(rng, size))[1], 0.0)

    def __repr__(self) -> str:
        return f"InfectiousPeriod(mean={self.mean:.6g}, sd={self.sd:.6g})"


def random_levels(rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
    """Uniform levels strictly inside (0, 1), as distances from either end."""
    below = (rng.integers(2**52, size=size) + 0.5) / 2**52
    return below, 1 - below
