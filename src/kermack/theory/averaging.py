"""Averages over a window of an epidemic, weighted by incidence or by time."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
from numpy.polynomial.legendre import leggauss

from kermack import checks
from kermack.arrays import Floats
from kermack.errors import InputError, UndefinedError, unknown_name
from kermack.theory.trajectory import Trajectory

Weights = Literal["incidence", "time"]

GAUSS_POINTS, GAUSS_WEIGHTS = (leggauss(5)[0] + 1) / 2, leggauss(5)[1] / 2  # on (0, 1)
_MOST_PANELS = 4000
_MOST_BREAKS = 40


def checked_window(trajectory: object, window: object, weights: object) -> tuple[float, float]:
    if not isinstance(trajectory, Trajectory):
        raise InputError(
            f"trajectory must be what solve returns, got {trajectory!r:.80}. For a simulated "
            "outbreak use realised_reproduction."
        )
    if weights not in get_args(Weights):
        raise unknown_name("weights", weights, get_args(Weights))
    days = trajectory._solved.days
    if window is None:
        return 0.0, days
    start, end = day_window(window)
    if end > days:
        raise InputError(
            f"window ends on day {end:g}, but the epidemic was solved to day {days:g}. Shorten "
            "it, or solve with more days=."
        )
    return start, end


def day_window(window: object) -> tuple[float, float]:
    days = list(window) if isinstance(window, tuple | list | np.ndarray) else []
    if len(days) == 2:
        start, end = (checks.non_negative("Each end of window", day) for day in days)
        if start < end:
            return start, end
    raise InputError(
        f"window must be a day and a later one, such as (100, 160), got {window!r:.80}."
    )


def panel_edges(start: float, end: float, width: float, breaks: Iterable[float]) -> Floats:
    """Edges of panels no wider than `width`, unless they would be too many, cut at the breaks."""
    width = max(width, (end - start) / _MOST_PANELS)
    walls = sorted({start, end, *(time for time in breaks if start < time < end)})
    runs = [np.linspace(a, b, math.ceil((b - a) / width) + 1)[1:] for a, b in pairwise(walls)]
    return np.concatenate([[start], *runs])


def window_nodes(
    trajectory: Trajectory, window: tuple[float, float], weights: Weights
) -> tuple[Floats, Floats]:
    """Times, and for each the days or the share of people that it stands for."""
    model = trajectory._solved.model
    if model.course.is_pulsed:
        raise InputError(
            f"The generation time {model.disease.generation_time} puts infections on single "
            "instants, so transmission has no rate to average. Give a continuous generation time, "
            "or use realised_reproduction on a simulated outbreak."
        )
    lags = np.array([0.0, *model.course.breaks[:_MOST_BREAKS]])
    days = np.array([0.0, *model.change_days])
    # Incidence may change on any scale just after the start: it is infinite there, or the most
    # active people are used up.
    at_first = model.time_scale * 0.25 ** np.arange(1, 12)
    breaks = [*np.add.outer(days, lags).ravel(), *np.subtract.outer(days, lags).ravel(), *at_first]
    edges = panel_edges(*window, 2 * model.time_scale, breaks)
    widths = np.diff(edges)[:, None]
    times = (edges[:-1, None] + widths * GAUSS_POINTS).ravel()
    spans = (widths * GAUSS_WEIGHTS).ravel()
    return times, spans if weights == "time" else spans * trajectory.at(times).incidence


def normalised(weights: Floats, window: tuple[float, float]) -> Floats:
    if not weights.sum() > 0:
        raise UndefinedError(
            f"Nobody is infected from day {window[0]:g} to {window[1]:g}, so there is nothing to "
            "average by incidence. Choose another window=, or weights='time'."
        )
    return np.asarray(weights / weights.sum())


def shown_times(trajectory: Trajectory, window: tuple[float, float]) -> Floats:
    """The trajectory's own times within the window, and the window's ends."""
    times = trajectory.times
    return np.union1d(times[(times > window[0]) & (times < window[1])], window)
