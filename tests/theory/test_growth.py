import math

import pytest
import scipy.stats

import kermack as km
from tests.theory import oracles
from tests.theory.examples import PERIODS, TWO_GROUPS, paper_entries, sir

LIGHT_TAILED = [period for period in PERIODS if period._tail_rate > 0]


def euler_lotka(R0, latent, infectious):
    def excess(r):
        active = oracles.chance_of_any(infectious, r) / (r * oracles.mean(infectious))
        return R0 * oracles.laplace(latent, r) * active - 1

    return excess


@pytest.mark.parametrize("R0", [1.0001, 2, 50])
@pytest.mark.parametrize("period", PERIODS, ids=str)
def test_growth_is_right_to_eight_digits(period, R0):
    rate = km.growth_rate(km.Disease(R0=R0, latent=period, infectious=period))
    assert oracles.brackets_a_root(euler_lotka(R0, period, period), rate)
    assert km.R0_from_growth(rate, latent=period, infectious=period) == pytest.approx(R0, rel=1e-12)


@pytest.mark.parametrize("R0", [0.9999, 0.5, 0.05])
@pytest.mark.parametrize("period", LIGHT_TAILED, ids=str)
def test_decline_is_right_to_eight_digits(period, R0):
    latent = km.Fixed(value=1)
    rate = km.growth_rate(km.Disease(R0=R0, latent=latent, infectious=period))
    if rate < -period._tail_rate * (1 - 1e-7):  # the oracle diverges just beyond
        assert rate == pytest.approx(-period._tail_rate, rel=1e-7)
    else:
        assert oracles.brackets_a_root(euler_lotka(R0, latent, period), rate)


@pytest.mark.parametrize("R0", [1e-30, 0.5, 1.0001, 50])
@pytest.mark.parametrize("shape", [0.02, 1, 1e4])
def test_gamma_generation_time(shape, R0):
    disease = km.Disease(R0=R0, generation_time=km.Gamma(shape=shape, scale=3))
    expected = math.expm1(math.log(R0) / shape) / 3
    assert km.growth_rate(disease) == pytest.approx(expected, rel=1e-11, abs=0)


def test_published_values(reference):
    for entry in paper_entries(reference, "L07-T3", "BL08-T1"):
        given = entry["inputs"]
        periods = {
            name: km.Gamma(mean=given[f"mean_{name}"], cv=given[f"cv_{name}"])
            for name in ("latent", "infectious")
        }
        if "growth_rate" in given:
            value = km.R0_from_growth(given["growth_rate"], **periods)
        elif entry["id"].endswith("alpha"):
            value = km.growth_rate(km.Disease(R0=given["R0"], **periods))
        else:
            continue
        assert value == pytest.approx(entry["value"], abs=entry["tolerance"]), entry["id"]


@pytest.mark.parametrize(
    ("latent", "infectious", "rate"),
    [
        (km.Exponential(mean=1), km.Exponential(mean=2), 0.28077640640442),
        (km.Exponential(mean=2), km.Exponential(mean=1), 0.28077640640442),
        (km.Gamma(shape=2, rate=4), km.Gamma(shape=2, rate=0.6), 0.28075886351985),
        (km.Exponential(mean=1), km.Gamma(shape=2, rate=1), 0.32471795724475),
        (
            km.Mixture(components=[km.Exponential(mean=1), km.Gamma(shape=2, rate=1)]),
            km.Exponential(mean=1),
            0.32471795724475,
        ),
    ],
)
def test_svenssons_models(latent, infectious, rate):
    disease = km.Disease(R0=2, latent=latent, infectious=infectious)
    assert km.growth_rate(disease) == pytest.approx(rate, abs=3e-9)


def test_doubling_and_halving():
    assert km.doubling_time(sir(2)) == pytest.approx(3 * math.log(2))
    assert km.halving_time(sir(0.5)) == pytest.approx(6 * math.log(2))
    assert km.growth_rate(sir(1)) == 0
    for R0 in (0, 0.5, 1):
        with pytest.raises(km.UndefinedError, match="never double"):
            km.doubling_time(sir(R0))
    with pytest.raises(km.UndefinedError, match="never halve"):
        km.halving_time(sir(1))


@pytest.mark.parametrize(
    ("R0", "timing", "message"),
    [
        (0, km.Fixed(value=1), "R = 0"),
        (0.9, km.LogNormal(mean=3, cv=0.2), "long tail"),
        (0.9, km.Weibull(shape=0.9, scale=3), "long tail"),
        (2, km.Daily(probabilities=[0.5, 0.5]), "generation time of 0"),
        (2, km.Gamma(mean=3, cv=100), "exceeds"),
    ],
)
def test_says_where_no_rate_exists(R0, timing, message):
    with pytest.raises(km.UndefinedError, match=message):
        km.growth_rate(km.Disease(R0=R0, generation_time=timing))


class InverseGaussian(km.Exponential):
    """Only its mean of 1 and its transform, which stays finite at its abscissa, where it is e."""

    _tail_rate = 0.5

    def _log_laplace(self, s):
        return 1 - math.sqrt(1 + 2 * s)


def test_a_transform_that_is_finite_at_its_abscissa_gives_a_rate_only_in_a_mild_decline():
    def rate(R0, timing):
        return km.growth_rate(km.Disease(R0=R0, generation_time=timing))

    exact, wrapped = InverseGaussian(mean=1), km.from_scipy(scipy.stats.invgauss(1.0))
    for R0, timing in ((0.37, exact), (0.95, wrapped)):
        assert rate(R0, timing) == pytest.approx(((1 + math.log(R0)) ** 2 - 1) / 2, rel=1e-8)
        with pytest.raises(km.UndefinedError, match="tail"):
            rate(0.36, timing)


def test_some_mass_on_day_0_still_gives_a_rate():
    disease = km.Disease(R0=2, generation_time=km.Daily(probabilities=[0.25, 0.75]))
    assert km.growth_rate(disease) == pytest.approx(math.log(3))


def test_no_R0_gives_a_fall_faster_than_the_tail():
    with pytest.raises(km.UndefinedError, match=r"at most 0\.25"):
        km.R0_from_growth(-0.3, infectious=km.Exponential(mean=4))
    with pytest.raises(km.InputError, match="generation_time"):
        km.R0_from_growth(0.1)


def test_population_and_controls_count_both_ways():
    measures = {
        "population": km.vaccinate(TWO_GROUPS, coverage={"young": 0.5}, efficacy=0.9),
        "controls": [km.Isolation(share=0.3, delay=2), km.TransmissionChange(day=0, factor=0.9)],
    }
    rate = km.growth_rate(sir(3), **measures)
    assert 0 < rate < km.growth_rate(sir(3))
    assert km.R0_from_growth(rate, infectious=km.Exponential(mean=3), **measures) == pytest.approx(
        3
    )
