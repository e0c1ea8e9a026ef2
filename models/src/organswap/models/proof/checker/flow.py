"""The bound on chains that takes no search: it charges each of their arcs to its head.

Three kinds of term are added to what the arcs of a chain earn. None of them can total less than 0
over a chain within the cap, provided that the duals behind them are not negative:

- An arc adds its head's potential, less its tail's if that is a candidate. Along a chain these
  cancel, and the potential of its last candidate is left.
- An arc takes off the dual of length, and a chain's first arc adds the cap times that dual.
- An arc adds the dual of each cutset whose set it enters, and takes off that of each whose target
  it enters. The set holds the target and no altruist, so a chain must enter it to reach the target.

So a chain's reduced cost is at most the sum of its arcs' *gains*. A matching has at most one arc
into a candidate, who then starts no cycle, so the greatest gain may stand as that vertex's excess.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from organswap.models.proof.checker.listed import Duals
from organswap.models.proof.checker.question import CHAIN, Array, Floats, Question
from organswap.models.proof.checker.reading import Damaged, floats, index, indices, items, number
from organswap.models.proof.checker.rounding import SPARE, up


class Cutset(NamedTuple):
    """Chains enter the ``target`` no more often than they enter the set of it and ``members``."""

    dual: float
    target: int
    members: list[int]


class Flow(NamedTuple):
    """The duals that only chains have. None is negative."""

    potentials: Floats
    length: float
    cutsets: list[Cutset]

    @classmethod
    def read(cls, stated: Any, question: Question) -> Flow:
        """From a step's ``flow``. A negative dual counts as 0, as does an altruist's potential."""
        if not isinstance(stated, dict):
            raise Damaged("an object with the duals of the flow was expected")
        potentials = np.maximum(floats(stated.get("potentials"), question.size), 0.0)
        potentials[question.candidates :] = 0.0
        cutsets = []
        for cutset in items(stated.get("cutsets", [])):
            dual, target, members = items(cutset, 3)
            cutsets.append(
                Cutset(
                    max(number(dual), 0.0),
                    index(target, question.candidates),
                    indices(members, question.candidates),
                )
            )
        return cls(potentials, max(number(stated.get("length", 0)), 0.0), cutsets)


def chain_excess(question: Question, usable: Array, duals: Duals, flow: Flow) -> Floats:
    """By vertex, 0 or more, and at least the gain of each arc by which a chain could enter it.

    The cuts of odd sets only lower a reduced cost, so they are left out. So are the bonuses of
    named exchanges, which the caller prices one by one.
    """
    if any(of.risky is not None or of.oracle is not None for _, of in duals.sums):
        return np.full(question.size, math.inf)
    arcs = _within_reach(question, usable)
    tails = question.tails[arcs]
    heads = question.heads[arcs]
    # A term is one product, and then goes through at most one addition for each other term.
    sets = [{target, *members} for _, target, members in flow.cutsets]
    most_sets = max(Counter(vertex for each in sets for vertex in each).values(), default=0)
    operations = 4 * len(duals.sums) + most_sets + SPARE

    by_head = up(-duals.vertices, operations) + up(flow.potentials, operations)
    by_head += up(-flow.length, operations)
    by_tail = up(-flow.potentials, operations)
    altruists = slice(question.candidates, None)
    by_tail[altruists] += up(-duals.vertices[altruists], operations)
    by_tail[altruists] += up(question.max_chain * flow.length, operations)
    gains = np.zeros(len(arcs))
    for factor, of in duals.sums:
        for part in question.earned(of, arcs):
            gains += up(factor * part, operations)
        if of.shapes is not None:
            most_once = (factor * of.shapes[CHAIN, 1 : question.max_chain + 1]).max(initial=-1e300)
            by_tail[altruists] += up(most_once, operations)
    for (dual, target, _), members in zip(flow.cutsets, sets, strict=True):
        inside = np.zeros(question.size, np.bool_)
        inside[list(members)] = True
        gains[inside[heads] & ~inside[tails]] += up(dual, operations)
        by_head[target] += up(-dual, operations)
    gains += by_head[heads] + by_tail[tails]

    excess = np.zeros(question.size)
    np.maximum.at(excess, heads, gains)
    return excess


def _within_reach(question: Question, usable: Array) -> Array:
    """The usable arcs whose tail a chain can reach, with a step to spare under the cap."""
    arcs = np.flatnonzero(usable & (question.tails != question.heads))
    if not question.max_chain:
        return arcs[:0]
    tails = question.tails[arcs]
    shape = question.size, question.size
    links = sparse.csr_array((np.ones(len(arcs), np.bool_), (tails, question.heads[arcs])), shape)
    altruists = np.arange(question.candidates, question.size)
    steps = dijkstra(links, indices=altruists, unweighted=True, min_only=True)
    return np.asarray(arcs[steps[tails] < question.max_chain])
