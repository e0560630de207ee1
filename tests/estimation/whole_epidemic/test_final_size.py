import math

import pytest

import kermack as km
from validation import final_size as study


def estimate(**changes):
    return km.estimate_from_final_size(**{"infected": 512, "population": 763, **changes})


def test_the_boarding_school_matches_another_program():
    assert estimate().value == pytest.approx(1.6568501666, abs=1e-9)
    assert study.binomial_interval(512, 763)[1:] == pytest.approx((1.5921, 1.7301), abs=1e-4)


@pytest.mark.parametrize("dispersion", [math.inf, 1, 0.1])
def test_a_large_outbreak_has_the_width_of_the_central_limit_theorem(dispersion):
    R0 = estimate(infected=796_812, population=10**6, dispersion=dispersion)
    sd = math.sqrt((1 / (1 - 0.796812) + 4 / dispersion) / 796_812)
    assert (R0.lower, R0.upper) == pytest.approx((2 - 1.96 * sd, 2 + 1.96 * sd), abs=0.02 * sd)


def test_immunity_and_initial_cases_enter_the_final_size_equation():
    assert estimate(infected=49_972, population=10**5, susceptible=0.5).value == pytest.approx(
        15, abs=0.04
    )
    seeded = estimate(infected=45_030, population=10**6, initial=10_000)
    assert seeded.value == pytest.approx(0.8, abs=1e-3)


def test_intervals_hold_the_truth_in_simulated_outbreaks():
    runs = 200
    for row in study.rows(runs):
        assert row.coverage > 0.95 - 4 * math.sqrt(0.95 * 0.05 / runs), row


def test_when_nobody_escapes_there_is_only_a_lower_limit():
    R0 = estimate(infected=763)
    assert (R0.value, R0.upper, R0.status) == (math.inf, math.inf, "unbounded")
    assert estimate(infected=762).lower < R0.lower < math.inf
    assert "no upper limit" in R0.notes[0]


def test_a_minor_outbreak_is_flagged():
    assert "too few to be a major outbreak" in estimate(infected=6).notes[0]
    assert not estimate().notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"infected": 800}, "800 infected, but only 763 people"),
        ({"susceptible": 0.5}, "only 382 susceptible"),
        ({"infected": 0.67}, "whole number"),
        ({"initial": 512}, "leaves none"),
        ({"dispersion": 0}, "dispersion must be"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(km.InputError, match=message):
        estimate(**changes)
