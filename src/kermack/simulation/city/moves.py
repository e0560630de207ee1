"""Compiled movement, which does not depend on the disease.

Routes are worked out in batches ahead of need, so that what each move touches can be fetched from
memory while others are made. Unsigned indices spare the test for a negative one.

Each place has a row of seats. A taken seat holds its agent. A vacant one holds the complement of
the next vacant seat, so that a move touches no other agent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kermack.arrays import Floats, Integers
from kermack.simulation.city.network import Network
from kermack.simulation.city.prefetch import prefetch
from kermack.simulation.compiled import lean_kernel, lean_step

PLACE, SEAT, BOUND_FOR = range(3)  # columns of Crowd.agents; the last runs ahead with the routes
FIRST_SEAT, SEATS, VACANT, PRESENT = range(4)  # columns of Crowd.places
MOVER, DESTINATION = range(2)  # columns of Crowd.routes
NO_SEAT = 2**31 - 1

_LOOK_AHEAD = 12


class Movers(NamedTuple):
    """Agents in order of switching rate, in bands of nearly equal rate.

    Moves are proposed at the highest rate of each band, and thinned. The bands fit in the cache,
    and an agent's own rate is looked up only when the band's lowest does not settle the matter.
    """

    rates: Floats
    first: Integers  # band `b` holds the agents from `first[b]` up to `first[b + 1]`
    highest: Floats
    lowest: Floats
    keep: Floats  # with `alias`, a table that chooses a band by its rate of proposals
    alias: Integers
    total_rate: float


class Crowd(NamedTuple):
    """Where everyone is, and who will move next."""

    agents: Integers
    places: Integers
    seats: Integers
    movers: Movers
    routes: Integers
    route_times: Floats  # NaN until the first contact
    random_state: NDArray[np.uint64]


@lean_step
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """A step of SplitMix64. Calls to the run's Generator would take a third of a move's time."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return state, float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@lean_step
def plan_routes(network: Network, crowd: Crowd, now: float, rng: np.random.Generator) -> None:
    _choose_movers(crowd, now, rng)
    agents, routes, state = crowd.agents, crowd.routes, crowd.random_state[0]
    for route in range(len(routes)):
        mover = np.uint32(routes[route, MOVER])
        place = np.uint32(agents[mover, BOUND_FOR])
        first, last = network.first[place], network.first[place + np.uint32(1)]
        state, draw = _uniform(state)
        destination = network.neighbours[np.uint32(first + int(draw * (last - first)))]
        agents[mover, BOUND_FOR] = routes[route, DESTINATION] = destination
        prefetch(crowd.places, place)
        prefetch(crowd.places, destination)
    crowd.random_state[0] = state


@lean_step
def _choose_movers(crowd: Crowd, now: float, rng: np.random.Generator) -> None:
    movers, state = crowd.movers, crowd.random_state[0]
    # The crowd starts in equilibrium, so moves before the first contact would change nothing.
    time = now if np.isnan(crowd.route_times[-1]) else crowd.route_times[-1]
    mean_gap = 1 / movers.total_rate
    route = np.uint32(0)
    while route < len(crowd.routes):
        time += mean_gap * rng.standard_exponential()
        state, draw = _uniform(state)
        spot = draw * movers.keep.size
        own = np.uint32(spot)
        band = np.uint32(own + (movers.alias[own] - own) * (spot - own >= movers.keep[own]))
        state, draw = _uniform(state)
        spot = draw * (movers.first[band + np.uint32(1)] - movers.first[band])
        agent = movers.first[band] + int(spot)
        bar = (spot - int(spot)) * movers.highest[band]
        if bar <= movers.lowest[band] or bar <= movers.rates[agent]:
            crowd.routes[route, MOVER], crowd.route_times[route] = agent, time
            prefetch(crowd.agents, agent)
            route += np.uint32(1)
    crowd.random_state[0] = state


@lean_step
def move_until(time: float, crowd: Crowd, start: int) -> tuple[int, bool]:
    """Make the planned moves before `time`. Returns the next, and False if it lacks a seat."""
    agents, places, seats, routes = crowd.agents, crowd.places, crowd.seats, crowd.routes
    for route in range(max(start, 0), len(routes)):
        mover, place = np.uint32(routes[route, MOVER]), np.uint32(routes[route, DESTINATION])
        if crowd.route_times[route] >= time or places[place, VACANT] == NO_SEAT:
            return route, crowd.route_times[route] >= time
        ahead = min(route + _LOOK_AHEAD, len(routes) - 1)
        prefetch(seats, agents[np.uint32(routes[ahead, MOVER]), SEAT])
        prefetch(seats, places[np.uint32(routes[ahead, DESTINATION]), VACANT])
        left, seat = np.uint32(agents[mover, PLACE]), np.uint32(agents[mover, SEAT])
        seats[seat] = ~places[left, VACANT]
        places[left, VACANT] = seat
        places[left, PRESENT] -= 1
        _sit(agents, places, seats, mover, place)
    return len(routes), True


@lean_step
def _sit(
    agents: Integers, places: Integers, seats: Integers, agent: np.uint32, place: np.uint32
) -> None:
    seat = np.uint32(places[place, VACANT])
    places[place, VACANT] = ~seats[seat]
    places[place, PRESENT] += 1
    seats[seat] = agent
    agents[agent, PLACE], agents[agent, SEAT] = place, seat


@lean_kernel(also_from=())
def seat_everyone(agents: Integers, places: Integers, seats: Integers) -> None:
    """Give each place as many seats as it asks for, and each agent one of its place's."""
    for seat in range(seats.size):
        seats[seat] = ~(seat + 1)
    first = 0
    for place in range(len(places)):
        places[place, FIRST_SEAT] = places[place, VACANT] = first
        places[place, PRESENT] = 0
        first += places[place, SEATS]
        seats[first - 1] = ~NO_SEAT
    for agent in range(len(agents)):
        ahead = agents[min(agent + _LOOK_AHEAD, len(agents) - 1), PLACE]
        prefetch(seats, places[ahead, VACANT])
        _sit(agents, places, seats, np.uint32(agent), np.uint32(agents[agent, PLACE]))
