"""The two kinds of figure that the papers mostly use."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from kermack.report.document import Chart

Curve = tuple[ArrayLike, ArrayLike]


def curve_of(function: Callable[[Any], float], xs: Any) -> Curve:
    return xs, [function(x) for x in xs]


def lines(
    caption: str,
    curves: Mapping[str, Curve],
    *,
    x: str,
    y: str,
    log: bool = False,
    points: Mapping[str, Curve] | None = None,
) -> Chart:
    """`points` take the colours of `curves` in turn. A name that starts with _ has no legend."""

    def draw(ax: Axes) -> None:
        colours = [ax.plot(*curve, label=name)[0].get_color() for name, curve in curves.items()]
        for index, (name, (xs, ys)) in enumerate((points or {}).items()):
            colour = colours[index] if index < len(colours) else None
            ax.plot(xs, ys, "o", markersize=4, color=colour, label=name)
        ax.set(xlabel=x, ylabel=y, yscale="log" if log else "linear")
        if any(isinstance(xs, range) for xs, _ in curves.values()):
            ax.locator_params(axis="x", integer=True)
        named = len(ax.get_legend_handles_labels()[1])
        if named > 3:
            ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
        elif named > 1:
            ax.legend()

    return Chart(caption=caption, draw=draw)


def bars(
    caption: str, heights: Mapping[str, Sequence[float]], *, at: Sequence[str], x: str, y: str
) -> Chart:
    """A bar at each label of `at`, with the parts in `heights` stacked."""

    def draw(ax: Axes) -> None:
        base = np.zeros(len(at))
        for name, part in heights.items():
            ax.bar(at, part, bottom=base, label=name)
            base += part
        ax.set(xlabel=x, ylabel=y, ylim=(0, 1.25 * base.max()))
        ax.tick_params(axis="x", labelsize="x-small")
        ax.legend(ncols=len(heights), loc="upper center")

    return Chart(caption=caption, draw=draw)
