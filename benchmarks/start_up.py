"""How long whole commands take, beside importing the libraries under them."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Comparison, best_costs

SCIENTIFIC_STACK = "import numpy, pandas, scipy.stats"


def _python(*arguments: str) -> Callable[[], None]:
    # The targets are for warm caches, so Python must be allowed to keep its bytecode.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}

    def run() -> None:
        subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, env=environment
        )

    return run


def _write_three_years(path: Path) -> None:
    days = np.arange(3 * 365)
    counts = np.random.default_rng(1).poisson(100 * np.exp(-3 * np.cos(days / 30)))
    dates = pd.date_range("2020-01-01", periods=days.size)
    pd.DataFrame({"date": dates, "cases": counts}).to_csv(path, index=False)


def comparisons() -> list[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.csv")
        _write_three_years(path)
        analyze = ("analyze", str(path), "--generation-time", "gamma:mean=5,sd=2")
        jobs = {
            "import numpy": _python("-c", "import numpy"),
            "import kermack": _python("-c", "import kermack"),
            "kermack --help": _python("-m", "kermack", "--help"),
            SCIENTIFIC_STACK: _python("-c", SCIENTIFIC_STACK),
            "analyze, 3 years of daily counts": _python("-m", "kermack", *analyze),
        }
        seconds = best_costs(jobs, repeats=7, clock=time.perf_counter)
    targets = [
        ("import kermack", "import numpy", 3),
        ("kermack --help", "import numpy", 3),
        ("analyze, 3 years of daily counts", SCIENTIFIC_STACK, 2),
    ]
    return [
        Comparison(
            workload=workload,
            ours=1000 * seconds[workload],
            yardstick=yardstick,
            theirs=1000 * seconds[yardstick],
            unit="ms",
            at_most=limit,
        )
        for workload, yardstick, limit in targets
    ]
