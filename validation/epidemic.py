"""Coverage of the intervals from a whole epidemic.

Beside them stand the estimate plus and minus 1.96 of the standard errors that Poisson contacts
alone give, and for the growth rate a Poisson regression on the first tenth of the cases.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import kermack as km
from validation.coverage import Interval, Row, measure
from validation.major_epidemics import (
    SVENSSON_MODELS,
    SVENSSON_POPULATION,
    generator_for,
    major_epidemics,
)
from validation.outbreaks import GENERATION_TIME

QUANTITIES = ("R0", "Mean generation time", "Growth rate", "Laplace transform at r / 2")


@dataclass(frozen=True)
class Scenario:
    name: str
    disease: km.Disease
    population: int
    initial: int = 1
    step: int | None = None  # days to a count; without it the times are exact


def _disease(R0: float, dispersion: float = 1.0) -> km.Disease:
    return km.Disease(R0=R0, generation_time=GENERATION_TIME, dispersion=dispersion)


SCENARIOS = (
    *(
        Scenario(f"Svensson's model {n}", SVENSSON_MODELS[n], SVENSSON_POPULATION)
        for n in (1, 2, 4)
    ),
    Scenario("R0 1.3, 5,000 people", _disease(1.3), 5000),
    Scenario("R0 4, 1,000 people", _disease(4), 1000),
    Scenario("R0 2, k 0.2, 1,000 people", _disease(2, 0.2), 1000),
    Scenario("R0 2, 100 people", _disease(2), 100),
    Scenario("R0 2, 1,000 people, 10 initial cases", _disease(2), 1000, initial=10),
    Scenario("R0 2, 1,000 people, daily counts", _disease(2), 1000, step=1),
    Scenario("R0 2, 1,000 people, weekly counts", _disease(2), 1000, step=7),
)


def rows(runs: int) -> Iterator[Row]:
    for scenario in SCENARIOS:
        disease, rng = scenario.disease, generator_for(scenario.name)
        rate = km.growth_rate(disease)
        generation_time = disease.generation_time
        truths = (disease.R0, generation_time.mean, rate, generation_time.laplace(rate / 2))
        epidemics = major_epidemics(
            disease, runs, rng, population=scenario.population, initial=scenario.initial
        )
        results = [_intervals(scenario, times, rate / 2, rng) for times in epidemics]
        for index, (quantity, truth) in enumerate(zip(QUANTITIES, truths, strict=True)):
            ours, textbook = zip(*(result[index] for result in results), strict=True)
            yield measure(quantity, scenario.name, truth=truth, ours=ours, textbook=textbook)


def _intervals(
    scenario: Scenario, times: np.ndarray, s: float, rng: np.random.Generator
) -> list[tuple[Interval, Interval]]:
    data = times
    if step := scenario.step:  # an epidemic starts at any time within a day or week
        data = km.Cases(counts=np.bincount((times / step + rng.random()).astype(int)), step=step)
    try:
        fit = km.estimate_from_epidemic(
            data, population=scenario.population, dispersion=scenario.disease.dispersion
        )
    except km.InputError:
        return [(None, None)] * len(QUANTITIES)

    def beside_poisson(found: km.Estimate, variance: km.VarianceParts) -> tuple[Interval, Interval]:
        return _ends(found), _normal(found.value, math.sqrt(variance.contacts))

    return [
        beside_poisson(fit.R0, fit.R0_variance),
        beside_poisson(fit.mean_generation_time, fit.mean_generation_time_variance),
        (_ends(fit.growth_rate), _early_regression(times)),
        beside_poisson(fit.laplace(s), fit.laplace_variance(s)),
    ]


def _ends(estimate: km.Estimate) -> Interval:
    return estimate.value, estimate.lower, estimate.upper


def _normal(value: float, sd: float) -> Interval:
    return value, value - 1.96 * sd, value + 1.96 * sd


def _early_regression(times: np.ndarray) -> Interval:
    days = math.ceil(times[times.size // 10])
    try:
        cases = km.Cases(counts=np.bincount(times[times < days].astype(int), minlength=days))
        return _ends(km.estimate_growth(cases, window=(0, days - 1), method="poisson"))
    except km.InputError:
        return None
