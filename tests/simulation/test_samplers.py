import math

import numpy as np
import pytest

import kermack as km
from kermack.seeds import stream
from kermack.simulation import quick_draws
from kermack.simulation.generation_loop import binomial
from tests.simulation.examples import MARKOV, assert_distributed, assert_mean


def test_the_layers_of_the_ziggurat_have_equal_areas_to_the_top():
    widths, heights = quick_draws._WIDTHS, quick_draws._HEIGHTS
    base = widths[0] * heights[1]
    assert widths[1:-1] * np.diff(heights[1:]) == pytest.approx(base, rel=1e-9)


def test_uniforms_are_numpys_own_from_the_same_state():
    reference = np.random.SFC64()
    state = reference.state
    state["state"]["state"] = stream(1).bit_generator.random_raw(4)
    reference.state = state
    expected = np.random.Generator(reference).random(1_000)
    assert np.array_equal(quick_draws.uniforms(stream(1), 1_000), expected)


def test_exponentials_are_exponential_into_the_tail():
    values = quick_draws.exponentials(stream(2), 4_000_000, 2.0) / 2
    edges = np.append(np.arange(1_300) / 100, np.inf)
    assert_distributed(np.minimum(100 * values, 1_299).astype(int), -np.diff(np.exp(-edges)))
    assert_mean(values[values > 9] - 9, 1)


def test_a_poisson_process_adds_up_exponential_gaps():
    gaps = quick_draws.exponentials(stream(3), 100, 1.0)
    assert np.array_equal(quick_draws.poisson_process(stream(3), 100), gaps.cumsum())


@pytest.mark.parametrize(
    ("trials", "chance"), [(5, 0.3), (60, 0.5), (400, 0.9), (10**15, 3e-15), (10**15, 2e-13)]
)
def test_binomial_draws_have_the_exact_distribution(trials, chance):
    rng = stream(4)
    chances = [
        math.exp(
            math.log(math.comb(trials, k))
            + k * math.log(chance)
            + (trials - k) * math.log1p(-chance)
        )
        for k in range(min(trials, 400) + 1)
    ]
    assert_distributed([binomial(rng, trials, chance) for _ in range(10_000)], chances)


def test_binomial_draws_at_the_edges():
    rng = stream(5)
    assert [binomial(rng, *case) for case in ((0, 0.5), (7, 0.0), (7, 1.0))] == [0, 0, 7]


@pytest.mark.parametrize("others", [7, 10**12])
def test_initial_cases_are_different_random_people(others):
    groups = km.Groups(sizes=[3, others, others], contacts=[[1, 0, 0], [0, 1, 0], [0, 0, 1]])
    disease = km.Disease(R0=0, infectious=MARKOV.infectious)
    many = km.simulate_many(disease, population=groups, initial=6, runs=4_000, seed=6)
    ways = [math.comb(others, k) * math.comb(others + 3, 6 - k) for k in range(7)]
    assert (many.totals == 6).all()
    assert_distributed(many.totals_by_group[:, 1], [way / sum(ways) for way in ways])
