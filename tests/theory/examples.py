"""Periods, diseases and populations that the theory's tests share."""

import kermack as km

PERIODS = [
    km.Fixed(value=3),
    km.Exponential(mean=3),
    km.Gamma(mean=3, cv=0.01),
    km.Gamma(mean=3, cv=3),
    km.LogNormal(mean=3, cv=1.5),
    km.Weibull(shape=0.6, scale=2),
    km.Weibull(shape=3, scale=4),
    km.Pareto(minimum=1, shape=1.5),
    km.Pareto(minimum=2, shape=4),
    km.Uniform(low=1, high=6),
    km.Empirical(values=[1, 2, 9], weights=[3, 2, 1]),
    km.Mixture(components=[km.Fixed(value=1), km.LogNormal(mean=5, cv=0.5)]),
]
TWO_GROUPS = km.Groups(sizes=[2000, 8000], contacts=[[8, 4], [1, 5]], names=["young", "old"])
APART = km.Groups(sizes=[1000, 1000, 2000], contacts=[[4, 0, 0], [0, 3, 0], [0, 0, 1]])


def sir(R0):
    return km.Disease(R0=R0, infectious=km.Exponential(mean=3))


def one_way():
    """The first group infects the second, which neither sustains itself nor infects back."""
    return km.Groups(sizes=[1000, 1000], contacts=[[4, 0], [2, 1]], names=["source", "sink"])


def paper_entries(reference, *prefixes):
    entries = [entry for entry in reference("papers") if entry["id"].startswith(prefixes)]
    assert entries
    return entries
