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
        is_last = number + 1 == len(criteria)
        bound = known[number][1] if known else math.inf
        label = criterion.label if len(criteria) > 1 else ""
        share = Share(control, 1.0 if is_last else solver.tuning.stages.time_share, label)
        stage = solver.solve(criterion.score, share, region, start, bound, criterion.plain)
        stages.append(stage)
        if known and stage.value < known[number][0]:
            known = ()
        if not is_last:
            region = solver.holding(stage, control)
            start = stage.exchanges
    return stages


def most_transplants(
    solver: Solver, criteria: Sequence[Criterion], stages: Sequence[Outcome], costs: bool
) -> list[Outcome]:
    """The most transplants still possible before each stage, up to the one that counts them.

    Without ``costs``, only before the first stage, and with no search.
    """
    place = [criterion.counts_transplants for criterion in criteria].index(True)
    score = criteria[place].score
    most = [stages[place]]
    if not costs and place:
        return [solver.solve(score, Share(solver.control, 0.0, None), None, stages[-1].exchanges)]
    for number in reversed(range(place)):
        search = stages[number].search
        start = max(most[0].exchanges, stages[-1].exchanges, key=score.total)
        time_share = solver.tuning.stages.time_share if number else 1.0
        share = Share(solver.control, time_share, "the cost in transplants")
        region = (search.region if search else stages[number].region) if number else None
        most.insert(0, solver.solve(score, share, region, start, plain=criteria[place].plain))
    return most


def summary(
    criteria: Sequence[Criterion], stages: Sequence[Outcome], most: Sequence[Outcome], costs: bool
) -> list[dict[str, Any]]:
    """The entry ``priorities`` of a result's details."""
    rows = []
    place = [criterion.counts_transplants for criterion in criteria].index(True)
    for number, (criterion, stage) in enumerate(zip(criteria, stages, strict=True)):
        precision = criterion.score.precision
        value = criterion.score.total(stages[-1].exchanges)
        as_number = round if precision.whole else float
        around = most[number : number + 2] if costs else ()  # before this stage, and after it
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
