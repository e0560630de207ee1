import mpmath as mp
import numpy as np
import pytest

import kermack as km
from tests.theory import oracles
from tests.theory.examples import TWO_GROUPS, paper_entries, sir


def gamma_transform(R0, shape):
    return lambda x: (1 + R0 * x / shape) ** -mp.mpf(shape)


def uniform_transform(x):
    return -mp.expm1(-4 * x) / (4 * x) if x else mp.mpf(1)


def pareto_transform(x):
    """R0 = 3 and shape 1.5, so the least value is 1."""
    return 1.5 * mp.expint(2.5, x) if x else mp.mpf(1)


def uniform_by_exponential_transform(x):
    return mp.log1p(4 * x) / (4 * x) if x else mp.mpf(1)


UNIFORM, ONE = km.Uniform(low=0, high=7), km.Fixed(value=1)


@pytest.mark.parametrize(
    ("disease", "transform", "people", "initial"),
    [
        (km.Disease(R0=2, infectious=km.Gamma(mean=3, cv=0.5)), gamma_transform(2, 4), 200, 1),
        (km.Disease(R0=1.5, infectious=ONE), lambda x: mp.exp(-1.5 * x), 200, 7),
        (sir(50), gamma_transform(50, 1), 100, 2),
        (sir(0.5), gamma_transform(0.5, 1), 100, 30),
        (km.Disease(R0=2, generation_time=ONE, dispersion=1e-4), gamma_transform(2, 1e-4), 100, 3),
        (km.Disease(R0=2, infectious=UNIFORM), uniform_transform, 100, 1),
        (km.Disease(R0=3, infectious=km.Pareto(minimum=1, shape=1.5)), pareto_transform, 60, 1),
        (
            km.Disease(R0=2, infectious=UNIFORM, infectivity=km.Exponential(mean=1)),
            uniform_by_exponential_transform,
            200,
            1,
        ),
        (sir(2), gamma_transform(2, 1), 2, 1),
        (sir(2), gamma_transform(2, 1), 3, 3),
    ],
)
def test_agrees_with_balls_equations(disease, transform, people, initial):
    chances = km.final_size_distribution(disease, population=people, initial=initial)
    assert chances.min() >= 0
    np.testing.assert_allclose(
        chances, oracles.ball(transform, people, initial), rtol=0, atol=1e-11
    )


def test_reference_values(reference):
    for entry in paper_entries(reference, "BL08-ball"):
        given = entry["inputs"]
        disease = km.Disease(R0=given["R0"], infectious=km.Gamma(mean=1, cv=given["cv_infectious"]))
        chances = km.final_size_distribution(
            disease, population=given["n"], initial=given["initial"]
        )
        assert chances[given["initial"] + given["j"]] == pytest.approx(
            entry["value"], abs=entry["tolerance"]
        )


def test_two_thousand_people_agree_with_the_jump_chain_of_the_markov_epidemic():
    people, R0 = 2000, 2
    expected = np.zeros(people + 1)
    # After `events` infections and removals, the number infected fixes the state.
    state = np.zeros(people + 2)
    state[1] = 1
    infects = R0 * np.maximum(people - np.arange(people + 2), 0) / people
    infects /= 1 + infects
    for events in range(1, 2 * people):
        state = state * (1 - infects) + np.roll(state * infects, 1)
        if events % 2:
            total = (events + 1) // 2
            expected[total], state[total] = state[total], 0
    chances = km.final_size_distribution(sir(R0), population=people)
    np.testing.assert_allclose(chances, expected, rtol=0, atol=1e-11)


def test_the_immune_only_dilute_contacts():
    people = km.vaccinate(100, coverage=0.8, efficacy=0.5, kind="all-or-nothing")
    chances = km.final_size_distribution(sir(3), population=people, initial=2)
    fewer = km.final_size_distribution(sir(1.8), population=60, initial=2)
    np.testing.assert_allclose(chances, np.pad(fewer, (0, 40)), atol=1e-13)


@pytest.mark.parametrize(
    ("people", "message"),
    [
        (10**6, r"5,000 people.*simulate_many"),
        (None, "number of people"),
        (km.Groups(sizes=[5, 5], contacts=TWO_GROUPS.contacts[:1] * 2), "simulate_many"),
        (km.vaccinate(50, coverage=0.5, efficacy=0.5), "leaky"),
        (km.Population(size=50, activity=km.Exponential(mean=1)), "activity"),
    ],
)
def test_refusals(people, message):
    with pytest.raises(km.InputError, match=message):
        km.final_size_distribution(sir(2), population=people)
