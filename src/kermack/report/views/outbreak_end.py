"""The chance that an outbreak is over."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kermack.report.axes import BLUE, label_time_axis
from kermack.report.document import Chart, Document, Section
from kermack.report.wording import number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from kermack.estimation.over_time.outbreak_end import OutbreakEnd


def describe(result: OutbreakEnd) -> Document:
    chart = Chart(
        caption="The chance that the outbreak is over, if no case is reported until each date",
        draw=lambda ax: draw(result, ax),
    )
    return Document(
        title="Is the outbreak over?",
        findings=[*findings(result), f"This rests on an R of {number(result.R)}."],
        sections=[Section(heading="If it stays quiet", charts=[chart], page_only=True)],
        assumptions=result.assumptions,
        notes=result.notes,
    )


def findings(result: OutbreakEnd) -> list[str]:
    days = result.quiet_days
    spell = f"After {days} day{'s' * (days != 1)} without a case, the" if days else "The"
    chance = (
        "under 0.1%" if result.probability < 0.001 else percent(min(result.probability, 0.9999))
    )
    sentences = [f"{spell} chance that the outbreak is over is {chance}."]
    milestones = [
        f"{goal:.0%} on {result.cases.label(result.cases.offset_of(result.date_reaching(goal)))}"
        for goal in (0.95, 0.99)
        if result.probability < goal <= result.if_quiet[-1]
    ]
    if milestones:
        sentences.append(f"If no case is reported, it reaches {' and '.join(milestones)}.")
    return sentences


def draw(result: OutbreakEnd, ax: Axes) -> None:
    dates = np.asarray(result.dates)
    ax.plot(dates, 100 * result.if_quiet, color=BLUE)
    ax.plot(dates[:1], 100 * result.probability, "o", color=BLUE, label="Now", clip_on=False)
    ax.set_ylim(0, 102)
    ax.set_ylabel("Chance that it is over, if quiet until then (%)")
    ax.legend(loc="lower right")
    label_time_axis(ax, result.dates)
