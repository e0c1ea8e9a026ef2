"""Upper bounds on what a matching is worth. They hold whatever numbers they are given."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from organswap.models.proof.checker.listed import Duals
from organswap.models.proof.checker.question import Array, Floats, Question, Row, Sum
from organswap.models.proof.checker.rounding import total, underflow, up


def relaxation(
    question: Question,
    objective: Sum | None,
    vertices: Floats,
    required: Array,
    rows: Sequence[tuple[float, Row]] = (),
    cuts: Sequence[tuple[float, list[int]]] = (),
) -> tuple[Duals, list[float]]:
    """Duals, and terms whose sum is the most that they can charge a matching that keeps the rows.

    A matching is worth the reduced costs of its exchanges, plus what the duals charge it.
    """
    # A vertex is used at most once, and exactly once if it is required.
    terms = vertices[(vertices > 0) | required].tolist()
    sums = [] if objective is None else [(1.0, objective)]
    # A positive dual charges most at the upper end of its row, and a negative one at the lower.
    for dual, (of, lower, upper) in rows:
        if dual:
            sums.append((-dual, of))
            end = upper if dual > 0 else lower
            terms.append(math.nextafter(dual * end, math.inf) if end else 0.0)
    terms.append(underflow(question, sums))
    if not cuts:
        return Duals.without_cuts(sums, vertices), terms
    # Disjoint exchanges can make no more twos within a set than half its size.
    charges, members = [max(dual, 0.0) for dual, _ in cuts], [set(cut) for _, cut in cuts]
    terms += [dual * (len(cut) // 2) for dual, cut in zip(charges, members, strict=True)]
    flat = np.array([vertex for cut in members for vertex in cut], np.int32)
    offsets, shape = np.cumsum([0, *map(len, members)]), (question.size, len(cuts))
    sets = sparse.csc_array((np.ones(len(flat)), flat, offsets), shape).tocsr()
    return Duals(sums, vertices, sets, np.array(charges)), terms


def lagrangian_bound(terms: list[float], excess: Floats) -> float:
    """What duals charge, plus each vertex's excess: a matching has one exchange there at most."""
    return total(np.append(terms, excess))


def assignment_bound(question: Question, of: Sum, usable: Array, potentials: Floats) -> float:
    """The bound that ignores caps and rows, for a sum over arcs.

    An arc *gains* its weight, plus its head's potential, less its tail's. Round a cycle the
    potentials cancel. A chain is worth its gains, plus its altruist's potential, less its end's,
    which must be 0 or more. And each candidate takes at most one arc.
    """
    is_by_arc = of.risky is None and of.shapes is None and of.oracle is None and not of.named
    if not is_by_arc or potentials.min(initial=0.0) < 0:
        return math.inf
    gains = up(potentials, 8)[question.heads]
    gains += up(-potentials, 8)[question.tails]
    for part in question.earned(of, slice(None)):
        gains += up(part, 8)
    most = np.zeros(question.size)
    if question.max_chain:
        most[question.candidates :] = potentials[question.candidates :]
    else:
        usable = usable & (question.tails < question.candidates)
    np.maximum.at(most, question.heads[usable], gains[usable])
    return total(most)


def potentials_from(question: Question, of: Sum, vertices: Floats, most_passes: int) -> Floats:
    """Potentials for ``assignment_bound``: the most that a walk from each vertex gains over duals.

    If the duals cover every exchange of any length, the passes settle, and that bound is no worse
    than their sum. If not, it is only weaker.
    """
    gains = sum(question.earned(of, slice(None)), -vertices[question.heads])
    potentials = np.zeros(question.size)
    for _ in range(most_passes):
        before = potentials.copy()
        np.maximum.at(potentials, question.tails, gains + before[question.heads])
        if np.array_equal(potentials, before):
            break
    return potentials
