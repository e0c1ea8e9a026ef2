"""A large pool as a picture of its compatibility matrix."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from organswap.pool import People, Pool
from organswap.report.plots.canvas import LIGHT_GREY, groups, plain, points
from organswap.report.study.drawing import COLOURS, GREY

_MOST_CELLS = 160
"""Along each side. Each then has a few pixels of a figure of the usual size."""
_SHADES = LinearSegmentedColormap.from_list("arcs", ["white", COLOURS[0]])
_NAMES_APART = 0.05
"""The share of an axis that must lie between two groups' names."""


class _Side(NamedTuple):
    """Each person's place along an axis, and where each group starts."""

    places: NDArray[np.int64]
    names: list[str]
    starts: list[int]


def draw_matrix(axes: Axes, pool: Pool, used: NDArray[np.int64], by: str | None) -> None:
    """Donors down the side and candidates along the foot, with a dot on each arc that is used."""
    arcs = pool.arcs
    across = _side(
        pool.candidates, np.bincount(arcs.candidates, minlength=len(pool.candidates)), by
    )
    down = _side(pool.donors, np.diff(arcs.offsets), by)
    tall, wide = (math.ceil(len(side.places) / _MOST_CELLS) for side in (down, across))
    rows, columns = down.places // tall, across.places // wide
    counts = np.zeros((rows.max() + 1, columns.max() + 1))
    for donor, (start, stop) in enumerate(pairwise(arcs.offsets.tolist())):
        heads = columns[arcs.candidates[start:stop]]
        counts[rows[donor]] += np.bincount(heads, minlength=counts.shape[1])
    shares = counts / np.outer(np.bincount(rows), np.bincount(columns))
    image = axes.imshow(
        shares,
        cmap=_SHADES,
        vmin=0,
        vmax=shares.max() or 1,
        extent=(0, wide * counts.shape[1], tall * counts.shape[0], 0),
        aspect="auto",
        interpolation="nearest",
    )
    axes.set(xlim=(0, len(pool.candidates)), ylim=(len(pool.donors), 0))
    axes.grid(visible=False)
    for spine in axes.spines.values():
        spine.set(visible=True, color=LIGHT_GREY)
    _label(axes.xaxis, across, "Candidates", by)
    _label(axes.yaxis, down, "Donors", by)
    axes.vlines(across.starts[1:-1], 0, len(pool.donors), colors=GREY, linewidths=0.6)
    axes.hlines(down.starts[1:-1], 0, len(pool.candidates), colors=GREY, linewidths=0.6)
    if tall * wide > 1:
        bar = axes.figure.colorbar(image, ax=axes, shrink=0.6, format=PercentFormatter(1))
        bar.set_label("Possible arcs that exist")
    if len(used):
        donors = np.searchsorted(arcs.offsets, used, "right") - 1
        x, y = across.places[arcs.candidates[used]] + 0.5, down.places[donors] + 0.5
        size = min(5, max(0.8, 0.17 * points(axes).imag / math.sqrt(len(used))))
        label = f"transplants ({len(used):,})"
        axes.plot(x, y, "o", color=COLOURS[1], markersize=size, mew=0, label=label)
        axes.legend(loc="lower left", fontsize="small", markerscale=5 / size, handletextpad=0)


def _side(people: People, degrees: NDArray[np.int64], by: str | None) -> _Side:
    found, order = groups(people, by) if by and by in people else ([""] * len(people), [""])
    numbers = np.array([order.index(group) for group in found])
    places = np.argsort(np.lexsort((-degrees, numbers)))
    return _Side(places, order, [0, *np.cumsum(np.bincount(numbers)).tolist()])


def _label(axis: Axis, side: _Side, role: str, by: str | None) -> None:
    if by is None or side.names == [""]:
        axis.set_label_text(f"{role}, from most arcs to fewest")
        return
    named: dict[float, str] = {}
    for name, (start, stop) in zip(side.names, pairwise(side.starts), strict=True):
        middle = (start + stop) / 2
        if middle - max(named, default=-math.inf) >= _NAMES_APART * len(side.places):
            named[middle] = plain(name)
    axis.set_ticks(list(named), list(named.values()))
    axis.set_tick_params(length=0)
    axis.set_label_text(plain(f"{role}, by {by.replace('_', ' ')}"))
