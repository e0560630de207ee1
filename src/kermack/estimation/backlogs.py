"""The marks of cases that were held back: false zeros, and counts far above their neighbours."""

import numpy as np

from kermack.arrays import Booleans, Floats, Integers
from kermack.data.cases import Cases, most_common
from kermack.estimation.early_growth.stretch import Stretch

_ADJACENT = np.array([-1, 1])
_NEARBY = np.array([-3, -2, -1, 1, 2, 3])
_LEAST_PERIODS = 5
_TIMES_TYPICAL = 2.5
_LEAST_CASES = 25
_STANDARD_ERRORS = 6
_LONGEST_PAUSE = 6  # days
_NEVER_ZERO_FROM = 12  # cases a day
_LEAST_CATCHING_UP = 5  # cases a day over the pause and the report that ends it
_NEVER_STOPS_FROM = 25  # cases a day; higher, as no catching up bears out a pause at the end


def pool_pauses(stretch: Stretch) -> Stretch:
    """The stretch with each pause in reporting joined to the report that ends it.

    A pause is a few days of zeros where the counts on both sides rule out a true zero, as over a
    weekend or where a running total was repeated. One that no report has ended yet is left out.
    """
    reports = np.flatnonzero(stretch.counts)
    if not reports.size:
        return stretch
    opens_period = np.ones(len(stretch), dtype=bool)
    ends = stretch.starts + stretch.days
    sizeable = stretch.counts[reports[1:]] >= 2 * _LEAST_CATCHING_UP
    for at in np.flatnonzero((np.diff(reports) > 1) & sizeable) + 1:
        first, report = reports[at - 1] + 1, reports[at]
        days = ends[report] - stretch.starts[first]
        nearby = reports[max(at - 3, 0) : at + 3]
        if (
            days - stretch.days[report] <= _LONGEST_PAUSE
            and days == stretch.days[first : report + 1].sum()
            and stretch.counts[report] >= _LEAST_CATCHING_UP * days
            and np.median(stretch.per_day[nearby]) >= _NEVER_ZERO_FROM
        ):
            opens_period[first + 1 : report + 1] = False
    pooled = stretch.joined(np.flatnonzero(opens_period))
    latest = np.flatnonzero(pooled.counts)[-3:]
    if latest.size == 3 and pooled.per_day[latest].min() >= _NEVER_STOPS_FROM:
        reported = pooled[: latest[-1] + 1]
        if pooled.end - reported.end <= _LONGEST_PAUSE:
            return reported
    return pooled


def open_pause_notes(cases: Cases, stretch: Stretch, pooled: Stretch) -> list[str]:
    """On the last zeros of `stretch`, if `pool_pauses` left them out."""
    if pooled.end == stretch.end:
        return []
    return [
        f"From {cases.label(pooled.end)} on the count is 0, straight after counts too large for "
        "that. These days are taken as not yet reported, and were left out."
    ]


def find_backlogs(stretch: Stretch, rate: float | None = None) -> Booleans:
    """Which periods look like backlogs, against a trend at `rate`.

    Without a rate, the first and last periods are never taken for one: steep growth or decline
    would look the same there.
    """
    found = np.zeros(len(stretch), dtype=bool)
    if len(stretch) < _LEAST_PERIODS:
        return found

    middles, per_day = stretch.starts + stretch.days / 2, stretch.per_day

    def neighbours(periods: Integers, steps: Integers) -> Floats:
        """What the periods so many steps away make of each of these, or NaN where there is none."""
        others = periods[:, None] + steps
        inside = np.clip(others, 0, len(stretch) - 1)
        trend = np.exp(np.clip((rate or 0.0) * (middles[periods, None] - middles[inside]), -50, 50))
        return np.where(others == inside, per_day[inside] * trend, np.nan)

    adjacent = np.fmax(*neighbours(np.arange(len(stretch)), _ADJACENT).T)
    # It must hold a usual period's worth of cases more than the periods beside it would give it.
    excess = np.minimum(most_common(stretch.days) / stretch.days, 1)
    suspects = (per_day > (1 + excess) * adjacent) & (stretch.counts >= _LEAST_CASES)
    if rate is None:
        suspects[[0, -1]] = False
    if suspects.any():
        typical = np.nanmedian(neighbours(np.flatnonzero(suspects), _NEARBY), axis=1)
        counts = stretch.counts[suspects]
        usual = counts * typical / per_day[suspects]
        found[suspects] = (counts > _TIMES_TYPICAL * usual) & (
            counts - usual > _STANDARD_ERRORS * np.sqrt(usual)
        )
    return found
