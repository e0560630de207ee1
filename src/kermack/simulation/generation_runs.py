"""Runs for their totals alone: feeding the loop that goes a generation at a time."""

import numpy as np

from kermack.simulation import generation_loop as loop
from kermack.simulation.block import STOPS, Block, summed_shape
from kermack.simulation.case_draws import draw_weights
from kermack.simulation.interruption import check_interrupt
from kermack.simulation.setting import Setting
from kermack.simulation.strata import Strata, initial_cases

_FIRST_DRAWS, _MOST_DRAWS = 1_024, 65_536


def run_block(setting: Setting, strata: Strata, rng: np.random.Generator, runs: int) -> Block:
    """The first `runs` of the block that `rng` belongs to."""
    initial = initial_cases(setting, strata, rng, runs)
    susceptible, active = strata.sizes - initial, strata.by_group(initial)
    state, infectivity = np.zeros(3, np.int64), np.zeros(active.shape[1])
    shape, weights = float(summed_shape(setting) or 0), np.empty(0)
    room = setting.most_cases - setting.initial
    while need := loop.advance(
        rng,
        state,
        strata.hazards,
        strata.group_of,
        shape,
        weights,
        room,
        susceptible,
        active,
        infectivity,
    ):
        check_interrupt()
        if need == loop.WEIGHTS:
            size = max(_FIRST_DRAWS, min(4 * weights.size, _MOST_DRAWS))
            weights, state[loop.NEXT_WEIGHT] = draw_weights(setting, rng, size), 0
    totals = strata.by_group(strata.sizes - susceptible)
    stops = np.zeros(runs, np.int8)
    if setting.most_cases < setting.size:  # there is one group then, so it takes the overshoot
        totals = np.minimum(totals, setting.most_cases)
        stops[totals[:, 0] == setting.most_cases] = STOPS.index("max_cases")
    return Block(totals=totals, stops=stops)
