"""A latent and an infectious period, taken together."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kermack.arrays import Floats
from kermack.distributions.base import Distribution
from kermack.distributions.generation_time import GenerationTime


class Periods(ABC):
    """The joint distribution of one person's latent and infectious periods."""

    @property
    @abstractmethod
    def latent(self) -> Distribution:
        """The latent period by itself."""

    @property
    @abstractmethod
    def infectious(self) -> Distribution:
        """The infectious period by itself."""

    @property
    @abstractmethod
    def generation_time(self) -> Distribution:
        """The time from a person's infection to an infection that they cause."""

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """Latent and infectious periods of `size` people."""

    @abstractmethod
    def _expect(self, function: Callable[[Floats, Floats], Floats]) -> float:
        """E[function(latent, infectious)], for a smooth function that broadcasts."""


@dataclass(frozen=True)
class IndependentPeriods(Periods):
    _latent: Distribution
    _infectious: Distribution

    @property
    def latent(self) -> Distribution:
        return self._latent

    @property
    def infectious(self) -> Distribution:
        return self._infectious

    @cached_property
    def generation_time(self) -> Distribution:
        return GenerationTime(latent=self._latent, infectious=self._infectious)

    def _draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        return self._latent._draw(rng, size), self._infectious._draw(rng, size)

    def _expect(self, function: Callable[[Floats, Floats], Floats]) -> float:
        infectious, weights = self._infectious._nodes
        return math.fsum(
            weight * float(function(np.full_like(infectious, latent), infectious) @ weights)
            for latent, weight in zip(*self._latent._nodes, strict=True)
        )
