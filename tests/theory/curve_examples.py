"""Epidemics that the tests of curves and case reproductive numbers share."""

from functools import cache

import numpy as np

import kermack as km

FLU = km.Disease(R0=2, latent=km.Gamma(mean=2, sd=1), infectious=km.Gamma(mean=3, cv=0.5))
TABLE = km.Daily(probabilities=[0.1, 0.2, 0.4, 0.3])
PAIRS = km.PairedPeriods(latent=[1, 2, 3.5], infectious=[4, 2, 1])
COUPLED = km.CoupledPeriods(latent=km.Gamma(mean=2, cv=0.6), end=km.Gamma(mean=5, cv=0.4))
LOCKDOWN = [km.TransmissionChange(day=12, factor=0.4), km.TransmissionChange(day=25, factor=1.2)]


def disguised(distribution):
    """The same distribution, in a form for which no fast path exists."""
    return km.Mixture(components=[distribution])


@cache
def supplement_run(beta0, stages=1, kappa=0, sigma=0, alpha=0):
    """A run of the supplement on case reproductive numbers, whose sigma is per stage."""
    return km.solve(
        km.Disease(R0=beta0, infectious=km.Gamma(shape=stages, rate=stages)),
        days=200 if alpha else 100,
        initial_fraction=1e-9,
        seasonality=km.Seasonality(amplitude=alpha, period=60),
        waning=stages * sigma,
        nonlinearity=kappa,
    )


def assert_mean_is(expected, runs, *, errors=4.5):
    """Each column's mean lies within so many of its standard errors, which must be telling."""
    runs = np.asarray(runs, dtype=float)
    standard_error = runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
    assert np.all(np.abs(runs.mean(axis=0) - expected) <= errors * standard_error)
    assert np.all(standard_error < 0.04 * np.abs(expected))
