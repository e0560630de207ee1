"""The theory again in mpmath, from densities and textbook transforms."""

import functools
import math

import mpmath as mp

import kermack as km


def expect(distribution, function):
    """E[function(T)]."""
    d = distribution
    if isinstance(d, km.Mixture):
        return mp.fsum(
            w * expect(c, function) for c, w in zip(d.components, d.weights, strict=True)
        )
    if isinstance(d, km.Fixed):
        return function(mp.mpf(d.value))
    if isinstance(d, km.Empirical):
        return mp.fsum(w * function(mp.mpf(v)) for v, w in zip(d.values, d.weights, strict=True))
    if isinstance(d, km.Uniform):
        return mp.quad(function, [d.low, d.high], method="gauss-legendre") / (d.high - d.low)
    values, weights = _trapezoid_rule(d)
    return mp.fdot(weights, map(function, values))


@functools.cache
@mp.workdps(30)
def _trapezoid_rule(d):
    """On a variable in which the integrand dies off at both ends."""
    if isinstance(d, km.LogNormal):
        zs = [mp.mpf(j) / 6 for j in range(-54, 66)]
        return [mp.exp(d.meanlog + d.sdlog * z) for z in zs], [mp.npdf(z) / 6 for z in zs]
    steps = 24 if isinstance(d, km.Weibull) else 96  # a power law matters far out in its tail
    ts = [mp.mpf(j) / steps for j in range(-4 * steps, 5 * steps)]
    us = [mp.exp(t - mp.exp(-t)) for t in ts]  # standard exponential
    weights = [u * mp.exp(-u) * (1 + mp.exp(-t)) / steps for t, u in zip(ts, us, strict=True)]
    if isinstance(d, km.Weibull):
        return [d.scale * u ** (1 / mp.mpf(d.shape)) for u in us], weights
    return [d.minimum * mp.exp(u / d.shape) for u in us], weights


def laplace(distribution, s):
    if isinstance(distribution, km.Gamma):
        return (1 + s * distribution.scale) ** -mp.mpf(distribution.shape)
    return expect(distribution, lambda t: mp.exp(-s * t))


def mean(distribution):
    if isinstance(distribution, km.Gamma):
        return mp.mpf(distribution.shape) * distribution.scale
    return expect(distribution, lambda t: t)


def chance_of_any(distribution, s):
    """1 - laplace, without cancellation."""
    if isinstance(distribution, km.Gamma):
        return 1 - laplace(distribution, s)
    return expect(distribution, lambda t: -mp.expm1(-s * t))


def brackets_a_root(function, value, relative=1e-8):
    """Whether `function` changes sign within a relative distance of `value`."""
    with mp.workdps(30):
        low, high = (function(mp.mpf(value) * (1 + side * mp.mpf(relative))) for side in (-1, 1))
    return low * high < 0


def ball(transform, people, initial):
    """P(total = j) from Ball's equations. `transform(x)` is the chance of missing a share x."""
    susceptibles = people - initial
    with mp.workdps(susceptibles + 50):
        chances = []
        for level in range(susceptibles + 1):
            phi = transform(mp.mpf(susceptibles - level) / people)
            known = mp.fsum(
                math.comb(susceptibles - j, level - j) * chance * phi ** (level - j)
                for j, chance in enumerate(chances)
            )
            chances.append(math.comb(susceptibles, level) * phi ** (level + initial) - known)
        return [0.0] * initial + [float(chance) for chance in chances]
