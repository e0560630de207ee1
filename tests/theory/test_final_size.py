import math

import mpmath as mp
import numpy as np
import pytest

import kermack as km
from tests.theory import oracles
from tests.theory.examples import APART, TWO_GROUPS, one_way, sir


@pytest.mark.parametrize("R0", [1 + 1e-6, 1.0001, 1.5, 10, 50])
def test_is_right_to_eight_digits(R0):
    with mp.workdps(50):
        expected = float(1 + mp.lambertw(-R0 * mp.exp(-mp.mpf(R0))).real / R0)
    assert km.final_size(sir(R0)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_people_infected_at_the_start_count():
    assert km.final_size(sir(0.8)) == km.final_size(sir(1)) == 0
    assert km.final_size(sir(0.8), initial_fraction=0.01) == pytest.approx(0.04503, abs=5e-6)
    assert km.final_size(sir(1), population=1000, initial=10) == pytest.approx(0.13516, abs=5e-6)
    assert km.final_size(sir(0.5), initial_fraction=1e-12) == pytest.approx(2e-12, rel=1e-9, abs=0)
    assert km.final_size(sir(0), initial_fraction=0.25) == pytest.approx(0.25)
    assert km.final_size(sir(2), initial_fraction=1) == 1


def test_half_immune_is_not_half_the_hazard():
    halved = km.Groups(sizes=[100], contacts=[[1]], susceptibility=0.5)
    assert km.final_size(sir(15), population=halved) == pytest.approx(0.99944, abs=5e-6)
    assert km.final_size(sir(15), immune_fraction=0.5) == pytest.approx(0.49972, abs=5e-6)


def test_infected_and_immune_together():
    z = km.final_size(sir(2), initial_fraction=0.1, immune_fraction=0.3)
    assert z == pytest.approx(0.1 + 0.6 * -math.expm1(-2 * z), rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "size"), [("leaky", 0.53881692062701), ("all-or-nothing", 0.43945797998206)]
)
def test_vaccines(kind, size):
    people = km.vaccinate(1000, coverage=0.5, efficacy=0.8, kind=kind)
    assert km.final_size(sir(3), population=people) == pytest.approx(size, abs=4e-9)


@pytest.mark.parametrize("R0", [1.0001, 2, 50])
def test_exponential_activity(R0):
    # The force x on a person of mean activity solves x = R0 (1 - (1 + x)**-2) / 2.
    for activity in (km.Exponential(mean=4), km.Weibull(shape=1, scale=4)):
        z = km.final_size(sir(R0), population=km.Population(size=100, activity=activity))
        assert oracles.brackets_a_root(lambda z: R0 * (1 - (1 - z) ** 2) / 2 - z / (1 - z), z)


def test_an_unscaled_matrix():
    rates = km.attack_rates(sir(2), population=TWO_GROUPS)
    np.testing.assert_allclose(rates, [0.8700, 0.5553], atol=5e-5)
    assert km.final_size(sir(2), population=TWO_GROUPS) == pytest.approx(0.6182, abs=5e-5)


def test_polymod_agrees_with_finalsize(real_data, reference):
    table = np.loadtxt(
        real_data / "polymod_uk_contacts.csv", delimiter=",", skiprows=1, usecols=range(1, 5)
    )
    entries = [e for e in reference("peer_results") if e["file"] == "polymod_uk_contacts.csv"]
    assert entries
    for entry in entries:
        settings = entry["settings"]
        people = km.Groups(
            sizes=table[:, 0], contacts=table[:, 1:], susceptibility=settings["susceptibility"]
        )
        disease = sir(settings["R0"])
        rates = km.attack_rates(disease, population=people)
        np.testing.assert_allclose(rates, entry["value"], atol=1e-6)
        assert km.final_size(disease, population=people) == pytest.approx(settings["overall"])


@pytest.mark.parametrize("R0", [1.001, 50])
def test_groups_converge(R0):
    rates = km.attack_rates(sir(R0), population=TWO_GROUPS)
    force = R0 / 9 * np.array(TWO_GROUPS.contacts) @ rates
    assert rates.min() > 1e-4
    np.testing.assert_allclose(-np.expm1(-force), rates, rtol=1e-12)


@pytest.mark.parametrize("R0", [1, 1.001, 4, 50])
def test_groups_that_do_not_meet(R0):
    alone = [km.final_size(sir(R0 * ratio)) for ratio in (1, 0.75, 0.25)]
    np.testing.assert_allclose(km.attack_rates(sir(R0), population=APART), alone, rtol=1e-9)


def test_only_groups_within_reach_of_the_initial_cases_are_infected():
    from_source = km.attack_rates(sir(2), population=one_way(), initial={"source": 1})
    from_sink = km.attack_rates(sir(2), population=one_way(), initial={"sink": 10})
    assert from_source.min() > 0.5
    np.testing.assert_allclose(from_sink, [0, km.final_size(sir(0.5), initial_fraction=0.01)])


@pytest.mark.parametrize("R0", [1.0001, 2, 10])
@pytest.mark.parametrize(
    "people", [None, TWO_GROUPS, km.vaccinate(None, coverage=0.5, efficacy=1e-5)], ids=str
)
def test_R0_from_final_size_inverts_it(people, R0):
    size = km.final_size(sir(R0), population=people)
    assert km.R0_from_final_size(size, population=people) == pytest.approx(R0, rel=1e-10)


@pytest.mark.parametrize(
    ("fraction", "people"),
    [(0, None), (1, None), (0.6, km.vaccinate(10, coverage=0.5, efficacy=1))],
)
def test_sizes_that_no_single_R0_gives(fraction, people):
    with pytest.raises(km.UndefinedError):
        km.R0_from_final_size(fraction, population=people)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"initial_fraction": 0.6, "immune_fraction": 0.5}, "more than 1"),
        ({"initial": 5}, "size of the population"),
        ({"initial": 5, "initial_fraction": 0.1, "population": 10}, "only one"),
        ({"immune_fraction": 30}, r"pass 0\.3"),
        ({"controls": km.TransmissionChange(day=9, factor=0)}, "solve"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(km.InputError, match=message):
        km.final_size(sir(2), **arguments)
