"""The arcs of a problem, for the models that have variables for arcs and not for exchanges."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.problem import Problem
from organswap.pool import InputError

FAR = 2**30
"""This is the distance to a vertex that is out of reach."""


def common_chance(problem: Problem, model: str) -> float:
    """The success probability of all arcs. Where they differ, no sum over arcs gives the value."""
    if problem.score.oracle is not None:
        raise InputError(
            f"the {model} model cannot express the objective {problem.objective.name}, which is "
            "no sum over arcs; use cycle_model, or the method branch-and-price"
        )
    chances = problem.chances
    if chances is None or not len(chances):
        return 1.0
    if chances.min() < chances.max():
        raise InputError(
            f"the {model} model cannot express the objective {problem.objective.name} where "
            "success probabilities differ between arcs; give one probability for all, "
            "or use the method cycle or branch-and-price"
        )
    return float(chances[0])


def arc_weights(problem: Problem, arcs: Integers) -> Floats:
    """What the objective counts for each of these arcs of the pool, if nothing fails."""
    return np.ones(len(arcs)) if problem.weights is None else problem.weights[arcs]


def distances(
    size: int, tails: NDArray[np.int32], heads: NDArray[np.int32], starts: Integers, most: int
) -> NDArray[np.int32]:
    """The fewest arcs from any start to each vertex, or ``FAR`` if that is over ``most``."""
    distance = np.full(size, FAR, dtype=np.int32)
    distance[starts] = 0
    for step in range(1, most + 1):
        reached = np.zeros(size, dtype=np.bool_)
        reached[heads[(distance == step - 1)[tails]]] = True
        reached &= distance == FAR
        if not reached.any():
            break
        distance[reached] = step
    return distance


class Windows:
    """Arcs of a graph, each with the first and the last position that it can have."""

    def __init__(self, graph: Graph, arcs: Integers, first: Integers, last: Integers) -> None:
        usable = first <= last
        self._arcs = graph.positions[arcs[usable]]
        self._first = first[usable]
        self._counts = last[usable] - self._first + 1
        self.size = int(self._counts.sum())

    def steps(self) -> tuple[Integers, Integers]:
        """Each arc, by its place in ``pool.arcs``, at each of its positions."""
        starts = np.cumsum(self._counts) - self._counts
        positions = np.arange(self.size) + np.repeat(self._first - starts, self._counts)
        return np.repeat(self._arcs, self._counts).astype(np.int64), positions
