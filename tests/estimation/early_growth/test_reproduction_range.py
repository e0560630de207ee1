import pytest

import kermack as km

PERIOD = km.Uncertain(km.Gamma, mean=(3, 11), cv=(0, 4 / 7))


def test_britton_and_lindenstrands_table():
    spread = km.R_range(0.053, latent=PERIOD, infectious=PERIOD)
    assert (spread.lower, spread.value, spread.upper) == pytest.approx(
        (1.2630, 1.7465, 2.5254), abs=5e-5
    )
    table = spread.to_frame().set_index(
        ["latent_mean", "infectious_mean", "latent_cv", "infectious_cv"]
    )["R"]
    assert len(table) == 16
    assert table[3, 11, 0, 4 / 7] == pytest.approx(1.6527, abs=5e-5)
    assert table[11, 3, 4 / 7, 0] == pytest.approx(1.8443, abs=5e-5)
    assert [one.unknown for one in spread.influences][:2] == ["latent_mean", "infectious_mean"]


def test_in_a_decline_a_longer_generation_lowers_R():
    spread = km.R_range(-0.1, generation_time=km.Uncertain(km.Exponential, mean=(2, 6)))
    assert (spread.lower, spread.upper) == pytest.approx((0.4, 0.8))
    assert spread.influences[0].R_at_high == pytest.approx(0.4)


def test_it_needs_a_range():
    with pytest.raises(km.InputError, match="No period has a range"):
        km.R_range(0.1, generation_time=km.Gamma(mean=5, sd=2))
    with pytest.raises(km.InputError, match="generation_time="):
        km.R_range(0.1)
