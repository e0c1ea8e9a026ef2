"""A pool as a graph while it is small, and as a matrix when it is large."""

from __future__ import annotations

import cmath
import math
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from organswap.pool import Clearing, Matching, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.wording import counted
from organswap.report.match_run.drawing import RADIUS, Disc, arrow
from organswap.report.plots.canvas import LIGHT_GREY, axes_or_new, key_below, plain, swatch
from organswap.report.plots.discs import candidate_colours, draw_arrows, draw_discs, fit
from organswap.report.plots.matchings import matching_of
from organswap.report.plots.matrix import draw_matrix
from organswap.report.study.drawing import GREY

_MOST_DISCS = 30
"""With more pairs and altruists than this, the arrows of a graph cannot be told apart."""
_SPACING = 3.2 * RADIUS
_ASIDE = 4
"""How far an arrow keeps to one side, where another comes the other way."""


def plot_pool(
    pool: Pool,
    matching: Matching | Clearing | None = None,
    *,
    kind: Literal["graph", "matrix"] | None = None,
    by: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw who can give to whom.

    A graph has a disc for each pair, on a ring. A matrix has a row for each donor and a column for
    each candidate, by group and then by how many arcs they have. Where a cell stands for several
    people, its shade is the share of their possible arcs that exist.

    Args:
        pool: The pool.
        matching: A matching or a clearing, whose transplants are marked.
        kind: ``"graph"`` or ``"matrix"``. By default a graph for up to 30 pairs and altruists.
        by: The candidates' attribute that gives the colours of a graph or the groups of a matrix.
            It groups the donors too, if they have it. By default ``blood_type``, if there is one.
        ax: Where to draw. By default on a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the candidates have no such attribute, or the kind is neither.
        InvalidMatchingError: If the matching is not one of this pool.
    """
    expect(pool, Pool, "pool", "read a file with read_pool")
    if kind is not None and str(kind) not in ("graph", "matrix"):
        raise wrong_type("kind", "'graph' or 'matrix'", kind)
    exchanges = () if matching is None else matching_of(matching).exchanges
    used = np.array([arc for exchange in exchanges for arc in exchange.arcs(pool)], dtype=np.int64)
    by = "blood_type" if by is None and "blood_type" in pool.candidates else by
    colours, key = candidate_colours(pool, by)
    axes = axes_or_new(ax, (6.4, 5.8))
    is_small = len(pool.candidates) + len(pool.altruists) <= _MOST_DISCS
    if kind == "graph" or (kind is None and is_small) or not (pool.candidates and pool.donors):
        key += _draw_graph(axes, pool, used.tolist(), colours)
        key_below(axes, key, by and f"Candidate's {by.replace('_', ' ')}")
    else:
        draw_matrix(axes, pool, used, by)
    size = f"{counted(len(pool.candidates), 'candidate')}, {counted(len(pool.arcs), 'arc')}"
    axes.set_title(plain(f"{pool.name}: {size}" if pool.name else size))
    return axes


def _draw_graph(axes: Axes, pool: Pool, used: list[int], colours: dict[str, str]) -> list[Line2D]:
    """The pairs in order, then the altruists. Gives the legend's further entries."""
    altruists, pairs = pool.altruists, len(pool.candidates)
    names = [*pool.candidates.ids, *(pool.donors.ids[row] for row in altruists)]
    home = pool.paired_with.copy()
    home[altruists] = pairs + np.arange(len(altruists))
    ring = max(_SPACING * len(names) / (2 * math.pi), 1.2 * _SPACING)
    middle = (ring + RADIUS + 2) * (1 + 1j)
    centres = [
        middle - 1j * cmath.rect(ring, 2 * math.pi * k / len(names)) for k in range(len(names))
    ]
    scale = fit(axes, 2 * middle)

    ends = list(zip(home[pool.arcs.donors].tolist(), pool.arcs.candidates.tolist(), strict=True))
    every, matched = set(ends), {ends[arc] for arc in used}
    for arcs, colour, weight in (
        (every - matched, LIGHT_GREY if used else GREY, 0.6),
        (matched, "black", 1.5),
    ):
        arrows = [
            arrow(centres[tail], centres[head], _ASIDE * ((head, tail) in every))
            if tail != head  # a direct transplant comes from the middle's side
            else arrow(
                centres[head] + (middle - centres[head]) * 3 * RADIUS / ring, centres[head], 0
            )
            for tail, head in sorted(arcs)
        ]
        draw_arrows(axes, arrows, colour, scale, weight)
    discs = [Disc(centres[k], name, k >= pairs) for k, name in enumerate(names)]
    draw_discs(axes, discs, [colours.get(name) for name in names], scale)
    key = [swatch("altruist", None)] if len(altruists) else []
    return key + ([Line2D([], [], color="black", label="transplant")] if used else [])
