import numpy as np
import pytest
from scipy import stats

import kermack as km
from validation.superspreading import Scenario

MERS = [1] * 42 + [2] * 7 + [3, 3, 5, 5, 10, 22]  # Poletto et al. 2014


def test_mers_matches_another_program():
    fit = km.fit_clusters(MERS)
    R, k = fit.R, fit.dispersion
    assert (R.value, R.lower, R.upper) == pytest.approx((0.47115, 0.28869, 0.80036), abs=2e-5)
    assert (k.value, k.lower, k.upper) == pytest.approx((0.25727, 0.08673, 1.24114), abs=2e-5)
    assert fit.log_likelihood == pytest.approx(-55.2984324618, abs=1e-7)


def larger_clusters(seed):
    sizes = Scenario("clusters", 20_000, 0.6, 0.5).sample(np.random.default_rng(seed))
    return sizes[sizes > 1]


def test_missing_lone_cases_are_noticed():
    naive = km.fit_clusters(larger_clusters(1))
    assert "singletons=False" in naive.notes[0]
    assert naive.R.lower > 0.7


@pytest.mark.parametrize("seed", [10, 12])  # each of these samples has two peaks
def test_without_lone_cases_the_interval_spans_every_likely_pair(seed):
    fit = km.fit_clusters(larger_clusters(seed), singletons=False)
    R, k = np.meshgrid(np.linspace(0.05, 0.7, 400), np.geomspace(0.005, 5, 150))
    size, p = fit.values * k[..., None], (k / (k + R))[..., None]
    logs = stats.nbinom.logpmf(fit.values - 1, size, p) - np.log(fit.values)
    heights = (logs - np.log1p(-(p ** k[..., None]))) @ fit.frequencies
    assert heights.max() == pytest.approx(fit.log_likelihood, abs=0.05)
    likely = R[heights > fit.log_likelihood - 1.9207]
    assert (fit.R.lower, fit.R.upper) == pytest.approx((likely.min(), likely.max()), abs=0.01)


@pytest.mark.parametrize(
    ("sizes", "singletons", "message"),
    [
        ([0, 1, 3], True, "fit them as offspring"),
        ([1, 1, 1], True, "All 3 clusters have size 1"),
        ([1, 2, 3], False, "1 of these are 1"),
    ],
)
def test_bad_input_is_named(sizes, singletons, message):
    with pytest.raises(km.InputError, match=message):
        km.fit_clusters(sizes, singletons=singletons)


def test_major_outbreaks_among_the_clusters_get_a_note():
    assert "may be far above 1" in " ".join(km.fit_clusters([1, 1, 2, 790, 810]).notes)
    assert "may be far above 1" not in " ".join(km.fit_clusters([1, 1, 2, 3, 9]).notes)
