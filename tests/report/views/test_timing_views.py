import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate

import kermack as km
from kermack.report.dispatch import describe


def drawn(result):
    return km.plot(result, Figure().subplots())


@pytest.mark.parametrize(
    "distribution",
    [km.Gamma(mean=5, sd=2), km.Gamma(mean=5, sd=0.001), km.Uniform(low=1, high=3)],
    ids=str,
)
def test_a_density_is_drawn_with_nearly_all_its_area(distribution):
    times, heights = drawn(distribution).lines[0].get_data()
    assert integrate.trapezoid(heights, times) == pytest.approx(1, abs=0.02)


def test_atoms_are_drawn_at_their_probabilities_beside_the_density():
    mixed = km.Mixture(components=[km.Fixed(value=0), km.Gamma(mean=3, cv=2)], weights=[1, 3])
    ax = drawn(mixed)
    density, atoms = ax.lines
    assert np.isfinite(density.get_ydata()).all()
    assert atoms.get_xydata().tolist() == [[0, pytest.approx(0.25)]]
    assert "probability" in ax.get_ylabel()


def test_a_disease_shows_its_periods_and_generation_time():
    disease = km.Disease(R0=2, latent=km.Fixed(value=1), infectious=km.Exponential(mean=3))
    assert drawn(disease).get_legend_handles_labels()[1] == [
        "Latent period, mean 1.00",
        "Infectious period, mean 3.00",
        "Generation time, mean 4.00",
    ]
    assert describe(disease).sections[0].tables[0].rows[2] == ["Generation time", "4.00", "3.00"]
    assert "median is 1.00" in describe(disease.latent).findings[1]


def test_the_variance_function_is_drawn_with_its_limit():
    found = km.variance_function(km.Disease(R0=2, infectious=km.Gamma(mean=3, cv=0.5)))
    curve, limit = drawn(found).lines
    assert curve.get_ydata().tolist() == found.values.tolist()
    assert limit.get_ydata()[0] == pytest.approx(0.25)
    assert describe(found).findings[1] == "In the end it is 0.250."


def test_a_spike_does_not_flatten_the_other_curves():
    ax = drawn(km.disease_from_generation_time(km.Gamma(mean=5, sd=2), R0=2))
    assert ax.get_ylim()[1] < 3 < ax.lines[1].get_ydata().max()
