"""Measures against an outbreak, passed as `controls=[...]` to theory and simulation alike."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kermack import checks
from kermack.arrays import Floats
from kermack.distributions.base import Distribution, require_distribution
from kermack.distributions.fixed import Fixed
from kermack.errors import InputError


@dataclass(frozen=True, init=False)
class Isolation:
    """The share `share` of cases stops transmitting after `delay`, a distribution or days.

    The delay counts from the start of infectiousness. For a disease stated by its generation
    time, which has no such moment, it counts from infection.
    """

    share: float
    delay: Distribution

    def __init__(self, *, share: float, delay: Distribution | float) -> None:
        if isinstance(delay, int | float | np.number):
            delay = Fixed(value=checks.non_negative("delay", delay))
        object.__setattr__(self, "share", checks.share("share", share))
        object.__setattr__(self, "delay", require_distribution("delay", delay))


@dataclass(frozen=True, kw_only=True)
class TransmissionChange:
    """From `day` on, transmission is `factor` times what it was at the outset.

    Changes do not multiply: a later one with `factor=1` lifts a lockdown.
    """

    day: float
    factor: float

    def __post_init__(self) -> None:
        for name in ("day", "factor"):
            object.__setattr__(self, name, checks.non_negative(name, getattr(self, name)))


Control = Isolation | TransmissionChange


@dataclass(frozen=True, kw_only=True)
class ControlPlan:
    isolation: Isolation | None = None
    changes: tuple[TransmissionChange, ...] = ()  # by ascending day

    @property
    def highest_factor(self) -> float:
        return max([1.0, *(change.factor for change in self.changes)])

    def factor_at(self, times: Floats) -> Floats:
        factors = np.array([1.0, *(change.factor for change in self.changes)])
        return factors[np.searchsorted([change.day for change in self.changes], times, "right")]


def plan_of(controls: Iterable[Control] | Control | None) -> ControlPlan:
    if controls is None:
        return ControlPlan()
    given = list(controls) if isinstance(controls, Iterable) else [controls]
    for control in given:
        if not isinstance(control, Isolation | TransmissionChange):
            raise InputError(
                f"controls holds Isolation and TransmissionChange, got {control!r:.80}. "
                "For a vaccine pass population=vaccinate(...)."
            )
    isolations = [control for control in given if isinstance(control, Isolation)]
    if len(isolations) > 1:
        raise InputError(
            f"controls holds {len(isolations)} Isolations. Give one, with a Mixture as its delay."
        )
    changes = sorted((c for c in given if isinstance(c, TransmissionChange)), key=lambda c: c.day)
    days = [change.day for change in changes]
    if repeated := [day for day in days if days.count(day) > 1]:
        raise InputError(f"Transmission changes twice on day {repeated[0]:g}. Keep one change.")
    isolation = isolations[0] if isolations and isolations[0].share > 0 else None
    return ControlPlan(isolation=isolation, changes=tuple(changes))
