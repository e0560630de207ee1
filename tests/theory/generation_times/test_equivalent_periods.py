import math

import numpy as np
import pytest

import kermack as km

TIMES = np.array([0.3, 1.5, 2.5, 4.2, 9, 20])
TWO_HUMPS = km.Mixture(
    components=[km.Gamma(mean=3, sd=0.5), km.Gamma(mean=9, sd=1), km.Uniform(low=1, high=6)]
)
FALLING = km.Mixture(components=[km.Exponential(mean=1), km.Exponential(mean=5)])


def timing(latent, infectious):
    return km.Disease(R0=2, latent=latent, infectious=infectious).generation_time


def assert_produces(disease, g, tolerance=1e-6):
    found = disease.generation_time
    assert found.pdf(TIMES) == pytest.approx(g.pdf(TIMES), abs=tolerance)
    assert found.cdf(TIMES) == pytest.approx(g.cdf(TIMES), abs=tolerance)
    assert (found.mean, found.sd, found.laplace(0.3)) == pytest.approx(
        (g.mean, g.sd, g.laplace(0.3)), rel=1e-8
    )


@pytest.mark.parametrize(
    "g",
    [
        km.Gamma(mean=5, sd=2),
        km.Gamma(shape=1.2, scale=3),
        km.LogNormal(mean=5, sd=3),
        km.Pareto(minimum=2, shape=2.5),
        km.Uniform(low=1, high=3),
        km.PairedPeriods(latent=[1, 2, 7], infectious=[2, 3, 1]).generation_time,
        TWO_HUMPS,
        FALLING,
    ],
    ids=str,
)
def test_the_periods_produce_the_generation_time(g):
    assert_produces(km.disease_from_generation_time(g, R0=2), g)


def test_a_falling_density_needs_no_latent_period():
    disease = km.disease_from_generation_time(FALLING, R0=2)
    assert disease.latent.mean == 0
    assert disease.infectious.sf(TIMES) == pytest.approx(FALLING.pdf(TIMES) / FALLING.pdf(0.0))
    slope = (np.exp(-TIMES) + np.exp(-TIMES / 5) / 25) / 2
    assert disease.infectious.pdf(TIMES) == pytest.approx(slope / 0.6, rel=1e-6)


def test_simulated_cases_infect_at_the_generation_time():
    g = km.Gamma(shape=3, scale=2)
    disease = km.disease_from_generation_time(g, R0=1)
    assert disease.periods.infectious.mean == pytest.approx(1 / g.pdf(4.0))
    run = km.simulate(disease, population=10**9, initial=10_000, generations=1, seed=1)
    for level in (0.1, 0.5, 0.9):
        surplus = (run.infection_times[10_000:] < g.quantile(level)) - level
        by_infector = np.bincount(run.infectors[10_000:], weights=surplus, minlength=10_000)
        assert abs(by_infector.mean()) < 4 * by_infector.std() / 100


def test_svenssons_models_5_and_6_are_equivalent():
    g = timing(km.Exponential(mean=1), km.Gamma(shape=2, scale=1))
    five, six = km.equivalent_diseases(g, R0=2)
    assert six.latent.components == (km.Exponential(mean=1), km.Gamma(shape=2, scale=1))
    assert (five.dispersion, six.dispersion) == (2, 1)
    assert km.growth_rate(six) == pytest.approx(0.32471795724475, abs=3e-9)
    assert six.generation_time.pdf(2.0) == pytest.approx(0.27067056647323, abs=3e-9)


def test_exponential_periods_can_change_places():
    found = km.equivalent_diseases(timing(km.Exponential(mean=1), km.Exponential(mean=2)), R0=2)
    assert [(disease.latent.mean, disease.infectious.mean) for disease in found] == [(1, 2), (2, 1)]


@pytest.mark.parametrize(
    ("g", "count"),
    [
        (km.Gamma(mean=5, sd=2), 1),
        (km.Exponential(mean=2), 1),
        (km.LogNormal(mean=5, sd=3), 1),
        (km.Pareto(minimum=2, shape=2.5), 2),
        (FALLING, 2),
        (timing(km.Exponential(mean=2), km.Fixed(value=3)), 2),
    ],
    ids=str,
)
def test_each_independent_model_produces_the_generation_time(g, count):
    found = km.equivalent_diseases(g, R0=2)
    assert len(found) == count
    for disease in found:
        assert_produces(disease, g)


def test_the_exponential_period_is_short_enough_to_leave_a_density():
    g = km.LogNormal(meanlog=1, sdlog=0.5)
    (disease,) = km.equivalent_diseases(g, R0=2)
    assert disease.infectious.mean == pytest.approx(0.8 * 0.25 * math.exp(1 + 1 - 0.25), rel=1e-4)


@pytest.mark.parametrize("function", [km.disease_from_generation_time, km.equivalent_diseases])
@pytest.mark.parametrize(
    "g", [km.Fixed(value=3), km.Daily(probabilities=[0, 0.5, 0.5]), km.Gamma(mean=3, cv=2)], ids=str
)
def test_no_periods_give_an_unbounded_density(function, g):
    with pytest.raises(km.UndefinedError, match="No periods produce"):
        function(g, R0=2)


@pytest.mark.parametrize("g", [km.Weibull(mean=5, sd=2), TWO_HUMPS], ids=["Weibull", "jump"])
def test_a_density_that_falls_ever_faster_has_no_exponential_period(g):
    with pytest.raises(km.UndefinedError, match="not searched for"):
        km.equivalent_diseases(g, R0=2)
