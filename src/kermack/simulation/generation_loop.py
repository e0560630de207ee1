"""The compiled loop for totals alone, a generation at a time.

Who is infected in the end does not depend on when contacts are made. So all the cases
of a generation act at once, and the next generation is a binomial draw from each stratum.
"""

import math

import numpy as np

from kermack.arrays import Floats
from kermack.simulation.compiled import kernel
from kermack.simulation.strata import Counts

RUN, NEXT_WEIGHT, TOTAL = range(3)  # places in the state
DONE, PAUSED, WEIGHTS = range(3)

_STEPS_AT_ONCE = 200_000
_COUNT_UP_TO = 12.0  # a binomial with a larger mean is split first


@kernel
def advance(
    rng: np.random.Generator,
    state: Counts,
    hazards: Floats,
    group_of: Counts,
    shape: float,
    weights: Floats,
    room: int,
    susceptible: Counts,
    active: Counts,
    infectivity: Floats,
) -> int:
    """Simulate until all runs are done or something is needed, and say which.

    Args:
        shape: The gamma shape of a case's total infectivity, or 0 to add up `weights` instead.
        room: A run stops once it has this many cases besides the initial ones.
        susceptible: By run and stratum.
        active: By run and group, the cases whose infectivity is yet to be drawn.
        infectivity: By group, that which has been drawn for this generation.
    """
    groups, strata = hazards.shape
    for _ in range(1 + _STEPS_AT_ONCE // (strata + groups * strata // 64)):
        run = state[RUN]
        if run == susceptible.shape[0]:
            return DONE
        for group in range(groups):
            cases = active[run, group]
            if shape == 0:
                first = state[NEXT_WEIGHT]
                taken = min(cases, weights.size - first)
                added = 0.0
                for index in range(first, first + taken):
                    added += weights[np.uint64(index)]
                infectivity[group] += added
                state[NEXT_WEIGHT] += taken
                if taken < cases:
                    active[run, group] -= taken
                    return WEIGHTS
            elif shape == math.inf:
                infectivity[group] = cases
            elif cases:
                infectivity[group] = rng.standard_gamma(shape * cases) / shape
            active[run, group] = 0

        new = 0
        for stratum in range(strata):
            hazard = 0.0
            for group in range(groups):
                hazard += infectivity[group] * hazards[group, stratum]
            infected = binomial(rng, susceptible[run, stratum], -math.expm1(-hazard))
            susceptible[run, stratum] -= infected
            active[run, group_of[stratum]] += infected
            new += infected
        for group in range(groups):
            infectivity[group] = 0.0
        state[TOTAL] += new
        if new == 0 or state[TOTAL] >= room:
            state[RUN] += 1
            state[TOTAL] = 0
    return PAUSED


@kernel
def binomial(rng: np.random.Generator, trials: int, chance: float) -> int:
    """A binomial draw that keeps its digits up to 1e15 trials, which the usual samplers do not.

    Of `trials` uniform numbers it counts those below `chance`. One of them, near that rank, is a
    beta variable, and leaves only about the square root as many in doubt.
    """
    counted, sign = 0, 1
    while True:
        if chance > 0.5:  # count the failures instead
            counted += sign * trials
            sign, chance = -sign, 1 - chance
        if not trials * chance > _COUNT_UP_TO:
            break
        rank = int(trials * chance)
        below = rng.standard_gamma(float(rank))
        value = below / (below + rng.standard_gamma(float(trials + 1 - rank)))
        if value <= chance:
            counted += sign * rank
            trials, chance = trials - rank, (chance - value) / (1 - value)
        else:
            trials, chance = rank - 1, chance / value
    odds = chance / (1 - chance)
    mass = math.exp(trials * math.log1p(-chance))
    left, successes = rng.random(), 0
    while left >= mass > 0 and successes < trials:
        left -= mass
        mass *= odds * (trials - successes) / (successes + 1)
        successes += 1
    return counted + sign * successes
