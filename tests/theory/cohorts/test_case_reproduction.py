import json
import math
from functools import cache

import numpy as np
import pytest
from scipy import stats

import kermack as km
from tests.theory.curve_examples import COUPLED, FLU, LOCKDOWN, TABLE, supplement_run
from tests.theory.examples import TWO_GROUPS, paper_entries, sir


@cache
def summary(function, run, window, weights):
    return function(run, window=window, weights=weights)


def published_quantity(entry):
    inputs, (weights, *rest) = entry["inputs"], entry["id"].split("-")[-1].split("_")
    run = supplement_run(*(inputs[key] for key in ("beta0", "stages", "kappa", "sigma", "alpha")))
    result = summary(
        km.instantaneous_reproduction if "Ri" in rest else km.case_reproduction,
        run,
        tuple(inputs["cohort_window"]),
        {"inc": "incidence", "time": "time"}[weights],
    )
    if rest[-1] in ("m3", "m4"):
        return result.moment(int(rest[-1][1]))
    return getattr(result, {"var": "variance"}.get(rest[-1], rest[-1]))


def test_every_reference_value_of_the_figures(reference):
    for entry in paper_entries(reference, "CR-F"):
        if "uniform" in entry["id"]:
            run = km.solve(sir(entry["inputs"]["beta0"]), days=1500, initial_fraction=1e-14)
            found = km.instantaneous_reproduction(run).variance
        else:
            found = published_quantity(entry)
        assert found == pytest.approx(entry["value"], abs=entry["tolerance"], rel=0), entry["id"]


def test_an_erlang_period_has_a_variance_below_one():
    result = summary(km.case_reproduction, supplement_run(5, 2, 0, 0, 0), (0, 100), "incidence")
    found = (result.mean, result.variance, result.between)
    assert found == pytest.approx((1, 0.81757, 0.64269), abs=1e-5)


def test_a_falling_hazard_has_a_variance_above_one():
    disease = km.Disease(R0=3, infectious=km.Weibull(shape=0.8, scale=3))
    assert km.case_reproduction(km.solve(disease, initial_fraction=1e-4)).variance > 1.1


@pytest.mark.parametrize(
    "options",
    [
        {"nonlinearity": 1.5, "seasonality": km.Seasonality(amplitude=0.7, period=25)},
        {"controls": LOCKDOWN},
    ],
)
def test_an_exponential_period_has_factorial_moments_under_any_forcing(options):
    run = km.solve(sir(3), initial_fraction=0.01, **options)
    result, seeded = km.case_reproduction(run), 0.01 / run.final_size
    # The initial cases have no infector, so each moment falls short of k! by their lower ones.
    first = km.case_reproduction(run.at(0), window=(0, 1e-9))
    missing = 0.0
    for k in range(1, 7):
        missing += seeded * first.moment(k - 1) / math.factorial(k - 1)
        assert result.moment(k) == pytest.approx(math.factorial(k) * (1 - missing), rel=5e-5)


def test_a_small_subcritical_outbreak_keeps_the_moments_of_its_first_cases():
    result = km.case_reproduction(km.solve(sir(0.6), initial_fraction=1e-9))
    assert [result.moment(k) for k in (1, 2, 3)] == pytest.approx([0.6, 2 * 0.6**2, 6 * 0.6**3])


def test_a_variance_that_is_only_just_finite():
    disease = km.Disease(R0=0.5, infectious=km.Pareto(minimum=1, shape=2.1))
    result = km.case_reproduction(km.solve(disease, days=2, initial_fraction=1e-12))
    assert result.variance == pytest.approx((0.5 * disease.infectious.cv) ** 2, rel=1e-5)


def test_whole_periods_have_a_mean_of_one_by_incidence_but_not_by_time():
    run = supplement_run(1.5, 1, 0, 0.1, 1)
    by_case, by_time = (
        summary(km.case_reproduction, run, (100, 160), weights) for weights in ("incidence", "time")
    )
    assert (by_case.mean, by_case.variance) == pytest.approx((1, 1), abs=1e-5)
    assert by_time.variance == pytest.approx(1.74202, abs=2e-5)


@pytest.mark.parametrize(
    ("disease", "options"),
    [
        (FLU, {"population": TWO_GROUPS, "controls": km.Isolation(share=0.3, delay=1)}),
        (sir(2), {"population": km.Population(size=10**6, activity=km.Gamma(mean=1, cv=1))}),
        (km.Disease(R0=2, latent=km.Fixed(value=2), infectious=km.Fixed(value=3)), {}),
        (km.Disease(R0=2, generation_time=km.Pareto(minimum=2, shape=4)), {}),
        (km.Disease(R0=2, periods=COUPLED), {"controls": LOCKDOWN}),
        (sir(0.6), {}),
        (km.Disease(R0=3, generation_time=TABLE), {"population": TWO_GROUPS, "controls": LOCKDOWN}),
        (km.Disease(R0=3, generation_time=km.Fixed(value=0.7)), {}),
    ],
)
def test_each_case_but_the_first_has_one_infector(disease, options):
    run = km.solve(disease, initial_fraction=0.01, **options)
    assert km.case_reproduction(run).mean == pytest.approx(1 - 0.01 / run.final_size, abs=5e-5)


def test_cohorts_are_followed_beyond_the_trajectory():
    short, long = (km.solve(FLU, days=days, initial_fraction=0.01) for days in (20, 60))
    cut, whole = km.case_reproduction(short), km.case_reproduction(long, window=(0, 20))
    assert cut.cohort_mean == pytest.approx(whole.cohort_mean, rel=1e-6)
    assert cut.moment(4) == pytest.approx(whole.moment(4), rel=1e-6)


def test_early_cohorts_have_the_variance_of_total_infectivity():
    disease = km.Disease(R0=2, infectious=km.Gamma(mean=3, cv=0.5), infectivity=FLU.latent)
    result = km.case_reproduction(km.solve(disease, days=2, initial_fraction=1e-15))
    assert result.cohort_mean == pytest.approx(2)
    assert result.cohort_variance == pytest.approx(4 / disease.dispersion)
    assert result.cohort_moment(3) == pytest.approx(8 * 1.875**2)


def test_the_far_tail_of_a_scipy_distribution_does_not_spoil_the_variance():
    period = km.from_scipy(stats.invgauss(0.5, scale=6))
    run = km.solve(km.Disease(R0=0.5, infectious=period), days=2, initial_fraction=1e-12)
    assert km.case_reproduction(run).variance == pytest.approx(0.25 * 0.5, rel=1e-6)


def test_isolation_that_stops_everything():
    run = km.solve(FLU, days=5, initial_fraction=0.01, controls=km.Isolation(share=1, delay=0))
    assert km.case_reproduction(run).moment(2) == 0


def test_the_groups_cases_make_up_the_whole():
    run = km.solve(sir(2), initial_fraction=0.01, population=TWO_GROUPS)
    young, old = (km.case_reproduction(run.group(name)).mean for name in run.group_names)
    share = 0.2 * run.group("young").final_size / run.final_size
    assert young > 1 > old
    assert share * young + (1 - share) * old == pytest.approx(km.case_reproduction(run).mean)


def test_an_infinite_moment_is_infinite_until_isolation_cuts_the_tail():
    disease = km.Disease(R0=2, infectious=km.Pareto(minimum=1, shape=1.9))
    result = km.case_reproduction(km.solve(disease, days=10, initial_fraction=0.01))
    assert 0 < result.between < result.variance == result.moment(3) == math.inf
    assert any("infinite" in note for note in result.notes)
    shown = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (shown["variance"], shown["status"]) == (None, "unbounded")
    everyone = km.Isolation(share=1, delay=4)
    isolated = km.solve(disease, days=10, initial_fraction=0.01, controls=everyone)
    assert km.case_reproduction(isolated).moment(3) < math.inf


def test_a_moment_that_overflows_is_refused():
    run = supplement_run(5, 2, 0, 0, 0)
    with pytest.raises(km.UndefinedError, match="1e308"):
        km.instantaneous_reproduction(run).moment(500)
    with pytest.raises(km.UndefinedError, match="1e308"):
        km.case_reproduction(run, window=(0, 1)).moment(500)


def test_the_instantaneous_number_is_uniform_in_a_plain_epidemic():
    disease = km.Disease(R0=3, latent=km.Fixed(value=1), infectious=km.Uniform(low=1, high=4))
    run = km.solve(disease, initial_fraction=0.001)
    result = km.instantaneous_reproduction(run)
    high, low = 3 * run.susceptible[[0, -1]]
    for k in range(1, 6):
        uniform = (high ** (k + 1) - low ** (k + 1)) / ((k + 1) * (high - low))
        assert result.moment(k) == pytest.approx(uniform, rel=1e-5)
    assert np.array_equal(result.values, run.instantaneous_R)


@pytest.mark.parametrize("function", ["case_reproduction", "instantaneous_reproduction"])
def test_bad_input(function):
    function = getattr(km, function)
    run = km.solve(sir(2), days=5, initial_fraction=0.01)
    uneven = km.Empirical(values=[math.e, math.pi])
    pulses = km.solve(km.Disease(R0=2, generation_time=uneven), days=5, initial_fraction=0.01)
    for given, options, message in [
        (run, {"window": (3, 1)}, "a day and a later one"),
        (run, {"window": (0, 6)}, "solved to day 5"),
        (run, {"weights": "cases"}, "Choose from: incidence, time"),
        (FLU, {}, "what solve returns"),
        (pulses, {}, "single instants"),
    ]:
        with pytest.raises(km.InputError, match=message):
            function(given, **options)
    with pytest.raises(km.UndefinedError, match="Nobody is infected"):
        function(km.solve(sir(0), days=5, initial_fraction=0.01), window=(1, 2))
