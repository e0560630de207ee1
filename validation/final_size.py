"""Coverage of R0 from a final size, beside the binomial interval of the attack rate."""

import math
from collections.abc import Iterator

import numpy as np

import kermack as km
from validation.coverage import Interval, Row, measure
from validation.major_epidemics import generator_for
from validation.outbreaks import GENERATION_TIME

# R0, dispersion, people, the share of them who are susceptible, and initial cases.
SCENARIOS = (
    (1.3, 1, 5000, 1.0, 1),
    (2, math.inf, 1000, 1.0, 1),
    (2, 1, 1000, 1.0, 1),
    (2, 0.2, 1000, 1.0, 1),
    (2, 1, 50, 1.0, 1),
    (5, 1, 500, 1.0, 1),
    (4, 1, 1000, 0.5, 1),
    (1.5, 1, 1000, 1.0, 50),
)


def rows(runs: int) -> Iterator[Row]:
    for R0, dispersion, people, susceptible, initial in SCENARIOS:
        name = f"R0 {R0:g}, k {dispersion:g}, {people:,} people"
        name += f", {1 - susceptible:.0%} immune" if susceptible < 1 else ""
        name += f", {initial} initial cases" if initial > 1 else ""
        disease = km.Disease(R0=R0, generation_time=GENERATION_TIME, dispersion=dispersion)
        totals = _major_totals(name, disease, people, susceptible, initial, runs)
        fits = (
            km.estimate_from_final_size(
                infected=total,
                population=people,
                susceptible=susceptible,
                dispersion=dispersion,
                initial=initial if initial > 1 else None,
            )
            for total in totals
        )
        yield measure(
            "R0",
            name,
            truth=R0,
            ours=[(fit.value, fit.lower, fit.upper) for fit in fits],
            textbook=[binomial_interval(total, people, susceptible) for total in totals],
        )


def _major_totals(
    name: str, disease: km.Disease, people: int, susceptible: float, initial: int, runs: int
) -> list[int]:
    at_risk = round(people * susceptible)
    population = (
        km.Groups(
            sizes=[at_risk, people - at_risk],
            contacts=[[susceptible, 1 - susceptible]] * 2,
            susceptibility=[1, 0],
            names=["susceptible", "immune"],
        )
        if susceptible < 1
        else people
    )
    rng, totals = generator_for(name), np.empty(0, dtype=int)
    while totals.size < runs:
        batch = km.simulate_many(
            disease,
            population=population,
            initial={"susceptible": initial} if susceptible < 1 else initial,
            runs=runs,
            seed=int(rng.integers(2**48)),
            workers=1,
        )
        totals = np.append(totals, batch.totals[batch.is_major])
    return totals[:runs].tolist()


def binomial_interval(infected: int, people: int, susceptible: float = 1.0) -> Interval:
    """The normal interval of the attack rate, put through the final-size equation."""
    at_risk = people * susceptible
    share = infected / at_risk
    reach = 1.96 * math.sqrt(share * (1 - share) / at_risk)
    value, lower, upper = (
        -math.log1p(-z) / (z * susceptible) if z < 1 else math.inf
        for z in (share, share - reach, share + reach)
    )
    return value, lower, upper
