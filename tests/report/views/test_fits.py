import math

import pytest
from matplotlib.figure import Figure

import kermack as km
from kermack.report.dispatch import describe

TIMES = [0, 1.2, 2.0, 2.9, 3.1, 4.4, 5.0, 5.3, 6.8, 7.5, 8.1, 9.9, 12.4]
TWO_VALUES = km.Empirical(values=[0, 1], weights=[1, 1])


def bare(value, lower, upper):
    return km.Estimate(name="k", value=value, lower=lower, upper=upper, method="made up")


@pytest.mark.parametrize(
    ("make", "finding"),
    [
        (lambda: bare(2, 1, 3), "2.00 (95% interval 1.00 to 3.00)"),
        (lambda: bare(math.inf, 1, math.inf), "1.00 or more"),
        (lambda: bare(math.nan, math.nan, math.nan), "not estimable"),
        (lambda: km.estimate_from_epidemic(TIMES, population=17), "R0 was 1.60"),
        (lambda: km.estimate_from_epidemic(TIMES, population=13), "time was not estimable"),
        (lambda: km.estimate_from_final_size(infected=50, population=50), "or more"),
        (lambda: km.infectious_cv_posterior(0.5, prior=TWO_VALUES), "from 0.500 to 0.358"),
        (lambda: km.fit_offspring([0] * 30 + [1, 2, 300]), "strong superspreading"),
        (lambda: km.fit_offspring([1, 1, 1, 1, 2, 30], zero_truncated=True), "R was 0 "),
        (lambda: km.fit_clusters([1, 1, 2, 3]), "do not establish superspreading"),
        (lambda: km.fit_period([1, 2, 4, 4, 7], family="gamma"), "the mean is 3.60 days"),
    ],
)
def test_findings_are_stated_and_every_chart_is_drawn_with_a_label(make, finding):
    document = describe(make())
    assert finding in " ".join(document.findings)
    charts = [chart for section in document.sections for chart in section.charts]
    assert charts
    for chart in charts:
        ax = Figure().subplots()
        chart.draw(ax)
        assert ax.get_xlabel()
