"""The chances of 0, 1, 2, ... cases."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kermack.report.axes import BLUE
from kermack.report.document import Chart, Document, Section, Table
from kermack.report.wording import number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from kermack.theory.count_distribution import CountDistribution

_TITLES = {
    "offspring": "Infections caused by one case",
    "minor outbreak": "The size of an outbreak that dies out",
    "total": "The exact distribution of the total",
}
_AXES = {
    "offspring": "People infected by one case",
    "minor outbreak": "Cases in all, if it dies out early",
    "total": "People ever infected",
}
_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_MOST_BARS = 80


def describe(result: CountDistribution) -> Document:
    return Document(
        title=_TITLES[result.of],
        findings=[finding(result)],
        sections=[section(result)],
        assumptions=result.assumptions,
        notes=result.notes,
    )


def finding(result: CountDistribution) -> str:
    mean, most = number(result.mean), result.quantile(0.95)
    bound = (
        f"more than {len(result) - 1:,} in over 5%" if most is None else f"at most {most:,} in 95%"
    )
    if result.of == "offspring":
        return (
            f"A case infects {mean} others on average, and {bound} of cases; "
            f"{percent(result[0])} infect nobody."
        )
    return f"With the initial cases, the total is {mean} on average, and {bound} of outbreaks."


def section(result: CountDistribution) -> Section:
    counts = [result.quantile(level) for level in _LEVELS]
    row = [f"over {len(result) - 1:,}" if count is None else f"{count:,}" for count in counts]
    table = Table(columns=["Quantile", *(f"{p:.0%}" for p in _LEVELS)], rows=[["Cases", *row]])
    chart = Chart(caption=_TITLES[result.of], draw=lambda ax: draw(result, ax))
    return Section(heading=_TITLES[result.of], tables=[table], charts=[chart])


def draw(result: CountDistribution, ax: Axes) -> None:
    from matplotlib.ticker import MaxNLocator

    last = max(result.quantile(0.9999 if result.of == "total" else 0.995) or len(result) - 1, 5)
    chances = result.probabilities[: last + 1]
    if chances.size <= _MOST_BARS:
        ax.bar(np.arange(chances.size), chances, color=BLUE)
    else:
        ax.stairs(chances, np.arange(chances.size + 1) - 0.5, fill=True, color=BLUE)
    ax.set_ylabel("Probability")
    # Beside the spike of early extinctions, the hump of major outbreaks would look flat.
    later = chances[chances.size // 4 :].max()
    if chances.size > _MOST_BARS and chances.max() > 10 * later > 0:
        ax.set_yscale("log")
        ax.set_ylim(bottom=later / 100)
        ax.set_ylabel("Probability (log scale)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(_AXES[result.of])
