import math

import pytest

import kermack as km


@pytest.mark.parametrize(
    ("period", "phi", "kappa_g", "mean_g"),
    [
        (km.Fixed(value=1), 0, 1 / 3, 0.5),
        (km.Exponential(mean=1), 0.5, 1, 1),
        (km.Gamma(mean=1, cv=0.5), 0.2, 0.6, 0.625),
        (km.Gamma(mean=3, cv=2), 0.8, 1.4, 7.5),
        (km.LogNormal(mean=2, cv=0.5), 0.25, 2 / 3, 1.25),
        (km.Uniform(low=1, high=3), 0.06508875739645, 0.42011834319527, 1.0833333333333),
        (km.Uniform(low=0, high=2), 0.125, 0.5, 2 / 3),
    ],
    ids=str,
)
def test_the_published_table(period, phi, kappa_g, mean_g):
    g = km.Disease(R0=2, infectious=period).generation_time
    assert km.period_skewness(period) == pytest.approx(phi, abs=1e-12)
    assert [km.generation_squared_cv(period), g.cv**2] == pytest.approx([kappa_g] * 2, abs=1e-12)
    assert g.mean == pytest.approx(mean_g, abs=1e-12)


def test_heavy_tails_give_infinity_or_no_value():
    assert km.generation_squared_cv(km.Pareto(minimum=1, shape=2.5)) == math.inf
    with pytest.raises(km.UndefinedError, match="infinite variance"):
        km.period_skewness(km.Pareto(minimum=1, shape=1.5))
    with pytest.raises(km.InputError, match="mean above 0"):
        km.period_skewness(km.Fixed(value=0))
