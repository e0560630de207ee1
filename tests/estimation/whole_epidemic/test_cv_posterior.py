import math

import pytest
from scipy import integrate

import kermack as km


def test_britton_and_lindenstrands_figure_5():
    posterior = km.infectious_cv_posterior(0.5, prior=km.Exponential(mean=0.5))
    assert posterior.mean == pytest.approx(0.37553668832276, abs=1e-6)
    densities = [1.9745256470053, 0.74706470548198, 0.1833214879709, 0.01059164591473]
    assert posterior.pdf([0.1, 0.5, 1, 2]) == pytest.approx(densities, abs=1e-6)
    inside = integrate.quad(posterior.pdf, posterior.cv.lower, posterior.cv.upper)[0]
    assert inside == pytest.approx(0.95, abs=1e-4)


@pytest.mark.parametrize("initial", [1, 3])
def test_a_prior_on_two_values_follows_bayes_rule(initial):
    # At cv 0 the chance of taking off is the final size, and at cv 1 it is 1 - 1 / R0.
    fixed, exponential = 1 - 0.5**initial, 1 - (2 * math.log(2)) ** -initial
    prior = km.Empirical(values=[0, 1], weights=[1, 1])
    posterior = km.infectious_cv_posterior(0.5, prior=prior, initial=initial)
    assert posterior.mean == pytest.approx(exponential / (fixed + exponential))
    assert (posterior.cv.lower, posterior.cv.upper) == (0, 1)


def test_a_final_size_estimate_carries_the_posterior():
    R0 = km.estimate_from_final_size(
        infected=500, population=2000, susceptible=0.5, cv_prior=km.Exponential(mean=0.5)
    )
    assert R0.to_dict()["cv_posterior"]["cv"]["value"] == pytest.approx(0.3755367)


@pytest.mark.parametrize("share", [0, 1])
def test_no_outbreak_or_a_total_one_is_refused(share):
    with pytest.raises(km.InputError, match="major outbreak that some people escaped"):
        km.infectious_cv_posterior(share, prior=km.Exponential(mean=0.5))
