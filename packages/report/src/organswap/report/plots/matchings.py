"""A matching, exchange by exchange."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

from matplotlib.axes import Axes

from organswap.files.errors import InputError
from organswap.pool import Clearing, Exchange, Matching, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.wording import counted
from organswap.report.match_run.drawing import RADIUS, Drawing, draw
from organswap.report.plots.canvas import axes_or_new, key_below, points, swatch
from organswap.report.plots.discs import candidate_colours, draw_arrows, draw_discs, fit
from organswap.report.study.drawing import GREY
from organswap.rules.abo import incompatible_recipients

_GAP = 36
"""Between exchanges, in the drawings' units."""
_HEADING_POINTS = 15
_FEW = 6
"""Exchanges that a small figure has room for."""
_LONG = 6
"""Exchanges of more transplants than this share one heading."""


def plot_matching(
    matching: Matching | Clearing,
    pool: Pool | None = None,
    *,
    by: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw every cycle and chain of a matching, grouped by kind and length.

    A disc is a pair, a hollow one is an altruist, and an arrow leads from a donor to the candidate
    who receives. The discs show ids where there is room for them, and ``ABOi`` marks a candidate
    whose transplant is ABO-incompatible.

    Args:
        matching: The matching, or a clearing.
        pool: Its pool, from which the colours come.
        by: The candidates' attribute that gives the colours. By default ``blood_type``, if there is
            a pool and it has that.
        ax: Where to draw. By default on a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If ``by`` is given without a pool that has that attribute.
        InvalidMatchingError: If the matching is not one of that pool.
    """
    crossing = list(matching.abo_incompatible) if isinstance(matching, Clearing) else []
    matching = matching_of(matching)
    if pool is not None:
        matching.check(expect(pool, Pool, "pool"))
        crossing = incompatible_recipients(pool, matching)
        by = "blood_type" if by is None and "blood_type" in pool.candidates else by
    elif by is not None:
        raise InputError("colours by an attribute need the pool")
    colours, key = candidate_colours(pool, by)
    axes = axes_or_new(ax, (7.2, 5.6) if len(matching.exchanges) > _FEW else (5.4, 4.2))

    def place(exchange: Exchange) -> tuple[bool, int, list[str]]:
        shades = sorted(colours.get(candidate, "") for candidate in exchange.candidates)
        return exchange.kind == "chain", len(exchange), shades

    exchanges = sorted(matching.exchanges, key=place)
    drawings = [draw(exchange) for exchange in exchanges]
    corners, headings, size = _packed(exchanges, drawings, points(axes))
    scale = fit(axes, size)
    discs, shades, arrows = [], [], []
    for exchange, drawing, corner in zip(exchanges, drawings, corners, strict=True):
        names = [*exchange.donors[: exchange.kind == "chain"], *exchange.candidates]
        for name, disc in zip(names, drawing.discs, strict=True):
            discs.append(replace(disc, centre=disc.centre + corner, label=name))
            shades.append(colours.get(name))
            if name in crossing and not disc.is_altruist:
                top = disc.centre + corner - RADIUS * 1j
                axes.text(top.real, top.imag, "ABOi", ha="center", va="bottom", size="x-small")
        arrows += [tuple(z + corner for z in arrow) for arrow in drawing.arrows]
    draw_arrows(axes, arrows, GREY, scale)
    draw_discs(axes, discs, shades, scale)
    for heading, bottom in headings.items():
        axes.text(0, bottom, heading, va="bottom", size="small", color=GREY)
    axes.set_title(counted(matching.transplants, "transplant"))
    key += [swatch("altruist", None)] if matching.chains else []
    key_below(axes, key, by and f"Candidate's {by.replace('_', ' ')}")
    return axes


def matching_of(given: object) -> Matching:
    """A matching, or that of a clearing."""
    if not isinstance(given, Matching | Clearing):
        raise wrong_type("matching", "a Matching or a Clearing", given)
    return given if isinstance(given, Matching) else given.matching


def _packed(
    exchanges: list[Exchange], drawings: list[Drawing], room: complex
) -> tuple[list[complex], dict[str, float], complex]:
    """Each drawing's corner, the foot of each heading, and the whole size, shaped as the room."""
    kinds = [(e.kind, min(len(e), _LONG + 1)) for e in exchanges]
    counts = Counter(kinds)
    sizes = [drawing.size + _GAP * (1 + 1j) for drawing in drawings]
    area = sum(size.real * size.imag for size in sizes)
    width = max([math.sqrt(area * room.real / room.imag), room.real, *(z.real for z in sizes)])
    for _ in range(40):
        corners, headings = [], {}
        x = top = bottom = 0.0
        for k, (kind, size) in enumerate(zip(kinds, sizes, strict=True)):
            if k == 0 or kind != kinds[k - 1]:
                x, top = 0, bottom + _HEADING_POINTS * width / room.real
                length = f"over {_LONG}" if kind[1] > _LONG else kind[1]
                headings[f"{counted(counts[kind], kind[0])} of {length}"] = bottom = top
            elif x + size.real > width + _GAP:
                x, top = 0, bottom
            corners.append(complex(x, top))
            x, bottom = x + size.real, max(bottom, top + size.imag)
        if bottom * room.real <= width * room.imag:
            break
        width *= 1.04
    right = max((z.real + size.real for z, size in zip(corners, sizes, strict=True)), default=0)
    return corners, headings, complex(max(right - _GAP, 1), max(bottom - _GAP, 1))
