import pytest

import kermack as km
from kermack.report.dispatch import describe
from tests.theory.examples import sir

AGES = km.Groups(sizes=[200, 800], contacts=[[8, 4], [1, 5]], names=["young", "old"])


def inputs(result):
    return [tuple(row) for row in describe(result).sections[-1].tables[0].rows]


@pytest.mark.parametrize("make", [km.predict, km.simulate])
def test_a_page_says_in_which_group_the_outbreak_started(make):
    rows = dict(inputs(make(sir(2), population=AGES, initial={"old": 3})))
    assert rows["Disease"] == repr(sir(2))
    assert rows["Population"] == "Groups(young: 200, old: 800)"
    assert rows["Initial cases"] == "old: 3"


def test_a_comparison_gives_shared_inputs_once_and_the_rest_by_scenario():
    lockdown = km.TransmissionChange(day=12, factor=0.3)
    comparison = km.compare(
        {
            "None": km.predict(sir(2), population=5000),
            "Lockdown": km.predict(sir(2), population=km.Population(size=5000), controls=lockdown),
            "Vaccine": km.predict(
                sir(2), population=km.vaccinate(5000, coverage=0.4, efficacy=0.8)
            ),
        }
    )
    assert inputs(comparison) == [
        ("(all)", "Disease", repr(sir(2))),
        ("(all)", "Population", "5,000"),
        ("(all)", "Initial cases", "1"),
        ("Lockdown", "Control", repr(lockdown)),
        ("Vaccine", "Vaccination", "coverage=0.4, efficacy=0.8, kind='leaky'"),
    ]
