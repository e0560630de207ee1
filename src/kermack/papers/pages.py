"""A paper as one HTML page, with its tables also as CSV."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from kermack.files import atomic_text, write_csv
from kermack.papers.paper import STANDARD_ERRORS, Exhibit, Paper, Value
from kermack.report.document import Document, Section, Table
from kermack.report.page import write_page


def write_paper(
    paper: Paper, name: str, folder: Path, *, command: str, inputs: Sequence[Path] = ()
) -> Path:
    for exhibit in paper.exhibits:
        if exhibit.values:
            label = re.sub(r"\W+", "-", exhibit.heading.partition(":")[0].lower())
            with atomic_text(folder / f"{name}-{label}.csv", inputs=inputs) as stream:
                write_csv(_frame(exhibit.values), stream)
    page = folder / f"{name}.html"
    write_page(_document(paper), page, command=command, inputs=inputs)
    return page


def tally(paper: Paper) -> str:
    verdicts = [value.agrees for exhibit in paper.exhibits for value in exhibit.values]
    printed = len(verdicts) - verdicts.count(None)
    return f"{verdicts.count(True)} of {printed} printed values agree with ours"


def _frame(values: Sequence[Value]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "quantity": value.quantity,
            "printed": None if value.printed is None else float(value.printed),
            "ours": value.ours,
            "tolerance": None if value.printed is None else value.tolerance,
            "verdict": value.verdict,
        }
        for value in values
    )


def _document(paper: Paper) -> Document:
    errors = [f"{e.heading.partition(':')[0]}. {e.error}" for e in paper.exhibits if e.error]
    return Document(
        title=paper.title,
        findings=[
            paper.citation,
            f"{tally(paper)}, which were all computed for this page.",
            *errors,
        ],
        sections=[_section(exhibit) for exhibit in paper.exhibits],
        assumptions=[
            "A value agrees if it is within the paper's rounding, and where either side is "
            f"simulated, a further {STANDARD_ERRORS} standard errors of the difference.",
            *paper.assumptions,
        ],
    )


def _section(exhibit: Exhibit) -> Section:
    rows = [
        (
            value.quantity,
            value.printed or "",
            f"{value.ours:.{max(value.decimals + 1, 4)}f}",
            value.verdict.upper() if value.agrees is False else value.verdict,
        )
        for value in exhibit.values
    ]
    table = Table(columns=("Quantity", "Printed", "Ours", "Verdict"), rows=rows)
    return Section(
        heading=exhibit.heading,
        paragraphs=[*exhibit.text, *filter(None, [exhibit.error])],
        tables=[table] if rows else [],
        charts=exhibit.charts,
    )
