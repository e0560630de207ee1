"""From a result to its view."""

from __future__ import annotations

import importlib
import importlib.util
import re
from types import ModuleType
from typing import TYPE_CHECKING

from kermack.errors import InputError
from kermack.report.axes import draw_styled, new_axes
from kermack.report.document import Document

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: object, ax: Axes | None = None) -> Axes:
    """Draw a result, a case series, a disease or a distribution, and return the axes.

    Without `ax` it opens a new Matplotlib figure; save it with `.figure.savefig(path)`.
    """
    view = _view_of(result)
    axes = new_axes() if ax is None else ax
    draw_styled(lambda target: view.draw(result, target), axes)
    return axes


def describe(result: object) -> Document:
    document: Document = _view_of(result).describe(result)
    return document


def _view_of(result: object) -> ModuleType:
    for kind in type(result).__mro__:
        if kind.__module__.startswith("kermack."):
            words = re.sub(r"(?<=.)(?=[A-Z][a-z])", "_", kind.__name__).lower()
            name = f"kermack.report.views.{words}"
            if importlib.util.find_spec(name):
                return importlib.import_module(name)
    raise InputError(
        f"Cannot show the type {type(result).__name__}. Pass what a kermack function returned, "
        "such as the result of analyze, predict or simulate."
    )
