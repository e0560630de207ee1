import numpy as np
import pytest

import kermack as km
from tests.theory.curve_examples import COUPLED, FLU, LOCKDOWN, PAIRS, TABLE, assert_mean_is

SIZE, INITIAL = 50_000, 1000  # the mean of runs differs from the curve by the order of 1 / INITIAL
GROUPS = km.Groups(sizes=[10_000, 40_000], contacts=[[8, 4], [1, 5]], names=["young", "old"])
ACTIVE = km.Population(size=SIZE, activity=km.Gamma(mean=1, cv=0.8))
VACCINATED = km.vaccinate(GROUPS, coverage=[0.1, 0.4], efficacy=0.6)
SOON = km.Isolation(share=0.4, delay=km.LogNormal(mean=2, cv=0.5))
SKEWED = km.Disease(R0=2.5, latent=km.Fixed(value=1), infectious=km.LogNormal(mean=3, cv=0.8))
TIMED = km.Disease(R0=2.5, generation_time=km.Weibull(mean=4, cv=0.6), dispersion=2)

SCENARIOS = {
    "Erlang, lockdown": (FLU, SIZE, LOCKDOWN),
    "lognormal, vaccinated groups": (SKEWED, VACCINATED, None),
    "activity, isolation": (SKEWED, ACTIVE, [SOON]),
    "generation time, isolation": (TIMED, SIZE, [SOON]),
    "table": (km.Disease(R0=2, generation_time=TABLE), SIZE, [km.Isolation(share=0.5, delay=2)]),
    "pairs": (km.Disease(R0=2.2, periods=PAIRS), SIZE, [SOON]),
    "coupled": (km.Disease(R0=2.2, periods=COUPLED), SIZE, [km.Isolation(share=0.5, delay=1.5)]),
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_mean_of_large_runs_lies_on_the_curve(name):
    disease, population, controls = SCENARIOS[name]
    setting = {"population": population, "initial": INITIAL, "controls": controls}
    runs = km.simulate_many(disease, runs=24, seed=1, curves=True, until=35, workers=1, **setting)
    expected = km.solve(disease, days=35, **setting).daily_incidence() * SIZE
    days = [3, 7, 12, 18, 25, 34]
    assert_mean_is(expected.cumsum()[days], runs.curves.cumsum(axis=1)[:, days] - INITIAL)


def test_prevalence_under_isolation_matches():
    setting = {"population": SIZE, "initial": INITIAL, "controls": [SOON]}
    days = [2, 6, 12, 20]
    runs = [km.simulate(SKEWED, seed=seed, **setting).prevalence()[days] for seed in range(20)]
    assert_mean_is(km.solve(SKEWED, days=20, **setting).at(days).infectious * SIZE, runs)


@pytest.mark.parametrize(
    ("disease", "options"),
    [
        (km.Disease(R0=2, generation_time=km.Gamma(mean=4, cv=1.2)), {"generations": 3}),
        (SKEWED, {"controls": [SOON, km.TransmissionChange(day=5, factor=0.5)]}),
        (TIMED, {"population": km.Population(size=10**12, activity=km.Gamma(mean=1, cv=1))}),
    ],
)
def test_expected_cases_match_a_branching_process(disease, options):
    options = {"population": 10**12, "initial": 50, **options}
    runs = km.simulate_many(disease, runs=200, seed=2, curves=True, until=10, workers=1, **options)
    expected = km.expected_cumulative_incidence(disease, [3, 6, 10], **options)
    assert_mean_is(expected, runs.curves.cumsum(axis=1)[:, [2, 5, 9]] - 50)


@pytest.mark.parametrize("name", [name for name in SCENARIOS if name != "coupled"])
def test_realised_offspring_match_the_case_reproductive_number(name):
    disease, population, controls = SCENARIOS[name]
    setting = {"population": population, "initial": INITIAL, "controls": controls}
    theory = km.case_reproduction(km.solve(disease, days=15, **setting), window=(2, 14.5))
    trees = [
        km.realised_reproduction(km.simulate(disease, seed=seed, **setting), window=(2, 14.5))
        for seed in range(20)
    ]
    found = np.array([(tree.mean, tree.moment(2)) for tree in trees])
    assert_mean_is(np.array([theory.mean, theory.moment(2)]), found)
