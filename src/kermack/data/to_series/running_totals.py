"""Telling running totals from new cases, and repairing either where it was revised downwards."""

import numpy as np

from kermack.arrays import Booleans, Floats, Integers
from kermack.data.phrases import day_label, days_named, listed
from kermack.data.to_columns import vocabulary as says
from kermack.errors import InputError

# So many reports in a row without a fall are very rare among new cases.
ENOUGH_REPORTS = 14
_WORTH_A_QUESTION = 8
_WORTH_A_DOUBT = 5


def named_cumulative(name: str) -> bool | None:
    """What a column's name says, if it settles the matter."""
    if says.CUMULATIVE.is_in(name) or " ".join(says.words(name)).endswith(("to date", "so far")):
        return True
    return False if says.NEW.is_in(name) or "incidence" in says.words(name) else None


def mostly_rises(values: Floats) -> bool:
    """Whether the values could be a running total with some revisions."""
    values = values[~np.isnan(values)]
    values = values[~collapses(values)]
    if values.size < 2 or values.min() < 0:
        return False
    steps = np.diff(values)
    lost = -steps[steps < 0].sum()
    return bool(np.mean(steps < 0) <= 1 / 3 and lost <= 0.25 * values.max())


def seldom_falls(values: Floats, *, losing: float = np.inf) -> bool:
    """Whether falls are few, and together within the share `losing` of the highest value."""
    known = values[~np.isnan(values)]
    steps = np.diff(known[~collapses(known)])
    lost = -steps[steps < 0].sum()
    few = np.sum(steps < 0) <= max(1, 0.15 * steps.size)
    return bool(few and (lost == 0 or lost <= losing * max(1, known.max())))


def looks_cumulative(values: Floats) -> bool:
    """Whether the values are a running total, going by their shape alone."""
    known = values[~np.isnan(values)]
    if not mostly_rises(known) or known[-1] <= known[0]:
        return False
    known = np.trim_zeros(known[~collapses(known)], "f")
    falls = np.diff(known) < 0
    if known.size < ENOUGH_REPORTS or falls.mean() > 0.2:
        return False
    if not falls.any():
        return True
    if falls[-2:].all():  # past a peak
        return False
    # New cases vary from day to day at least as Poisson counts do, which puts this near 0.67.
    roughness = np.median(np.abs(np.diff(known, 2)) / np.sqrt(6 * np.maximum(known[1:-1], 1)))
    # Growing new cases fall while they are few. Revisions come at any time.
    late_fall = np.any(falls & (known[1:] > 0.05 * known.max()))
    rare = falls.mean() <= (0.05 if late_fall and known.size >= 40 else 0.02)
    return bool(roughness < 0.25 or rare)


def cannot_tell(values: Floats) -> bool:
    """Whether a short series rises throughout, and more as a running total does than as new cases.

    Steady exponential growth is not among these: it has much the same rate read either way.
    """
    known = np.trim_zeros(values[~np.isnan(values)], "f")
    steps = np.diff(known)
    if known.size < _WORTH_A_QUESTION or known[0] < 0 or steps.min() < 0 or np.median(steps) == 0:
        return False
    half = steps.size // 2
    early, late = np.log(known[half] / known[0]), np.log(known[-1] / known[-1 - half])
    return bool(late < 0.6 * early or known[-1] < 1.5 * known[0])


def could_be_cumulative(values: Floats) -> bool:
    """Whether values that were not taken for a running total deserve a note that they might be."""
    known = np.trim_zeros(values[~np.isnan(values)], "f")
    if known.size < _WORTH_A_DOUBT or known[-1] <= known[0]:
        return False
    return mostly_rises(known) and bool(np.mean(np.diff(known) < 0) <= 0.1)


def collapses(totals: Floats) -> Booleans:
    """The reports far below both those before and those after, such as a 0 for "no report"."""
    if totals.size < 3:
        return np.zeros(totals.size, dtype=bool)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(totals, 3), 3).max(axis=1)
    before, after = windows[: totals.size], windows[4:]
    found: Booleans = (totals < 0.5 * before) & (before >= 10) & (after >= before)
    return found


def without_falls(
    totals: Floats, days: Integers, on_calendar: bool, *, of_new_cases: bool = False
) -> tuple[Floats, list[str]]:
    """Totals that never fall and end where they did: each fall is taken from the latest cases."""
    steps = np.diff(totals, prepend=0)
    falls = np.flatnonzero(steps < 0)
    if not falls.size:
        return totals, []
    named = listed(
        [f"{day_label(days[at], on_calendar)} ({steps[at]:,.0f})" for at in falls[:12]],
        most=12,
        of=falls.size,
    )
    seen = "The count is negative" if of_new_cases else "The running total falls"
    lost, gained = -steps[falls].sum(), steps[steps > 0].sum()
    if totals[-1] < 0 or (lost > 20 and totals[-1] < 0.5 * min(gained, totals.max())):
        raise InputError(
            f"{seen} on {named}, which takes back most of the cases and is too much for a "
            "revision. "
            + (
                "Correct those cells, or choose another column with count=."
                if of_new_cases
                else "If these are new cases, pass cumulative=False. If the total starts again, "
                "choose one stretch with where=."
            )
        )
    repaired = np.maximum(np.minimum.accumulate(totals[::-1])[::-1], 0)
    lowered = days[(np.diff(repaired, prepend=0) < steps) & (steps > 0)]
    note = (
        f"{seen} on {named}. Each such revision was taken off the nearest earlier cases, which "
        f"lowered {days_named(lowered, on_calendar)} and keeps the net total."
    )
    if of_new_cases:
        note += " If a negative number is a code for no report, make its cell blank."
    return repaired, [note]
