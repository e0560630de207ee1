import numpy as np
import pytest

import kermack as km
from tests.theory.examples import TWO_GROUPS, sir


def test_herd_immunity_threshold():
    assert km.herd_immunity_threshold(sir(4), population=TWO_GROUPS) == 0.75
    assert km.herd_immunity_threshold(sir(0.5)) == 0
    half = km.vaccinate(None, coverage=0.5, efficacy=1)
    assert km.herd_immunity_threshold(sir(4), population=half) == 0.5


def test_next_generation_matrix_has_the_infector_in_the_column():
    people = km.vaccinate(TWO_GROUPS, coverage={"old": 1}, efficacy=0.5)
    matrix = km.next_generation_matrix(sir(9), population=people)
    # A young case meets 8 young people and 4 old ones, and the old have half the hazard.
    np.testing.assert_allclose(matrix, [[8, 1], [2, 2.5]])
    R = km.reproduction_number(sir(9), population=people)
    assert pytest.approx(np.linalg.eigvals(matrix).max()) == R


@pytest.mark.parametrize(
    ("R0", "efficacy", "coverage"), [(2, 0.8, 0.625), (3, 0.9, 20 / 27), (4, 0.75, 1), (1, 0, 0)]
)
def test_critical_coverage(R0, efficacy, coverage):
    assert km.critical_coverage(sir(R0), efficacy=efficacy) == pytest.approx(coverage)


@pytest.mark.parametrize(("efficacy", "left"), [(0.6, "1.6"), (0, "4")])
def test_says_that_no_coverage_suffices(efficacy, left):
    with pytest.raises(km.UndefinedError, match=f"R is still {left}"):
        km.critical_coverage(sir(4), efficacy=efficacy)


def test_critical_coverage_by_group_brings_R_to_1():
    efficacy, controls = {"young": 0.9, "old": 0.5}, km.Isolation(share=0.5, delay=1)
    coverage = km.critical_coverage(
        sir(3), efficacy=efficacy, population=TWO_GROUPS, controls=controls
    )
    people = km.vaccinate(TWO_GROUPS, coverage=coverage, efficacy=efficacy)
    assert km.reproduction_number(sir(3), population=people, controls=controls) == pytest.approx(1)
