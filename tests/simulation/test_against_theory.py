import dataclasses
import math

import numpy as np
import pytest

import kermack as km
from tests.simulation.examples import (
    DISEASES,
    GENERAL,
    MARKOV,
    PROFILE,
    assert_distributed,
    assert_mean,
    two_groups,
)

ISOLATION = [km.Isolation(share=0.5, delay=km.Gamma(mean=2.5, cv=0.7))]
GROWING = [name for name, disease in DISEASES.items() if disease.R0 > 1]


def structured(size):
    active = km.Population(size=size, activity=km.LogNormal(mean=1, cv=0.7))
    return {
        "groups": (GENERAL, two_groups(size, susceptibility=[0.8, 1.2]), None),
        "leaky": (MARKOV, km.vaccinate(size, coverage=0.5, efficacy=0.5), None),
        "all-or-nothing": (
            PROFILE,
            km.vaccinate(
                two_groups(size), coverage=[0.1, 0.4], efficacy=0.8, kind="all-or-nothing"
            ),
            None,
        ),
        "activity": (MARKOV, active, None),
        "isolation": (GENERAL, size, ISOLATION),
        "isolation from infection": (dataclasses.replace(PROFILE, R0=4), size, ISOLATION),
    }


def every_setting(size):
    return {name: (DISEASES[name], size, None) for name in GROWING} | structured(size)


@pytest.mark.parametrize("curves", [False, True])
@pytest.mark.parametrize("name", DISEASES)
def test_totals_follow_balls_exact_distribution(name, curves):
    for population, initial in ((2, 1), (12, 2)):
        options = {"population": population, "initial": initial}
        chances = km.final_size_distribution(DISEASES[name], **options)
        # A time limit takes the same path as curves, and spares a heavy tail's long table.
        limit = 1e300 if curves else None
        runs = km.simulate_many(DISEASES[name], runs=20_000, seed=3, until=limit, **options)
        assert_distributed(runs.totals, chances)


@pytest.mark.parametrize("curves", [False, True])
@pytest.mark.parametrize("disease", [GENERAL, PROFILE])
def test_totals_with_isolation_follow_the_exact_distribution(disease, curves):
    options = {"population": 40, "controls": ISOLATION}
    runs = km.simulate_many(disease, runs=20_000, seed=4, curves=curves, **options)
    assert_distributed(runs.totals, km.final_size_distribution(disease, **options))


@pytest.mark.parametrize("name", every_setting(1_000))
def test_the_share_that_takes_off_is_the_outbreak_probability(name):
    disease, population, controls = every_setting(10**9)[name]
    options = {"population": population, "controls": controls}
    runs = 400 if name == "activity" else 5_000
    many = km.simulate_many(
        disease, runs=runs, workers=1, seed=5, max_cases=200, until=1e300, **options
    )
    chance = km.outbreak_probability(disease, **options)
    assert abs(many.major_share().value - chance) < 4.5 * math.sqrt(chance * (1 - chance) / runs)


@pytest.mark.parametrize("until", [None, 1e300])
@pytest.mark.parametrize("name", every_setting(1_000))
def test_major_outbreaks_have_the_attack_rates(name, until):
    disease, population, controls = every_setting(20_000)[name]
    options = {"population": population, "controls": controls, "initial": 100}
    many = km.simulate_many(disease, runs=24, seed=6, until=until, **options)
    assert_mean(
        many.totals_by_group, km.attack_rates(disease, **options) * many.group_sizes, unit=1
    )


@pytest.mark.parametrize("name", every_setting(1_000))
def test_early_cases_grow_at_the_growth_rate(name):
    """A case's offspring, each discounted by exp(-r * interval), add up to 1 on average."""
    disease, population, controls = every_setting(10**12)[name]
    options = {"population": population, "controls": controls}
    rate = km.growth_rate(disease, **options)
    last = 2 if disease.R0 > 10 else 6
    ratios = []
    for seed in range(20):
        run = km.simulate(disease, initial=60, generations=last, seed=seed, **options)
        worth = np.bincount(run.generations, np.exp(-rate * run.infection_times))
        ratios.append(worth[last] / worth[last - 1])
    assert_mean(ratios, 1)


@pytest.mark.parametrize("name", [name for name in DISEASES if name != "heavy tails"])
def test_generation_intervals_have_the_diseases_distribution(name):
    disease = DISEASES[name]
    run = km.simulate(disease, population=1e15, initial=20_000, generations=1, seed=7)
    assert_mean(run.offspring[:20_000], disease.R0)
    for time in disease.generation_time.quantile([0.1, 0.45, 0.9]):
        # Siblings' intervals go together, so the cases are the independent units.
        is_early = run.generation_intervals <= time
        early = np.bincount(run.infectors[20_000:], is_early, minlength=20_000)
        assert_mean(early, disease.R0 * disease.generation_time.cdf(time))


def test_the_mean_curve_of_a_markov_epidemic_follows_a_lockdown():
    """Without latency or depletion, the number infectious grows at `beta * factor - gamma`."""
    disease = km.Disease(R0=2, infectious=km.Exponential(mean=2))
    controls = [km.TransmissionChange(day=3, factor=0.25), km.TransmissionChange(day=6, factor=1.5)]
    options = {"population": 1e12, "initial": 200, "until": 8, "controls": controls}
    curves = km.simulate_many(disease, runs=150, seed=8, curves=True, **options).curves
    beta = np.array([1, 1, 1, 0.25, 0.25, 0.25, 1.5, 1.5])
    rate = beta - 0.5
    expected = 200 * np.exp(np.cumsum(rate) - rate) * beta * np.expm1(rate) / rate
    assert_mean(curves, expected + 200 * (np.arange(8) == 0))


def test_totals_keep_their_digits_among_very_many_people():
    many = km.simulate_many(MARKOV, population=1e15, runs=20_000, seed=9)
    assert_mean(many.is_major, 0.5)
    assert_mean(many.totals == 1, 1 / 3)
    assert_mean(many.final_sizes[many.is_major], 0.79681213002002)


def test_the_first_case_is_a_random_person_and_later_ones_are_the_active():
    population = km.Population(size=1e9, activity=km.Gamma(mean=3, cv=1))
    run = km.simulate(MARKOV, population=population, initial=20_000, generations=2, seed=10)
    assert_mean(run.offspring[run.generations == 0], 1)
    assert_mean(run.offspring[run.generations == 1], 2)


@pytest.mark.parametrize(
    "activity",
    [km.Empirical(values=[0, 1, 4]), km.Pareto(minimum=1, shape=4.5), km.Gamma(mean=1, cv=2)],
)
def test_any_distribution_of_activity_gives_its_final_size(activity):
    options = {"population": km.Population(size=20_000, activity=activity), "initial": 400}
    disease = dataclasses.replace(MARKOV, R0=3)
    many = km.simulate_many(disease, runs=16, seed=11, **options)
    assert_mean(many.final_sizes, km.final_size(disease, **options))


def test_groups_that_do_not_meet_stay_apart():
    apart = km.Groups(sizes=[500, 500, 10], contacts=np.diag([2.0, 2.0, 0.0]), names=list("abc"))
    for curves in (False, True):
        options = {"population": apart, "initial": {"b": 20, "c": 1}, "curves": curves}
        totals = km.simulate_many(MARKOV, runs=20, seed=12, **options).totals_by_group
        assert (totals[:, 0] == 0).all()
        assert (totals[:, 1] > 200).all()
        assert (totals[:, 2] == 1).all()
