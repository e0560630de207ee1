"""Possible futures of a case series under the renewal model.

Each run first draws a past that fits the reports: how far each count was off, and how infectious
its cases were. Its R follows from that past, so the errors in R and in today's level go together
as they do in the data.
"""

import numpy as np

from kermack.arrays import Floats
from kermack.estimation.over_time.current_r import CurrentR
from kermack.estimation.over_time.daily_curve import DailyCurve

RUNS = 2000
# A run with more cases in a day than this has left all meaning behind, and counts as infinite.
_RUNAWAY = 1e13
_LEAST_NOISE, _MOST_NOISE = 1e-12, 2.0


def project(
    curve: DailyCurve,
    current: CurrentR,
    skip: int,
    periods: int,
    step: int,
    rng: np.random.Generator,
) -> Floats:
    """Reported cases, periods by runs, starting `skip` days after the window of `current`."""
    end = curve.lead + current.end
    noise = _draw_noise(curve, end - 1, rng)
    R, infectivity = _draw_past(curve, current, noise, rng)
    daily = _renew(curve, R, infectivity, skip + periods * step, rng)
    runaway = np.isinf(daily)
    weekday = np.resize(curve.weekday[:end][-7:], len(daily))
    reported = (np.where(runaway, 0, daily) * weekday[:, None])[skip:]
    counts = reported.reshape(periods, step, RUNS).sum(axis=1)
    noise += curve.weekday_error[end - 1]
    counts *= rng.gamma(1 / noise, noise, counts.shape)
    counts = np.floor(counts + rng.random(counts.shape))
    return np.where(runaway[skip + step - 1 :: step], np.inf, counts)


def _draw_noise(curve: DailyCurve, day: int, rng: np.random.Generator) -> Floats:
    """Each run's squared cv of reporting noise, which was measured on top of Poisson scatter."""
    noise, degrees = curve.noise[day], curve.degrees[day]
    poisson = min(curve.poisson[day], noise)  # counts that show no noise are given none
    drawn = (noise + poisson) * degrees / rng.chisquare(degrees, RUNS) - poisson
    return np.asarray(np.clip(drawn, _LEAST_NOISE, _MOST_NOISE))


def _draw_past(
    curve: DailyCurve, current: CurrentR, noise: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each run's R, and the total infectivity of each of its last `lead` days."""
    past = slice(current.start, curve.lead + current.end)
    period = curve.period[past] - curve.period[past][0]
    error = rng.gamma(1 / noise, noise, (period[-1] + 1, RUNS))[period]
    doubt, infectors = curve.doubt[past, None], curve.infectors[past, None]
    guess = np.exp(doubt * rng.standard_normal(RUNS) - doubt**2 / 2)
    variance_per_case = curve.uncounted[past, None] / np.maximum(infectors, 1e-300)
    inferred = variance_per_case[:, 0] > 0
    infectors = infectors * error
    infectors[inferred] = _scatter((infectors * guess)[inferred], variance_per_case[inferred], rng)
    infectivity = _scatter(infectors, 1 / curve.dispersion, rng)
    reach = np.convolve(curve.exposure[past][curve.lead :], curve.weights[::-1])
    cases = curve.offspring[past][curve.lead :] @ error[curve.lead :]
    R = rng.gamma(cases + 0.5) / np.maximum(reach @ infectivity, 1e-9)
    return R, infectivity[-curve.lead :]


def _renew(
    curve: DailyCurve, R: Floats, past: Floats, days: int, rng: np.random.Generator
) -> Floats:
    infectivity = np.concatenate([past, np.zeros((days, RUNS))])
    cases = np.zeros((days, RUNS))
    earlier = curve.weights[:0:-1].copy()
    same_day = R * curve.weights[0]
    # All the same-day generations that one case starts, which never end once each replaces itself.
    chain = same_day / np.maximum(1 - same_day, 1 / _RUNAWAY)
    runaway = np.zeros(RUNS, dtype=bool)
    for day in range(days):
        expected = R * (earlier @ infectivity[day : day + curve.lead])
        for _ in range(2):  # those infected by earlier days' cases, then by these
            runaway |= expected >= _RUNAWAY
            new = rng.poisson(np.where(runaway, 0, expected)).astype(float)
            strength = _scatter(new, 1 / curve.dispersion, rng)
            cases[day] += new
            infectivity[day + curve.lead] += strength
            expected = chain * strength
        cases[day, runaway] = np.inf
    return cases


def _scatter(mean: Floats, variance_per_case: float | Floats, rng: np.random.Generator) -> Floats:
    """Gamma variates with this mean, and a variance in proportion to it."""
    scale = np.maximum(variance_per_case, 1e-12)
    return np.asarray(rng.standard_gamma(mean / scale) * scale)
