import numpy as np
import pytest

import kermack as km
from validation.__main__ import HEADER, table_line, with_rows
from validation.coverage import measure
from validation.outbreaks import SCENARIOS


def test_a_refusal_counts_as_a_miss():
    row = measure("r", "s", truth=1, ours=[(1, 0, 2)] * 9 + [None], textbook=[(3, 2, 4)] * 10)
    assert (row.coverage, row.textbook_coverage, row.refused, row.met) == (0.9, 0, 1, False)
    assert "**missed**" in table_line("growth", row)


def test_a_wide_interval_misses_its_target():
    values = np.linspace(-1, 1, 201)
    row = measure("r", "s", truth=0, ours=[(v, v - 1.9, v + 1.9) for v in values], widest=1.25)
    assert (row.coverage, row.width_ratio, row.met) == (1, pytest.approx(2), False)


@pytest.mark.parametrize("after", ["", "\nText.\n\n| a | b |\n"])
def test_a_study_rewrites_only_its_own_rows(after):
    order = ["growth", "rt"]
    page = with_rows(f"Before.\n\n{HEADER}{after}", "rt", ["| rt | 1 |\n"], order)
    page = with_rows(page, "growth", ["| growth | old |\n"], order)
    page = with_rows(page, "growth", ["| growth | new |\n"], order)
    assert page == f"Before.\n\n{HEADER}| growth | new |\n| rt | 1 |\n{after}"


def test_the_true_rates_agree_with_theory():
    for scenario in SCENARIOS:
        assert scenario.growth_rate == pytest.approx(km.growth_rate(scenario.disease))
