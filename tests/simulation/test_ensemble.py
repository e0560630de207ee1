import dataclasses
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kermack as km
from tests.simulation.examples import GENERAL, MARKOV, two_groups

ACTIVE = km.Population(size=300, activity=km.Gamma(mean=1, cv=0.5))
BATCHES = {  # each has several blocks
    "gamma totals": (MARKOV, {"population": 300}, 10_000),
    "other totals": (GENERAL, {"population": two_groups(300)}, 5_000),
    "curves": (MARKOV, {"population": two_groups(10**9), "max_cases": 200, "curves": True}, 2_500),
    "activity": (MARKOV, {"population": ACTIVE, "curves": True}, 12),
}


class PicklingExecutor(ThreadPoolExecutor):
    """It sends work as a cluster would."""

    def submit(self, *call):
        return super().submit(*pickle.loads(pickle.dumps(call)))


@pytest.mark.parametrize("name", BATCHES)
def test_runs_are_the_same_in_every_arrangement(name):
    disease, options, runs = BATCHES[name]

    def totals(**arrangement):
        many = km.simulate_many(disease, seed=7, initial=5, **options, **arrangement)
        return many.totals_by_group.tolist()

    whole = totals(runs=runs, workers=1)
    assert len(set(map(tuple, whole[:12]))) > 6
    assert totals(runs=runs, workers=4) == whole
    assert totals(runs=3) == whole[:3]
    assert totals(runs=1, first_run=runs - 2) == [whole[-2]]
    assert totals(runs=runs - 5, first_run=5) == whole[5:]
    with PicklingExecutor(2) as executor:
        assert totals(runs=runs, executor=executor) == whole


@pytest.mark.parametrize("name", ["curves", "activity"])
def test_any_run_can_be_had_again_with_its_line_list(name):
    disease, options, runs = BATCHES[name]
    many = km.simulate_many(disease, runs=runs - 2, first_run=2, initial=5, seed=1, **options)
    assert np.array_equal(many.curves.sum(axis=1), many.totals)
    for row in (0, 5, runs - 3):
        run = many.outbreak(row)
        assert run.incidence().tolist() == np.trim_zeros(many.curves[row], "b").tolist()
        assert np.array_equal(run.totals_by_group, many.totals_by_group[row])
        assert (run.run, run.stopped) == (row + 2, many.stopped[row])


def test_simulate_gives_the_first_run_of_its_seed():
    options = {"population": 50_000, "initial": 10, "seed": 2}
    curve = km.simulate_many(MARKOV, runs=2, curves=True, **options).curves[0]
    assert km.simulate(MARKOV, **options).incidence().tolist() == np.trim_zeros(curve).tolist()


def test_totals_alone_say_how_to_repeat_a_run():
    many = km.simulate_many(MARKOV, population=100, runs=5, seed=3)
    assert many.curves is None
    with pytest.raises(km.InputError, match="seed=3, first_run=4 and runs=1"):
        many.outbreak(4)


def test_runs_that_were_cut_short_are_counted_and_noted():
    capped = km.simulate_many(MARKOV, population=1e9, max_cases=50, runs=200, seed=4)
    assert capped.totals.max() == capped.major_threshold == 50
    assert np.array_equal(capped.stopped == "max_cases", capped.is_major)
    with pytest.raises(km.InputError, match="above max_cases"):
        capped.major_share(threshold=51)
    early = km.simulate_many(MARKOV, population=1e6, until=7.5, runs=200, curves=True, seed=4)
    assert early.curves.shape == (200, 8)
    assert "may be too low" in early.notes[1]


def test_the_interval_of_the_major_share_is_clopper_and_pearsons():
    never = dataclasses.replace(MARKOV, R0=0)
    share = km.simulate_many(never, population=1_000, runs=100, seed=5).major_share()
    assert (share.value, share.lower, share.threshold) == (0, 0, 101)
    assert share.upper == pytest.approx(1 - 0.025 ** (1 / 100))
    share = km.simulate_many(never, population=1_000, runs=10, seed=5).major_share(threshold=1)
    assert (share.lower, share.upper) == (pytest.approx(0.025 ** (1 / 10)), 1)


def test_the_threshold_parts_minor_from_major_outbreaks_or_says_that_it_cannot():
    def batch(R0, **options):
        return km.simulate_many(dataclasses.replace(MARKOV, R0=R0), runs=2_000, seed=6, **options)

    assert batch(2, population=10_000).notes == ()
    assert batch(0.7, population=1e6, initial=10_000).major_share().value == 0
    assert batch(2, population=1_000, initial=100).major_share().value == 1
    assert "not clearly apart" in batch(1.1, population=200).notes[0]


def test_the_frame_and_the_dict():
    many = km.simulate_many(MARKOV, population=two_groups(200), runs=9, curves=True, seed=8)
    frame = many.to_frame()
    assert frame["total"].equals(frame["total_young"] + frame["total_old"])
    data = json.loads(json.dumps(many.to_dict(), allow_nan=False))
    assert data["totals"] == list(map(sum, data["curves"])) == frame["total"].tolist()
    assert data["major_share"]["count"] == frame["major"].sum()


def test_progress_counts_runs():
    calls = []
    km.simulate_many(MARKOV, population=50, runs=9_000, seed=9, progress=lambda *x: calls.append(x))
    assert len(calls) > 1
    assert calls[-1] == (9_000, 9_000)


def test_a_note_says_that_a_lockdown_can_stop_a_run_below_the_major_threshold():
    disease = km.Disease(R0=3, infectious=km.Exponential(mean=3))
    options = {"population": 100_000, "initial": 10, "runs": 5, "seed": 1}
    stopped = km.simulate_many(
        disease, controls=[km.TransmissionChange(day=3, factor=0)], **options
    )
    assert not stopped.is_major.any()
    assert any("took off may have been stopped" in note for note in stopped.notes)
    assert km.simulate_many(disease, **options).notes == ()
