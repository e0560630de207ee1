import dataclasses

import pytest
from matplotlib.figure import Figure

import kermack as km
from kermack.report.dispatch import describe
from tests.simulation.examples import MARKOV, two_groups

NEVER = dataclasses.replace(MARKOV, R0=0)


def axes():
    return Figure().subplots()


def test_an_outbreak_states_its_size_and_peak_and_draws_every_case():
    run = km.simulate(MARKOV, population=two_groups(5_000), initial=10, seed=1)
    size, timing, _ = describe(run).findings
    assert f"infected {run.total:,} of 5,000" in size
    assert f"day {run.incidence().argmax()}, with {run.incidence().max()}." in timing
    drawn = [patch.get_data().values.sum() for patch in km.plot(run, axes()).patches]
    assert drawn == run.totals_by_group.tolist()


def test_an_outbreak_that_died_out_or_was_stopped_says_so():
    assert "died out after 1 case." in describe(km.simulate(NEVER, population=9)).findings[0]
    stopped = km.simulate(MARKOV, population=1e6, initial=30, until=5, seed=1)
    assert "stopped, after 5.00 days" in describe(stopped).findings[0]


def test_stragglers_left_out_of_a_plot_are_counted():
    disease = dataclasses.replace(MARKOV, latent=km.Empirical(values=[1, 1e4], weights=[4_000, 1]))
    run = km.simulate(disease, population=50_000, initial=100, seed=1)
    ax = km.plot(run, axes())
    assert f"({run.total - ax.patches[0].get_data().values.sum():,} later" in ax.get_xlabel()


@pytest.mark.parametrize("curves", [False, True])
@pytest.mark.parametrize("disease", [MARKOV, NEVER])
def test_an_ensemble_states_its_share_and_threshold(disease, curves):
    many = km.simulate_many(disease, population=two_groups(1_000), runs=50, curves=curves, seed=1)
    document = describe(many)
    assert document.findings[0].startswith(f"{many.is_major.sum()} of 50 runs")
    assert "101 cases or more" in document.findings[0]
    charts = document.sections[0].charts
    assert len(charts) == 1 + curves
    for chart in charts:
        chart.draw(ax := axes())
        assert ax.has_data()


def test_runs_stopped_by_max_cases_give_no_final_size():
    many = km.simulate_many(MARKOV, population=1e6, max_cases=100, runs=50, seed=1)
    assert not any("of the population" in finding for finding in describe(many).findings)


def test_runs_that_infect_nobody_have_whole_numbers_at_their_ticks():
    dud = km.Disease(R0=1e-9, infectious=km.Exponential(mean=3))
    results = [km.simulate(dud, population=100, seed=1)] + [
        km.simulate_many(dud, population=100, runs=5, seed=1, curves=curves, workers=1)
        for curves in (False, True)
    ]
    for result in results:
        ticks = km.plot(result, Figure().subplots()).get_xticks()
        assert ticks.tolist() == [0, 2, 4, 6, 8, 10]
