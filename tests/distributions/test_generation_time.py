import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import kermack as km


def generation_time(latent, infectious):
    return km.Disease(R0=2, latent=latent, infectious=infectious).generation_time


PAIRS = [
    (None, km.Fixed(value=3)),
    (km.Fixed(value=2), km.Gamma(mean=3, cv=2)),
    (km.Gamma(mean=2, cv=2), km.Fixed(value=3)),
    (km.LogNormal(mean=5, sd=2), km.Weibull(mean=4, cv=0.5)),
    (km.Gamma(mean=7, cv=0.01), km.Gamma(mean=2, cv=0.01)),
    (km.Uniform(low=1, high=2), km.Pareto(minimum=1, shape=6)),
    (km.Exponential(mean=1), km.Empirical(values=[1, 2, 7])),
    (km.Exponential(mean=1), km.parse_distribution("3*uniform:low=1,high=2+1*fixed:value=6")),
]
pairs = pytest.mark.parametrize(("latent", "infectious"), PAIRS, ids=repr)


def test_exponential_periods_match_the_closed_form_far_into_the_tail():
    g = generation_time(km.Exponential(mean=1), km.Exponential(mean=2))
    t = np.array([1e-4, 0.5, 3, 20, 100])
    slow, fast = np.exp(-t / 2), np.exp(-t)
    assert g.pdf(t) == pytest.approx(slow - fast, rel=1e-9, abs=0)
    assert g.sf(t) == pytest.approx(2 * slow - fast, rel=1e-9, abs=0)
    assert g.cdf(t) == pytest.approx(np.expm1(-t / 2) ** 2, rel=1e-9, abs=0)
    assert (g.mean, g.variance) == pytest.approx((3, 5))
    assert g.quantile(0.25) == pytest.approx(2 * math.log(2), rel=1e-10)
    assert g.laplace([-0.4, 0.1]) == pytest.approx([1 / (0.6 * 0.2), 1 / (1.1 * 1.2)])
    assert g.laplace(-0.5) == math.inf


@pytest.mark.parametrize("s", [1e-14, 1e-7, 1e-3, -1e-9, 0.5, 300])
def test_transform_keeps_its_digits(s):
    g = generation_time(None, km.Gamma(shape=2.5, scale=2))
    with mp.workdps(60):
        exact = mp.log((1 - (1 + 2 * mp.mpf(s)) ** -2.5) / (5 * mp.mpf(s)))
    assert g.log_laplace(s) == pytest.approx(float(exact), rel=1e-11, abs=0)


@pairs
def test_sampler_is_length_biased(latent, infectious):
    g = generation_time(latent, infectious)
    drawn = g.sample(3_000, seed=5)
    assert stats.kstest(drawn, g.cdf).pvalue > 1e-4
    assert abs(drawn.mean() - g.mean) < 4 * g.sd / math.sqrt(drawn.size)


@pairs
def test_density_whole_days_and_moments_agree(latent, infectious):
    g = generation_time(latent, infectious)
    cuts = np.array([0, 1, 2, 3, 4, 5, 6, 7, 7.5])
    mass = integrate.tanhsinh(g.pdf, cuts[:-1], cuts[1:], atol=1e-10).integral.sum()
    assert mass == pytest.approx(g.cdf(7.5), abs=1e-8)
    table = g.discretize(500)
    assert table @ np.arange(500) == pytest.approx(g.mean, rel=1e-6)


def test_infinite_moments_are_reported():
    assert generation_time(None, km.Pareto(minimum=1, shape=1.5)).mean == math.inf
    heavy = generation_time(None, km.Pareto(minimum=1, shape=2.5))
    assert (heavy.mean, heavy.sd) == (pytest.approx(1.5), math.inf)
