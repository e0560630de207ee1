"""Agents who move over a network of places (Vazquez 2021)."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class City:
    agents: int = 1_000_000
    places: int = 100_000

    @property
    def size(self) -> int:
        return self.agents
