"""What the columns of an edge list, or the attributes of a graph's edges, may be called."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError, quoted, setting

IGNORE = "ignore"
ENDS = ("source", "target")
_OF = "(?:pair|node|vertex)?(?:id|no|nr|number|index|idx)?"
_CHANCE = "(?:probability|prob|p|chance|rate)"
_FORMS = {
    "source": f"(?:source|src|from|tail|origin|(?:from)?donor){_OF}|u|i|(?:node|vertex|pair)1",
    "target": f"(?:target|tgt|dst|dest|destination|sink|to|head|"
    f"(?:to)?(?:candidate|recipient|patient|receiver)){_OF}|v|j|(?:node|vertex|pair)2",
    "weight": "(?:edge|arc|match)?(?:weights?|scores?)|w|value|utility",
    "success_probability": f"success{_CHANCE}?|{_CHANCE}(?:of)?success|probability|prob",
    "failure_probability": f"fail(?:ure)?{_CHANCE}|{_CHANCE}(?:of)?fail(?:ure)?",
    "compatible": "(?:is)?compatible",
    IGNORE: "(?:edge|arc)?id|index|unnamed0|label|notes?|comments?|remarks?",
}
COLUMNS = tuple(_FORMS)


def squashed(heading: object) -> str:
    """A heading in lower case, less all but its letters and digits."""
    return re.sub(r"[\W_]", "", str(heading)[:200].lower())


def arc_column(heading: object, named: Mapping[str, str] | None = None) -> str | None:
    """Which of ``COLUMNS`` a heading stands for. ``named`` has the user's word on any."""
    word = squashed(heading)
    word = next((squashed(v) for k, v in (named or {}).items() if squashed(k) == word), word)
    if word == IGNORE:
        return IGNORE
    return next((name for name, form in _FORMS.items() if re.fullmatch(form, word)), None)


def arc_positions(
    headings: Sequence[str], named: Mapping[str, str] | None, advice: str
) -> dict[str, int]:
    """Where each column is. One that is not known is refused, as it might rule out some arcs."""
    for heading in named or {}:
        if squashed(heading) not in map(squashed, headings):
            raise InputError(
                f"{setting('columns')} names {quoted(heading)}, and no column has that heading"
            )
    positions: dict[str, int] = {}
    for position, heading in enumerate(headings):
        name = arc_column(heading, named) if heading else IGNORE
        if name is None:
            raise InputError(
                f"the column {quoted(heading)} means nothing in an edge list, whose columns are "
                f"{', '.join(COLUMNS[:-1])}; {advice}"
            )
        if name != IGNORE and positions.setdefault(name, position) != position:
            both = f"{quoted(headings[positions[name]])} and {quoted(heading)}"
            raise InputError(f"the columns {both} each stand for {name}; keep one")
    if missing := [name for name in ENDS if name not in positions]:
        raise InputError(f"an edge list needs a column for {' and '.join(missing)}")
    if {"success_probability", "failure_probability"} <= set(positions):
        raise InputError("give the probability of success or that of failure, not both")
    return positions


def success_of(failure: ArrayLike) -> NDArray[np.float64]:
    """One less each probability, so rounded that 0.9 gives 0.1."""
    return np.asarray(np.round(1 - np.clip(np.asarray(failure, np.float64), -1, 2), 15))
