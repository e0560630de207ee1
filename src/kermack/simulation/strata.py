"""A population as whole numbers of people who are alike, and the hazards between them."""

from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from kermack.arrays import Floats
from kermack.simulation.setting import Setting

Counts = NDArray[np.int64]
_Array = TypeVar("_Array", bound=NDArray[Any])


@dataclass(frozen=True, kw_only=True, eq=False)
class Strata:
    sizes: Counts
    group_of: Counts
    group_starts: Counts  # by group, its first stratum
    hazards: Floats  # what an average case in a group, in all, puts on one person in a stratum

    def by_group(self, counts: _Array) -> _Array:
        """Counts by stratum, along the last axis, added up within groups."""
        return cast(_Array, np.add.reduceat(counts, self.group_starts, axis=-1))


def strata_of(setting: Setting) -> Strata:
    mixing = setting.mixing
    assert mixing.sizes is not None
    group_of = mixing.stratum_group.astype(np.int64)
    sizes = mixing.sizes if group_of.size == mixing.sizes.size else mixing.stratum_sizes()
    hazards = (mixing.offspring / mixing.sizes)[:, group_of] * mixing.stratum_susceptibility
    return Strata(
        sizes=sizes.astype(np.int64),
        group_of=group_of,
        group_starts=np.searchsorted(group_of, np.arange(mixing.sizes.size)),
        hazards=np.ascontiguousarray(setting.disease.R0 * hazards),
    )


def initial_cases(setting: Setting, strata: Strata, rng: np.random.Generator, runs: int) -> Counts:
    """By run and stratum. Within a group they fill the most susceptible stratum first."""
    if strata.sizes.size == 1:
        return np.full((runs, 1), setting.initial)
    group_sizes = strata.by_group(strata.sizes)
    if setting.initial_by_group is not None:
        by_group = np.tile(setting.initial_by_group, (runs, 1))
    else:
        # A stream of their own, in portions, so that no run depends on how many follow it.
        own, by_group = rng.spawn(1)[0], np.empty((0, group_sizes.size), np.int64)
        while (drawn := len(by_group)) < runs:
            portion = _random_people(group_sizes, setting.initial, own, max(1, 3 * drawn))
            by_group = np.concatenate([by_group, portion])
    before = np.cumsum(strata.sizes) - strata.sizes
    before_in_group = before - before[strata.group_starts][strata.group_of]
    counts = np.clip(by_group[:runs, strata.group_of] - before_in_group, 0, strata.sizes)
    return np.ascontiguousarray(counts, np.int64)


def _random_people(sizes: Counts, count: int, rng: np.random.Generator, runs: int) -> Counts:
    """How many of `count` different people are in each group."""
    if sizes.size == 1:
        return np.full((runs, 1), count)
    if sizes.sum() < 10**9:  # NumPy's limit
        return rng.multivariate_hypergeometric(sizes, count, runs)
    # Pick or drop people independently until the number is right. By symmetry it is exact.
    chosen = np.zeros((runs, sizes.size), np.int64)
    while (wrong := np.flatnonzero(chosen.sum(axis=1) != count)).size:
        lacking = count - chosen[wrong].sum(axis=1, keepdims=True)
        pool = np.where(lacking > 0, sizes - chosen[wrong], chosen[wrong])
        chance = np.abs(lacking) / pool.sum(axis=1, keepdims=True)
        chosen[wrong] += np.sign(lacking) * rng.binomial(pool, chance)
    return chosen
