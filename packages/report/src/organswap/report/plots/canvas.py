"""What the plots share. None of it changes Matplotlib's settings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from organswap.files.errors import InputError, quoted
from organswap.pool import People
from organswap.pool.arguments import expect
from organswap.pool.attributes import cells
from organswap.pool.people import BLOOD_TYPES
from organswap.report.study.drawing import COLOURS, GREY

OTHER = "other"
UNKNOWN = "unknown"
LIGHT_GREY = "#c4cad1"
_MOST_GROUPS = len(COLOURS)
_QUANTILES = (0.25, 0.5, 0.75)
_POINTS_AN_INCH = 72


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """The user's axes, or those of a new figure that pyplot will show."""
    if ax is not None:
        return expect(ax, Axes, "ax", "take it from figure, ax = plt.subplots()")
    from matplotlib import pyplot

    _, axes = pyplot.subplots(figsize=size, layout="constrained")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def points(axes: Axes) -> complex:
    """The width and height of some axes."""
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return complex(box.width, box.height) * _POINTS_AN_INCH / axes.figure.dpi


def plain(text: object) -> str:
    """A user's text, which Matplotlib must not take for mathematics or for a hidden label."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def groups(people: People, attribute: str) -> tuple[list[str], list[str]]:
    """Each person's group, and the groups in order. Many numbers fall into quarters."""
    if expect(attribute, str, "by") not in people:
        known = ", ".join(people.attributes) or "none"
        raise InputError(f"there is no attribute {quoted(attribute)}; the attributes are: {known}")
    values = cells({attribute: people[attribute]})[attribute]
    distinct = sorted(set(values) - {None})
    if set(distinct) <= set(BLOOD_TYPES):
        names = {value: value for value in BLOOD_TYPES if value in distinct}
    elif len(distinct) <= _MOST_GROUPS:
        names = {value: _shown(value) for value in distinct}
    elif isinstance(distinct[0], str):
        common = sorted(distinct, key=values.count, reverse=True)[: _MOST_GROUPS - 1]
        names = {value: value for value in sorted(common)}
        names |= {value: OTHER for value in distinct if value not in names}
    else:
        known_values = sorted(value for value in values if value is not None)
        cuts = [known_values[int(share * len(known_values))] for share in _QUANTILES]
        quarters = np.searchsorted(np.array(cuts), np.array(distinct), "right")
        names = {}
        for quarter in np.unique(quarters):
            inside = [value for value, q in zip(distinct, quarters, strict=True) if q == quarter]
            ends = dict.fromkeys(map(_shown, (inside[0], inside[-1])))
            names |= dict.fromkeys(inside, " to ".join(ends))
    found = [names.get(value, UNKNOWN) for value in values]
    return found, list(dict.fromkeys([*names.values(), *([UNKNOWN] * (None in values))]))


def palette(order: Sequence[str]) -> dict[str, str]:
    """A colour for each group. A blood type has the same one in every plot."""
    named = [group for group in order if group != UNKNOWN]
    named = list(BLOOD_TYPES) if set(named) <= set(BLOOD_TYPES) else named
    colours = dict(zip(named, COLOURS, strict=False))
    return {group: colours.get(group, LIGHT_GREY) for group in order}


def ink(colour: str) -> str:
    """The colour of text on a ground of this one."""
    return "black" if np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) > 0.5 else "white"


def key_below(axes: Axes, handles: list[Line2D], title: str | None = None) -> None:
    """A legend under a drawing that has no axis."""
    if handles:
        axes.legend(
            handles=handles,
            title=title and plain(title),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=min(len(handles), max(2, int(points(axes).real / 55))),
            frameon=False,
            fontsize="small",
            title_fontsize="small",
            columnspacing=1,
            handletextpad=0.3,
        )


def swatch(label: str, colour: str | None) -> Line2D:
    """A legend's disc. One with no colour is an altruist's."""
    face, edge = (colour, colour) if colour else ("white", GREY)
    return Line2D([], [], ls="none", marker="o", mfc=face, mec=edge, label=plain(label))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
