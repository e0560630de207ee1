"""Quadrature over periods that isolation may cut short."""

from collections.abc import Iterable

import numpy as np

from kermack.arrays import Floats
from kermack.distributions.base import Distribution
from kermack.distributions.discrete import Discrete
from kermack.distributions.quadrature import ONE_PIECE, WHOLE_RANGE
from kermack.model.controls import Isolation

_TAIL_CUTS = np.array([0.5, 0.1, 1e-2, 1e-4])
_MOST_CUTS = 60
_THINNING = 8


def nodes_between(distribution: Distribution, cuts: Iterable[float] = ()) -> tuple[Floats, Floats]:
    """Values and weights for the expectation of a function that is smooth between `cuts`."""
    if isinstance(distribution, Discrete):
        return distribution._nodes
    given = np.array(sorted({*cuts, *distribution._breaks}))
    given = given[:: given.size // _MOST_CUTS + 1]
    if distribution._has_atoms:  # each gets a piece to itself
        given = np.concatenate([given, np.nextafter(given, -1)])
    tails = np.unique([0.0, 1.0, *_TAIL_CUTS, *distribution.sf(given)])
    width = np.diff(tails)
    above = [WHOLE_RANGE.below[::_THINNING] * width[0]]  # the far tail needs the longer reach
    weights = [WHOLE_RANGE.weights[::_THINNING] * _THINNING * width[0]]
    useful = ONE_PIECE.weights > 1e-13
    for low, mass in zip(tails[1:-1], width[1:], strict=True):
        above.append(low + mass * ONE_PIECE.below[useful])
        weights.append(mass * ONE_PIECE.weights[useful])
    tail, weight = np.concatenate(above), np.concatenate(weights)
    usable = (tail > 0) & (tail < 1)
    values = distribution._quantile_from_nearer_end(1 - tail[usable], tail[usable])
    return values[np.isfinite(values)], weight[usable][np.isfinite(values)]


def not_isolated(isolation: Isolation | None, elapsed: Floats) -> Floats:
    """The chance that a case is still at large `elapsed` days after its delay began."""
    if isolation is None:
        return np.ones_like(elapsed)
    return 1 - isolation.share + isolation.share * isolation.delay.sf(elapsed)


def shortened_nodes(infectious: Distribution, isolation: Isolation | None) -> tuple[Floats, Floats]:
    """The same for the time that a case transmits, until recovery or isolation."""
    if isolation is None:
        return nodes_between(infectious)
    periods, recovered = nodes_between(infectious, isolation.delay._breaks)
    delays, isolated = nodes_between(isolation.delay, infectious._breaks)
    at_large = not_isolated(isolation, np.nextafter(periods, -1))  # a tie counts as a recovery
    values = np.concatenate([periods, delays])
    weights = np.concatenate(
        [recovered * at_large, isolated * isolation.share * infectious.sf(delays)]
    )
    return values[weights > 0], weights[weights > 0]
