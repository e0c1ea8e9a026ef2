"""A statement's stages in order, over a list of all its exchanges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from organswap.models.engine.control import Control
from organswap.models.engine.journal import Proof
from organswap.models.engine.small.listing import TooManyError, every_exchange
from organswap.models.engine.small.packing import Packing
from organswap.models.engine.solver import Outcome
from organswap.models.stating.criteria import Criterion
from organswap.models.stating.least import Least
from organswap.models.stating.statement import Statement

ALGORITHM = "listing"


@dataclass(frozen=True)
class SmallParams:
    """How large a pool this route takes on.

    Attributes:
        most_arcs: A pool with more arcs is not even tried, which costs it nothing.
        most_paths: The listing is given up if it would hold more paths of one length.
        most_exchanges: With more exchanges, pricing them is quicker than solving over them all.
        most_nodes: A stage that needs more nodes is left to the cuts of branch-and-price.
    """

    most_arcs: int = 30_000
    most_paths: int = 500_000
    most_exchanges: int = 10_000
    most_nodes: int = 200


def stages_by_listing(
    statement: Statement, control: Control, params: SmallParams | None = None
) -> list[Outcome] | None:
    """Each stage's proven outcome, or ``None`` if this route does not suit the statement.

    Only a time limit makes that depend on the machine.
    """
    params = params or SmallParams()
    if statement.limits or len(statement.problem.pool.arcs) > params.most_arcs or control.stopped:
        return None
    if any(isinstance(criterion.score, Least) for criterion in statement.order):
        return None
    try:
        return _stages(statement, control, params)
    except TooManyError:
        return None


def transplants_bound(order: Sequence[Criterion], stages: Sequence[Outcome]) -> Outcome:
    """A bound on the transplants of any matching, which takes no further search."""
    if order[0].counts_transplants:
        return stages[0]
    score = next(criterion.score for criterion in order if criterion.counts_transplants)
    return Outcome(score, stages[-1].exchanges, score.ceiling, Proof(None), None, ALGORITHM)


def _stages(statement: Statement, control: Control, params: SmallParams) -> list[Outcome]:
    network = statement.problem.network
    exchanges = every_exchange(network, params.most_paths, params.most_exchanges)
    scores = [criterion.score for criterion in statement.order]
    if not exchanges.size:
        return [Outcome(score, exchanges, 0, Proof(None), None, ALGORITHM) for score in scores]
    packing = Packing(exchanges, network.size)
    chosen = np.zeros(exchanges.size, dtype=np.bool_)
    stages = []
    for score in scores:
        values = score.of(packing.exchanges)
        chosen, bound = packing.best(values, score.precision, chosen, control, params.most_nodes)
        matching = packing.exchanges.take(chosen)
        stages.append(Outcome(score, matching, bound, Proof(None), None, ALGORITHM))
        if score is not scores[-1]:
            chosen = packing.hold(values, stages[-1].level.lower, chosen)
    return stages
