"""A city in which every move and contact is an entry in one queue. It is slow and obvious."""

import heapq
import math
import random


def slow_city(*, edges, agents, draw_switching, draw_contacts, susceptibility, factor_at, seed):
    """The infection times and places of all but the initial case.

    `draw_contacts(rng)` gives a case's delays to its contacts, and `factor_at(t)` is at most 1.
    """
    rng = random.Random(seed)
    ends = [*edges, *(edge[::-1] for edge in edges)]
    place_of = [rng.choice(ends)[0] for _ in range(agents)]
    rates = [draw_switching(rng) for _ in range(agents)]
    chance = [0, *susceptibility[1:]]
    moves = sorted((_wait(rng, rate), agent) for agent, rate in enumerate(rates))
    contacts = sorted((delay, 0) for delay in draw_contacts(rng))
    cases = []
    while contacts:
        time, infector = heapq.heappop(contacts)
        while moves[0][0] < time:
            moved_at, agent = moves[0]
            place_of[agent] = rng.choice([to for start, to in ends if start == place_of[agent]])
            heapq.heapreplace(moves, (moved_at + _wait(rng, rates[agent]), agent))
        here = place_of[infector]
        others = [agent for agent in range(agents) if place_of[agent] == here and agent != infector]
        if others and rng.random() < factor_at(time) * chance[met := rng.choice(others)]:
            chance[met] = 0
            cases.append((time, here))
            for delay in draw_contacts(rng):
                heapq.heappush(contacts, (time + delay, met))
    return cases


def poisson_times(rng, rate, start, end):
    times = []
    while (start := start + _wait(rng, rate)) < end:
        times.append(start)
    return times


def _wait(rng, rate):
    return rng.expovariate(rate) if rate else math.inf
