import dataclasses

import numpy as np
import pandas as pd
import pytest

import kermack as km


def test_the_defaults_are_the_papers():
    city = km.City()
    assert (city.size, city.places, city.links) == (1_000_000, 100_000, 2)
    assert city.switching == km.Gamma(shape=2, scale=1)


@pytest.mark.parametrize("form", [list, iter, np.array, pd.DataFrame])
def test_a_link_that_is_listed_both_ways_counts_once(form):
    city = km.City(agents=9, edges=form([(30, 10), (10, 30), (10, 20)]))
    assert city.place_names == (10, 20, 30)
    assert city._link_ends.tolist() == [[0, 1], [0, 2]]
    assert dataclasses.replace(city, agents=5).places == 3


def test_the_line_list_uses_the_users_names_for_places():
    city = km.City(agents=60, edges=[("school", "home"), ("home", "work")])
    run = km.simulate(km.Disease(R0=9, infectious=km.Fixed(value=2)), population=city, seed=1)
    assert set(run.to_frame().place[1:]) == {"school", "home", "work"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agents": 0}, "agents must be"),
        ({"agents": 1e9}, "at most 100,000,000"),
        ({"places": 2}, "more places than that"),
        ({"places": 1e8}, "Lower one"),
        ({"switching": -1}, "switching must be"),
        ({"edges": []}, "list of pairs"),
        ({"edges": "edges.csv"}, "list of pairs"),
        ({"edges": [(0, 1), (1, 2, 0.5)]}, r"edges\[1\].*no weights"),
        ({"edges": [(0, float("nan"))]}, "whole number or a name"),
        ({"edges": [(1, 1)]}, "to itself"),
        ({"edges": [(1, "a")]}, "one kind"),
        ({"edges": [(0, 1)], "places": 7}, "already fixes"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(km.InputError, match=message):
        km.City(**options)
