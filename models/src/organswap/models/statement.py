"""The question that a clearing answers, put together again from the clearing and its pool."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from organswap.models.exchanges import Exchanges
from organswap.models.goals import Limit, limits_of
from organswap.models.priorities.criteria import Criterion, criteria
from organswap.models.priorities.names import METHOD, parse_priorities
from organswap.models.problem import Problem
from organswap.models.scores import Score
from organswap.pool import Clearing, InputError, InvalidMatchingError, Pool
from organswap.pool.arguments import expect, several

if TYPE_CHECKING:
    from organswap.models.checker.question import Question, Sum

OWN = "own"
"""The objective of a solution of a user's own Pyomo model."""


@dataclass(frozen=True, eq=False)
class Statement:
    """The pool after withdrawals, the stages to maximise in order, and the side constraints.

    ``lacks`` names what the clearing used of the user's own that is not at hand, if anything; the
    stages or the constraints are then left out.
    """

    problem: Problem
    order: Sequence[Criterion]
    limits: Sequence[Limit] = ()
    lacks: str = ""

    @classmethod
    def of(
        cls, pool: Pool, clearing: Clearing, priorities: Any = None, constraints: Any = None
    ) -> Statement:
        """That of a clearing, given the user's own priorities and constraints if it had any."""
        expect(pool, Pool, "pool", "read a file with read_pool first")
        settings, details = expect(clearing, Clearing, "clearing").settings, clearing.details
        left = clearing.pool_left(pool)
        if settings.objective == OWN:
            problem = Problem(left, replace(settings, objective="transplants"))
            return cls(problem, (), (), "the objective and constraints of its own model")
        problem, lacks = Problem(left, settings), []
        order, limits = [Criterion.of(problem)], limits_of(constraints, problem.network, pool)
        if settings.method == METHOD:
            stages = details.get("priorities", ())
            if not several(priorities) and any(stage.get("own") for stage in stages):
                order, lacks = [], ["its own priorities"]
            else:
                wanted = several(priorities) or list(
                    dict.fromkeys(stage["priority"] for stage in stages)
                )
                try:
                    order = criteria(problem, parse_priorities(wanted), pool)
                except InputError as error:
                    if several(priorities):
                        raise
                    raise InvalidMatchingError(f"the priorities are not valid: {error}") from None
        if details.get("constraints") and not limits:
            lacks.append("its side constraints")
        return cls(problem, order, limits, " and ".join(lacks))

    def question(self) -> Question:
        """The same as plain arrays, for the checker of certificates.

        The pool's weights and the user's limits go as they were given, not as the solver has
        restated them, so that the checker would notice a fault in that.
        """
        from organswap.models.checker.question import Question, Row, Sum

        network, objectives, rows = self.problem.network, [], []
        for criterion in self.order:
            score, plain = criterion.score, criterion.plain
            weights = None if plain is None else plain.weights
            is_by_weight = weights is not None and score.risky is None
            objectives.append(Sum(arcs=weights) if is_by_weight else _sum(score))
        for limit in self.limits:
            at_least, at_most = limit.stated
            lower = -math.inf if at_least is None else float(at_least)
            upper = math.inf if at_most is None else float(at_most)
            rows.append(Row(_sum(limit.score), lower, upper))
        caps = network.max_cycle, network.max_chain
        return Question(network.pool, *caps, network.chances, objectives, rows)


def _sum(score: Score) -> Sum:
    from organswap.models.checker.question import Sum

    if (rule := score.opaque) is not None:
        return Sum(opaque=lambda offsets, vertices: rule(Exchanges(offsets, vertices, vertices)))
    named = {}
    if score.named is not None:
        offsets, arcs = (each.tolist() for each in score.named[0].steps())
        steps = (tuple(arcs[low:high]) for low, high in pairwise(offsets))
        named = dict(zip(steps, score.named[1].tolist(), strict=True))
    return Sum(
        score.receives, score.gives, score.arcs, score.positions, score.risky, score.shapes, named
    )
