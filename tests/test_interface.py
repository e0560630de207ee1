import pytest

from tests import interface


@pytest.fixture(scope="module")
def current():
    return interface.current()


def test_nothing_that_was_released_is_gone(current):
    assert sorted(interface.promised() - current) == []


def test_everything_public_is_recorded(current):
    assert sorted(current - interface.promised()) == [], "Run python -m tests.interface"
