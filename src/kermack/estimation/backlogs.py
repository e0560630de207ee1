"""Counts that stand far above their neighbours, as when held-back cases are reported at once."""

import numpy as np

from kermack.arrays import Booleans, Floats, Integers
from kermack.estimation.stretch import Stretch

_ADJACENT = np.array([-1, 1])
_NEARBY = np.array([-3, -2, -1, 1, 2, 3])
_LEAST_PERIODS = 5
_TIMES_ADJACENT = 2.0
_TIMES_TYPICAL = 2.5
_LEAST_CASES = 25
_STANDARD_ERRORS = 6


def find_backlogs(stretch: Stretch, rate: float | None = None) -> Booleans:
    """Which periods look like backlogs, against a trend at `rate`.

    Without a rate, the first and last periods are never taken for one: steep growth or decline
    would look the same there.
    """
    found = np.zeros(len(stretch), dtype=bool)
    if len(stretch) < _LEAST_PERIODS:
        return found

    middles, per_day = stretch.starts + stretch.days / 2, stretch.per_day

    def neighbours(periods: Integers, steps: Integers) -> Floats:
        """What the periods so many steps away make of each of these, or NaN where there is none."""
        others = periods[:, None] + steps
        inside = np.clip(others, 0, len(stretch) - 1)
        trend = np.exp(np.clip((rate or 0.0) * (middles[periods, None] - middles[inside]), -50, 50))
        return np.where(others == inside, per_day[inside] * trend, np.nan)

    adjacent = np.fmax(*neighbours(np.arange(len(stretch)), _ADJACENT).T)
    suspects = (per_day > _TIMES_ADJACENT * adjacent) & (stretch.counts >= _LEAST_CASES)
    if rate is None:
        suspects[[0, -1]] = False
    if suspects.any():
        typical = np.nanmedian(neighbours(np.flatnonzero(suspects), _NEARBY), axis=1)
        counts = stretch.counts[suspects]
        usual = counts * typical / per_day[suspects]
        found[suspects] = (counts > _TIMES_TYPICAL * usual) & (
            counts - usual > _STANDARD_ERRORS * np.sqrt(usual)
        )
    return found
