"""Run coverage studies, and rewrite their rows of the table in docs/coverage.md.

A study is a module here with a function `rows(runs)` that yields `validation.coverage.Row`.
"""

import argparse
import importlib
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from validation.coverage import Row

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "coverage.md"
PUBLISHED_RUNS = 1000
HEADER = (
    "| Study | Estimate | Scenario | Runs | Refused "
    "| Coverage | Textbook | Width | Bias | Target |\n"
    "| --- | --- | --- | ---: | ---: | ---: | ---: | ---: | ---: | --- |\n"
)
FIRST_STUDIES = ("growth", "rt", "forecast")


def studies() -> list[str]:
    found = sorted(
        path.stem
        for path in HERE.glob("*.py")
        if re.search(r"^def rows\(", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    )
    return [name for name in dict.fromkeys((*FIRST_STUDIES, *found)) if name in found]


def table_line(study: str, row: Row) -> str:
    def cell(value: float | None, style: str) -> str:
        return "" if value is None else format(value, style)

    has_target = row.least_coverage is not None or row.widest is not None
    cells = (
        study,
        row.estimator,
        row.scenario,
        f"{row.runs:,}",
        str(row.refused),
        cell(row.coverage, ".1%"),
        cell(row.textbook_coverage, ".1%"),
        cell(row.width_ratio, ".2f"),
        cell(row.bias, "+.2g"),
        ("met" if row.met else "**missed**") if has_target else "none",
    )
    return f"| {' | '.join(cells)} |\n"


def with_rows(page: str, study: str, lines: Iterable[str], order: list[str]) -> str:
    """The page, with `lines` in place of the rows that this study had."""
    before, header, rest = page.partition(HEADER)
    if not header:
        raise SystemExit(f"{PAGE} has lost the header of its table:\n{HEADER}")
    old = re.findall(r"^\|.*\n", rest.split("\n\n")[0] + "\n", flags=re.MULTILINE)
    by_study = {name: [line for line in old if line.startswith(f"| {name} |")] for name in order}
    by_study[study] = list(lines)
    table = "".join(line for name in order for line in by_study[name])
    return before + header + table + rest[sum(map(len, old)) :]


def main() -> int:
    known = studies()
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(known))
    parser.add_argument(
        "--runs",
        type=int,
        default=PUBLISHED_RUNS,
        help=f"outbreaks to a scenario; the page is left alone below {PUBLISHED_RUNS}",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(known):
        parser.error(f"no study {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    missed = 0
    for study in arguments.studies or known:
        lines = []
        for row in importlib.import_module(f"validation.{study}").rows(arguments.runs):
            lines.append(table_line(study, row))
            print(lines[-1], end="", flush=True)
            missed += not row.met
        if arguments.runs >= PUBLISHED_RUNS:
            page = PAGE.read_text(encoding="utf-8")
            PAGE.write_text(with_rows(page, study, lines, known), encoding="utf-8")
    print(f"Rows that missed their target: {missed}.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
