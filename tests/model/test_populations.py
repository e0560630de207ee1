import numpy as np
import pytest

import kermack as km
from kermack.model.controls import plan_of
from kermack.model.mixing import mixing_of

SIZES, CONTACTS = [2000, 8000], [[8, 4], [1, 5]]
AGES = km.Groups(sizes=SIZES, contacts=CONTACTS, names=["young", "old"])


def test_contacts_are_scaled_to_an_eigenvalue_of_one():
    assert mixing_of(AGES).offspring == pytest.approx(np.array(CONTACTS) / 9)
    assert AGES.notes == ()


def test_a_transposed_matrix_is_caught_by_reciprocity():
    with pytest.warns(UserWarning, match="transposed"):
        groups = km.Groups(sizes=SIZES, contacts=np.transpose(CONTACTS))
    assert "transposed" in groups.notes[0]


def test_independent_structures_combine():
    masks = km.Groups(sizes=[1, 3], contacts=[[1, 3], [1, 3]], susceptibility=[1, 0.5])
    both = AGES.combine(masks)
    assert both.sizes == (500, 1500, 2000, 6000)
    assert both.susceptibility == (1, 0.5, 1, 0.5)
    assert both.contacts[0] == (8, 24, 4, 12)
    assert AGES.resized(101).sizes == (20, 81)


@pytest.mark.parametrize(
    ("kind", "susceptibility", "people"),
    [
        ("leaky", [1, 1, 0.25], [2000, 4000, 4000]),
        ("all-or-nothing", [1, 1, 0], [2000, 5000, 3000]),
    ],
)
def test_vaccines_split_groups_into_strata(kind, susceptibility, people):
    mixing = mixing_of(km.vaccinate(AGES, coverage={"old": 0.5}, efficacy=0.75, kind=kind))
    assert mixing.stratum_susceptibility.tolist() == susceptibility
    assert mixing.stratum_sizes().tolist() == people


def test_changes_in_transmission_do_not_multiply():
    plan = plan_of([km.TransmissionChange(day=day, factor=f) for day, f in [(9, 0.8), (3, 0.5)]])
    assert plan.factor_at(np.array([0, 3, 8.9, 9])).tolist() == [1, 0.5, 0.5, 0.8]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: km.Groups(sizes=[1, 2, 3], contacts=CONTACTS), "3 sizes, but contacts is 2 by 2"),
        (lambda: km.Groups(sizes=SIZES, contacts=[[1, -4], [1, 5]]), r"\[0\]\[1\] is -4"),
        (lambda: km.Groups(sizes=SIZES, contacts=[[0, 0], [0, 0]]), "eigenvalue is 0"),
        (lambda: km.vaccinate(100, coverage=80, efficacy=1), "For 80%, pass 0.8"),
        (lambda: km.vaccinate(AGES, coverage={"yung": 1}, efficacy=1), "Did you mean 'young'"),
        (lambda: km.vaccinate(100, coverage=1, efficacy=1, kind="leeky"), "Did you mean 'leaky'"),
        (lambda: km.Population(size=10.5), "whole number"),
        (lambda: km.Population(size=9, activity=km.Pareto(minimum=1, shape=2)), "finite variance"),
        (lambda: mixing_of(5).initial_cases(6), r"initial cases \(6\) than people \(5\)"),
        (lambda: mixing_of(AGES).initial_cases({"young": 2001}), "only 2,000"),
        (lambda: plan_of([km.Isolation(share=1, delay=1)] * 2), "2 Isolations"),
    ],
)
def test_bad_populations_and_controls_are_refused(make, message):
    with pytest.raises(km.InputError, match=message):
        make()
