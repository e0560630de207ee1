"""The compiled loop that turns contacts into infections, in continuous time.

People within a stratum are alike, so a contact needs no target, only a ticket: a uniform number up
to the size of the stratum. It infects if the ticket is below the number then susceptible. That
number only falls, so a contact that would fail already is never queued.

The cases' infectiousness is laid end to end along a line, and one Poisson process on that line
marks all of their contacts. The loop allocates nothing and draws nothing: it returns to say what it
needs, and goes on from the same point when it is called again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kermack.arrays import Floats
from kermack.simulation import contact_queue
from kermack.simulation.compiled import lean_kernel, lean_step
from kermack.simulation.contact_queue import (
    EMPTY,
    NEEDS_ROOM,
    Queue,
    Record,
    Records,
    clear,
    is_full,
    locate_earliest,
    push,
    take,
)

STATE = np.dtype(
    [
        ("until", "f8"),
        ("most_cases", "i8"),
        ("last_generation", "i8"),  # -1 if there is none
        ("most_contacts", "f8"),  # of one case
        ("initial", "i8"),
        ("run", "i8"),
        ("total", "i8"),  # cases so far in this run
        ("seeding", "i8"),  # the stratum that initial cases now come from
        ("next_case", "i8"),  # places in the supplies
        ("next_contact", "i8"),
        ("next_hit", "i8"),
        ("gap", "f8"),  # the distance along the line to the next contact
        # The latest case, which has this length of the line and these contacts to make:
        ("length", "f8"),
        ("start", "f8"),
        ("span", "f8"),
        ("generation", "i8"),
        ("group", "i8"),
        ("tickets", "f8"),  # with one stratum, how many were susceptible after its infection
        ("day", "f8"),  # where it belongs in the curve, if that was too short
    ],
    align=True,
)

DONE, PAUSED, CASES, CONTACTS, HITS, QUEUE, ROWS, DAYS, TOO_MANY_CONTACTS = range(9)
ENDED, UNTIL, MAX_CASES = range(3)
_GO_ON = -1
_STEPS_AT_ONCE = 1 << 17


class Rules(NamedTuple):
    sizes: NDArray[np.int64]  # by stratum
    group_of: NDArray[np.int64]
    contacts: Floats  # by group, of an average case; with one stratum, for each susceptible
    aim: Floats  # by group and stratum, the chance that a contact is with it or an earlier one
    change_days: Floats  # empty, or from day 0 on
    handicaps: Floats  # from each of those days, the highest factor over the one in force
    initial: NDArray[np.int64]  # by run and stratum; it is counted down


class Supplies(NamedTuple):
    """Random numbers. One that this setting has no use for is empty."""

    # One a case:
    weights: Floats  # its total infectivity, relative to the average case without isolation
    latents: Floats
    spans: Floats  # how long it transmits; with a generation time, when it is isolated
    # One a contact:
    gaps: Floats
    tickets: Floats
    aims: Floats
    delays: Floats  # generation times
    # One a contact that happens, with unequal activity: that of the person infected, or -1.
    hits: Floats


class Tallies(NamedTuple):
    susceptible: NDArray[np.int64]  # by run and stratum
    stops: NDArray[np.int8]
    curves: NDArray[np.int64]  # the runs' daily counts, end to end; empty if not wanted
    curve_starts: NDArray[np.int64]  # by run, and then where the last one ends


class Rows(NamedTuple):
    """The line list of the latest run. A column that is not wanted is empty."""

    infection_times: Floats
    infectors: NDArray[np.int32]
    infectious_times: Floats
    removal_times: Floats
    groups: NDArray[np.uint16]


@lean_kernel(also_from=contact_queue)
def advance(
    states: Records, rules: Rules, supplies: Supplies, queue: Queue, tallies: Tallies, rows: Rows
) -> int:
    """Simulate until all runs are done or something is needed, and say which."""
    state = states[0]
    for _ in range(_STEPS_AT_ONCE):
        while state.gap < state.length:
            if state.next_contact == supplies.gaps.size:
                return CONTACTS
            if is_full(queue):
                return QUEUE
            _make_contact(state, rules, supplies, queue, tallies)
        state.gap -= state.length
        state.length = 0.0

        if state.next_case == supplies.weights.size:
            return CASES
        if supplies.hits.size and state.next_hit == supplies.hits.size:
            return HITS
        if rows.infectors.size and state.total == rows.infectors.size < state.most_cases:
            return ROWS
        need = _next_event(state, rules, supplies, queue, tallies, rows)
        if need != _GO_ON:
            return need
    return PAUSED


@lean_step
def _make_contact(
    state: Record, rules: Rules, supplies: Supplies, queue: Queue, tallies: Tallies
) -> None:
    draw = np.uint64(state.next_contact)
    state.next_contact += 1
    ticket = supplies.tickets[draw]
    time = state.start + state.span * (state.gap / state.length)
    state.gap += supplies.gaps[draw]
    if supplies.delays.size:
        if supplies.delays[draw] > state.span:
            return
        time = state.start + supplies.delays[draw]
    if rules.change_days.size:
        change = rules.change_days.size - 1
        while rules.change_days[change] > time:
            change -= 1
        ticket *= rules.handicaps[change]
        if not ticket < 1:
            return
    stratum = 0
    if supplies.aims.size:
        for other in range(rules.sizes.size - 1):
            stratum += rules.aim[np.uint64(state.group), other] <= supplies.aims[draw]
        ticket *= rules.sizes[np.uint64(stratum)]
        if ticket >= tallies.susceptible[np.uint64(state.run), np.uint64(stratum)]:
            return
    else:
        ticket *= state.tickets
    push(queue, time, ticket, state.total - 1, state.generation + 1, stratum)


@lean_step
def _next_event(
    state: Record, rules: Rules, supplies: Supplies, queue: Queue, tallies: Tallies, rows: Rows
) -> int:
    """Take the next initial case, or else the earliest contact."""
    run = np.uint64(state.run)
    time = 0.0
    source = -1
    generation = 0
    if state.total < state.initial:
        while rules.initial[run, state.seeding] == 0:
            state.seeding += 1
        stratum = state.seeding
        rules.initial[run, stratum] -= 1
    else:
        if state.total == state.most_cases:
            return _end_run(state, queue, tallies, MAX_CASES)
        where = locate_earliest(queue)
        if where == NEEDS_ROOM:
            return QUEUE
        if where == EMPTY:
            return _end_run(state, queue, tallies, ENDED)
        contact = take(queue, where)
        stratum = np.int64(contact.stratum)
        if supplies.hits.size:
            if supplies.hits[state.next_hit] < 0:
                state.next_hit += 1
                return _GO_ON
        elif contact.ticket >= tallies.susceptible[run, np.uint64(stratum)]:
            return _GO_ON
        time = contact.time
        if time >= state.until:
            return _end_run(state, queue, tallies, UNTIL)
        source = np.int64(contact.source)
        generation = np.int64(contact.generation)
    return _infect(state, rules, supplies, tallies, rows, time, source, generation, stratum)


@lean_step
def _infect(
    state: Record,
    rules: Rules,
    supplies: Supplies,
    tallies: Tallies,
    rows: Rows,
    time: float,
    source: int,
    generation: int,
    stratum: int,
) -> int:
    run, case, draw = np.uint64(state.run), np.uint64(state.total), np.uint64(state.next_case)
    state.total += 1
    state.next_case += 1
    left = tallies.susceptible[run, np.uint64(stratum)] - 1
    tallies.susceptible[run, np.uint64(stratum)] = left
    group = rules.group_of[np.uint64(stratum)]
    start, span = time + supplies.latents[draw], supplies.spans[draw]
    length = supplies.weights[draw] * rules.contacts[np.uint64(group)]
    if supplies.hits.size:
        length *= supplies.hits[state.next_hit]
        state.next_hit += 1
    elif not supplies.aims.size:
        state.tickets = left
        length *= left
    if generation == state.last_generation or state.total == state.most_cases:
        length = 0.0
    state.length, state.start, state.span = length, start, span
    state.group, state.generation = group, generation

    if rows.infectors.size:
        rows.infection_times[case] = time
        rows.infectors[case] = source
        if rows.removal_times.size:
            rows.infectious_times[case] = start
            rows.removal_times[case] = start + span
        if rows.groups.size:
            rows.groups[case] = group
    if length > state.most_contacts:
        return TOO_MANY_CONTACTS
    if tallies.curves.size:
        first = tallies.curve_starts[run]
        if time >= tallies.curves.size - first:
            state.day = time
            return DAYS
        place = first + int(time)
        tallies.curves[np.uint64(place)] += 1
        tallies.curve_starts[state.run + 1] = place + 1
    return _GO_ON


@lean_step
def _end_run(state: Record, queue: Queue, tallies: Tallies, why: int) -> int:
    tallies.stops[state.run] = why
    state.run += 1
    if state.run == tallies.stops.size:
        return DONE
    state.total = state.seeding = 0
    clear(queue)
    return _GO_ON
