"""Numbers as people read them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kermack.estimation.estimate import Estimate


def number(value: float | None, digits: int = 3) -> str:
    """`value` to `digits` significant digits, with whole numbers kept whole."""
    if value is None or math.isnan(value):
        return "none"
    if math.isinf(value):
        return "infinite" if value > 0 else "minus infinity"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def percent(share: float | None) -> str:
    """A share as a percentage that is never rounded to all or nothing."""
    if share is None or math.isnan(share):
        return "none"
    if share in (0, 1):
        return f"{share:.0%}"
    return "over 99.9%" if 0.999 < share < 1 else f"{number(100 * share)}%"


def interval(estimate: Estimate, show: Callable[[float], str] = number) -> str:
    """The interval alone, such as "1.28 to 1.47" or "4.40 or more"."""
    if estimate.status == "not estimable":
        return "not estimable"
    if estimate.upper == math.inf:
        return f"{show(estimate.lower)} or more" if estimate.lower > -math.inf else "any value"
    if estimate.lower == -math.inf:
        return f"{show(estimate.upper)} or less"
    return f"{show(estimate.lower)} to {show(estimate.upper)}"


def with_interval(estimate: Estimate, show: Callable[[float], str] = number) -> str:
    """Such as "1.37 (95% interval 1.28 to 1.47)"."""
    if estimate.status == "not estimable":
        return "not estimable"
    return f"{show(estimate.value)} ({100 * estimate.level:g}% interval {interval(estimate, show)})"
