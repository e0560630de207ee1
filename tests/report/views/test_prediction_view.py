import pytest
from matplotlib.figure import Figure

import kermack as km
from kermack.report.dispatch import describe
from tests.theory.examples import TWO_GROUPS, sir

LOCKDOWN = [km.TransmissionChange(day=12, factor=0.3)]


@pytest.mark.parametrize(
    ("R0", "setting", "said", "drawn"),
    [
        (2, {"initial": 3}, "from 3 initial cases is 87.5%", "per 100,000"),
        (1e3, {"initial": 50}, "infects over 99.9% of people", "per 100,000"),
        (2, {"population": 50}, "the mean total is", "New infections"),
        (2, {"population": TWO_GROUPS, "controls": LOCKDOWN}, "With the changes", "New infections"),
        (2, {"controls": LOCKDOWN}, "if transmission stayed", "R, while few"),
        (0.5, {}, "total is 2.00 on average", "Probability"),
        (
            0.8,
            {"population": 10_000, "initial": 1000},
            "The outbreak infects 28.1%",
            "New infections",
        ),
        (1, {}, "total is infinite on average", "Probability"),
        (0, {"population": 10}, "total is 1.00 on average", "New infections"),
    ],
)
def test_each_kind_of_prediction_is_told_and_drawn(R0, setting, said, drawn):
    prediction = km.predict(sir(R0), **setting)
    assert said in " ".join(describe(prediction).findings)
    assert drawn in km.plot(prediction, Figure().subplots()).get_ylabel()


def test_on_the_threshold_a_finite_population_is_promised_no_total():
    document = describe(km.predict(sir(1), population=10**6))
    assert len(document.findings) == 1
    assert any("simulate_many" in note for note in document.notes)


def test_the_hump_of_major_outbreaks_gets_a_log_scale_where_it_would_look_flat():
    totals = km.predict(sir(1.5), population=400).total_distribution
    assert km.plot(totals, Figure().subplots()).get_yscale() == "log"


def test_offspring():
    offspring = km.offspring_distribution(sir(1))
    assert (
        describe(offspring).findings[0].endswith("at most 4 in 95% of cases; 50.0% infect nobody.")
    )
    bars = km.plot(offspring, Figure().subplots()).patches
    assert [bar.get_height() for bar in bars[:2]] == pytest.approx([0.5, 0.25])
