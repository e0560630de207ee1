import math

import numpy as np
import pytest
import scipy.stats

import kermack as km
from tests.theory.examples import APART, TWO_GROUPS, sir


@pytest.mark.parametrize("initial", [1, 4])
@pytest.mark.parametrize(("R0", "k"), [(0.5, 1), (1, 0.3), (1.0001, 5), (2, 1e-4), (50, 20)])
def test_negative_binomial_chain_sizes(R0, k, initial):
    disease = km.Disease(R0=R0, generation_time=km.Fixed(value=1), dispersion=k)
    totals = np.arange(initial, 301)
    logs = scipy.stats.nbinom.logpmf(totals - initial, k * totals, k / (k + R0))
    ends = 0.0
    for _ in range(5 if R0 == 50 else 0):  # 1 - p has no digits left there
        ends = (1 + R0 * (1 - ends) / k) ** -k
    ends = ends or 1 - km.outbreak_probability(disease)
    sizes = km.minor_outbreak_distribution(disease, initial=initial, largest=300)
    expected = initial / totals * np.exp(logs) / ends**initial
    np.testing.assert_allclose(sizes[initial:], expected, rtol=0, atol=1e-10)
    assert not sizes[:initial].any()


@pytest.mark.parametrize("R0", [0.9, 2])
def test_any_disease_obeys_the_hitting_time_formula(R0):
    disease = km.Disease(
        R0=R0, infectious=km.LogNormal(mean=3, cv=0.5), infectivity=km.Pareto(minimum=1, shape=1.5)
    )
    offspring = km.offspring_distribution(disease, largest=60).probabilities
    sums, expected = np.ones(1), [0.0]
    for total in range(1, 61):
        sums = np.convolve(sums, offspring)[:61]
        expected.append(sums[total - 1] / total / (1 - km.outbreak_probability(disease)))
    sizes = km.minor_outbreak_distribution(disease, largest=60)
    np.testing.assert_allclose(sizes, expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("R0", "mean"), [(0, 3), (0.5, 6), (1, math.inf), (2, 6)])
def test_the_mean(R0, mean):
    assert km.minor_outbreak_distribution(sir(R0), initial=3).mean == pytest.approx(mean)


@pytest.mark.parametrize("R0", [0.6, 2.5])
@pytest.mark.parametrize(
    ("people", "initial"),
    [
        (TWO_GROUPS, 2),
        (TWO_GROUPS, {"young": 1, "old": 2}),
        (km.Population(size=99, activity=km.Empirical(values=[1, 4])), 2),
    ],
)
def test_in_a_population_the_table_is_whole_and_has_the_stated_mean(people, initial, R0):
    sizes = km.minor_outbreak_distribution(sir(R0), population=people, initial=initial)
    assert sizes.probabilities.sum() == pytest.approx(1, abs=1e-8)
    assert np.arange(len(sizes)) @ sizes == pytest.approx(sizes.mean, rel=1e-6)


def test_a_critical_group_out_of_reach_does_not_count():
    sizes = km.minor_outbreak_distribution(sir(1), population=APART, initial={"3": 1})
    assert sizes.mean == pytest.approx(4 / 3)


def test_says_when_no_outbreak_stays_minor():
    with pytest.raises(km.UndefinedError, match="stays minor"):
        km.minor_outbreak_distribution(km.Disease(R0=1000, infectious=km.Fixed(value=1)))
