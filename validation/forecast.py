"""Coverage of forecast bands, on outbreaks from the exact simulator.

Each outbreak is cut once it has enough cases, and the next 14 days are forecast from what came
before. Counts are whole, so a band that includes its ends covers a little more than it claims.
"""

import dataclasses
from collections.abc import Iterator

import numpy as np

import kermack as km
from validation.coverage import Row, measure
from validation.outbreaks import DELAY, Scenario

SEED = 3
DAYS = 14
# Each scenario, with the cases after which it is cut. It goes on well beyond them.
CUTS = (
    (Scenario(name="R 2, k 1, from 100 cases", cases=4000), 100),
    (Scenario(name="R 1.3, k 0.2, from 300 cases", R0=1.3, dispersion=0.2, cases=4000), 300),
    (Scenario(name="R 0.8, k 1, about 1,000 cases", R0=0.8, cases=1000, days=42), None),
    (
        Scenario(
            name="R 1.3, weekdays and 30% noise", R0=1.3, weekdays=True, noise=0.3, cases=6000
        ),
        1000,
    ),
    (Scenario(name="R 1.3, weekly totals", R0=1.3, step=7, cases=5000), 500),
    (Scenario(name="R 1.3, recent days incomplete", R0=1.3, still_to_come=DELAY, cases=4000), 500),
)


def rows(runs: int, seed: int = SEED) -> Iterator[Row]:
    rng = np.random.default_rng([seed, 2])
    for scenario, cut in CUTS:
        truths, bands = [], []
        disease = scenario.disease
        for whole in dataclasses.replace(scenario, still_to_come=None).outbreaks(runs, seed):
            past, future = _split(whole, cut, scenario.still_to_come, rng)
            truths.append((future.sum(), future[-1]))
            bands.append(_bands(past, disease, scenario.still_to_come, rng))
        for column, name in enumerate((f"total of {DAYS} days", "last count")):
            yield measure(
                f"Forecast, {name}",
                scenario.name,
                truth=np.array(truths)[:, column],
                ours=[band[column] for band in bands],
            )


def _split(
    whole: km.Cases, cut: int | None, delay: km.Distribution | None, rng: np.random.Generator
) -> tuple[km.Cases, np.ndarray]:
    ahead = DAYS // whole.step
    end = whole.counts.size - ahead
    if cut is not None:
        end = min(end, int(np.searchsorted(np.cumsum(whole.counts), cut)) + 1)
    past = whole.counts[:end].astype(int)
    if delay is not None:
        onsets = np.repeat(np.arange(end), past)
        known = onsets + rng.random(onsets.size) + delay.sample(onsets.size, seed=rng) < end
        past = np.bincount(onsets[known], minlength=end)
    return km.Cases(counts=past, step=whole.step), whole.counts[end : end + ahead]


def _bands(
    past: km.Cases, disease: km.Disease, delay: km.Distribution | None, rng: np.random.Generator
) -> tuple:
    seed = int(rng.integers(2**48))
    try:
        result = km.forecast(past, days=DAYS, disease=disease, reporting_delay=delay, seed=seed)
    except km.InputError:
        return None, None
    total = result.total
    return (total.value, total.lower, total.upper), (
        result.value[-1],
        result.lower[-1],
        result.upper[-1],
    )
