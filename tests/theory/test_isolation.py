import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import kermack as km
from tests.theory import oracles
from tests.theory.examples import sir

LATENT = km.Gamma(mean=2, cv=0.5)


def assert_alike(disease, isolation, twin):
    """`twin` has the isolation built into its periods."""
    for function in (
        km.reproduction_number,
        km.outbreak_probability,
        km.growth_rate,
        km.final_size,
    ):
        assert function(disease, controls=isolation) == pytest.approx(
            function(twin), rel=1e-8, abs=0
        )
    assert km.infectivity_cv(disease, controls=isolation) == pytest.approx(km.infectivity_cv(twin))
    np.testing.assert_allclose(
        km.final_size_distribution(disease, population=60, controls=isolation),
        km.final_size_distribution(twin, population=60),
        atol=1e-11,
    )


@pytest.mark.parametrize("R", [0.3, 1.0001, 2, 50])
@pytest.mark.parametrize("share", [0.4, 1])
def test_the_first_of_two_exponentials_is_exponential(share, R):
    period = km.Mixture(
        components=[km.Exponential(mean=3), km.Exponential(mean=1.2)], weights=[1 - share, share]
    )
    assert_alike(
        km.Disease(R0=R * 3 / period.mean, latent=LATENT, infectious=km.Exponential(mean=3)),
        km.Isolation(share=share, delay=km.Exponential(mean=2)),
        km.Disease(R0=R, latent=LATENT, infectious=period),
    )


@pytest.mark.parametrize("R0", [0.5, 4])
def test_a_fixed_delay_cuts_a_uniform_period(R0):
    rate = km.LogNormal(mean=1, cv=1)
    cut = km.Mixture(components=[km.Uniform(low=1, high=2), km.Fixed(value=2)], weights=[1, 3])
    assert_alike(
        km.Disease(R0=R0, infectious=km.Uniform(low=1, high=5), infectivity=rate),
        km.Isolation(share=1, delay=2),
        km.Disease(R0=R0 * cut.mean / 3, infectious=cut, infectivity=rate),
    )


@pytest.mark.parametrize("cv", [0.001, 0.1, 3])
@pytest.mark.parametrize("R0", [0.5, 50])
def test_a_gamma_delay_however_narrow(R0, cv):
    delay = km.Gamma(mean=2, cv=cv)

    def excess(r):  # an exponential period turns the integral into the delay's transform
        return R0 / (1 + 3 * r) * (1 - 0.9 * oracles.laplace(delay, r + mp.mpf(1) / 3)) - 1

    rate = km.growth_rate(sir(R0), controls=km.Isolation(share=0.9, delay=delay))
    assert oracles.brackets_a_root(excess, rate)


def test_a_delay_equal_to_the_period_changes_nothing():
    disease = km.Disease(R0=2, infectious=km.Fixed(value=3))
    assert_alike(disease, km.Isolation(share=0.5, delay=3), disease)


def test_periods_that_depend_on_each_other():
    def paired(R0, infectious):
        return km.Disease(R0=R0, periods=km.PairedPeriods(latent=[1, 5], infectious=infectious))

    assert_alike(paired(4, [2, 6]), km.Isolation(share=1, delay=3), paired(2.5, [2, 3]))


def test_a_random_delay_with_paired_periods():
    isolation = km.Isolation(share=0.7, delay=km.Gamma(mean=2, cv=0.5))
    lengths = [2, 6]
    paired = km.Disease(R0=4, periods=km.PairedPeriods(latent=[1, 1], infectious=lengths))
    apart = km.Disease(R0=4, latent=km.Fixed(value=1), infectious=km.Empirical(values=lengths))
    assert km.growth_rate(paired, controls=isolation) == pytest.approx(
        km.growth_rate(apart, controls=isolation), rel=1e-10
    )


@pytest.mark.parametrize("R0", [0.8, 50])
def test_coupled_periods(R0):
    periods = km.CoupledPeriods(latent=km.Exponential(mean=2), end=km.Exponential(mean=5))
    isolation = km.Isolation(share=1, delay=km.Exponential(mean=2))
    rate = km.growth_rate(km.Disease(R0=R0, periods=periods), controls=isolation)
    # The latent and infectious periods are 2 and 3 times one standard exponential.
    assert oracles.brackets_a_root(
        lambda r: R0 / 3 * (1 / (1 + 2 * r) - 1 / (2.5 + 5 * r)) / (r + 0.5) - 1, rate, 1e-6
    )


def test_a_generation_time_is_cut_from_infection():
    disease = km.Disease(R0=4, generation_time=km.Exponential(mean=2), dispersion=0.5)
    isolation = km.Isolation(share=0.8, delay=km.Exponential(mean=2))
    # An isolated case keeps a uniform share of its transmission.
    assert km.reproduction_number(disease, controls=isolation) == pytest.approx(2.4, rel=1e-12)
    assert oracles.brackets_a_root(
        lambda r: 4 * (0.2 / (1 + 2 * r) + 0.8 / (2 + 2 * r)) - 1,
        km.growth_rate(disease, controls=isolation),
    )
    assert oracles.brackets_a_root(
        lambda p: 0.2 / mp.sqrt(1 + 8 * p) + 0.8 * (mp.sqrt(1 + 8 * p) - 1) / (4 * p) - (1 - p),
        km.outbreak_probability(disease, controls=isolation),
    )


def test_a_contact_on_the_day_of_isolation_still_takes_place():
    disease = km.Disease(R0=4, generation_time=km.Daily(probabilities=[0, 0.5, 0.5]))
    isolation = km.Isolation(share=1, delay=1)
    assert km.growth_rate(disease, controls=isolation) == pytest.approx(math.log(2))


def test_isolating_everyone_gives_a_heavy_tail_a_rate_of_decline():
    disease = km.Disease(R0=1, infectious=km.LogNormal(mean=3, cv=1))
    assert km.growth_rate(disease, controls=km.Isolation(share=1, delay=2)) < 0
    with pytest.raises(km.UndefinedError, match="long tail"):
        km.growth_rate(disease, controls=km.Isolation(share=0.99, delay=2))


def test_isolating_everyone_at_once_stops_everything():
    isolation = km.Isolation(share=1, delay=0)
    assert km.reproduction_number(sir(9), controls=isolation) == 0
    assert km.final_size_distribution(sir(9), population=5, controls=isolation)[1] == 1
    with pytest.raises(km.UndefinedError):
        km.growth_rate(sir(9), controls=isolation)


def test_a_decline_that_rests_on_the_far_tail_is_refused_rather_than_wrong():
    with pytest.raises(km.UndefinedError, match="too rare"):
        km.growth_rate(sir(1e-3), controls=km.Isolation(share=1, delay=km.Exponential(mean=2)))


def test_delays_so_short_that_scipy_has_no_distribution_function_for_them():
    wald = stats.invgauss(0.5, scale=6)
    delay = stats.gamma(0.25, scale=12)
    disease = km.Disease(R0=3, generation_time=km.from_scipy(wald))
    isolation = km.Isolation(share=0.3, delay=km.Gamma(mean=3, cv=2))
    expected = 3 * (0.7 + 0.3 * wald.expect(delay.sf))
    assert km.reproduction_number(disease, controls=[isolation]) == pytest.approx(expected, 1e-7)


def test_wild_quantiles_from_scipy_do_not_reach_the_variation_between_cases():
    wald = stats.invgauss(0.5, scale=6)
    disease = km.Disease(R0=3, infectious=km.from_scipy(wald))
    isolation = km.Isolation(share=1, delay=km.from_scipy(wald))
    mean, square = (
        integrate.quad(lambda t, k=k: k * t ** (k - 1) * wald.sf(t) ** 2, 0, 200)[0] for k in (1, 2)
    )
    cv = km.infectivity_cv(disease, controls=[isolation])
    assert cv**2 == pytest.approx(square / mean**2 - 1, rel=1e-6)
