"""The full-size city: the cost of an event beside a bare random move, and its memory."""

import subprocess
import sys

import numba
import numpy as np

import kermack as km
from benchmarks.measure import Comparison, best_costs
from kermack.seeds import stream
from kermack.simulation.city.network import network_of
from kermack.simulation.city.run import CityRun
from kermack.simulation.setting import setting_of

SIR = km.Disease(R0=12, infectious=km.Exponential(mean=3))
SLOW = km.Disease(R0=2, infectious=km.Exponential(mean=3))
SEED = 1  # its outbreak takes off, which `whole_outbreak` checks
BARE_MOVES = 20_000_000

# The peak of the process itself. getrusage would report its parent's, if that is larger.
PEAK_MEMORY = f"""
import pathlib, kermack as km
disease = km.Disease(R0=12, infectious=km.Exponential(mean=3))
outbreak = km.simulate(disease, population=km.City(), seed={SEED})
assert outbreak.final_size > 0.99
print(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


@numba.njit
def move_at_random(place_of, first, neighbours, moves, rng):
    """A random agent goes to a random neighbouring place. Nobody keeps time or lists of members."""
    for _ in range(moves):
        agent = int(rng.random() * place_of.size)
        place = place_of[agent]
        degree = first[place + 1] - first[place]
        place_of[agent] = neighbours[first[place] + int(rng.random() * degree)]
    return moves


def whole_outbreak(city):
    """From building the city to the last contact. Returns the moves and contacts made."""
    run = CityRun(setting_of(SIR, population=city), stream(SEED, 0))
    assert run.finish().infectors.size > 0.9 * city.agents
    return run.event_count


def early_days(city):
    """While nearly all are susceptible, which is when a move costs most."""
    run = CityRun(setting_of(SLOW, population=city, initial=10, until=15), stream(SEED, 0))
    run.finish()
    return run.event_count


def peak_megabytes():
    done = subprocess.run([sys.executable, "-c", PEAK_MEMORY], capture_output=True, check=True)
    return int(done.stdout) * 1024 / 1e6


def comparisons() -> list[Comparison]:
    city, rng = km.City(), np.random.default_rng(SEED)
    network = network_of(city, rng)
    place_of = rng.choice(network.neighbours, city.agents)
    move_at_random(place_of, *network, 1, rng)
    km.simulate(SIR, population=km.City(agents=10_000, places=1_000), initial=10, seed=SEED)
    costs = best_costs(
        {
            "a whole outbreak": lambda: whole_outbreak(city),
            "early days": lambda: early_days(city),
            "bare": lambda: move_at_random(place_of, *network, BARE_MOVES, rng),
        },
        repeats=2,
    )
    rows = [
        Comparison(
            workload=f"full-size city, {part}",
            ours=costs[part] * 1e9,
            yardstick="one random move, compiled",
            theirs=costs["bare"] * 1e9,
            unit="ns an event",
            at_most=3,
        )
        for part in ("a whole outbreak", "early days")
    ]
    if sys.platform == "linux":
        rows.append(
            Comparison(
                workload="full-size city, peak memory of the process",
                ours=peak_megabytes(),
                yardstick="the limit",
                theirs=300,
                unit="MB",
                at_most=1,
            )
        )
    return rows
