import json
import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

import kermack as km
from kermack.theory.curves import integral_equation, stage_equations
from tests.theory.curve_examples import COUPLED, FLU, PAIRS, TABLE, disguised
from tests.theory.examples import APART, TWO_GROUPS, sir

CURVES = ("susceptible", "exposed", "infectious", "removed", "incidence")


def test_sir_peak_and_its_time_match_the_first_integral():
    R0, start = 2.5, 1e-9
    run = km.solve(sir(R0), initial_fraction=start)

    def prevalence(log_drop):  # as a function of -log(S / S0)
        return start - (1 - start) * math.expm1(-log_drop) - log_drop / R0

    top = math.log(R0 * (1 - start))
    cuts = [0, *np.geomspace(1e-10, top, 12)]
    time = sum(quad(lambda x: 3 / (R0 * prevalence(x)), a, b)[0] for a, b in pairwise(cuts))
    assert run.prevalence_peak.height == pytest.approx(prevalence(top), rel=1e-8)
    assert run.prevalence_peak.time == pytest.approx(time, abs=1e-3)
    assert run.peak.time < run.prevalence_peak.time
    assert run.peak.height >= run.incidence.max()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"initial_fraction": 0.2, "nonlinearity": 2},
        {"waning": 0.02, "seasonality": km.Seasonality(amplitude=0.5, period=70, offset=9)},
        {"population": km.vaccinate(TWO_GROUPS, coverage=0.3, efficacy=0.6), "waning": 0.01},
        {"controls": km.Isolation(share=0.6, delay=km.Gamma(mean=1, cv=0.5**0.5))},
        {"controls": km.TransmissionChange(day=70.3123457, factor=0.3)},
    ],
)
def test_integral_equation_matches_stages_within_its_own_estimate(options):
    options = {"days": 130, "initial_fraction": 1e-9, **options}
    latent, infectious = km.Gamma(shape=2, scale=1), km.Exponential(mean=3)
    stages = km.solve(km.Disease(R0=2.5, latent=latent, infectious=infectious), **options)
    hidden = km.Disease(R0=2.5, latent=latent, infectious=disguised(infectious))
    integral = km.solve(hidden, **options)
    assert "stages" in stages.method
    assert integral.method == "integral equation"
    assert 0 < integral.error <= 1e-5
    times = np.linspace(0, 130, 377)
    for name in CURVES:
        exact, found = getattr(stages.at(times), name), getattr(integral.at(times), name)
        assert np.abs(found - exact).max() <= integral.error * exact.max()


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ({"latent": km.Fixed(value=2), "infectious": km.Fixed(value=math.pi)}, {}),
        ({"latent": km.LogNormal(mean=2, cv=0.7), "infectious": km.Gamma(mean=3, cv=1.4)}, {}),
        ({"infectious": km.Pareto(minimum=2, shape=4.5)}, {}),
        ({"generation_time": km.Gamma(mean=5, cv=1.2)}, {}),
        ({"generation_time": km.Gamma(mean=5, cv=0.5)}, {"population": TWO_GROUPS}),
        ({"generation_time": FLU.generation_time}, {}),
        ({"generation_time": TABLE}, {"controls": km.Isolation(share=0.5, delay=2)}),
        ({"generation_time": km.Fixed(value=math.e)}, {}),
        ({"periods": PAIRS}, {"controls": km.Isolation(share=0.4, delay=1.5)}),
        ({"periods": COUPLED}, {}),
        ({"periods": COUPLED}, {"controls": km.Isolation(share=0.4, delay=1.5)}),
        (
            {"infectious": km.Exponential(mean=3)},
            {"population": km.Population(size=10**7, activity=km.LogNormal(mean=2, cv=1))},
        ),
        (
            {"infectious": km.Exponential(mean=3)},
            {"population": km.vaccinate(TWO_GROUPS, coverage=[0.5, 0], efficacy=0.7)},
        ),
    ],
)
def test_every_form_of_disease_ends_at_the_final_size(form, options):
    disease = km.Disease(R0=2, **form)
    run = km.solve(disease, initial_fraction=0.01, **options)
    assert run.is_over
    expected = km.final_size(disease, initial_fraction=0.01, **options)
    assert run.final_size == pytest.approx(expected, abs=1e-5)


def test_fixed_periods_give_delayed_copies_of_the_cumulative_curve():
    disease = km.Disease(R0=3, latent=km.Fixed(value=2), infectious=km.Fixed(value=3))
    run = km.solve(disease, days=40, initial_fraction=0.01)
    times = np.linspace(5.01, 40, 50)
    by = {lag: run.at(times - lag).cumulative for lag in (0, 2, 5)}
    assert run.at(times).exposed == pytest.approx(by[0] - by[2], abs=1e-6)
    assert run.at(times).infectious == pytest.approx(by[2] - by[5], abs=1e-6)
    early = run.at([1.9, 2, 3])
    assert early.exposed[0] == pytest.approx(0.01)
    assert early.incidence == pytest.approx([0, 0.0099, 0.0099 * math.exp(-0.01)])


def test_a_daily_table_follows_the_difference_equation():
    weights, R0, new = [0, 0.2, 0.5, 0.3], 2.2, [0.001]
    for day in range(1, 41):
        pressure = sum(w * new[day - lag] for lag, w in enumerate(weights) if 0 < lag <= day)
        factor = 0.5 if day >= 15 else 1
        new.append((1 - sum(new)) * -math.expm1(-R0 * factor * pressure))
    disease = km.Disease(R0=R0, generation_time=km.Daily(probabilities=weights))
    change = km.TransmissionChange(day=15, factor=0.5)
    run = km.solve(disease, days=40, initial_fraction=0.001, controls=change)
    assert run.incidence == pytest.approx([0, *new[1:]], rel=1e-9)
    assert run.daily_incidence() == pytest.approx([0, *new[1:-1]], rel=1e-9)
    assert run.peak.time == np.argmax(new)


def test_an_infinite_density_at_zero_is_reported_and_is_not_the_peak():
    disease = km.Disease(R0=2, generation_time=km.Gamma(mean=5, cv=1.3))
    run = km.solve(disease, days=70, initial_fraction=1e-12)
    assert run.incidence[0] == math.inf
    assert run.peak.height < math.inf
    assert any("infinite density" in note for note in run.notes)
    times = [1, 5, 20, 40]
    exact = 1e-12 * km.expected_incidence(disease, times)
    assert run.at(times).incidence == pytest.approx(exact, rel=3e-5)


def test_a_trough_below_the_smallest_float_keeps_its_digits():
    changes = [km.TransmissionChange(day=0, factor=0), km.TransmissionChange(day=3000, factor=1)]
    plain = km.solve(sir(2), days=100, initial_fraction=1e-9)
    paused = km.solve(sir(2), days=6100, initial_fraction=1e-9, controls=changes)
    # Cases fall by e**1000 in 3000 days, and take as long to come back.
    assert paused.peak.time == pytest.approx(plain.peak.time + 6000, abs=1e-3)
    assert paused.peak.height == pytest.approx(plain.peak.height, rel=1e-6)


def test_a_trough_too_deep_for_the_integral_equation_is_refused():
    disease = km.Disease(R0=3, generation_time=km.Daily(probabilities=[0, 1]))
    changes = [km.TransmissionChange(day=0, factor=0.01), km.TransmissionChange(day=300, factor=1)]
    with pytest.raises(km.UndefinedError, match="trough"):
        km.solve(disease, days=2000, initial_fraction=1e-6, controls=changes)


def test_waning_settles_at_the_endemic_equilibrium():
    disease = km.Disease(R0=3, latent=km.Fixed(value=1), infectious=km.Uniform(low=1, high=5))
    run = km.solve(disease, days=250, initial_fraction=0.01, waning=0.1)
    assert run.susceptible[-1] == pytest.approx(1 / 3, rel=1e-5)
    assert run.incidence[-1] == pytest.approx((2 / 3) / (1 + 3 + 10), rel=1e-5)
    with pytest.raises(km.UndefinedError, match="no final size"):
        run.final_size  # noqa: B018


def test_nonlinear_incidence_has_its_own_final_size():
    size = km.solve(sir(5), initial_fraction=1e-9, nonlinearity=2).final_size
    assert (1 - size) ** -2 == pytest.approx(1 + 2 * 5 * size, rel=1e-5)


def test_groups_add_up_and_match_their_attack_rates():
    run = km.solve(sir(2), initial_fraction={"old": 1e-9}, population=TWO_GROUPS)
    young, old = map(run.group, run.group_names)
    assert (young.cumulative[0], old.cumulative[0]) == pytest.approx((0, 1e-9), abs=1e-20)
    assert (young.final_size, old.final_size) == pytest.approx((0.8700, 0.5553), abs=5e-5)
    assert 0.2 * young.incidence + 0.8 * old.incidence == pytest.approx(run.incidence)
    assert run.instantaneous_R[0] == pytest.approx(2)


def test_a_group_that_no_case_reaches_does_not_keep_the_epidemic_open():
    run = km.solve(sir(2), initial={"2": 1}, population=APART)
    assert run.is_over
    assert run.group("1").final_size == 0
    assert run.group("2").final_size > 0.5


def test_the_immune_are_counted_apart():
    population = km.vaccinate(None, coverage=0.5, efficacy=0.6, kind="all-or-nothing")
    run = km.solve(FLU, days=60, initial_fraction=0.01, population=population)
    assert (run.immune, run.susceptible[0], run.exposed[0]) == pytest.approx((0.3, 0.69, 0.01))
    total = run.immune + run.susceptible + run.exposed + run.infectious + run.removed
    assert total == pytest.approx(1, abs=1e-9)
    assert not run.is_over
    assert any("not over" in note for note in run.notes)


def test_a_lull_is_not_the_end():
    changes = [km.TransmissionChange(day=20, factor=0), km.TransmissionChange(day=120, factor=1)]
    run = km.solve(sir(2), initial=30, population=10**6, controls=changes)
    assert run.final_size > 0.75
    assert any("below one case" in note for note in run.notes)
    season = km.Seasonality(amplitude=1.5, period=365, offset=182.5)
    assert km.solve(sir(1.2), initial_fraction=1e-4, seasonality=season).final_size > 0.5


def test_a_curve_that_only_falls_has_no_note_of_a_trough():
    assert km.solve(sir(1), initial=1, population=10**6).notes == ()


@pytest.mark.parametrize("R0", [0, 0.8, 1.001, 50])
def test_extreme_R0(R0):
    expected = km.final_size(sir(R0), initial_fraction=1e-6)
    assert km.solve(sir(R0), initial_fraction=1e-6).final_size == pytest.approx(expected, rel=1e-5)


def test_transmission_rate_and_the_step_of_the_output():
    season = km.Seasonality(amplitude=1, period=60)
    run = km.solve(sir(2), days=50, initial_fraction=1e-3, seasonality=season, step=15)
    assert run.times.tolist() == [0, 15, 30, 45, 50]
    assert run.transmission_rate[:4] == pytest.approx(2 / 3 * np.exp([0, 1, 0, -1]))
    assert run.instantaneous_R == pytest.approx(3 * run.transmission_rate * run.susceptible)
    assert run.peak == km.solve(sir(2), days=50, initial_fraction=1e-3, seasonality=season).peak


def test_a_generation_time_has_no_compartments():
    run = km.solve(km.Disease(R0=2, generation_time=TABLE), initial_fraction=1e-3)
    for name in ("exposed", "infectious", "removed", "prevalence_peak", "transmission_rate"):
        with pytest.raises(km.InputError, match="needs an infectious period"):
            getattr(run, name)
    assert list(run.to_frame()) == ["day", "susceptible", "incidence", "cumulative"]
    assert json.loads(json.dumps(run.to_dict(), allow_nan=False))["infectious"] is None


def test_a_trajectory_is_read_only_and_survives_pickling():
    run = km.solve(sir(2), days=20, initial_fraction=0.01)
    assert pickle.loads(pickle.dumps(run)).at(7.3).incidence == run.at(7.3).incidence
    assert not any(getattr(run, name).flags.writeable for name in CURVES)
    with pytest.raises(km.InputError, match="solved to day 20"):
        run.at([21])


def test_a_solver_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr(stage_equations, "_MOST_STEPS", 20)
    with pytest.raises(km.UndefinedError, match="solver stopped"):
        km.solve(FLU, days=100, initial_fraction=1e-6)


@pytest.mark.parametrize(("cells", "fails"), [(1000, False), (100, True)])
def test_a_grid_that_is_too_coarse_is_owned_up_to(monkeypatch, cells, fails):
    monkeypatch.setattr(integral_equation, "most_cells", lambda model: cells)
    disease = km.Disease(R0=2, infectious=km.Uniform(low=1, high=5))
    if fails:
        with pytest.raises(km.UndefinedError, match="did not converge"):
            km.solve(disease, days=100, initial_fraction=1e-12)
    else:
        assert "may be off" in km.solve(disease, days=100, initial_fraction=1e-12).notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial_fraction": 0}, "nothing happens"),
        ({"initial_fraction": 5}, "For 5%, pass 0.05"),
        ({"initial_fraction": None}, "neither"),
        ({"initial": 3}, "both"),
        ({"initial_fraction": None, "initial": 3}, "size of the population"),
        ({"initial_fraction": {"yung": 0.1}, "population": TWO_GROUPS}, "Did you mean 'young'"),
        ({"days": math.nan}, "days must be"),
        ({"waning": 0.1}, "days=730"),
        ({"waning": -1}, "waning must be"),
        ({"seasonality": 0.3}, "must be a Seasonality"),
        ({"population": km.City()}, "City"),
        ({"step": 1e-9, "days": 1}, "longer step"),
        ({"disease": km.Disease(R0=2, generation_time=TABLE), "waning": 1}, "infectious period"),
        ({"disease": km.Disease(R0=2, generation_time=TABLE), "nonlinearity": 1}, "continuous"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(km.InputError, match=message):
        km.solve(**{"disease": FLU, "initial_fraction": 1e-3, **options})


def test_seasonality_in_percent_is_refused():
    with pytest.raises(km.InputError, match=r"pass 0\.2"):
        km.Seasonality(amplitude=20, period=365)
