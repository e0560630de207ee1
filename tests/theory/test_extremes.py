"""The formulas over extreme parameters: a number or a stated reason, and the known orderings."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

import kermack as km

R0S = [0, 1e-12, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.001, 3, 50, 1e4, 1e12]


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def some_distribution(rng):
    mean, cv = log_uniform(rng, 1e-4, 1e5), log_uniform(rng, 1e-4, 30)
    match rng.integers(8):
        case 0:
            return km.Fixed(value=mean)
        case 1:
            return km.LogNormal(mean=mean, cv=cv)
        case 2:
            return km.Weibull(mean=mean, cv=cv)
        case 3:
            return km.Pareto(minimum=mean, shape=1 + log_uniform(rng, 0.05, 50))
        case 4:
            return km.Uniform(low=mean, high=mean * (1 + cv))
        case 5:
            return km.Empirical(values=[0, mean, mean * cv], weights=rng.random(3))
    return km.Gamma(mean=mean, cv=cv)


def some_disease(rng):
    if rng.random() < 0.3:
        dispersion = log_uniform(rng, 1e-8, 1e8)
        return km.Disease(R0=1, generation_time=some_distribution(rng), dispersion=dispersion)
    optional = {
        name: some_distribution(rng) for name in ("latent", "infectivity") if rng.random() < 0.5
    }
    return km.Disease(R0=1, infectious=some_distribution(rng), **optional)


def some_population(rng):
    people, kind = None, rng.integers(4)
    if kind == 0 and (activity := some_distribution(rng)).sd < math.inf:
        people = km.Population(size=1000, activity=activity)
    if kind == 1:
        contacts = 10 ** rng.uniform(-6, 2, (4, 4)) * (rng.random((4, 4)) < 0.5)
        contacts[0, 0] += 1e-3
        people = km.Groups(sizes=10 ** rng.integers(0, 9, 4), contacts=contacts)
    if rng.random() < 0.3:
        vaccine = ("leaky", "all-or-nothing")[rng.integers(2)]
        efficacy = rng.choice([0.3, 1 - 1e-9, 1])
        return km.vaccinate(people, coverage=rng.choice([0.5, 1]), efficacy=efficacy, kind=vaccine)
    return people


def some_controls(rng):
    if rng.random() < 0.6:
        return None
    return km.Isolation(share=rng.choice([1e-9, 0.5, 1]), delay=some_distribution(rng))


def assert_rising(values):
    assert all(math.isfinite(value) for value in values)
    assert all(b >= a - 1e-9 * abs(a) for a, b in itertools.pairwise(values)), values


@pytest.mark.filterwarnings("ignore:The contact matrix looks transposed")
@pytest.mark.parametrize("seed", range(25))
def test_everything_rises_with_R0_and_stays_in_range(seed):
    rng = np.random.default_rng(seed)
    base, people, controls = some_disease(rng), some_population(rng), some_controls(rng)
    measures = {"population": people, "controls": controls}
    chances, sizes, rates = [], [], []
    for R0 in R0S:
        disease = dataclasses.replace(base, R0=R0)
        R = km.reproduction_number(disease, **measures)
        chances.append(km.outbreak_probability(disease, **measures))
        sizes.append(km.final_size(disease, **measures))
        assert 0 <= R <= R0 * (1 + 1e-9)
        assert 0 <= chances[-1] <= 1
        assert 0 <= sizes[-1] <= 1
        assert R > 1 or chances[-1] == sizes[-1] == 0
        assert R < 1.0005 or min(chances[-1], sizes[-1]) > 0
        assert sizes[-1] <= km.final_size(disease, initial_fraction=1e-6, **measures) * (1 + 1e-9)
        try:
            rates.append(km.growth_rate(disease, **measures))
        except km.UndefinedError:
            continue
        assert np.sign(rates[-1]) == np.sign(R - 1)
    for values in (chances, sizes, rates):
        assert_rising(values)


@pytest.mark.parametrize("seed", range(12))
def test_distributions_hold_chances(seed):
    rng = np.random.default_rng(seed)
    disease = dataclasses.replace(some_disease(rng), R0=rng.choice(R0S[:-2]))
    controls = some_controls(rng)
    totals = km.final_size_distribution(disease, population=40, controls=controls)
    offspring = km.offspring_distribution(disease, controls=controls, largest=40)
    minor = km.minor_outbreak_distribution(disease, controls=controls, largest=40)
    assert totals.sum() == pytest.approx(1, abs=1e-10)
    for table in (totals, offspring.probabilities, minor.probabilities):
        assert table.min() >= 0
        assert table.sum() <= 1 + 1e-8
    assert totals[1] >= offspring[0] - 1e-10


@pytest.mark.parametrize("R0", [1.0001, 2, 50])
def test_how_spread_in_the_periods_acts(R0):
    spreads = [km.Gamma(mean=3, cv=cv) for cv in (0, 1e-3, 0.5, 1, 3, 30)]
    by_infectious = [km.Disease(R0=R0, infectious=period) for period in spreads]
    by_latent = [km.Disease(R0=R0, latent=period, infectious=spreads[2]) for period in spreads]
    assert_rising([-km.outbreak_probability(disease) for disease in by_infectious])
    assert_rising([-km.growth_rate(disease) for disease in by_infectious])
    assert_rising([km.growth_rate(disease) for disease in by_latent])


def test_the_first_optional_arguments_may_be_given_by_position():
    disease = km.Disease(R0=2, infectious=km.Exponential(mean=1))
    assert km.outbreak_probability(disease, 3) == pytest.approx(1 - 0.5**3)
    half_immune = km.vaccinate(1000, coverage=0.5, efficacy=1)
    first_generation = km.expected_incidence(disease, [1.0], 3, 1, half_immune)
    assert first_generation == pytest.approx([3 * math.exp(-1)], rel=1e-5)
    moments = km.case_reproduction(km.solve(disease, initial_fraction=0.01), (1, 4), "time")
    assert (moments.window, moments.weights) == ((1, 4), "time")
