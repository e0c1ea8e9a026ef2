"""An expression as a measure of a matching."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from organswap.policy.expressions.evaluation import Evaluator, Values, looks_onward
from organswap.policy.expressions.syntax import Expression
from organswap.policy.onward import gains_of_exchanges
from organswap.policy.participants import Participants
from organswap.pool import Measure

FIELDS = {"candidate": "candidates", "nobody": "candidates", "donor": "donors", "arc": "arcs"}
"""The part of a ``Measure`` that holds the values of each side."""


def values_of(evaluator: Evaluator, expression: Expression, live: Participants) -> list[Values]:
    """Values that add up to an expression, each for as few rows as will do."""
    return [evaluator.numbers(part, live) for part in evaluator.parts(expression, live)]


def arc_values(parts: Iterable[Values], live: Participants) -> Values:
    """Some values added up for each live arc."""
    return Values("arc", np.asarray(sum(live.along_arcs(*part) for part in parts)))


def measure_of(parts: Iterable[Values], live: Participants) -> Measure:
    """The measure that sums some values over the transplants."""
    fields: dict[str, Any] = {}
    for side, values in parts:
        if side == "nobody":
            fields["candidates"] = float(values[0])
        else:
            fields[FIELDS[side]] = live.spread(values) if side == "arc" else values
    return Measure(**fields)


def measure_to_maximise(
    evaluator: Evaluator, expression: Expression, live: Participants, caps: tuple[int, int]
) -> Measure:
    """An expression's measure, exact even where it depends on which of some donors gives next."""
    parts, gains = [], None
    for part in evaluator.parts(expression, live):
        if looks_onward(part):
            onward = evaluator.onward(part, live)
            parts.append(Values("arc", onward.least))
            gains = gains_of_exchanges(onward, live, *caps)
        else:
            parts.append(evaluator.numbers(part, live))
    return replace(measure_of(parts, live), exchanges=gains or None)


def is_nothing(measure: Measure) -> bool:
    """Whether a measure that is made here is 0 for every matching."""
    parts: tuple[Any, ...] = (measure.candidates, measure.donors, measure.arcs)
    return not measure.exchanges and not any(np.any(part) for part in parts if part is not None)
