"""Each priority as the score, or scores, to maximise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from organswap.models.arrays import Flags, Floats
from organswap.models.objectives import OBJECTIVES
from organswap.models.priorities.names import Priority
from organswap.models.priorities.scores import CHAIN, CYCLE, Network, Score
from organswap.pool import InputError
from organswap.pool.rules import GRAFTS, grafts
from organswap.pool.wording import MEASURES

MOST_SIZES = 20


@dataclass(frozen=True, eq=False)
class Criterion:
    """One stage of a priority. ``measure`` is ``sign`` times the score."""

    priority: str
    measure: str
    score: Score
    sign: int = 1


def criteria(network: Network, priorities: Iterable[Priority]) -> list[Criterion]:
    """The stages of the priorities, in order. Raises if the pool lacks what one needs."""
    return [criterion for priority in priorities for criterion in _stages(network, priority)]


def _stages(network: Network, priority: Priority) -> Iterator[Criterion]:
    text, name, threshold = priority
    if name in OBJECTIVES:
        yield Criterion(text, MEASURES[name], _objective(network, name))
    elif name == "sensitised":
        favoured = _attribute(network, "cpra", name) >= threshold
        measure = f"candidates with a cPRA of {100 * threshold:g}% or more"
        yield Criterion(text, measure, counting(network, favoured))
    elif name == "children":
        favoured = _attribute(network, "age", name) < threshold
        yield Criterion(text, f"candidates under {threshold:g}", counting(network, favoured))
    elif name == "fewest-right-lobes":
        yield Criterion(text, "right lobes", Score(-_right_lobes(network)), -1)
    elif name == "fewest-long-exchanges":
        largest = max(network.problem.max_cycle, network.problem.max_chain + 1, 3)
        if largest > MOST_SIZES:
            raise InputError(
                f"the priority {name!r} needs caps on cycles and chains below {MOST_SIZES}"
            )
        for size in range(largest, 2, -1):
            yield Criterion(text, f"{size}-way exchanges", Score(shapes=-_ways(network, size)), -1)
    else:
        back_arcs = _ways(network, 3) * np.arange(4)
        if name == "back-arcs":
            yield Criterion(text, "back-arcs", Score(shapes=back_arcs))
        else:
            effective = _ways(network, 2) + (back_arcs > 0)
            yield Criterion(text, "effective two-way exchanges", Score(shapes=effective))


def counting(network: Network, candidates: Flags) -> Score:
    """The score that counts the marked candidates."""
    return Score(candidates[network.heads].astype(np.float64))


def _objective(network: Network, name: str) -> Score:
    objective, weights = OBJECTIVES[name], network.problem.pool.arcs.weights
    worth = network.along_arcs(weights if objective.uses_weights else None)
    if objective.failure_aware and network.can_fail:
        return Score(risky=worth)
    return Score(worth, most_steps=network.graph.candidates)


def _ways(network: Network, size: int) -> Floats:
    """1 for the exchanges among that many pairs and altruists."""
    shapes = network.shape_table()
    shapes[CYCLE, size : size + 1] = shapes[CHAIN, size - 1 : size] = 1
    return shapes


def _attribute(network: Network, attribute: str, priority: str) -> Floats:
    candidates = network.problem.pool.candidates
    if attribute not in candidates or np.isnan(candidates[attribute]).all():
        raise InputError(
            f"the priority {priority!r} needs the candidates' {attribute}, which this pool lacks"
        )
    return candidates[attribute].astype(np.float64)


def _right_lobes(network: Network) -> Floats | float:
    pool = network.problem.pool
    chosen = grafts(pool, pool.arcs.donors, pool.arcs.candidates)
    if chosen is None:
        raise InputError(
            "the priority 'fewest-right-lobes' needs a pool made with the graft rule "
            "(--liver-rule graft)"
        )
    return network.along_arcs(chosen.kind == GRAFTS.index("right lobe"))
