"""Putting agents into places."""

import numpy as np

from kermack.arrays import Floats, Integers
from kermack.model.city import City
from kermack.simulation.city import moves
from kermack.simulation.city.moves import Crowd, Movers
from kermack.simulation.city.network import Network

_ROUTES_AT_ONCE = 1024
_BAND_RATIO = 1.01  # of the highest to the lowest switching rate in a band
_SPARE_SEATS = 6  # standard deviations, and as many again: about one move in 1e9 finds none


def settle(city: City, network: Network, rng: np.random.Generator) -> Crowd:
    """Agents placed in proportion to the places' degrees, which their moves then preserve."""
    agents = np.empty((city.agents, 3), dtype=np.int32)
    link_end = rng.integers(network.neighbours.size, size=city.agents, dtype=np.int32)
    agents[:, moves.PLACE] = agents[:, moves.BOUND_FOR] = network.neighbours[link_end]

    expected = city.agents * np.diff(network.first).astype(float) / network.neighbours.size
    present = np.bincount(agents[:, moves.PLACE], minlength=city.places)
    places = np.empty((city.places, 4), dtype=np.int32)
    enough = expected + _SPARE_SEATS * (np.sqrt(expected) + 1)
    places[:, moves.SEATS] = np.maximum(enough, present + 1)

    rates = city.switching._draw(rng, city.agents) if city.places > 1 else np.zeros(city.agents)
    return Crowd(
        agents=agents,
        places=places,
        seats=_fresh_seats(agents, places),
        movers=_movers(rates),
        routes=np.empty((_ROUTES_AT_ONCE, 2), dtype=np.int32),
        route_times=np.full(_ROUTES_AT_ONCE, np.nan),
        random_state=rng.integers(2**64, size=1, dtype=np.uint64),
    )


def with_more_seats(crowd: Crowd) -> Crowd:
    """The same crowd, with twice the seats in each place that is full."""
    crowd.places[crowd.places[:, moves.VACANT] == moves.NO_SEAT, moves.SEATS] *= 2
    return crowd._replace(seats=_fresh_seats(crowd.agents, crowd.places))


def _fresh_seats(agents: Integers, places: Integers) -> Integers:
    seats = np.empty(places[:, moves.SEATS].sum(), dtype=np.int32)
    moves.seat_everyone(agents, places, seats)
    return seats


def _movers(rates: Floats) -> Movers:
    rates.sort()
    first = [0]
    while first[-1] < rates.size:
        first.append(int(rates.searchsorted(rates[first[-1]] * _BAND_RATIO, side="right")))
    bounds = np.array(first)
    highest = rates[bounds[1:] - 1]
    proposals = highest * np.diff(bounds)
    total = float(proposals.sum())
    keep, alias = _alias_table(proposals / total * proposals.size if total else proposals)
    return Movers(rates, bounds, highest, rates[bounds[:-1]], keep, alias, total)


def _alias_table(weights: Floats) -> tuple[Floats, Integers]:
    """Vose's table, for weights with mean 1."""
    left, keep, alias = weights.tolist(), np.ones(weights.size), np.arange(weights.size)
    light, heavy = np.flatnonzero(weights < 1).tolist(), np.flatnonzero(weights >= 1).tolist()
    while light and heavy:
        short, donor = light.pop(), heavy[-1]
        keep[short], alias[short] = left[short], donor
        left[donor] -= 1 - left[short]
        if left[donor] < 1:
            light.append(heavy.pop())
    return keep, alias
