"""The formulas and the simulator never call each other, so each checks the other."""

import math

import numpy as np
import pytest

import kermack as km
from tests.theory.examples import TWO_GROUPS

PEOPLE = 200_000
SEIR = km.Disease(R0=3, latent=km.Gamma(mean=2, cv=0.5), infectious=km.LogNormal(mean=3, cv=0.6))
PARETO = km.Disease(
    R0=2.5, infectious=km.Gamma(mean=3, cv=0.5), infectivity=km.Pareto(minimum=1, shape=1.7)
)
RENEWAL = km.Disease(R0=3, generation_time=km.Gamma(mean=5, sd=2), dispersion=0.5)
DAILY = km.Disease(R0=3, generation_time=km.Daily(probabilities=[0, 0.3, 0.3, 0.4]))
PAIRED = km.Disease(R0=3, periods=km.PairedPeriods(latent=[0.5, 2, 4], infectious=[6, 3, 1]))
ISOLATION = km.Isolation(share=0.6, delay=km.Gamma(mean=2, cv=0.7))
GROUPS = km.Groups(
    sizes=[40_000, 160_000],
    contacts=[[8, 4], [1.2, 5]],
    susceptibility=[1.2, 0.8],
    names=TWO_GROUPS.names,
)
ACTIVE = km.Population(size=20_000, activity=km.Gamma(mean=1, cv=1))

SETTINGS = {
    "infinite variance": (PARETO, PEOPLE, None, 1),
    "isolation": (SEIR, PEOPLE, ISOLATION, 2),
    "isolation from infection": (RENEWAL, PEOPLE, ISOLATION, 1),
    "isolation on a whole day": (DAILY, PEOPLE, km.Isolation(share=0.8, delay=2), 1),
    "isolation with paired periods": (PAIRED, PEOPLE, ISOLATION, 1),
    "activity and a vaccine": (SEIR, km.vaccinate(ACTIVE, coverage=0.3, efficacy=0.7), None, 1),
    "groups": (SEIR, GROUPS, km.TransmissionChange(day=0, factor=0.8), {"old": 1}),
    "groups, a vaccine and isolation": (
        SEIR,
        km.vaccinate(GROUPS, coverage={"young": 0.3}, efficacy=0.8, kind="all-or-nothing"),
        ISOLATION,
        2,
    ),
}


def assert_share(happened, expected):
    assert abs(happened.mean() - expected) <= 4 * math.sqrt(
        expected * (1 - expected) / happened.size
    )


@pytest.mark.parametrize("name", SETTINGS)
def test_outbreak_probability_and_minor_outbreaks(name):
    disease, people, controls, initial = SETTINGS[name]
    setting = {"population": people, "controls": controls, "initial": initial}
    runs = 1000 if "activity" in name else 4000  # each run draws everyone's activity
    totals = km.simulate_many(
        disease, runs=runs, seed=1, max_cases=300, workers=1, **setting
    ).totals
    assert_share(totals >= 300, km.outbreak_probability(disease, **setting))
    minor = km.minor_outbreak_distribution(disease, largest=5, **setting)
    for total in (2, 3, 5):
        assert_share(totals[totals < 300] <= total, minor[: total + 1].sum())


@pytest.mark.parametrize("name", SETTINGS)
def test_attack_rates(name):
    disease, people, controls, _ = SETTINGS[name]
    setting = {"population": people, "controls": controls, "initial": 200}
    runs = km.simulate_many(disease, runs=16, seed=2, workers=1, **setting)
    rates = runs.totals_by_group / runs.group_sizes
    errors = rates.std(axis=0, ddof=1) / 4
    assert np.all(np.abs(rates.mean(axis=0) - km.attack_rates(disease, **setting)) < 4.5 * errors)


@pytest.mark.parametrize("disease", [SEIR, RENEWAL, DAILY, PAIRED], ids=str)
def test_R_and_growth_under_isolation(disease):
    # Among so many people the initial cases' offspring are a sample of the Euler-Lotka integrand.
    cases = 20_000
    run = km.simulate(
        disease, population=10**9, initial=cases, controls=ISOLATION, generations=1, seed=3
    )
    infectors, times = run.infectors[cases:], run.infection_times[cases:]
    rate = km.growth_rate(disease, controls=ISOLATION)
    for discount, expected in ((0, km.reproduction_number(disease, controls=ISOLATION)), (rate, 1)):
        each = np.bincount(infectors, weights=np.exp(-discount * times), minlength=cases)
        assert abs(each.mean() - expected) < 4 * each.std() / math.sqrt(cases)


@pytest.mark.parametrize("disease", [SEIR, PARETO, RENEWAL, PAIRED], ids=str)
def test_the_exact_distribution(disease):
    people = km.vaccinate(40, coverage=0.25, efficacy=0.8, kind="all-or-nothing")
    setting = {"population": people, "controls": ISOLATION, "initial": 2}
    totals = km.simulate_many(disease, runs=20_000, seed=4, workers=1, **setting).totals
    expected = km.final_size_distribution(disease, **setting).cumsum()
    seen = np.bincount(totals, minlength=41).cumsum() / totals.size
    assert np.abs(seen - expected).max() < 2.2 / math.sqrt(totals.size)  # Kolmogorov, 1e-4
