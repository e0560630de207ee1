import dataclasses
import json
import pickle

import numpy as np
import pytest

import kermack as km
from tests.simulation.examples import DISEASES, MARKOV, PROFILE, two_groups

HARD_ON_THE_QUEUE = {
    "one generation time": km.Disease(R0=2, generation_time=km.Fixed(value=1)),
    "a brief burst": km.Disease(R0=2, latent=km.Fixed(value=1e3), infectious=km.Fixed(value=1e-3)),
    "same-day infections": km.Disease(R0=2, generation_time=km.Empirical(values=[0, 3])),
    "a mean far from the bulk": km.Disease(R0=2, generation_time=km.Pareto(minimum=1, shape=1.01)),
}


@pytest.mark.parametrize("name", [*DISEASES, *HARD_ON_THE_QUEUE])
def test_the_line_list_is_a_tree_in_order_of_time(name):
    disease = (DISEASES | HARD_ON_THE_QUEUE)[name]
    run = km.simulate(disease, population=100_000, initial=300, seed=1)
    times, infectors = run.infection_times, run.infectors[300:]
    assert (times[:300] == 0).all()
    assert (run.infectors[:300] == -1).all()
    assert (np.diff(times) >= 0).all()
    assert ((infectors >= 0) & (infectors < np.arange(300, run.total))).all()
    assert (run.generations[300:] == run.generations[infectors] + 1).all()
    # The spread of these final sizes is at most 0.005, so this shows that no contacts were lost.
    expected = km.final_size(disease, population=100_000, initial=300)
    assert run.final_size == pytest.approx(expected, abs=0.02)
    if disease._periods is not None:
        assert (run.infectious_times[infectors] <= times[300:]).all()
        assert (times[300:] <= run.removal_times[infectors]).all()


def test_a_seed_repeats_a_run_and_a_drawn_seed_is_recorded():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    run = km.simulate(MARKOV, population=500, initial=20)
    again = km.simulate(MARKOV, population=500, initial=20, seed=run.seed)
    other = km.simulate(MARKOV, population=500, initial=20, seed=run.seed + 1)
    assert run.to_frame().equals(again.to_frame())
    assert not run.to_frame().equals(other.to_frame())
    assert np.array_equal(before, np.random.get_state()[1])  # noqa: NPY002


def test_each_limit_stops_the_run_and_says_so():
    options = {"population": 1e9, "initial": 30, "seed": 2}
    capped = km.simulate(MARKOV, max_cases=20_000, **options)
    assert (capped.total, capped.stopped) == (20_000, "max_cases")
    assert "max_cases=20000" in capped.notes[0]
    timed = km.simulate(MARKOV, until=10, **options)
    assert (timed.stopped, timed.incidence().size) == ("until", 10)
    assert 9.9 < timed.infection_times[-1] < 10
    assert km.simulate(MARKOV, generations=3, **options).generations.max() == 3
    assert km.simulate(MARKOV, generations=0, **options).total == 30
    assert km.simulate(MARKOV, max_cases=30, **options).total == 30


def test_a_limit_that_is_not_reached_is_not_the_reason():
    run = km.simulate(DISEASES["R0 = 20"], population=50, max_cases=50, until=1e4, seed=3)
    assert (run.total, run.stopped, run.notes) == (50, "ended", ())
    assert km.simulate(MARKOV, population=1, seed=3).stopped == "ended"


def test_an_infection_at_the_very_time_of_a_limit_or_a_change():
    disease = km.Disease(R0=30, generation_time=km.Fixed(value=2), dispersion=np.inf)
    options = {"population": 1e6, "seed": 4}
    assert km.simulate(disease, until=2, **options).total == 1
    stop = km.TransmissionChange(day=4, factor=0)
    assert km.simulate(disease, controls=[stop], **options).infection_times[-1] == 2


def test_isolation_is_removal():
    isolation = km.Isolation(share=1, delay=0.5)
    run = km.simulate(MARKOV, population=1_000, initial=200, controls=[isolation], seed=5)
    assert (run.removal_times - run.infectious_times).max() == pytest.approx(0.5)


def test_curves_count_the_line_list():
    run = km.simulate(MARKOV, population=two_groups(2_000), initial=20, seed=6)
    assert np.array_equal(run.incidence(), np.bincount(run.infection_times.astype(int)))
    assert np.array_equal(
        run.incidence(step=7), np.bincount((run.infection_times // 7).astype(int))
    )
    assert np.array_equal(run.incidence(by_group=True).sum(axis=0), run.totals_by_group)
    prevalence = run.prevalence()
    assert prevalence[9] == ((run.infectious_times <= 9) & (run.removal_times > 9)).sum()
    assert prevalence[-1] == 0


def test_the_frame_and_the_dict():
    run = km.simulate(MARKOV, population=two_groups(200), initial={"old": 3}, seed=7)
    frame = run.to_frame()
    assert frame["group"][:3].tolist() == ["old"] * 3
    assert len(frame) == run.total
    data = json.loads(json.dumps(run.to_dict(), allow_nan=False))
    assert data["inputs"]["initial"] == {"young": 0, "old": 3}
    assert sum(data["incidence"]) == sum(data["totals_by_group"].values()) == data["total"]
    assert pickle.loads(pickle.dumps(run)).to_frame().equals(frame)


def test_a_result_cannot_be_changed():
    run = km.simulate(MARKOV, population=50, seed=8)
    with pytest.raises(ValueError, match="read-only"):
        run.infection_times[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        run.seed = 1


def test_a_generation_time_gives_no_infectious_period():
    run = km.simulate(PROFILE, population=50, seed=9)
    assert list(run.to_frame()) == ["case", "infector", "generation", "infection_time"]
    for ask in (lambda: run.removal_times, lambda: run.infectious_times, run.prevalence):
        with pytest.raises(km.InputError, match="needs an infectious period"):
            ask()


def test_progress_rises_to_the_end():
    calls = []
    km.simulate(MARKOV, population=1e5, initial=20, seed=10, progress=lambda *x: calls.append(x))
    assert len(calls) > 3
    assert calls == sorted(calls)
    assert calls[-1] == (100_000, 100_000)
