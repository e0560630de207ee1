"""The instantaneous reproductive number over time."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from kermack.report.axes import BLUE, GREY, VERMILION
from kermack.report.document import Chart, Document, Section
from kermack.report.views.case_reproduction import counted
from kermack.report.wording import number
from kermack.theory.cohorts.instantaneous_reproduction import InstantaneousReproduction

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def describe(result: InstantaneousReproduction) -> Document:
    findings = [
        f"{counted(result.window, result.weights)}, the instantaneous reproductive number has a "
        f"mean of {number(result.mean)} and a variance of {number(result.variance)}.",
        f"It ranges from {number(result.values.min())} to {number(result.values.max())}.",
    ]
    caption = "The reproductive number if conditions stayed as they are on each day."
    chart = Chart(caption=caption, draw=partial(draw, result))
    return Document(
        title="Instantaneous reproductive number",
        findings=findings,
        sections=[Section(heading="Over time", charts=[chart], page_only=True)],
        assumptions=result.assumptions,
        notes=result.notes,
    )


def draw(result: InstantaneousReproduction, ax: Axes) -> None:
    ax.plot(result.times, result.values, color=BLUE, label="On each day")
    ax.axhline(result.mean, color=VERMILION, linestyle="--", label=f"Mean by {result.weights}")
    ax.axhline(1, color=GREY, linewidth=1, linestyle=":")
    ax.set(xlabel="Days since the initial cases", ylabel="Instantaneous reproductive number")
    ax.set_ylim(bottom=0)
    ax.margins(x=0)
    ax.legend()
