import math

import mpmath as mp
import numpy as np
import pytest

import kermack as km
from tests.theory import oracles
from tests.theory.examples import APART, PERIODS, TWO_GROUPS, one_way, paper_entries, sir


@pytest.mark.parametrize("R0", [1.0001, 2, 50])
@pytest.mark.parametrize("period", PERIODS, ids=str)
def test_is_right_to_eight_digits(period, R0):
    p = km.outbreak_probability(km.Disease(R0=R0, infectious=period))
    assert oracles.brackets_a_root(
        lambda x: oracles.chance_of_any(period, R0 * x / oracles.mean(period)) - x, p
    )


@pytest.mark.parametrize("R0", [1.0001, 2, 50])
@pytest.mark.parametrize("k", [1e-4, 0.1, 1e6])
def test_any_dispersion(k, R0):
    disease = km.Disease(R0=R0, generation_time=km.Fixed(value=1), dispersion=k)
    assert oracles.brackets_a_root(
        lambda x: 1 - (1 + R0 * x / k) ** -mp.mpf(k) - x, km.outbreak_probability(disease)
    )


@pytest.mark.parametrize("R0", [1.0001, 3])
@pytest.mark.parametrize(
    ("period", "rate"),
    [
        (km.Gamma(mean=3, cv=0.5), km.Pareto(minimum=1, shape=1.5)),
        (km.LogNormal(mean=3, cv=0.7), km.Gamma(mean=1, cv=2)),
    ],
    ids=str,
)
def test_random_infectivity(period, rate, R0):
    p = km.outbreak_probability(km.Disease(R0=R0, infectious=period, infectivity=rate))
    gamma, other = (period, rate) if isinstance(period, km.Gamma) else (rate, period)

    def excess(x):
        s = R0 * x / (oracles.mean(gamma) * oracles.mean(other))
        return oracles.expect(other, lambda value: oracles.chance_of_any(gamma, s * value)) - x

    assert oracles.brackets_a_root(excess, p)


@pytest.mark.parametrize("R0", [1.0001, 2, 50])
def test_a_product_of_lognormals_is_lognormal(R0):
    parts = [km.LogNormal(meanlog=0, sdlog=sdlog) for sdlog in (0.6, 0.8, 1.0)]
    both = km.Disease(R0=R0, infectious=parts[0], infectivity=parts[1])
    expected = km.outbreak_probability(km.Disease(R0=R0, infectious=parts[2]))
    assert km.outbreak_probability(both) == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_tails_that_other_packages_cut_off():
    def chance(R0, k):
        disease = km.Disease(R0=R0, generation_time=km.Fixed(value=1), dispersion=k)
        return km.outbreak_probability(disease)

    assert chance(2, 1e-4) == pytest.approx(1.2562e-4, rel=1e-4)
    assert chance(1.0002, 1) == pytest.approx(1.9996e-4, rel=1e-4)
    assert 1 - chance(15, math.inf) == pytest.approx(3.0590e-7, rel=1e-4)


def test_lindenstrands_table_1(reference):
    for entry in paper_entries(reference, "L07-T1"):
        given, kind = entry["inputs"], entry["id"].split("-")[-1]
        if kind not in ("fixed", "pareto", "cv"):
            continue
        disease = km.Disease(
            R0=given["R0"],
            infectious=km.Gamma(mean=1, cv=given["cv_infectious"]),
            infectivity=None
            if kind == "fixed"
            else km.Pareto(minimum=1, shape=given["pareto_index"]),
        )
        value = km.infectivity_cv(disease) if kind == "cv" else km.outbreak_probability(disease)
        assert value == pytest.approx(entry["value"], abs=entry["tolerance"]), entry["id"]


def test_several_initial_cases():
    assert km.outbreak_probability(sir(2), initial=3) == pytest.approx(0.875)
    assert km.outbreak_probability(sir(1), initial=10**9) == 0
    assert km.outbreak_probability(sir(1e18), initial=2) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["leaky", "all-or-nothing"])
def test_either_vaccine_scales_R(kind):
    people = km.vaccinate(None, coverage=0.5, efficacy=0.8, kind=kind)
    assert km.outbreak_probability(sir(3), population=people) == pytest.approx(1 - 1 / 1.8)


def test_a_first_case_of_random_activity_transmits_less_than_later_ones():
    # With a fixed period and exponential activity, later cases have negative-binomial offspring
    # with k = 2, and the first a geometric number with half their mean.
    later = (math.sqrt(5) - 1) / 2
    disease = km.Disease(R0=2, infectious=km.Fixed(value=1))
    for activity in (km.Exponential(mean=7), km.Weibull(shape=1, scale=7)):
        people = km.Population(size=1000, activity=activity)
        assert km.outbreak_probability(disease, population=people) == pytest.approx(
            later / (1 + later), rel=1e-10
        )


@pytest.mark.parametrize("R0", [1.001, 2, 50])
def test_groups_solve_their_equations(R0):
    matrix = np.array([[8, 4], [1, 5]]) / 9 * R0  # reciprocal, so a row is also a case's offspring
    p = np.array(
        [
            km.outbreak_probability(sir(R0), population=TWO_GROUPS, initial={name: 1})
            for name in TWO_GROUPS.names
        ]
    )
    assert p[0] > p[1] > 0
    np.testing.assert_allclose(matrix @ p / (1 + matrix @ p), p, rtol=1e-12)
    assert km.outbreak_probability(sir(R0), population=TWO_GROUPS, initial=2) == pytest.approx(
        1 - (1 - p @ [0.2, 0.8]) ** 2
    )


@pytest.mark.parametrize("R0", [1.001, 4, 50])
def test_groups_that_do_not_meet_each_have_their_own(R0):
    for name, R in zip(APART.names, R0 * np.array([1, 0.75, 0.25]), strict=True):
        p = km.outbreak_probability(sir(R0), population=APART, initial={name: 1})
        assert p == pytest.approx(max(0, 1 - 1 / R), rel=1e-9, abs=0)


def test_groups_that_meet_one_way():
    def chance(name):
        return km.outbreak_probability(sir(2), population=one_way(), initial={name: 1})

    assert chance("source") == pytest.approx(0.5)
    assert chance("sink") == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"population": km.City()}, "no formula"),
        ({"controls": [km.TransmissionChange(day=5, factor=0.5)]}, "day 5.*simulate_many"),
        ({"population": 3, "initial": 4}, "more initial cases"),
        ({"initial": 0}, "initial"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(km.InputError, match=message):
        km.outbreak_probability(sir(2), **arguments)


def test_a_change_on_day_0_is_a_plain_factor():
    controls = [km.TransmissionChange(day=day, factor=0.5) for day in (0, 10)]
    assert km.outbreak_probability(sir(4), controls=controls) == pytest.approx(0.5)
