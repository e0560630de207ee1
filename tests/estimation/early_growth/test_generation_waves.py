import re

import numpy as np
import pytest

import kermack as km

REGULAR = km.Disease(R0=12, generation_time=km.Gamma(mean=12, sd=2))


def fit_to_expected_counts(disease, days, initial=1, **options):
    totals = km.expected_cumulative_incidence(disease, np.arange(days) + 0.5, initial=initial)
    counts = np.round(np.append(initial, np.diff(totals)))
    return km.estimate_growth(km.Cases(counts=counts), (0, days - 1), disease=disease, **options)


def rate_without_waves(estimate):
    found = re.search(r"without them is about ([\d.]+)", " ".join(estimate.notes))
    return found and float(found[1])


@pytest.mark.parametrize(("days", "direction"), [(29, -1), (36, 1), (41, -1), (47, 1)])
def test_the_note_takes_away_most_of_the_bias_of_a_lull_or_a_crest(days, direction):
    estimate, truth = fit_to_expected_counts(REGULAR, days), km.growth_rate(REGULAR)
    bias = estimate.value - truth
    assert bias * direction > 0.03 * truth
    assert abs(rate_without_waves(estimate) - truth) < abs(bias) / 2


def test_the_interval_is_widened_only_towards_the_rate_without_waves():
    estimate = fit_to_expected_counts(REGULAR, 41)
    below, above = estimate.value - estimate.lower, estimate.upper - estimate.value
    assert above - below == pytest.approx(rate_without_waves(estimate) - estimate.value, abs=5e-4)


def test_generations_that_run_together_and_textbook_methods_are_left_alone():
    spread_out = km.Disease(R0=12, generation_time=km.Gamma(mean=12, sd=5))
    assert rate_without_waves(fit_to_expected_counts(spread_out, 41)) is None
    assert rate_without_waves(fit_to_expected_counts(REGULAR, 41, method="poisson")) is None
