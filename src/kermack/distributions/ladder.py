"""Many quantiles of a distribution that has no formula for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import elementwise

from kermack.arrays import Floats
from kermack.distributions.base import Distribution

_FARTHEST = 1e100


@dataclass(frozen=True, eq=False)
class Ladder:
    """The cdf at fixed times. From between two of them, a root takes a few steps to find."""

    distribution: Distribution
    times: Floats
    below: Floats
    above: Floats

    @classmethod
    def of(cls, distribution: Distribution, times: Floats) -> Ladder:
        """With rungs at `times`, on both sides of each break, and on into both tails."""
        breaks = np.array(distribution._breaks)
        tails = distribution.mean * 2.0 ** np.arange(-200, 300, 2)
        rungs = np.unique([0.0, *times, *breaks, *np.nextafter(breaks, 0), *tails])
        rungs = rungs[rungs < _FARTHEST]
        below, above = distribution.cdf(rungs), distribution.sf(rungs)
        return cls(distribution, rungs, np.maximum.accumulate(below), np.minimum.accumulate(above))

    def quantile(self, p: Floats, above: bool, support: tuple[float, float]) -> Floats:
        """As `Distribution._quantile`, given the least and the greatest value that can occur."""
        if above:
            rung, level_at = np.searchsorted(-self.above, -p), self.distribution.sf
        else:
            rung, level_at = np.searchsorted(self.below, p), self.distribution.cdf
        values = np.append(self.times, np.inf)[rung]
        between = (rung > 0) & (rung < self.times.size) & (p > 0) & (p < 1)
        with np.errstate(all="ignore"):
            found = elementwise.find_root(  # type: ignore[call-overload]
                lambda t, level: level_at(np.nan_to_num(t)) - level,
                (self.times[rung[between] - 1], values[between]),
                args=(p[between],),
                tolerances={"xrtol": 1e-14, "fatol": 0.0},
                maxiter=60,
            )
        # Rounding can leave a rung's level on the wrong side of `p`. The rung is then the answer.
        values[between] = np.where(np.isnan(found.x), values[between], found.x)
        at_zero, at_one = support[::-1] if above else support
        return np.where(p == 0, at_zero, np.where(p == 1, at_one, np.clip(values, *support)))
