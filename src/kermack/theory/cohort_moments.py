"""Raw moments of the expected offspring of people infected at a given time."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from kermack.arrays import Floats
from kermack.distributions.base import Distribution
from kermack.errors import UndefinedError
from kermack.model.periods import IndependentPeriods, Periods
from kermack.theory.averaging import GAUSS_POINTS, panel_edges
from kermack.theory.infection_course import not_isolated, pairs_of
from kermack.theory.integration import Solved, integrate, is_over
from kermack.theory.isolation import IsolatedCases
from kermack.theory.points import Points, blend, points_of
from kermack.theory.time_grid import aligned_step, interpolate

_BULK = np.array([0.9, 0.999])  # quantiles at which to cut, so that the nodes resolve a sharp peak
_FOLLOWED = 1 - 1e-10  # the share of cases that are followed to their end, where affordable
_LONGEST_FOLLOW_UP = 40  # in lengths of a case; after it, transmission is taken as steady
_VALUES_AT_ONCE = 400_000
_MOST_ONSETS = 20_000

Exposure = Callable[[Floats], Floats]


class Cohorts:
    """Those infected up to day `last`, followed beyond the end of the solution if need be."""

    def __init__(self, solved: Solved, last: float) -> None:
        self.model, course = solved.model, solved.model.course
        periods = self.model.disease._periods
        spans = [course.waiting, *([periods.infectious] if periods else [])]
        wanted = sum(span.quantile(_FOLLOWED) for span in spans)
        self._horizon = last + min(wanted, _LONGEST_FOLLOW_UP * course.duration)
        self.unfollowed = 0.0  # the share of the last cohort's transmission that is extrapolated
        is_steady = (
            self.model.seasonality is None
            and max([0.0, *self.model.change_days]) < solved.days
            and is_over(self.model, solved.solution, np.array([solved.days]))[0]
        )
        if is_steady:
            self._horizon = min(self._horizon, solved.days)
        else:
            self.unfollowed = self.model.disease.generation_time.sf(self._horizon - last)
        self.solved = (
            solved if self._horizon <= solved.days else integrate(self.model, self._horizon)
        )

    def moments(self, times: Floats, make_up: Floats, orders: Sequence[int]) -> Floats:
        """Orders by times. `make_up` is times by classes: each cohort's share in each class."""
        classes, rate = self.model.classes, self.model.disease._contact_rate
        finite = [k for k in orders if not self._is_infinite(k)]
        result = np.where(np.isin(orders, finite)[:, None], np.zeros(times.size), np.inf)
        for group in np.unique(classes.group[make_up.any(axis=0)]) if finite else ():
            timed = self._of_average_case(self._exposures[group], times, finite)
            for k, values in zip(finite, timed, strict=True):
                spread = make_up @ (classes.infectiousness**k * (classes.group == group))
                with np.errstate(over="ignore", invalid="ignore"):
                    result[orders.index(k)] += values * spread * _relative_moment(rate, k)
        if not np.isfinite(result[np.isin(orders, finite)]).all():
            raise UndefinedError(f"Moment {max(finite)} is finite, but exceeds 1e308.")
        return result

    def _is_infinite(self, k: int) -> bool:
        disease, isolation = self.model.disease, self.model.plan.isolation
        if self.model.highest_reproduction == 0:
            return False
        if _relative_moment(disease._contact_rate, k) == math.inf or self._activity_diverges(k):
            return True
        periods, changes = disease._periods, self.model.plan.changes
        if periods is None or periods.infectious.moment(k) < math.inf:
            return False
        if changes and changes[-1].factor == 0:
            return False
        if isolation is None or isolation.share < 1:
            return True
        orders = range(k)  # the shorter of two periods has a tail as thin as both together
        if any(
            periods.infectious.moment(j) * isolation.delay.moment(k - j) < math.inf for j in orders
        ):
            return False
        raise UndefinedError(
            f"Both the infectious period and the delay to isolation have such heavy tails that "
            f"moment {k} may be infinite. It cannot be computed."
        )

    def _activity_diverges(self, k: int) -> bool:
        activity, classes = self.model.mixing.activity, self.model.classes
        if activity is None or k <= 2:
            return False
        exact = _relative_moment(activity, k)
        held = classes.share @ (classes.infectiousness * (1 + activity.cv**2)) ** k
        if exact < math.inf and not math.isclose(held, exact, rel_tol=1e-4):
            raise UndefinedError(
                f"Moment {k} rests on levels of activity too rare to compute. Ask for a lower one."
            )
        return exact == math.inf

    @cached_property
    def _exposures(self) -> list[Any]:
        """For each group, the integral over time of the offspring that a case there would have."""
        from scipy.interpolate import PPoly

        model = self.model
        edges = panel_edges(0.0, self._horizon, model.time_scale / 2, model.change_days)
        widths = np.diff(edges)
        times = (edges[:-1] + GAUSS_POINTS[:, None] * widths).ravel()
        rates = model.offspring_rates(times, self.solved.solution.at(times).susceptible)
        rates = rates.reshape(GAUSS_POINTS.size, widths.size, -1)
        powers = np.arange(GAUSS_POINTS.size)[::-1, None]
        coefficients = np.tensordot(np.linalg.inv(np.vander(GAUSS_POINTS)), rates, axes=1)
        coefficients /= (widths**powers)[:, :, None]
        # One more piece, a constant, serves for all later times.
        end = np.array([self._horizon])
        steady = np.zeros((GAUSS_POINTS.size, 1, rates.shape[-1]))
        steady[-1] = model.offspring_rates(end, self.solved.solution.at(end).susceptible)
        if (season := model.seasonality) is not None:
            steady *= np.i0(season.amplitude) / season._factor_at(end)
        coefficients = np.concatenate([coefficients, steady], axis=1)
        edges = np.append(edges, 2 * self._horizon)
        return [PPoly(each.T, edges).antiderivative() for each in coefficients.T]

    def _of_average_case(self, exposure: Exposure, times: Floats, orders: list[int]) -> Floats:
        periods = self.model.disease._periods
        if periods is None:
            return self._over_generation_time(exposure, times, orders)
        if not isinstance(periods, IndependentPeriods):
            return self._over_pairs(periods, exposure, times, orders)
        lengths = _without_negligible(self._lengths(periods.infectious), max(orders))
        from_onset = partial(
            _over_spells, exposure, 0.0, lengths, periods.infectious.mean, orders=orders
        )
        latent = _without_negligible(_nodes(periods.latent), 0)
        if latent.values.size <= 3:
            return np.asarray(sum(w * from_onset(times + x) for x, w in zip(*latent, strict=True)))
        # Tabulating by the time of onset turns a double integral into two single ones.
        last = min(times.max() + latent.values.max(), self._horizon)
        days = self.model.change_days
        kinks = np.subtract.outer(days, [0.0, *periods.infectious._breaks[:10]]).ravel()
        step = aligned_step(max(self.model.time_scale / 8, last / _MOST_ONSETS), kinks)
        table = from_onset(step * np.arange(math.ceil(last / step) + 4)).T
        means = []
        for block in _blocks(times, latent.values.size):
            onsets = np.minimum(block[:, None] + latent.values, last)
            values = interpolate(table, onsets.ravel() / step, kinks[kinks > 0] / step)
            means.append(latent.weights @ values.reshape(*onsets.shape, -1))
        return np.concatenate(means).T

    def _lengths(self, infectious: Distribution) -> Points:
        """How long a case transmits."""
        if (isolation := self.model.plan.isolation) is None:
            return _nodes(infectious)
        cases = IsolatedCases(self.model.disease, isolation)
        cuts = infectious.quantile(_BULK) / infectious.mean / cases.retained
        values, weights = cases.points(cuts)
        return Points(values * cases.retained * infectious.mean, weights)

    def _over_pairs(
        self, periods: Periods, exposure: Exposure, times: Floats, orders: list[int]
    ) -> Floats:
        latent, infectious, weights = pairs_of(periods)
        ends = Points(np.array([np.inf]), np.ones(1))
        if (isolation := self.model.plan.isolation) is not None:
            delays = _without_negligible(points_of(isolation.delay, [isolation.delay.mean]), 0)
            ends = blend([(ends, 1 - isolation.share), (delays, isolation.share)])
        spells = Points(np.minimum.outer(infectious, ends.values), np.outer(weights, ends.weights))
        kept = spells.weights > 1e-13 * spells.weights.max() if isolation else spells.weights > 0
        onsets = np.broadcast_to(latent[:, None], kept.shape)[kept]
        lengths = Points(spells.values[kept], spells.weights[kept])
        return _over_spells(exposure, onsets, lengths, periods.infectious.mean, times, orders)

    def _over_generation_time(self, exposure: Exposure, times: Floats, orders: list[int]) -> Floats:
        """Every case follows the same profile of infectiousness, until it is isolated."""
        timing, isolation = self.model.course.waiting, self.model.plan.isolation
        cuts = [*timing.quantile(_BULK), *(isolation.delay._breaks if isolation else ())]
        ages = np.concatenate([timing._nodes[0], cuts, timing._breaks])
        # Ages closer than this would lose their digits when added to a time.
        grain = 1e-7 * self.model.course.duration
        ages = np.unique(np.round(np.append(0.0, ages[timing.sf(ages) > 1e-16]) / grain)) * grain
        ages = np.union1d(ages, timing.quantile(1 - 1e-15) + grain)
        density = np.diff(timing.cdf(ages)) / np.diff(ages)
        stops = -np.diff(not_isolated(isolation, (ages[1:] + ages[:-1]) / 2), append=0.0)
        means = []
        for block in _blocks(times, ages.size):
            so_far = np.cumsum(np.diff(exposure(block[:, None] + ages)) * density, axis=1)
            means.append([so_far[:, stops > 0] ** k @ stops[stops > 0] for k in orders])
        return np.concatenate(means, axis=1)


def _over_spells(
    exposure: Exposure,
    onsets: Floats | float,
    lengths: Points,
    mean_period: float,
    times: Floats,
    orders: list[int],
) -> Floats:
    """The moments for spells of transmission that begin `onsets` after each time."""
    means = []
    for block in _blocks(times, lengths.values.size):
        starts = block[:, None] + onsets
        offspring = np.abs(exposure(starts + lengths.values) - exposure(starts)) / mean_period
        with np.errstate(over="ignore"):  # the root keeps a rare, huge value within range
            means.append(
                [((offspring * lengths.weights ** (1 / k)) ** k).sum(axis=1) for k in orders]
            )
    return np.concatenate(means, axis=1)


def _blocks(times: Floats, values_each: int) -> list[Floats]:
    return np.array_split(times, min(times.size * values_each // _VALUES_AT_ONCE + 1, times.size))


def _nodes(distribution: Distribution) -> Points:
    return points_of(distribution, distribution.quantile(_BULK).tolist())


def _without_negligible(points: Points, order: int) -> Points:
    """In ascending order, without those that add nothing to the moments up to `order`."""
    values, weights = blend([(points, 1.0)])
    logs = np.log(weights) + order * np.log(np.maximum(values / (points.mean or 1.0), 1.0))
    kept = (weights > 1e-12) | (logs > logs.max() - 26)
    return Points(values[kept], weights[kept])


def _relative_moment(distribution: Distribution | None, k: int) -> float:
    return 1.0 if distribution is None else distribution.moment(k) / distribution.mean**k
