"""Timing things side by side. Only ratios within one run mean anything."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One row of the table: kermack's cost beside a yardstick's, and the target for their ratio."""

    workload: str
    ours: float
    yardstick: str
    theirs: float
    unit: str
    at_most: float | None = None  # ours / theirs
    times_as_fast: float | None = None  # theirs / ours, at least

    @property
    def met(self) -> bool:
        if self.times_as_fast is not None:
            return self.theirs / self.ours >= self.times_as_fast
        return self.at_most is None or self.ours / self.theirs <= self.at_most


def best_costs(
    jobs: Mapping[str, Callable[[], float | None]],
    *,
    repeats: int = 3,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """Each job's least seconds per unit of work, which it returns (None counts as 1).

    The jobs take turns, so that a slow spell of the machine falls on all of them.
    """
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(repeats):
        for name, job in jobs.items():
            start = clock()
            work = job() or 1
            best[name] = min(best[name], (clock() - start) / work)
    return best
