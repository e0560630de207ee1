import json
import math

import numpy as np
import pytest

import kermack as km


def exponential_periods(latent_rate, infectious_rate):
    latent, infectious = (km.Exponential(mean=1 / x) for x in (latent_rate, infectious_rate))
    return km.Disease(R0=2, latent=latent, infectious=infectious)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ((1, 0.5), [0.0057438413057637, 0.09815036868982, 0.58236093064775]),
        ((0.5, 1), [0.01291429721963, 0.2506560028434, 0.83108424765253]),
        ((1, 1), [0.020638592436096, 0.29381811705494, 0.9104638552347]),
    ],
)
def test_exponential_periods_match_svenssons_formula(rates, expected):
    found = km.variance_function(exponential_periods(*rates), [0, 0.5, 2, 6, 500])
    assert found.values == pytest.approx([0, *expected, 1], rel=5e-9)
    assert found.limit == 1


def test_the_reference_values_of_generation_times(reference):
    def gamma_periods(latent_shape, infectious_shape, rate):
        latent, infectious = (
            km.Gamma(shape=x, rate=rate) for x in (latent_shape, infectious_shape)
        )
        return km.Disease(R0=2, latent=latent, infectious=infectious)

    formulas = {
        "S15-eq4.7": lambda t, **rates: exponential_periods(**rates).generation_time.pdf(t),
        "S15-eq4.8": lambda t, **rates: exponential_periods(**rates).generation_time.cdf(t),
        "S15-eq4.10": lambda t, **x: km.variance_function(exponential_periods(**x), t).values[0],
        "S15-s4.1.2": lambda t, **shapes: gamma_periods(**shapes).generation_time.pdf(t),
    }
    checked = 0
    for entry in reference("papers"):
        if formula := formulas.get("-".join(entry["id"].split("-")[:2])):
            assert formula(**entry["inputs"]) == pytest.approx(
                entry["value"], abs=entry["tolerance"]
            )
            checked += 1
    assert checked == 18


def test_a_common_profile_scales_the_squared_cdf():
    g = km.Gamma(mean=5, sd=2)
    found = km.variance_function(km.Disease(R0=2, generation_time=g, dispersion=0.4))
    assert found.values == pytest.approx(g.cdf(found.times) ** 2 / 0.4)


def test_coupled_exponentials_match_their_integral():
    periods = km.CoupledPeriods(latent=km.Exponential(mean=1), infectious=km.Exponential(mean=2))
    level = (np.arange(400_000) + 0.5) / 10_000
    weights = np.exp(-level) / 10_000
    for t in (0.5, 3, 12):
        done = np.clip(t - level, 0, 2 * level) / 2
        expected = done**2 @ weights - (done @ weights) ** 2
        found = km.variance_function(km.Disease(R0=2, periods=periods), t).values[0]
        assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "form",
    [
        {"latent": km.LogNormal(mean=2, sd=1), "infectious": km.Weibull(mean=3, sd=2)},
        {"latent": km.Gamma(mean=2, sd=1), "infectious": km.Fixed(value=3)},
        {"periods": km.PairedPeriods(latent=[0, 2, 5], infectious=[1, 4, 2])},
    ],
)
def test_it_is_the_variance_of_simulated_offspring_beyond_poisson(form):
    disease, cases = km.Disease(R0=3, infectivity=km.Gamma(mean=7, cv=0.6), **form), 20_000
    run = km.simulate(disease, population=10**9, initial=cases, generations=1, until=4, seed=1)
    counts = np.bincount(run.infectors[cases:], minlength=cases)
    beyond = ((counts - counts.mean()) ** 2 - counts) / 9
    expected = km.variance_function(disease, 4).values[0]
    assert abs(beyond.mean() - expected) < 4 * beyond.std() / math.sqrt(cases)


def test_an_infinite_variance_is_reported_as_such():
    wild = km.Pareto(minimum=1, shape=1.5)
    disease = km.Disease(R0=2, latent=km.Fixed(value=1), infectious=wild, infectivity=wild)
    found = km.variance_function(disease, [0.5, 3])
    assert found.values.tolist() == [0, math.inf]
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["values"] == [0, None]
    assert "infinite" in found.notes[0]
