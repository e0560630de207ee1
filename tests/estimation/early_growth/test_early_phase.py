import numpy as np
import pytest

import kermack as km

GAMMA = km.Gamma(mean=5, sd=2)


def wave(days=140, rate=0.15, size=100_000):
    return np.diff(size / (1 + size / 10 * np.exp(-rate * np.arange(days + 1))))


def automatic(counts):
    return km.estimate_growth(km.Cases(counts=np.round(counts)), generation_time=GAMMA)


def test_steady_growth_and_steady_decline_are_used_whole():
    for rate, first in ((0.1, 5), (-0.05, 900), (0.0, 50)):
        estimate = automatic(first * np.exp(rate * np.arange(50)))
        assert estimate.window == (0, 49)
        assert "all" in estimate.window_reason


def test_a_small_main_wave_is_not_passed_over_for_a_smaller_one_at_the_end():
    counts = [0] * 5 + [1] * 8 + [2] * 8 + [4] * 8 + [6] * 8 + [2] * 8 + [0] * 30 + [3] * 12
    assert automatic(counts).window[1] < 40


def test_a_later_and_higher_wave_is_named():
    assert "A later wave" in automatic(np.append(wave(), wave(size=500_000))).window_reason
    assert "A later wave" not in automatic(np.append(wave(), wave(size=50_000))).window_reason


def test_a_whole_epidemic_is_cut_well_before_its_peak():
    estimate = automatic(wave())
    assert estimate.value == pytest.approx(0.15, abs=0.004)
    assert "peak around day 61" in estimate.window_reason


def test_a_slowing_rise_is_cut_though_it_has_no_peak_yet():
    estimate = automatic(wave(days=60))
    assert estimate.value == pytest.approx(0.15, abs=0.004)
    assert "before growth slows" in estimate.window_reason


@pytest.mark.parametrize(
    "before",
    [
        np.zeros(200),
        np.append([1, 2, 4, 3, 1, 1], np.zeros(30)),
        np.append([0, 0, 800], np.ones(3)),
        3000 * np.exp(-0.1 * np.arange(75)),
    ],
    ids=["zeros", "a minor cluster", "an opening backlog", "the end of an earlier wave"],
)
def test_what_comes_before_the_rise_is_left_out(before):
    estimate = automatic(np.append(before, wave()))
    assert estimate.window[0] >= before.size - 3
    assert estimate.value == pytest.approx(0.15, abs=0.006)


def test_a_background_level_is_not_taken_for_the_early_phase():
    estimate = automatic(np.append(np.zeros(200), wave()) + 30)
    assert estimate.window[0] > 200
    assert estimate.lower > 0.08


def test_the_first_wave_is_taken_though_the_second_is_larger():
    estimate = automatic(np.append(wave(110, size=20_000), wave(300, 0.06, 1_000_000)))
    assert estimate.value == pytest.approx(0.15, abs=0.006)


def test_a_backlog_is_not_taken_for_the_peak():
    counts = 5 * np.exp(0.1 * np.arange(60))
    counts[40] += 5000
    assert "peak" not in automatic(counts).window_reason


@pytest.mark.parametrize(
    ("file", "options", "mean", "ends_by", "doubling"),
    [
        ("italy_covid_2020.csv", {"count": "nuovi_positivi"}, 5, "2020-03-12", (2.5, 4.5)),
        ("ecdc_covid_2020.csv", {"where": {"geoId": "UK"}}, 5, "2020-03-26", (2.5, 4)),
        ("ecdc_covid_2020.csv", {"where": {"geoId": "SE"}}, 5, "2020-03-22", (2.5, 6)),
        ("germany_flu_1918.csv", {}, 2.6, "1918-10-25", (3, 6)),
        ("kikwit_ebola_1995.csv", {"count": "onset"}, 15, "1995-05-05", (7, 20)),
        ("hong_kong_sars_2003.csv", {}, 8.4, 40, (3, 8)),
    ],
)
def test_real_outbreaks_are_cut_before_they_turn(real_data, file, options, mean, ends_by, doubling):
    cases = km.read_cases(real_data / file, **options)
    estimate = km.estimate_growth(cases, generation_time=km.Gamma(mean=mean, cv=0.45))
    assert cases.offset_of(estimate.window[1]) <= cases.offset_of(ends_by)
    assert doubling[0] < estimate.doubling_time.value < doubling[1]
    assert estimate.lower > 0
