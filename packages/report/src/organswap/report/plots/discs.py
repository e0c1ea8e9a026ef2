"""Pairs as discs and arcs as arrows, in the units of the report's drawings of exchanges."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from organswap.pool import Pool
from organswap.report.match_run.drawing import LONGEST_LABEL, RADIUS, Disc
from organswap.report.plots.canvas import groups, ink, palette, plain, points, swatch
from organswap.report.study.drawing import COLOURS, GREY

_SMALLEST_TYPE = 5
"""In points. Labels that would be smaller are left out."""
_LARGEST_TYPE = 10
_LARGEST_SCALE = 0.9
"""Points to a unit, so that one swap does not fill a page."""


def fit(axes: Axes, size: complex) -> float:
    """Show the rectangle from 0 to ``size``, from the top down. Gives the points to a unit."""
    room = points(axes)
    scale = min(room.real / max(size.real, 1), room.imag / max(size.imag, 1), _LARGEST_SCALE)
    margin = (room / scale - size) / 2
    axes.set_xlim(-margin.real, size.real + margin.real)
    axes.set_ylim(size.imag + margin.imag, -margin.imag)
    axes.set_aspect("equal")
    axes.set_axis_off()
    return scale


def candidate_colours(pool: Pool | None, by: str | None) -> tuple[dict[str, str], list[Line2D]]:
    """The colour of each candidate by id, and the legend's entries."""
    if pool is None or by is None:
        return {}, []
    found, order = groups(pool.candidates, by)
    colours = palette(order)
    of_each = {name: colours[g] for name, g in zip(pool.candidates.ids, found, strict=True)}
    return of_each, [swatch(group, colour) for group, colour in colours.items()]


def draw_discs(
    axes: Axes, discs: Sequence[Disc], colours: Sequence[str | None], scale: float
) -> None:
    """An altruist's disc is hollow. Labels are drawn if they can be read."""
    faces = [
        "white" if disc.is_altruist else colour or COLOURS[0]
        for disc, colour in zip(discs, colours, strict=True)
    ]
    circles = [Circle((disc.centre.real, disc.centre.imag), RADIUS) for disc in discs]
    edges = [GREY if disc.is_altruist else "none" for disc in discs]
    axes.add_collection(
        PatchCollection(circles, facecolors=faces, edgecolors=edges, linewidths=_width(scale)),
        autolim=False,
    )
    longest = min(max((len(disc.label) for disc in discs), default=0), LONGEST_LABEL)
    size = min(_LARGEST_TYPE, 2.8 * RADIUS * scale / max(longest, 2.5))
    for disc, face in zip(discs, faces, strict=True) if size >= _SMALLEST_TYPE else ():
        label = disc.label
        if len(label) > LONGEST_LABEL:
            label = "\u2026" + label[2 - LONGEST_LABEL :]
        x, y = disc.centre.real, disc.centre.imag
        axes.text(x, y, plain(label), ha="center", va="center", size=size, color=ink(face))


def draw_arrows(
    axes: Axes, arrows: Sequence[tuple[complex, ...]], colour: str, scale: float, weight: float = 1
) -> None:
    """Each arrow is its start, then the three corners of its head."""
    corners = [[(z.real, z.imag) for z in arrow] for arrow in arrows]
    shafts = [[(z.real, z.imag) for z in (a[0], (a[2] + a[3]) / 2)] for a in arrows]
    lines = LineCollection(shafts, colors=colour, linewidths=weight * _width(scale), zorder=1)
    heads = PolyCollection([each[1:] for each in corners], facecolors=colour, zorder=1)
    axes.add_collection(lines, autolim=False)
    axes.add_collection(heads, autolim=False)


def _width(scale: float) -> float:
    return min(1.2, max(0.4, 2 * scale))
