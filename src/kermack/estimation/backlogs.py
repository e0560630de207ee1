"""Counts that stand far above their neighbours, as when held-back cases are reported at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kermack.arrays import Booleans
from kermack.estimation.stretch import Stretch

_NEIGHBOURS = 3  # on each side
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
    if len(stretch) <= _NEIGHBOURS + 1:
        return found

    def around(values: np.ndarray) -> np.ndarray:
        margin = np.full(_NEIGHBOURS, np.nan)
        return sliding_window_view(np.concatenate([margin, values, margin]), 2 * _NEIGHBOURS + 1)

    middles = stretch.starts + stretch.days / 2
    trend = np.exp(np.clip((rate or 0.0) * (middles[:, None] - around(middles)), -50, 50))
    nearby = around(stretch.per_day) * trend
    adjacent = np.fmax(nearby[:, _NEIGHBOURS - 1], nearby[:, _NEIGHBOURS + 1])
    suspects = (stretch.per_day > _TIMES_ADJACENT * adjacent) & (stretch.counts >= _LEAST_CASES)
    if rate is None:
        suspects[[0, -1]] = False
    if suspects.any():
        typical = np.nanmedian(np.delete(nearby[suspects], _NEIGHBOURS, axis=1), axis=1)
        counts = stretch.counts[suspects]
        usual = counts * typical / stretch.per_day[suspects]
        found[suspects] = (counts > _TIMES_TYPICAL * usual) & (
            counts - usual > _STANDARD_ERRORS * np.sqrt(usual)
        )
    return found
