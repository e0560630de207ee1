"""From a line list that names infectors to the number of people that each case infected."""

import re
from collections import Counter
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any

import pandas as pd

from kermack.errors import InputError

_UNKNOWN = frozenset({"", "-1", "-", "?", "na", "n/a", "nan", "none", "null", "unknown"})
_NEARLY_ALL = 0.9


def offspring_in_line_list(
    ids: Iterable[object], infectors: Iterable[object]
) -> tuple[list[int], tuple[str, ...]]:
    """One count for each case, and the doubts that the list gives rise to."""
    cases, sources = _labels("ids", ids), _labels("infectors", infectors)
    _check_rows(cases, sources)
    listed = set(cases)
    named = Counter(source for source in sources if source in listed)
    unlisted = [s for s in sources if s not in listed and s.lower() not in _UNKNOWN]
    if not named:
        example = f" The first infector is {unlisted[0]!r}." if unlisted else ""
        raise InputError(
            f"No infector is among the ids, which begin with {cases[0]!r}.{example} "
            "Give each infector as the id of their own row."
        )
    linked = sum(named.values())
    unknown = len(cases) - linked - len(unlisted)
    notes = []
    if unlisted:
        notes.append(
            f"The infector of {len(unlisted):,} of the {len(cases):,} cases is not among the ids "
            f"(such as {unlisted[0]!r}), so those infections are not counted. Give every infector "
            "a row of their own."
        )
    if unknown:
        notes.append(
            f"The infector of {unknown:,} of the {len(cases):,} cases is not given. Unless they "
            "were infected from outside the list, R is too low."
        )
    notes.append(
        "A line list holds fewer links than cases, so R from it is always below 1"
        + (", and here close to 1" if linked > _NEARLY_ALL * len(cases) else "")
        + ". It is the average over the whole outbreak, not R0."
    )
    return [named[case] for case in cases], tuple(notes)


def _labels(name: str, values: Any) -> list[str]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list with one entry a case, got {values!r:.80}.")
    texts = pd.Series(list(values), dtype=object).astype("string").fillna("").str.strip()
    # A column of whole numbers with gaps is read as floats, so 45.0 must match 45.
    return [re.sub(r"^(-?\d+)\.0$", r"\1", text) for text in texts]


def _check_rows(cases: list[str], sources: list[str]) -> None:
    if len(cases) != len(sources) or not cases:
        raise InputError(
            f"There are {len(cases):,} ids and {len(sources):,} infectors. Give one of each for "
            "every case, with a blank where the infector is not known."
        )
    if "" in cases:
        raise InputError(f"Case {cases.index('') + 1:,} of the list has no id. Give it one.")
    repeated, times = Counter(cases).most_common(1)[0]
    if times > 1:
        raise InputError(
            f"The id {repeated!r} occurs {times} times. Give each case one row and one infector."
        )
    for case, source in zip(cases, sources, strict=True):
        if case == source:
            raise InputError(f"Case {case!r} is given as their own infector. Leave it blank.")
    links = {case: [source] for case, source in zip(cases, sources, strict=True)}
    try:
        TopologicalSorter(links).prepare()
    except CycleError as error:
        raise InputError(
            f"The infectors run in a circle: {' infected '.join(map(repr, error.args[1])):.200}. "
            "Mend one of these links, or leave it blank."
        ) from None
