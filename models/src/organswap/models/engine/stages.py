"""Solves criteria in order, each within the optimum of those before it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.control import Control, Share
from organswap.models.engine.solver import Outcome, Solver
from organswap.models.stating.criteria import Criterion
from organswap.models.stating.exchanges import Exchanges

SHARE_OF_TIME = 0.7
"""Of the time left, what a stage may take while others are to come."""


def in_order(
    solver: Solver,
    criteria: Sequence[Criterion],
    control: Control,
    region: Region | None = None,
    start: Exchanges | None = None,
    known: Sequence[tuple[float, float]] = (),
) -> list[Outcome]:
    """Each stage's outcome. The last one's matching keeps the value of all.

    ``known`` has each stage's value and bound over a wider region. A bound holds here too as long
    as the values before it are reached.
    """
    stages: list[Outcome] = []
    for number, criterion in enumerate(criteria):
        is_last, bound = number + 1 == len(criteria), known[number][1] if known else math.inf
        share = Share(
            control, 1.0 if is_last else SHARE_OF_TIME, criterion.label if criteria[1:] else ""
        )
        stages.append(
            stage := solver.solve(criterion.score, share, region, start, bound, criterion.plain)
        )
        if known and stage.value < known[number][0]:
            known = ()
        if not is_last:
            region, start = solver.holding(stage, control), stage.exchanges
    return stages


def most_transplants(
    solver: Solver, criteria: Sequence[Criterion], stages: Sequence[Outcome], costs: bool
) -> list[Outcome]:
    """The most transplants still possible before each stage, up to the one that counts them.

    Without ``costs``, only before the first stage, and with no search.
    """
    place = [criterion.counts_transplants for criterion in criteria].index(True)
    score, most = criteria[place].score, [stages[place]]
    if not costs and place:
        return [solver.solve(score, Share(solver.control, 0.0, None), None, stages[-1].exchanges)]
    for number in reversed(range(place)):
        search, start = (
            stages[number].search,
            max(most[0].exchanges, stages[-1].exchanges, key=score.total),
        )
        share = Share(solver.control, SHARE_OF_TIME if number else 1.0, "the cost in transplants")
        region = search.region if search and number else None
        most.insert(0, solver.solve(score, share, region, start, plain=criteria[place].plain))
    return most


def summary(
    criteria: Sequence[Criterion], stages: Sequence[Outcome], most: Sequence[Outcome], costs: bool
) -> list[dict[str, Any]]:
    """The entry ``priorities`` of a result's details."""
    rows, place = [], [criterion.counts_transplants for criterion in criteria].index(True)
    for number, (criterion, stage) in enumerate(zip(criteria, stages, strict=True)):
        precision, around = criterion.score.precision, most[number : number + 2] if costs else ()
        value, as_number = (
            criterion.score.total(stages[-1].exchanges),
            round if precision.whole else float,
        )
        is_costed = len(around) == 2 and all(each.proven for each in (*around, stage))
        rows.append(
            {
                "priority": criterion.priority,
                "measure": criterion.measure,
                "value": as_number(criterion.sign * value),
                "bound": as_number(criterion.sign * max(stage.bound, value)),
                "proven": precision.proves(stage.bound, value),
                "transplants_lost": round(around[0].value - around[1].value) if around[1:] else 0,
                "loss_proven": number >= place or is_costed,
            }
            | ({"own": True} if criterion.is_own else {})
        )
    return rows
