"""A distribution that is uniform within each of many cells."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from kermack.arrays import Floats, Integers
from kermack.distributions.base import Distribution

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Histogram(Distribution):
    """Ascending cells that do not overlap, each with a mass. A cell without width is an atom."""

    lows: Floats
    highs: Floats
    masses: Floats  # above 0, with sum 1

    @classmethod
    def of(cls, lows: Floats, highs: Floats, masses: Floats) -> Histogram:
        """From cells in any order, with masses on any scale."""
        order = np.lexsort((highs, lows))
        kept = order[masses[order] > 0]
        return cls(lows=lows[kept], highs=highs[kept], masses=masses[kept] / masses.sum())

    @property
    def variance(self) -> float:
        middles, widths = (self.lows + self.highs) / 2, self.highs - self.lows
        return float(((middles - self.mean) ** 2 + widths**2 / 12) @ self.masses)

    @property
    def _tail_rate(self) -> float:
        return math.inf

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(np.union1d(self.lows, self.highs).tolist())

    @property
    def _has_atoms(self) -> bool:
        return bool(np.any(self.lows == self.highs))

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        values = self.lows[:, None] + np.outer(self.highs - self.lows, (_GAUSS_POINTS + 1) / 2)
        return values.ravel(), np.outer(self.masses, _GAUSS_WEIGHTS / 2).ravel()

    def _moment(self, k: int) -> float:
        return float(self._running_sums(k, above=False)[-1])

    @cached_property
    def _known_sums(self) -> dict[tuple[int, bool], Floats]:
        return {}

    def _running_sums(self, k: int, above: bool) -> Floats:
        """E[T**k] over the first 0, 1, 2, ... cells, counted from the top if `above`."""
        if (k, above) not in self._known_sums:
            terms = _mean_power(self.lows, self.highs, k) * self.masses
            self._known_sums[k, above] = np.append(0.0, np.cumsum(terms[::-1] if above else terms))
        return self._known_sums[k, above]

    def _cell_at(self, t: Floats) -> tuple[Integers, Floats, Floats, Floats]:
        """The last cell that starts by `t`, or else the first: its index, ends and mass."""
        cell = np.maximum(np.searchsorted(self.lows, t, side="right") - 1, 0)
        return cell, self.lows[cell], self.highs[cell], self.masses[cell]

    def _pdf(self, t: Floats) -> Floats:
        _, low, high, mass = self._cell_at(t)
        atoms = self.lows[self.lows == self.highs]
        density = np.where((low <= t) & (t < high), mass / (high - low), 0.0)
        return np.where(np.isin(t, atoms), np.inf, density)

    def _partial_moment(self, t: Floats, k: int, above: bool) -> Floats:
        cell, low, high, mass = self._cell_at(t)
        x = np.clip(t, low, high)
        sums = self._running_sums(k, above)
        if above:
            share = np.divide(high - x, high - low, out=1.0 * (t < low), where=high > low)
            others, part = sums[self.masses.size - 1 - cell], _mean_power(x, high, k)
        else:
            share = np.divide(x - low, high - low, out=1.0 * (t >= low), where=high > low)
            others, part = sums[cell], _mean_power(low, x, k)
        total = others + share * mass * part
        return np.asarray(total if k else np.minimum(total, 1.0))

    def _quantile(self, p: Floats, above: bool) -> Floats:
        step = -1 if above else 1
        near, far = (self.highs[::-1], self.lows[::-1]) if above else (self.lows, self.highs)
        masses = self.masses[::step]
        before = self._running_sums(0, above)[:-1]
        cell = np.maximum(np.searchsorted(before, p, side="right" if above else "left") - 1, 0)
        share = np.where(p == 1, 1.0, np.minimum((p - before[cell]) / masses[cell], 1.0))
        return np.asarray(near[cell] + share * (far[cell] - near[cell]))

    def _log_laplace(self, s: float) -> float:
        if abs(s) * self.highs[-1] < 1:
            return super()._log_laplace(s)
        nearer = self.lows if s > 0 else self.highs
        within = special.exprel(-abs(s) * (self.highs - self.lows))
        return float(special.logsumexp(-s * nearer, b=self.masses * within))

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self._quantile(rng.random(size), above=False)

    def __repr__(self) -> str:
        return f"Histogram({self.masses.size} cells, mean={self.mean:.6g}, sd={self.sd:.6g})"


def _mean_power(low: Floats, high: Floats, k: int) -> Floats:
    return np.asarray(np.mean([low**i * high ** (k - i) for i in range(k + 1)], axis=0))
