import pytest
from matplotlib.figure import Figure

import kermack as km
from kermack.report.dispatch import describe

SIR = km.Disease(R0=2, infectious=km.Exponential(mean=3))
TIMED = km.Disease(R0=2, generation_time=km.Gamma(mean=5, sd=2))
GROUPS = km.Groups(sizes=[2000, 8000], contacts=[[8, 4], [1, 5]], names=["$young$", "_old"])


def curve(disease=SIR, **options):
    return km.solve(disease, initial_fraction=1e-3, **options)


@pytest.mark.parametrize(
    ("make", "finding"),
    [
        (curve, "infects 79.7% of the population in all"),
        (lambda: curve(days=5), "still rising on day 5"),
        (lambda: curve(days=50, waning=0.1), "infections per person"),
        (lambda: curve(TIMED, population=GROUPS), "infects 61.9%"),
        (lambda: curve(km.Disease(R0=0, infectious=SIR.infectious)), "Nobody is infected"),
        (lambda: km.case_reproduction(curve()), "expected to infect 0.999 people"),
        (lambda: km.instantaneous_reproduction(curve()), "ranges from 0.406 to 2.00"),
        (lambda: km.growth_phases(TIMED), "to the power 5.25"),
        (
            lambda: km.realised_reproduction(km.simulate(SIR, population=50, initial=50, seed=1)),
            "50 cases infected 0 people each",
        ),
    ],
)
def test_each_result_is_described_and_drawn(make, finding):
    result = make()
    document = describe(result)
    assert finding in " ".join(document.findings)
    for chart in (chart for section in document.sections for chart in section.charts):
        ax = Figure().subplots()
        chart.draw(ax)
        assert ax.has_data()
        assert ax.get_xlabel()
        assert ax.get_ylabel()
    assert len(result.to_frame())


def test_every_group_is_in_the_legend():
    ax = km.plot(curve(TIMED, days=10, population=GROUPS), Figure().subplots())
    assert len(ax.get_legend().get_texts()) == 3
