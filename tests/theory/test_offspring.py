import json
import math

import mpmath as mp
import numpy as np
import pytest
import scipy.stats

import kermack as km
from tests.theory.examples import TWO_GROUPS, sir


@pytest.mark.parametrize("k", [1e-4, 0.3, 4, 1e9, math.inf])
def test_gamma_infectivity_gives_a_negative_binomial(k):
    disease = km.Disease(R0=2, generation_time=km.Fixed(value=1), dispersion=k)
    expected = scipy.stats.poisson(2) if k > 1e8 else scipy.stats.nbinom(k, k / (k + 2))
    offspring = km.offspring_distribution(disease, largest=50)
    np.testing.assert_allclose(offspring, expected.pmf(np.arange(51)), atol=1e-9, rtol=0)
    assert offspring.beyond == pytest.approx(expected.sf(50), abs=1e-9)


def test_a_pareto_tail_keeps_its_digits():
    disease = km.Disease(R0=3, infectious=km.Pareto(minimum=1, shape=1.5))
    offspring = km.offspring_distribution(disease)
    for j in (0, 1, 10, 1000):
        expected = 1.5 * mp.gammainc(j - 1.5, 1) / mp.factorial(j)
        assert offspring[j] == pytest.approx(float(expected), rel=1e-8, abs=0)
    assert offspring.mean == 3
    assert km.infectivity_cv(disease) == math.inf


def test_its_variance_follows_from_the_cv_of_infectivity():
    disease = km.Disease(
        R0=2, infectious=km.Weibull(mean=3, cv=0.5), infectivity=km.Uniform(low=0, high=1)
    )
    controls = km.Isolation(share=0.6, delay=km.Gamma(mean=2, cv=0.5))
    table = km.offspring_distribution(disease, controls=controls, largest=100).probabilities
    R = km.reproduction_number(disease, controls=controls)
    assert table @ np.arange(101) == pytest.approx(R, rel=1e-10)
    assert table @ (np.arange(101) - R) ** 2 == pytest.approx(
        R + (R * km.infectivity_cv(disease, controls=controls)) ** 2, rel=1e-10
    )


@pytest.mark.parametrize(
    ("people", "first_mean"),
    [(TWO_GROUPS, 1.6), (km.Population(size=9, activity=km.Uniform(low=0, high=1)), 1.5)],
)
def test_the_first_case_differs_from_later_ones(people, first_mean):
    for first_case, mean in ((False, 2), (True, first_mean)):
        offspring = km.offspring_distribution(sir(2), population=people, first_case=first_case)
        assert offspring.mean == pytest.approx(mean)
        assert np.arange(len(offspring)) @ offspring == pytest.approx(mean)


def test_it_is_a_result():
    offspring = km.offspring_distribution(sir(1), largest=3)
    assert json.loads(json.dumps(offspring.to_dict()))["beyond"] == pytest.approx(1 / 16)
    assert offspring.to_frame()["probability"].tolist() == pytest.approx([0.5, 0.25, 0.125, 0.0625])
    assert [offspring.quantile(p) for p in (0.5, 0.8, 0.99)] == [0, 2, None]
    with pytest.raises(km.InputError, match="20,000"):
        km.offspring_distribution(sir(1), largest=10**9)
