"""A paper's tables and figures, with each printed value beside the one computed now."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from kermack.report.document import Chart

STANDARD_ERRORS = 3


@dataclass(frozen=True, kw_only=True)
class Request:
    full: bool = False  # the papers' own sizes
    seed: int = 1
    data: Path | None = None  # the user's copy of the WHO table of SARS cases


@dataclass(frozen=True, kw_only=True)
class Value:
    quantity: str
    ours: float
    printed: str | None = None  # as text, which keeps the paper's rounding
    standard_error: float = 0.0  # of the difference, where either side is simulated
    exact_to: float | None = None  # for a theorem, which has no rounding: the solver's accuracy

    @property
    def decimals(self) -> int:
        return len((self.printed or "").partition(".")[2])

    @property
    def tolerance(self) -> float:
        rounding = 0.5 * 10.0**-self.decimals if self.exact_to is None else self.exact_to
        return rounding + STANDARD_ERRORS * self.standard_error

    @property
    def agrees(self) -> bool | None:
        if self.printed is None:
            return None
        return bool(abs(self.ours - float(self.printed)) <= self.tolerance)

    @property
    def verdict(self) -> str:
        if self.agrees is None:
            return "not printed"
        if not self.agrees:
            return "differs"
        if self.standard_error:
            return "agrees within Monte Carlo error"
        return "agrees within rounding" if self.exact_to is None else "agrees"


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    heading: str  # begins with the paper's own label, as in "Table 1: ..."
    text: Sequence[str] = ()
    values: Sequence[Value] = ()
    charts: Sequence[Chart] = ()
    error: str | None = None  # where the paper is wrong: what, and how we know


@dataclass(frozen=True, kw_only=True)
class Paper:
    title: str
    citation: str
    exhibits: Sequence[Exhibit]
    assumptions: Sequence[str] = ()


def error_of_difference(sd: float, our_runs: int, their_runs: int) -> float:
    """The standard error between two means of a quantity whose spread in one run is `sd`."""
    return sd * math.sqrt(1 / our_runs + 1 / their_runs)
