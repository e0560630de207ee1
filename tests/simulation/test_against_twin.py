import numpy as np
import pytest

import kermack as km
from tests.simulation.examples import (
    DISEASES,
    GENERAL,
    MARKOV,
    PROFILE,
    assert_same_mean,
    two_groups,
)
from tests.simulation.twin import Twin

RUNS = 400
ISOLATION = km.Isolation(share=0.6, delay=km.Uniform(low=0, high=5))
LOCKDOWN = [km.TransmissionChange(day=3, factor=0.2), km.TransmissionChange(day=6, factor=1.8)]
ACTIVE = km.Population(size=24, activity=km.Gamma(mean=2, cv=1))
SETTINGS = {
    **{name: (disease, {"population": 16}) for name, disease in DISEASES.items()},
    "two people": (MARKOV, {"population": 2, "initial": 1}),
    "groups": (MARKOV, {"population": two_groups(20, susceptibility=[0.5, 1.5])}),
    "activity": (MARKOV, {"population": ACTIVE, "initial": 4}),
    "isolation": (GENERAL, {"population": 20, "controls": ISOLATION}),
    "changes": (MARKOV, {"population": 20, "controls": LOCKDOWN}),
    "last generation": (DISEASES["no latency"], {"population": 20, "generations": 2}),
    "max_cases in groups": (MARKOV, {"population": two_groups(20), "max_cases": 7}),
    "until": (MARKOV, {"population": 20, "until": 4.5}),
    "everything in groups": (
        PROFILE,
        {
            "population": km.vaccinate(two_groups(30), coverage=[0.2, 0.5], efficacy=0.6),
            "initial": {"young": 1, "old": 3},
            "controls": [ISOLATION, *LOCKDOWN],
            "generations": 3,
        },
    ),
    "everything with activity": (
        DISEASES["paired periods"],
        {
            "population": km.vaccinate(
                km.vaccinate(ACTIVE, coverage=0.5, efficacy=0.5),
                coverage=0.4,
                efficacy=0.5,
                kind="all-or-nothing",
            ),
            "initial": 5,
            "controls": [ISOLATION, *LOCKDOWN],
        },
    ),
}


def traits(run):
    """Of who is infected, when, and by whom. Times are squeezed, for the sake of heavy tails."""
    times, later = run.infection_times, run.infectors >= 0
    offspring = np.bincount(run.infectors[later], minlength=times.size)
    intervals = times[later] - times[run.infectors[later]]
    return [
        times.size,
        np.count_nonzero(run.groups),
        np.log1p(times).mean(),
        np.log1p(times[-1]),
        np.log1p(intervals).sum(),
        run.generations.mean(),
        offspring[~later].sum(),
        offspring.max(),
        np.count_nonzero(offspring) / times.size,
    ]


@pytest.mark.parametrize("name", SETTINGS)
def test_the_simulator_agrees_with_its_twin(name):
    disease, options = SETTINGS[name]
    options = {"initial": 2, **options}
    twin = Twin(disease, seed=1, **options)
    slow = np.array([traits(twin.run()) for _ in range(RUNS)])
    fast = [traits(km.simulate(disease, seed=seed, **options)) for seed in range(RUNS)]
    assert_same_mean(fast, slow)

    runs = RUNS // 2 if "activity" in name else 4 * RUNS
    for curves in (False, True):
        many = km.simulate_many(disease, runs=runs, seed=2, curves=curves, workers=1, **options)
        in_later_groups = many.totals_by_group[:, 1:].sum(axis=1)
        assert_same_mean(np.column_stack([many.totals, in_later_groups]), slow[:, :2])
