"""What every result can do: show as a table, and turn into strict JSON."""

from __future__ import annotations

import dataclasses
import datetime
import html
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


class Result(ABC):
    """A frozen dataclass of numbers, with the doubts that arose on the way in `notes`."""

    notes: tuple[str, ...]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The result as a tidy table."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result in types that strict JSON holds: no NaN and no infinity."""

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=20, index=False, na_rep="")
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        # The classes keep a notebook from typesetting a name with dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}<ul>{notes}</ul></div>'


def plain(value: Any) -> Any:
    """`value` in JSON's types. Numbers that are not finite become None, and dates ISO text."""
    if isinstance(value, np.ndarray | np.generic):
        in_days = value.astype("datetime64[D]") if value.dtype.kind == "M" else value
        value = in_days.tolist()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):  # a distribution, disease, population or control
        return str(value)
    return [plain(item) for item in value]
