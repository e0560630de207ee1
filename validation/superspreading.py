"""Coverage of R, k and the share of cases that cause 80% of transmission.

Beside R and k stand Wald intervals: the estimate plus and minus 1.96 standard errors from the
curvature of the likelihood. For data without zeros, the textbook method ignores that.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

import kermack as km
from validation.coverage import Interval, Row, measure
from validation.major_epidemics import generator_for
from validation.wald import covariance

QUANTITIES = ("R", "Dispersion k", "Share causing 80%")


@dataclass(frozen=True)
class Scenario:
    observed: str  # "cases", "cases without zeros" or "clusters"
    size: int
    R: float
    k: float

    @property
    def name(self) -> str:
        return f"{self.size} {self.observed}, R {self.R:g}, k {self.k:g}"

    def offspring(self, cases: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """How many people each of these sets of cases infects."""
        if self.k == math.inf:
            return rng.poisson(self.R * cases)
        return rng.poisson(rng.gamma(self.k * cases, self.R / self.k))

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        if self.observed == "cases without zeros":
            counts = self.offspring(np.ones(20 * self.size), rng)
            return counts[counts > 0][: self.size]
        if self.observed == "cases":
            return self.offspring(np.ones(self.size), rng)
        sizes = generation = np.ones(self.size, dtype=int)
        while generation.any():
            generation = self.offspring(generation, rng)
            sizes = sizes + generation
        return sizes

    def fit(self, data: np.ndarray, *, ignore_truncation: bool = False) -> km.OffspringFit:
        if self.observed == "clusters":
            return km.fit_clusters(data)
        truncated = self.observed == "cases without zeros" and not ignore_truncation
        return km.fit_offspring(data, zero_truncated=truncated)

    def log_likelihood(self, data: np.ndarray) -> Callable[[float, float], float]:
        cases, infected = (data, data - 1) if self.observed == "clusters" else (1, data)
        return lambda R, k: stats.nbinom.logpmf(infected, cases * k, k / (k + R)).sum()


SCENARIOS = (
    Scenario("cases", 150, 1, 0.2),
    Scenario("cases", 30, 2, 0.2),
    Scenario("cases", 100, 2, math.inf),
    Scenario("cases without zeros", 100, 2, 1),
    Scenario("clusters", 55, 0.5, 0.25),
)


def true_share(R: float, k: float, transmission: float = 0.8) -> float:
    """The share of cases that cause this much transmission, by adding them up from the top."""
    counts = np.arange(5000, 0, -1)
    shares = (stats.poisson(R) if k == math.inf else stats.nbinom(k, k / (k + R))).pmf(counts)
    return float(np.interp(transmission, np.cumsum(shares * counts) / R, np.cumsum(shares)))


def rows(runs: int) -> Iterator[Row]:
    for scenario in SCENARIOS:
        rng = generator_for(scenario.name)
        results = [_intervals(scenario, scenario.sample(rng)) for _ in range(runs)]
        truths = (scenario.R, scenario.k, true_share(scenario.R, scenario.k))
        for index, (quantity, truth) in enumerate(zip(QUANTITIES, truths, strict=True)):
            ours, textbook = zip(*(result[index] for result in results), strict=True)
            textbook = textbook if any(textbook) else None
            with np.errstate(invalid="ignore"):  # an infinite k may be estimated as infinite
                yield measure(quantity, scenario.name, truth=truth, ours=ours, textbook=textbook)


def _intervals(scenario: Scenario, data: np.ndarray) -> list[tuple[Interval, Interval]]:
    try:
        fit = scenario.fit(data)
    except km.InputError:
        return [(None, None)] * len(QUANTITIES)
    ours = [(e.value, e.lower, e.upper) for e in (fit.R, fit.dispersion, fit.share_causing())]
    if scenario.observed == "cases without zeros":
        fit = scenario.fit(data, ignore_truncation=True)
    return list(zip(ours, [*_wald(scenario, data, fit), None], strict=True))


def _wald(scenario: Scenario, data: np.ndarray, fit: km.OffspringFit) -> list[Interval]:
    R, k = fit.R.value, fit.dispersion.value
    if k == math.inf:  # on the edge: Poisson errors for R, and any k
        cases = data.sum() if scenario.observed == "clusters" else data.size
        errors = [math.sqrt(R / cases), math.inf]
    else:
        errors = np.sqrt(np.diag(covariance(scenario.log_likelihood(data), R, k))).tolist()
    return [
        (value, value - 1.96 * error, value + 1.96 * error) if error < math.inf else (k, 0, k)
        for value, error in zip((R, k), errors, strict=True)
    ]
