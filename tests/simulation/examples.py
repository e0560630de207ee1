"""Diseases and populations for the simulator's tests, and how closely samples must agree."""

import numpy as np

import kermack as km

MARKOV = km.Disease(R0=2, latent=km.Exponential(mean=1), infectious=km.Exponential(mean=2))
GENERAL = km.Disease(R0=2, latent=km.LogNormal(mean=5, sd=2), infectious=km.Weibull(mean=4, cv=0.5))
PROFILE = km.Disease(R0=2.5, generation_time=km.Gamma(mean=5, sd=2), dispersion=0.5)
DISEASES = {
    "exponential": MARKOV,
    "general": GENERAL,
    "fixed periods": km.Disease(R0=2, latent=km.Fixed(value=1), infectious=km.Fixed(value=2)),
    "no latency": km.Disease(R0=2, infectious=km.Gamma(mean=3, cv=0.5)),
    "heavy tails": km.Disease(
        R0=2.5, latent=km.Pareto(minimum=0.5, shape=1.3), infectious=km.LogNormal(mean=2, cv=2)
    ),
    "infectivity": km.Disease(
        R0=2, infectious=km.Gamma(mean=3, cv=0.5), infectivity=km.Pareto(minimum=1, shape=3)
    ),
    "paired periods": km.Disease(
        R0=2, periods=km.PairedPeriods(latent=[0, 2, 6], infectious=[5, 2, 1])
    ),
    "generation time": PROFILE,
    "tied generations": km.Disease(R0=3, generation_time=km.Empirical(values=[1, 2])),
    "R0 = 0.5": km.Disease(R0=0.5, latent=km.Fixed(value=1), infectious=km.Exponential(mean=2)),
    "R0 = 20": km.Disease(R0=20, latent=km.Gamma(mean=8, sd=2), infectious=km.Gamma(mean=5, sd=2)),
}

# A sound test strays this many standard errors about once in 150,000 comparisons.
MOST_ERRORS = 4.5


def two_groups(size, **options):
    sizes = [size // 5, size - size // 5]
    return km.Groups(sizes=sizes, contacts=[[8, 4], [1, 5]], names=["young", "old"], **options)


def assert_mean(sample, expected, *, unit=0):
    """Along the first axis. For counts, the error is at least that of one `unit` in one value."""
    error = np.maximum(np.std(sample, axis=0, ddof=1) / np.sqrt(len(sample)), unit / len(sample))
    gap = np.abs(np.mean(sample, axis=0) - expected)
    assert np.all(gap <= MOST_ERRORS * error + 1e-12), (np.mean(sample, axis=0), expected, error)


def assert_same_mean(first, second):
    error = np.sqrt(np.var(first, axis=0) / len(first) + np.var(second, axis=0) / len(second))
    gap = np.abs(np.mean(first, axis=0) - np.mean(second, axis=0))
    assert np.all(gap <= MOST_ERRORS * error + 1e-12), (gap, error)


def assert_distributed(counts, chances):
    """A chi-squared test of whole numbers, with the rare ones pooled."""
    from scipy.special import chdtrc

    seen, expected = np.bincount(counts, minlength=len(chances)), len(counts) * np.asarray(chances)
    assert seen.size == expected.size
    rare = expected < 10
    seen = np.append(seen[~rare], seen[rare].sum())
    expected = np.append(expected[~rare], max(expected[rare].sum(), 1e-9))
    assert chdtrc(seen.size - 1, ((seen - expected) ** 2 / expected).sum()) > 1e-5
