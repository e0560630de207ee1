import json
import math

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

import kermack as km
from kermack.theory.curves import integral_equation
from tests.theory.curve_examples import FLU, TABLE, disguised
from tests.theory.examples import APART, TWO_GROUPS, one_way, paper_entries, sir


def gamma_disease(R, s, gamma=1.0):
    return km.Disease(R0=R, generation_time=km.Gamma(shape=s, rate=gamma))


def seir(R, ratio):
    return km.Disease(
        R0=R, latent=km.Exponential(mean=1 / ratio), infectious=km.Exponential(mean=1)
    )


def published_quantity(label, inputs):
    s, t = inputs.get("s"), inputs.get("t")
    if label == "F2":
        return km.expected_incidence(gamma_disease(1, s), inputs["x"]) * math.exp(inputs["x"])
    if label == "eq9":
        return km.population_reproduction_number(seir(inputs["R"], inputs["alpha_over_gamma"]))
    if label == "F1":
        return km.expected_incidence(gamma_disease(1, s, inputs["gamma"]), t, generations=1)
    R = inputs.get("R", 3)
    disease = gamma_disease(R, s, inputs.get("gamma", 1))
    if label in ("F3", "F4B"):
        return km.population_reproduction_number(disease)
    if label == "eq29":
        return km.doubling_time(disease)
    activity = km.Gamma(mean=1, cv=math.sqrt(R / inputs["R0"] - 1))
    start = {"initial": inputs["N0"], "population": km.Population(size=1000, activity=activity)}
    if label in ("eq12", "eq18"):
        return km.expected_incidence(disease, t, generations=inputs.get("D"), **start)
    phases = km.growth_phases(disease, **start)
    return {"eq20": phases.power_law, "eq27": phases.exponential}[label](t)


def test_every_reference_value_of_the_formulas(reference):
    for entry in paper_entries(reference, "V21-F1", "V21-F2", "V21-F3", "V21-eq", "V21-F4B-line"):
        found = published_quantity(entry["id"].split("-")[1], entry["inputs"])
        assert found == pytest.approx(entry["value"], abs=entry["tolerance"], rel=0), entry["id"]


def test_initial_cases_are_less_active_than_later_ones():
    inputs = {"N0": 1, "R0": 2, "R": 3, "gamma": 0.5, "s": 2.5, "t": 10}
    assert published_quantity("eq18", inputs) == pytest.approx(3.2666718991222, rel=1e-12)
    assert published_quantity("eq27", inputs) == pytest.approx(3.2666655804785, rel=1e-12)


@pytest.mark.parametrize(
    ("R", "s", "t"), [(2, 0.3, 4), (0.5, 2.5, 300), (1, 7.3, 0.01), (9, 40, 90)]
)
def test_the_series_matches_mpmath(R, s, t):
    with mpmath.workdps(30):
        shapes = [(mpmath.mpf(R) ** d, d * mpmath.mpf(s)) for d in range(1, 400)]
        rate = sum(n * mpmath.mpf(t) ** (a - 1) * mpmath.rgamma(a) for n, a in shapes)
        rate *= mpmath.exp(-t)
        total = sum(n * mpmath.gammainc(a, 0, t, regularized=True) for n, a in shapes)
    disease = gamma_disease(R, s)
    assert km.expected_incidence(disease, t) == pytest.approx(float(rate), rel=1e-11, abs=0)
    found = km.expected_cumulative_incidence(disease, t)
    assert found == pytest.approx(float(total), rel=1e-11, abs=0)


def test_the_series_holds_up_to_1e300_and_then_says_so():
    disease = gamma_disease(100, 2)  # incidence is 10 exp(-t) sinh(10 t)
    assert km.expected_incidence(disease, 77) == pytest.approx(5 * math.exp(693), rel=1e-10)
    total = km.expected_cumulative_incidence(disease, 77)
    assert total == pytest.approx(5 / 9 * math.exp(693), rel=1e-10)
    for times in ([1, 80], [1e12]):
        with pytest.raises(km.UndefinedError, match="exceed 1e308"):
            km.expected_incidence(disease, times)


def test_the_limits_of_the_series():
    at_zero = [km.expected_incidence(gamma_disease(3, s, 2), 0) for s in (0.5, 1, 2)]
    assert at_zero == pytest.approx([math.inf, 6, 0])
    assert km.expected_cumulative_incidence(gamma_disease(0.8, 2.5), 1e9, initial=3) == (
        pytest.approx(12)
    )
    assert km.expected_incidence(gamma_disease(0.8, 2.5), 1e9) == 0
    assert km.expected_incidence(gamma_disease(1, 2.5), 1e4) == pytest.approx(0.4)
    assert km.expected_incidence(sir(0), [0, 1]).tolist() == [0, 0]
    assert km.expected_incidence(sir(2), [[1, 2]], generations=0).tolist() == [[0, 0]]
    assert km.expected_cumulative_incidence(sir(2), 1e4, generations=3) == pytest.approx(14)


@pytest.mark.parametrize("function", ["expected_incidence", "expected_cumulative_incidence"])
@pytest.mark.parametrize(
    ("R", "s", "options"),
    [
        (1.5, 0.4, {}),
        (0.5, 2.5, {}),
        (2, 8, {"generations": 3}),
        (2, 1.5, {"population": km.vaccinate(TWO_GROUPS, coverage=[0.1, 0.5], efficacy=0.8)}),
        (2, 2, {"population": APART, "initial": {"3": 2}}),
    ],
)
def test_the_renewal_equation_matches_the_series(function, R, s, options):
    times, timing = [0, 0.01, 1, 4.321, 10, 40], km.Gamma(shape=s, scale=5 / s)
    exact, found = (
        getattr(km, function)(km.Disease(R0=R, generation_time=form), times, **options)
        for form in (timing, disguised(timing))
    )
    assert found == pytest.approx(exact, rel=1e-5, abs=0)


def test_seir_under_a_lockdown_matches_a_matrix_exponential():
    def generator(factor):
        return np.array([[-0.4, 3 * factor], [0.4, -1]])

    state = expm(generator(0.2) * 13) @ expm(generator(1) * 7) @ [1, 0]
    change = km.TransmissionChange(day=7, factor=0.2)
    found = km.expected_incidence(seir(3, 0.4), 20, controls=change)
    assert found == pytest.approx(0.6 * state[1], rel=1e-5)


def test_a_fixed_infectious_period_matches_the_method_of_steps():
    times = np.array([0, 0.5, 0.999, 1, 1.3, 1.9])
    exact = 2 * np.exp(2 * times) - (times >= 1) * 2 * np.exp(2 * times - 2) * (2 * times - 1)
    disease = km.Disease(R0=2, infectious=km.Fixed(value=1))
    assert km.expected_incidence(disease, times) == pytest.approx(exact, rel=1e-5)


def test_infections_on_single_instants():
    table = km.Disease(R0=2, generation_time=TABLE)
    first = 0.2 / 0.8  # on day 0, generation after generation
    second = 0.4 * (1 + first) / 0.8
    assert km.expected_incidence(table, [0, 1, 1.5]) == pytest.approx([first, second, second])
    fixed = km.Disease(R0=3, generation_time=km.Fixed(value=0.1))
    found = km.expected_cumulative_incidence(fixed, [0.09, 0.1, 0.3])
    assert found == pytest.approx([0, 3, 39])
    with pytest.raises(km.UndefinedError, match="expected_cumulative_incidence"):
        km.expected_incidence(fixed, 1)
    with pytest.raises(km.UndefinedError, match="infinite at once"):
        km.expected_incidence(km.Disease(R0=10, generation_time=TABLE), 1)
    with pytest.raises(km.UndefinedError, match="exceed 1e308"):
        km.expected_incidence(table, 3000)


def test_a_grid_that_is_too_coarse_gives_a_warning(monkeypatch):
    monkeypatch.setattr(integral_equation, "most_cells", lambda model: 200)
    with pytest.warns(UserWarning, match="may be off"):
        km.expected_incidence(FLU, 60)


@pytest.mark.parametrize(
    ("disease", "options", "power"),
    [
        (FLU, {}, 4),
        (km.Disease(R0=0.7, generation_time=km.Weibull(shape=2, scale=5)), {"initial": 4}, 1),
        (km.Disease(R0=2, infectious=km.LogNormal(mean=3, cv=0.5)), {}, 0),
        (gamma_disease(2, 2.5), {"population": one_way(), "initial": {"source": 2}}, 1.5),
    ],
)
def test_incidence_runs_from_the_power_law_to_the_exponential(disease, options, power):
    phases = km.growth_phases(disease, **options)
    early, crossover, late = km.expected_incidence(
        disease, [1e-5, phases.crossover_time, 120], **options
    )
    assert phases.power == power
    assert phases.power_law(1e-5) == pytest.approx(early, rel=1e-4, abs=0)
    assert phases.exponential(120) == pytest.approx(late, rel=1e-4, abs=0)
    misses = [
        abs(math.log(limit(phases.crossover_time) / crossover))
        for limit in (phases.power_law, phases.exponential)
    ]
    assert misses[0] == pytest.approx(misses[1], rel=1e-3)
    json.dumps(phases.to_dict(), allow_nan=False)


def test_the_settling_time_for_two_stages():
    phases = km.growth_phases(gamma_disease(4, 2))  # off the exponential by exp(-4 t)
    assert phases.settling_time == pytest.approx(math.log(20) / 4, abs=phases.times[0])
    assert km.growth_phases(sir(2)).crossover_time == 0


def test_phases_that_do_not_exist():
    with pytest.raises(km.UndefinedError, match="power of time"):
        km.growth_phases(km.Disease(R0=2, generation_time=km.LogNormal(mean=5, cv=0.5)))
    chain = km.Groups(sizes=[10, 10], contacts=[[1, 0], [0.1, 1]])
    with pytest.raises(km.UndefinedError, match="no pure exponential"):
        km.growth_phases(sir(2), population=chain)


def test_population_reproduction_number():
    assert km.population_reproduction_number(sir(2.5)) == 2.5
    assert km.population_reproduction_number(seir(3, 0.5)) == pytest.approx(1.5)
    halved = km.vaccinate(None, coverage=1, efficacy=0.5)
    assert km.population_reproduction_number(gamma_disease(16, 3), population=halved) == 2
    with pytest.raises(km.UndefinedError, match="growth_rate"):
        km.population_reproduction_number(FLU)


def test_R0_from_a_doubling_time():
    timing = km.Gamma(shape=2.5, rate=0.5)
    expected = (1 + math.log(2) / (0.5 * 3)) ** 2.5
    assert km.R0_from_doubling_time(3, generation_time=timing) == pytest.approx(expected)
    with pytest.raises(km.InputError, match="above 0"):
        km.R0_from_doubling_time(-3, generation_time=timing)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [1, -2]}, r"times\[1\] is -2"),
        ({"times": [[1], [2, 3]]}, "times must be"),
        ({"times": "soon"}, "times must be"),
        ({"times": np.array(["2024-01-01"], "datetime64[D]")}, "not dates"),
        ({"generations": 1.5}, "whole number"),
        ({"initial": 0}, "whole number"),
        ({"population": km.City()}, "City"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(km.InputError, match=message):
        km.expected_incidence(FLU, **{"times": [1], **options})
