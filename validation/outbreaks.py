"""Outbreaks from the exact simulator, reported in the ways that real ones are."""

import itertools
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import kermack as km

GENERATION_TIME = km.Gamma(mean=5, sd=2)
DELAY = km.Gamma(mean=5, sd=3)
WEEKDAY_FACTORS = np.array([1.3, 1.25, 1.15, 1.1, 1.0, 0.7, 0.5])
_UNLIMITED = 10**9  # people; too many for an outbreak here to use up
_SETTLING_DAYS = 20  # until the generations of a mass introduction have run together


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A disease, how much of its outbreak is seen, and how that is reported.

    A growing outbreak starts from one case. It is kept if it reaches `cases` reported cases, and
    is seen until the end of that day or week. A declining one is seen for `days` days, in which
    about `cases` are expected.
    """

    name: str
    R0: float = 2.0
    dispersion: float = 1.0
    cases: int = 500
    days: int = 28
    population: int | None = None  # if given, the whole epidemic in so many people is seen
    reported: float = 1.0  # the share of cases
    delay: km.Distribution | None = None  # cases are dated by report, this long after infection
    still_to_come: km.Distribution | None = None  # dated by infection, but known only this late
    weekdays: bool = False
    noise: float = 0.0  # the cv of a factor on each day's count
    step: int = 1  # days to a count
    missing: float = 0.0  # the share of days left blank
    skipped: float = 0.0  # the share of days whose cases come with the next report
    unseen: int = 0  # cases before the series starts

    @property
    def disease(self) -> km.Disease:
        return km.Disease(R0=self.R0, generation_time=GENERATION_TIME, dispersion=self.dispersion)

    @property
    def growth_rate(self) -> float:
        """The true rate, while susceptibles last."""
        return (self.R0 ** (GENERATION_TIME.cv**2) - 1) / GENERATION_TIME.scale

    @property
    def completely_reported(self) -> bool:
        return (
            self.reported == 1
            and self.delay is None
            and self.still_to_come is None
            and not (self.weekdays or self.noise or self.missing)
        )

    def true_R(self, cases: km.Cases) -> np.ndarray:
        """The reproduction number in the middle of each period of one of its outbreaks."""
        if self.population is None:
            return np.full(cases.counts.size, self.R0)
        return self.R0 * (1 - (np.cumsum(cases.counts) - cases.counts / 2) / self.population)

    def outbreaks(self, runs: int, seed: int = 0) -> list[km.Cases]:
        """The first `runs` outbreaks that are large enough. Days are numbered from 0."""
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
        daily = itertools.islice(self._daily_counts(rng), runs)
        return [self._as_published(counts, rng) for counts in daily]

    def _daily_counts(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        disease = self.disease
        observe = self._whole if self.population else self._rise if self.R0 > 1 else self._decline
        while True:
            if (counts := observe(disease, rng)) is not None:
                yield counts

    def _whole(self, disease: km.Disease, rng: np.random.Generator) -> np.ndarray | None:
        run = km.simulate(disease, population=self.population, seed=_seed(rng))
        if run.final_size < 0.1:
            return None
        times = run.infection_times + rng.random()
        return self._count(times, int(times[-1]) + 1, rng)

    def _decline(self, disease: km.Disease, rng: np.random.Generator) -> np.ndarray:
        rate, end = self.growth_rate, _SETTLING_DAYS + self.days
        per_initial_case = (math.exp(rate * end) - math.exp(rate * _SETTLING_DAYS)) / rate
        initial = round(self.cases / self.reported * GENERATION_TIME.mean / per_initial_case)
        run = km.simulate(
            disease, population=_UNLIMITED, initial=initial, until=end, seed=_seed(rng)
        )
        return self._count(run.infection_times, end, rng)[_SETTLING_DAYS:]

    def _rise(self, disease: km.Disease, rng: np.random.Generator) -> np.ndarray | None:
        wanted = self.cases + self.unseen
        lag = sum(wait.mean for wait in (self.delay, self.still_to_come) if wait is not None)
        margin = 1.5 * math.exp(self.growth_rate * (lag + self.step + 1))
        most = int(margin * wanted / self.reported) + 400
        run = km.simulate(disease, population=_UNLIMITED, max_cases=most, seed=_seed(rng))
        if run.total < wanted:
            return None
        times = run.infection_times + rng.random()
        # The day on which the simulation was stopped is incomplete.
        days = int(times[-1]) + (0 if run.total >= most else 30)
        counts = self._count(times, days, rng)
        counts = np.append(np.zeros(rng.integers(self.step)), counts)  # weeks start on any day
        totals = np.cumsum(counts)
        first = int(np.searchsorted(totals, self.unseen)) + 1 if self.unseen else 0
        end = -(-(int(np.searchsorted(totals, wanted)) + 1) // self.step) * self.step
        if end > counts.size:
            return None
        if self.still_to_come is None:
            return counts[first:end]
        known = times + self.still_to_come.sample(times.size, seed=rng) < end
        return self._count(times[known], end, rng)[first:]

    def _count(self, times: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
        if self.reported < 1:
            times = times[rng.random(times.size) < self.reported]
        if self.delay is not None:
            times = times + self.delay.sample(times.size, seed=rng)
        return np.bincount(times[times < days].astype(int), minlength=days).astype(float)

    def _as_published(self, counts: np.ndarray, rng: np.random.Generator) -> km.Cases:
        if self.weekdays:
            factors = WEEKDAY_FACTORS[(np.arange(counts.size) + rng.integers(7)) % 7]
            counts = np.floor(counts * factors + rng.random(counts.size))
        if self.noise:
            factors = rng.gamma(self.noise**-2, self.noise**2, counts.size)
            counts = np.floor(counts * factors + rng.random(counts.size))
        if self.missing:
            counts[1:-1][rng.random(counts.size - 2) < self.missing] = np.nan
        if self.skipped:
            starts = np.flatnonzero(np.append(True, rng.random(counts.size - 1) >= self.skipped))
            days = np.diff(starts, append=counts.size)
            return km.Cases(counts=np.add.reduceat(counts, starts), dates=starts, days=days)
        whole = counts[: counts.size // self.step * self.step]
        return km.Cases(counts=whole.reshape(-1, self.step).sum(axis=1), start=0, step=self.step)


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**48))


def _plain(R0: float, dispersion: float, cases: int) -> Scenario:
    spread = "Poisson" if dispersion == math.inf else f"k {dispersion:g}"
    name = f"R {R0:g}, {spread}, {cases:,} cases"
    return Scenario(name=name, R0=R0, dispersion=dispersion, cases=cases)


GROWING = tuple(
    itertools.starmap(_plain, itertools.product((1.3, 2, 3), (math.inf, 1, 0.2), (100, 500, 5000)))
)
DECLINING = (_plain(0.7, 1, 100), _plain(0.7, 1, 500), _plain(0.7, 0.2, 500), _plain(0.9, 1, 5000))
# Unless the name says otherwise: R 2, k 1, 500 cases.
REPORTING = (
    Scenario(name="Delay, 30% reported", reported=0.3, delay=DELAY),
    Scenario(name="Weekday effects", weekdays=True),
    Scenario(name="Weekday effects, 5,000 cases", weekdays=True, cases=5000),
    Scenario(name="Daily noise of 30%", noise=0.3),
    Scenario(name="Daily noise of 30%, 5,000 cases", noise=0.3, cases=5000),
    Scenario(name="Weekly totals", step=7),
    Scenario(name="Weekly totals, R 1.3, 5,000 cases", step=7, R0=1.3, cases=5000),
    Scenario(name="20% of days blank", missing=0.2),
    Scenario(name="No report on 30% of days", skipped=0.3),
    Scenario(name="Starts after 200 cases, 2,000 seen", unseen=200, cases=2000),
    Scenario(name="Recent days incomplete", still_to_come=DELAY),
)
PEAKING = (
    Scenario(name="Whole epidemic in 10,000", population=10_000),
    Scenario(name="Whole epidemic in 100,000", population=100_000),
    Scenario(name="Whole epidemic in 10,000, R 3, k 0.2", population=10_000, R0=3, dispersion=0.2),
    Scenario(name="Whole epidemic in 30,000, R 1.3", population=30_000, R0=1.3),
)
SCENARIOS = GROWING + DECLINING + REPORTING + PEAKING
