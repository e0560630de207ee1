import dataclasses
import math
import pickle

import pytest

import kermack as km

PERIOD = km.Gamma(mean=3, cv=0.5)


def test_dispersion_follows_from_period_and_infectivity():
    assert km.Disease(R0=2, infectious=PERIOD).dispersion == 4
    assert km.Disease(R0=2, infectious=km.Fixed(value=3)).dispersion == math.inf
    both = km.Disease(
        R0=2, infectious=km.Gamma(shape=2, scale=1), infectivity=km.Pareto(minimum=1, shape=4)
    )
    assert both.dispersion == pytest.approx(16 / 11)  # Lindenstrand (2007), Table 1
    assert dataclasses.replace(both, infectivity=km.Pareto(minimum=1, shape=2)).dispersion == 0


@pytest.mark.parametrize(("stated", "used"), [(None, 1), (0.4, 0.4), (math.inf, math.inf)])
def test_dispersion_with_a_generation_time(stated, used):
    assert km.Disease(R0=2, generation_time=PERIOD, dispersion=stated).dispersion == used


def test_replace_keeps_what_was_stated_and_derives_the_rest_anew():
    flu = km.Disease(R0=2, infectious=PERIOD)
    assert flu.generation_time.mean == 1.875
    longer = dataclasses.replace(flu, infectious=km.Exponential(mean=5))
    assert (longer.generation_time.mean, longer.dispersion) == (5, 1)
    covid = km.Disease(R0=2, generation_time=PERIOD, dispersion=0.4)
    assert dataclasses.replace(covid, R0=3).dispersion == 0.4
    assert dataclasses.replace(covid, dispersion=2).generation_time == PERIOD
    assert pickle.loads(pickle.dumps(covid)) == covid != dataclasses.replace(covid, dispersion=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"R0": -1, "infectious": PERIOD}, "R0 .* got -1"),
        ({"R0": math.nan, "infectious": PERIOD}, "got nan"),
        ({"R0": 2}, "neither"),
        ({"R0": 2, "infectious": 3}, "must be a distribution, got 3"),
        ({"R0": 2, "infectious": km.Fixed(value=0)}, "mean above 0"),
        ({"R0": 2, "infectious": km.Pareto(minimum=1, shape=1)}, "finite mean"),
        ({"R0": 2, "infectious": PERIOD, "generation_time": PERIOD}, "infectious and generation"),
        ({"R0": 2, "latent": PERIOD, "generation_time": PERIOD}, "Leave latent out"),
        ({"R0": 2, "infectious": PERIOD, "dispersion": 0.3}, "give infectivity"),
        ({"R0": 2, "infectious": km.Uncertain(km.Gamma, mean=(1, 2), cv=1)}, "Ranges"),
    ],
)
def test_bad_diseases_are_refused(arguments, message):
    with pytest.raises(km.InputError, match=message):
        km.Disease(**arguments)
