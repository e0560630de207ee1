"""The cases to expect if transmission stays as it is."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from kermack.report.axes import BLUE
from kermack.report.document import Chart, Document, Section, Table
from kermack.report.views import outbreak_end
from kermack.report.views.cases import draw_epidemic_curve, positions
from kermack.report.wording import interval, number, with_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from kermack.estimation.over_time.forecast import Forecast

_LEAST_DAYS_SHOWN = 56
_LOG_SCALE_FROM = 10  # times the highest count shown
_WORTH_SAYING = 0.01


def describe(result: Forecast) -> Document:
    return Document(
        title="Forecast",
        findings=findings(result),
        sections=[section(result)],
        assumptions=result.assumptions,
        notes=result.notes,
    )


def findings(result: Forecast) -> list[str]:
    """The total to expect and, once it is worth saying, the chance that the outbreak is over."""
    total = result.total
    expected = f"cases grow beyond any real population within {result.days} days"
    if math.isfinite(total.value):
        expected = f"expect {with_interval(total, count)} cases from {total.name}"
    sentences = [f"If transmission stays as it is, {expected}."]
    if result.probability_over >= _WORTH_SAYING:
        sentences += outbreak_end.findings(result.end)
    return sentences


def section(result: Forecast) -> Section:
    """The chart and the weekly totals, for a report to embed."""
    rows = [
        [week.name, count(week.value), interval(week, count)]
        for week in result.weeks or [result.total]
    ]
    return Section(
        heading="If transmission stays as it is",
        paragraphs=[
            f"{result.R.name} was {with_interval(result.R)}, and is carried forward. The bands "
            "include its uncertainty, superspreading and reporting noise, but no change in "
            f"behaviour, control or immunity. The seed was {result.seed}."
        ],
        tables=[Table(columns=["Dates", "Cases", f"{100 * result.level:g}% band"], rows=rows)],
        charts=[chart(result)],
    )


def chart(result: Forecast) -> Chart:
    return Chart(
        caption=f"Recent cases, and the next {result.days} days if transmission stays as it is",
        draw=lambda ax: draw(result, ax),
    )


def draw(result: Forecast, ax: Axes) -> None:
    cases = result.cases
    ends = cases.offsets + cases.days
    first = max(ends[-1] - max(_LEAST_DAYS_SHOWN, 2 * result.days), 0)
    counts = np.nansum(
        [cases.counts, *([] if cases.imported is None else [cases.imported])], axis=0
    )
    highest = np.max((counts / cases.days)[ends > first], initial=1)
    numbers = np.array([result.value, result.lower, result.upper]) / result.step
    top = max(highest, np.max(numbers, where=np.isfinite(numbers), initial=0))
    log = bool(top > _LOG_SCALE_FROM * highest)
    draw_epidemic_curve(cases, ax, log=log)
    top *= 5 if log else 1.3
    value, lower, upper = np.minimum(np.column_stack([numbers, numbers[:, -1]]), 2 * top)
    edges = positions(cases, ends[-1] + result.step * np.arange(value.size))
    band = f"{100 * result.level:g}% band"
    ax.fill_between(edges, lower, upper, step="post", color=BLUE, alpha=0.2, lw=0, label=band)
    ax.step(edges, value, where="post", color=BLUE, label="If transmission stays as it is")
    ax.set_xlim(positions(cases, first), edges[-1])
    ax.set_ylim(top=top)
    ax.legend(loc="upper left", ncols=2)


def count(cases: float) -> str:
    """Three digits at most: a forecast is never good to the last case."""
    if math.isinf(cases):
        return "without limit"
    return f"{cases:.0f}" if cases < 1000 else number(float(f"{cases:.3g}"))
