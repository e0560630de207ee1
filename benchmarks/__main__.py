"""Run the benchmarks, or those named, and print one table: python -m benchmarks [NAME...]"""

import importlib
import pkgutil
import sys
from pathlib import Path

from benchmarks.measure import Comparison


def row(comparison: Comparison) -> str:
    ours, theirs = comparison.ours, comparison.theirs
    if comparison.times_as_fast is not None:
        ratio, target = (
            f"{theirs / ours:.3g} times as fast",
            f"at least {comparison.times_as_fast:g}",
        )
    else:
        limit = comparison.at_most
        ratio, target = (
            f"{ours / theirs:.3g} times",
            "none" if limit is None else f"at most {limit:g}",
        )
    cells = (
        comparison.workload,
        f"{_rounded(ours)} {comparison.unit}",
        f"{comparison.yardstick}: {_rounded(theirs)}",
        ratio,
        target + ("" if comparison.met else " (**missed**)"),
    )
    return f"| {' | '.join(cells)} |"


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def main(asked: list[str]) -> int:
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    if unknown := set(asked) - set(found):
        sys.exit(f"No benchmark is called {unknown.pop()}. See the files in benchmarks/.")
    print("| Workload | kermack | Yardstick | Ratio | Target |\n| --- | --- | --- | --- | --- |")
    missed = 0
    for name in asked or [name for name in found if name != "__main__"]:
        module = importlib.import_module(f"benchmarks.{name}")
        for comparison in module.comparisons() if hasattr(module, "comparisons") else []:
            print(row(comparison), flush=True)
            missed += not comparison.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
