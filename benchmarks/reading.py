"""Reading a long line list, beside pandas with the date format known."""

import tempfile
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

import kermack as km
from benchmarks.measure import Comparison, best_costs

ROWS = 5_000_000
FORMATS = {"ISO dates": "%Y-%m-%d", "day first": "%d/%m/%Y", "timestamps": "%Y-%m-%d %H:%M:%S"}


def write_line_list(path: Path, rows: int, date_format: str) -> None:
    """Columns id, onset, age, sex and region, over two years, in no order."""
    rng = np.random.default_rng(1)
    day_format, _, has_time = date_format.partition(" ")
    days = list(pd.date_range("2020-01-01", periods=730).strftime(day_format))
    times = [f" {s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in range(86_400)]
    regions = [f"Region {number}" for number in range(40)]
    choices = (days, times if has_time else [""], range(100), "FM", regions)
    with path.open("w") as stream:
        stream.write("id,onset,age,sex,region\n")
        for first in range(0, rows, 100_000):
            size = min(100_000, rows - first)
            drawn = [
                np.array(list(each), object)[rng.integers(len(each), size=size)] for each in choices
            ]
            stream.writelines(
                f"{number},{day}{time},{age},{sex},{region}\n"
                for number, (day, time, age, sex, region) in enumerate(
                    zip(*drawn, strict=True), first
                )
            )


def _read(path: Path, rows: int) -> None:
    total = km.read_cases(path).total
    if total != rows:
        raise AssertionError(f"Read {total} cases from {rows} rows")


def _with_pandas(path: Path, date_format: str) -> None:
    pd.to_datetime(pd.read_csv(path)["onset"], format=date_format)


def _compare(folder: Path, label: str, date_format: str, rows: int) -> list[Comparison]:
    long, short = folder / "long.csv", folder / "short.csv"
    write_line_list(long, rows, date_format)
    with long.open() as lines, short.open("w") as stream:
        stream.writelines(islice(lines, 1 + rows // 5))
    seconds = best_costs(
        {"long": lambda: _read(long, rows), "short": lambda: _read(short, rows // 5)}, repeats=2
    )
    # One run is enough for the yardstick, which takes up to five times as long.
    seconds |= best_costs({"pandas": lambda: _with_pandas(long, date_format)}, repeats=1)
    return [
        Comparison(
            workload=f"line list, {rows:,} rows, {label}",
            ours=seconds["long"],
            yardstick="read_csv and to_datetime",
            theirs=seconds["pandas"],
            unit="s",
            at_most=2,
        ),
        Comparison(
            workload=f"line list, cost of a row, {label}",
            ours=1e9 * seconds["long"] / rows,
            yardstick=f"itself at {rows // 5:,} rows",
            theirs=1e9 * seconds["short"] / (rows // 5),
            unit="ns",
            at_most=1.3,
        ),
    ]


def comparisons(rows: int = ROWS) -> list[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        return [
            comparison
            for label, date_format in FORMATS.items()
            for comparison in _compare(Path(folder), label, date_format, rows)
        ]
