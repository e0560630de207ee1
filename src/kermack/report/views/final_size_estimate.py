"""R0 from a final size, read off the curve that links the two."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kermack.report.axes import BLUE, GREY, VERMILION
from kermack.report.document import Chart, Document, Section
from kermack.report.views import cv_posterior
from kermack.report.wording import number, percent, with_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from kermack.estimation.whole_epidemic.final_size import FinalSizeEstimate

_TOP = 125  # percent, with room for the legend


def describe(R0: FinalSizeEstimate) -> Document:
    value = with_interval(R0)
    if R0.value == math.inf:
        value = f"{number(R0.lower)} or more ({100 * R0.level:g}% interval)"
    share = percent(R0.infected / R0.population)
    findings = [f"{R0.infected:,} of {R0.population:,} were infected ({share}), so R0 was {value}."]
    if R0.susceptible < 1:
        findings.append(f"This allows for the {percent(1 - R0.susceptible)} who were immune.")
    findings.append(
        "This assumes random mixing, that every infection was seen, and that nothing was done to "
        "slow the spread. The interval does not allow for anything else."
    )
    chart = Chart(
        caption="The share that an outbreak infects at each R0, and the one observed",
        draw=lambda ax: draw(R0, ax),
    )
    sections = [Section(heading="Final size and R0", charts=[chart], page_only=True)]
    assumptions = list(R0.assumptions)
    if R0.cv_posterior is not None:
        posterior = cv_posterior.describe(R0.cv_posterior)
        findings += posterior.findings
        sections += posterior.sections
        assumptions += posterior.assumptions
    return Document(
        title="R0 from the final size",
        findings=findings,
        sections=sections,
        assumptions=assumptions,
        notes=R0.notes,
    )


def draw(R0: FinalSizeEstimate, ax: Axes) -> None:
    right = 1.5 * max(x for x in (R0.lower, R0.value, R0.upper, 2.0) if math.isfinite(x))
    hazards = np.geomspace(1e-4, right * R0.susceptible, 400)
    others = R0.susceptible * R0.population - R0.initial
    shares = (R0.initial - others * np.expm1(-hazards)) / R0.population
    ax.plot(hazards / shares, 100 * shares, color=BLUE, label="Expected final size")
    ax.axvspan(
        R0.lower,
        min(R0.upper, right),
        ymax=100 / _TOP,
        color=GREY,
        alpha=0.25,
        linewidth=0,
        label=f"{100 * R0.level:g}% interval",
    )
    observed = 100 * R0.infected / R0.population
    marker = "o" if R0.value < right else ">"
    ax.plot(
        min(R0.value, right), observed, marker, color=VERMILION, label="Observed", clip_on=False
    )
    ax.set(xlim=(0, right), ylim=(0, _TOP), xlabel="R0", ylabel="Population infected (%)")
    ax.set_yticks(range(0, 101, 20))
    ax.legend(loc="upper left", ncols=2, columnspacing=1)
