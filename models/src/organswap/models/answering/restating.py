"""A statement as the checker's plain arrays, which a certificate's header is a hash of.

``verify`` makes its own from the pool. If the two differ, it refuses the certificate.
"""

from __future__ import annotations

import math
from itertools import pairwise

from organswap.models.proof.checker.question import Question, Row, Sum
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.least import Least
from organswap.models.stating.scores import Score
from organswap.models.stating.statement import Statement


def question_of(statement: Statement) -> Question:
    """The same as plain arrays, with the pool's weights and the limits as they were given."""
    network, objectives, rows = statement.problem.network, [], []
    for criterion in statement.order:
        score, plain = criterion.score, criterion.plain
        weights = None if plain is None else plain.weights
        is_by_weight = weights is not None and score.risky is None
        objectives.append(Sum(arcs=weights) if is_by_weight else _sum(score))
    for limit in statement.limits:
        at_least, at_most = limit.stated
        lower = -math.inf if at_least is None else float(at_least)
        upper = math.inf if at_most is None else float(at_most)
        rows.append(Row(_sum(limit.score), lower, upper))
    caps = network.max_cycle, network.max_chain
    return Question(network.pool, *caps, network.chances, objectives, rows)


def _sum(score: Score) -> Sum:
    if isinstance(score, Least):
        return Sum(groups=tuple(map(_sum, score.groups)))
    if (rule := score.oracle) is not None:
        return Sum(oracle=lambda offsets, vertices: rule(Exchanges(offsets, vertices, vertices)))
    named = {}
    if score.named is not None:
        offsets, arcs = (each.tolist() for each in score.named[0].steps())
        steps = (tuple(arcs[low:high]) for low, high in pairwise(offsets))
        named = dict(zip(steps, score.named[1].tolist(), strict=True))
    return Sum(
        score.receives, score.gives, score.arcs, score.positions, score.risky, score.shapes, named
    )
