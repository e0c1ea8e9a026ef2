"""What each centre could reach by itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from organswap.policy.clauses import Clause
from organswap.policy.expressions.evaluation import Evaluator, Values
from organswap.policy.expressions.syntax import Column, Expression
from organswap.policy.measures import arc_values
from organswap.policy.participants import Participants
from organswap.pool import Arcs, OrganswapError, Pool

BestWeight = Callable[[Pool], float | None]
"""Gives the greatest weight of a pool's matchings within the caps, or ``None`` if not proven."""


def floors_alone(
    per: Clause,
    parts: Sequence[Values],
    evaluator: Evaluator,
    live: Participants,
    best_weight: BestWeight,
) -> dict[str, float]:
    """The most that each group can make of a sum, with its own pairs and its own altruists."""
    with per.place.blamed():
        _, (codes, names) = evaluator.labels(per.expression, live)
        homes = np.append(codes, -1)[live.own]
        altruists = live.pool.altruists
        homes[altruists] = _groups_of_altruists(per.expression, evaluator, live, names)
    inside = np.flatnonzero(homes[live.tails] == codes[live.heads])
    tails, heads = live.tails[inside], live.heads[inside]
    weights = arc_values(parts, live).values[inside]
    floors = dict.fromkeys(names, 0.0)
    for code in np.unique(codes[heads]).tolist():
        own = codes[heads] == code
        arcs = Arcs.from_rows(len(live.donors), tails[own], heads[own], weights[own])
        centre = replace(live.pool, arcs=arcs)
        best = best_weight(centre)
        if best is None:
            raise OrganswapError(
                f"the search stopped before it found what {names[code]} can do alone; "
                "allow more time"
            )
        floors[names[code]] = best
    return floors


def _groups_of_altruists(
    per: Expression, evaluator: Evaluator, live: Participants, names: Sequence[str]
) -> list[int]:
    """An altruist is in the group that their own attributes of the same names give, if any."""
    altruists, columns = live.pool.altruists, evaluator.columns.names("donor")
    if not len(altruists) or any(column.name not in columns for column in per.columns):
        return [-1] * len(altruists)
    tokens = (
        Column("donor", each.name) if isinstance(each, Column) else each for each in per.tokens
    )
    found = evaluator.labels_at(replace(per, tokens=tuple(tokens)), {"donor": altruists})
    known = [names.index(name) if name in names else -1 for name in found.names]
    return [[*known, -1][code] for code in found.codes.tolist()]
