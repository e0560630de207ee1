"""From a user's `seed=` to random streams that do not overlap."""

import secrets

import numpy as np

from kermack.errors import InputError


def resolve_seed(seed: int | None) -> int:
    """The seed as given, or a fresh one for the result to record."""
    if seed is None:
        return secrets.randbits(48)  # short enough to survive JSON readers and spreadsheets
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, got {seed!r}.")
    return int(seed)


def stream(seed: int, *key: int) -> np.random.Generator:
    """The generator that belongs to `key` under this seed, whatever else is drawn."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))
