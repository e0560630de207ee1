"""Short lists for notes and errors."""

from collections.abc import Iterable, Sequence

import numpy as np

from kermack.arrays import Integers

_MOST_SPANS = 16


def counted(number: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], *, most: int = 8, of: int | None = None, last: str = "and") -> str:
    """Such as "a, b and 3 more". `of` is how many there are, if `items` is only the first few."""
    shown = list(items[:most])
    if more := (len(items) if of is None else of) - len(shown):
        shown.append(f"{more:,} more")
    return (
        f" {last} ".join([", ".join(shown[:-1]), shown[-1]]) if len(shown) > 1 else "".join(shown)
    )


def quoted(texts: Iterable[str], *, most: int = 8) -> str:
    return listed([excerpt(text) for text in texts], most=most)


def excerpt(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def rows_named(rows: Integers) -> str:
    """Such as "row 4" or "rows 4, 9 and 12"."""
    numbers = listed([str(row) for row in rows[:6]], of=rows.size)
    return f"row {numbers}" if rows.size == 1 else f"rows {numbers}"


def day_label(day: float, on_calendar: bool) -> str:
    """A day as text. On the calendar, days count from 1970-01-01."""
    return str(np.datetime64(int(day), "D")) if on_calendar else f"day {int(day)}"


def spans_named(starts: Integers, ends: Integers, on_calendar: bool) -> str:
    """Ascending spans of days, each up to but without its end, with neighbours joined."""
    apart = starts[1:] > ends[:-1]
    firsts, lasts = starts[np.append(True, apart)], ends[np.append(apart, True)] - 1
    names = [
        " to ".join(day_label(day, on_calendar) for day in sorted({first, last}))
        for first, last in zip(firsts[:_MOST_SPANS], lasts[:_MOST_SPANS], strict=True)
    ]
    return listed(names, most=_MOST_SPANS, of=firsts.size)


def days_named(days: Integers, on_calendar: bool) -> str:
    return spans_named(days, days + 1, on_calendar)
