"""Coverage of a fitted period's mean and 95% quantile, with the family left for the fit to find.

The textbook method fits a log-normal to the midpoints of the windows, as if they were exact and
complete, and takes the usual normal intervals.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import kermack as km
from validation.coverage import Interval, Row, measure
from validation.major_epidemics import generator_for

QUANTITIES = ("Mean period", "95% quantile")
_LAST_DAY = 30


@dataclass(frozen=True)
class Scenario:
    name: str
    period: km.Distribution
    size: int
    widest_exposure: int = 0  # days; 0 means that the periods are known exactly
    growth_rate: float | None = None  # of exposures, of which only those with onset so far are seen

    def observe(self, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """The arguments of `fit_period`."""
        if self.growth_rate is not None:
            drawn = 20 * self.size
            exposure = _LAST_DAY - rng.exponential(1 / self.growth_rate, drawn)
            onset = exposure + self.period.sample(drawn, seed=rng)
            seen = np.flatnonzero(onset <= _LAST_DAY)[: self.size]
            return {
                "exposure_start": exposure[seen],
                "onset_start": onset[seen],
                "observed_until": np.array(_LAST_DAY),
            }
        periods = self.period.sample(self.size, seed=rng)
        if not self.widest_exposure:
            return {"exposure_start": np.zeros(self.size), "onset_start": periods}
        days = rng.integers(1, self.widest_exposure + 1, self.size)
        return {
            "exposure_start": np.zeros(self.size),
            "exposure_end": days - 1,
            "onset_start": np.floor(days * rng.random(self.size) + periods),
        }


SCENARIOS = (
    Scenario("Weibull, 15 exact periods", km.Weibull(mean=5, sd=2.5), 15),
    Scenario(
        "Log-normal, 60 cases, exposure in 1 to 7 days, onset by day",
        km.LogNormal(mean=5.5, sd=2.4),
        60,
        widest_exposure=7,
    ),
    Scenario(
        "Gamma, 100 cases, truncated during growth of 0.2 a day",
        km.Gamma(mean=5, sd=2.5),
        100,
        growth_rate=0.2,
    ),
)


def rows(runs: int) -> Iterator[Row]:
    for scenario in SCENARIOS:
        rng = generator_for(scenario.name)
        samples = [scenario.observe(rng) for _ in range(runs)]
        ours = zip(*map(_profiled, samples), strict=True)
        textbook = zip(*map(_from_midpoints, samples), strict=True)
        truths = (scenario.period.mean, scenario.period.quantile(0.95))
        for quantity, truth, one, other in zip(QUANTITIES, truths, ours, textbook, strict=True):
            yield measure(quantity, scenario.name, truth=truth, ours=one, textbook=other)


def _profiled(sample: dict[str, np.ndarray]) -> list[Interval]:
    try:
        fit = km.fit_period(**sample)
    except km.InputError:
        return [None, None]
    return [(e.value, e.lower, e.upper) for e in (fit.mean_estimate, fit.quantile_estimate(0.95))]


def _from_midpoints(sample: dict[str, np.ndarray]) -> list[Interval]:
    exposure = (sample["exposure_start"] + sample.get("exposure_end", sample["exposure_start"])) / 2
    periods = sample["onset_start"] - exposure
    logs = np.log(periods[periods > 0])
    mean, variance, z = logs.mean(), logs.var(ddof=1), 1.6449
    estimates = (
        (mean + variance / 2, variance * (1 + variance / 2)),
        (mean + z * math.sqrt(variance), variance * (1 + z**2 / 2)),
    )
    return [
        tuple(np.exp(value + 1.96 * math.sqrt(spread / logs.size) * np.array([0, -1, 1])))
        for value, spread in estimates
    ]
