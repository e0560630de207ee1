"""The textbook covariance of two maximum-likelihood estimates."""

from collections.abc import Callable

import numpy as np


def covariance(log_likelihood: Callable[[float, float], float], x: float, y: float) -> np.ndarray:
    """Minus the inverse of the second derivatives at the peak, which has x and y above 0."""
    dx, dy = 1e-3 * x, 1e-3 * y

    def at(i: int, j: int) -> float:
        return log_likelihood(x + i * dx, y + j * dy)

    peak = at(0, 0)
    xx, yy = at(1, 0) + at(-1, 0) - 2 * peak, at(0, 1) + at(0, -1) - 2 * peak
    xy = (at(1, 1) + at(-1, -1) - 2 * peak - xx - yy) / 2
    return -np.linalg.pinv([[xx, xy], [xy, yy]]) * np.outer([dx, dy], [dx, dy])
