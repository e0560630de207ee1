"""The range of R over what is not known about the periods."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kermack.report.axes import BLACK, BLUE, ORANGE
from kermack.report.document import Chart, Document, Section, Table
from kermack.report.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from kermack.estimation.early_growth.reproduction_range import ReproductionRange


def describe(spread: ReproductionRange) -> Document:
    middle = (
        f"At a growth rate of {number(spread.growth_rate)} a day, R is {number(spread.value)} "
        "with every period in the middle of its range."
    )
    return Document(
        title="R when the periods are poorly known",
        findings=[middle, finding(spread)],
        sections=[section(spread)],
        notes=spread.notes,
    )


def finding(spread: ReproductionRange) -> str:
    sentence = (
        "Over what is not known about the periods, the same growth gives R from "
        f"{number(spread.lower)} to {number(spread.upper)}."
    )
    if len(spread.influences) == 1:
        return sentence
    return f"{sentence} The {_name(spread.influences[0].unknown)} matters most."


def section(spread: ReproductionRange) -> Section:
    """The table of corners, and the chart of which unknown matters most."""
    *unknowns, _ = spread.corners[0]
    rows = [
        [*(f"{corner[unknown]:.4g}" for unknown in unknowns), number(corner["R"], 4)]
        for corner in spread.corners
    ]
    caption = "R as each unknown runs over its range, with the others at their midpoints"
    return Section(
        heading="R at the ends of the ranges",
        tables=[Table(columns=[*(_name(one).capitalize() for one in unknowns), "R"], rows=rows)],
        charts=[Chart(caption=caption, draw=lambda ax: draw(spread, ax))],
    )


def draw(spread: ReproductionRange, ax: Axes) -> None:
    rows, middle = range(len(spread.influences)), spread.value
    for ends, color, label, shift in (
        ([one.R_at_low for one in spread.influences], BLUE, "Low end of its range", -0.16),
        ([one.R_at_high for one in spread.influences], ORANGE, "High end", 0.16),
    ):
        widths = [end - middle for end in ends]
        ax.barh([row + shift for row in rows], widths, 0.32, left=middle, color=color, label=label)
    ax.axvline(middle, color=BLACK, linewidth=0.8)
    labels = [
        f"{_name(one.unknown).capitalize()}\n{one.low:.3g} to {one.high:.3g}"
        for one in spread.influences
    ]
    ax.set_yticks(rows, labels)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.use_sticky_edges = False
    ax.grid(axis="y", visible=False)
    ax.set_xlabel("R (infections per case)")
    ax.set_ylabel("Unknown (times in days)")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def _name(unknown: str) -> str:
    return unknown.replace("_", " ")
