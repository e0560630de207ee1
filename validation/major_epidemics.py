"""Major epidemics from the exact simulator, and the six models of Svensson 2015."""

import itertools
import math
import zlib
from collections.abc import Iterator

import numpy as np

import kermack as km


def _periods(latent: km.Distribution, infectious: km.Distribution) -> km.Disease:
    return km.Disease(R0=2, latent=latent, infectious=infectious)


_MODEL_2 = _periods(km.Exponential(mean=1), km.Exponential(mean=2))
SVENSSON_MODELS = {
    1: km.Disease(R0=2, generation_time=_MODEL_2.generation_time, dispersion=math.inf),
    2: _MODEL_2,
    3: _periods(km.Exponential(mean=2), km.Exponential(mean=1)),
    4: _periods(km.Gamma(shape=2, rate=4), km.Gamma(shape=2, rate=0.6)),
    5: _periods(km.Exponential(mean=1), km.Gamma(shape=2, rate=1)),
    6: _periods(
        km.Mixture(components=[km.Exponential(mean=1), km.Gamma(shape=2, rate=1)], weights=[1, 1]),
        km.Exponential(mean=1),
    ),
}
SVENSSON_POPULATION = 1001  # his n leaves out the index case


def generator_for(name: str) -> np.random.Generator:
    """A stream that belongs to one scenario, whichever others are run."""
    return np.random.default_rng(zlib.crc32(name.encode()))


def major_epidemics(
    disease: km.Disease, runs: int, rng: np.random.Generator, *, population: int, initial: int = 1
) -> Iterator[np.ndarray]:
    """The infection times of the first `runs` outbreaks that infect n**(2/3) more people."""
    outbreaks = (
        km.simulate(disease, population=population, initial=initial, seed=int(rng.integers(2**48)))
        for _ in itertools.count()
    )
    least = initial + (population - initial) ** (2 / 3) + 1e-6
    return itertools.islice((run.infection_times for run in outbreaks if run.total > least), runs)
