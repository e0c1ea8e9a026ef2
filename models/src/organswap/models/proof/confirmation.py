"""Sets what the checker confirms beside the bounds that a result states."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from os import PathLike

import numpy as np

from organswap.models.proof.asked import Asked, Totals
from organswap.models.proof.checker import reading, rules
from organswap.models.proof.checker.bounds import assignment_bound, potentials_from
from organswap.models.proof.checker.question import Floats, Question
from organswap.pool import Duals, InvalidMatchingError

PATIENCE = 3_000_000
"""Arcs tried from one start, where duals come with no certificate and may be poor."""
LONG = 16
"""Exchanges of more transplants than this are slow to price, and seldom held back by their cap."""
MOST_LONG_STEPS = 5_000_000
"""They are not priced one by one if the arcs times the cap exceed this."""
MOST_ARC_VISITS = 500_000_000
"""The passes that look for potentials visit about this many arcs at most."""
LARGEST_DUAL = 1e110
"""No sum of duals up to this size overflows."""


def confirm(
    asked: Asked, totals: Totals, bounds: Sequence[float], overall: float, path: str | PathLike[str]
) -> bool:
    """Raise unless a certificate proves all of a result's bounds.

    ``bounds`` has one for each stage, over the matchings that are as good at the stages before.
    ``overall`` is the bound on the objective, whatever the stages before it.
    Returns whether the matching meets every stage's bound, and so is optimal.
    """
    values = [totals.of(stage.sum) for stage in asked.stages]
    with reading.opened(path, asked.question) as lines:
        try:
            claims = rules.confirmed(asked.question, lines, values)
        except rules.Unproven as error:
            raise InvalidMatchingError(
                f"the certificate {path} is no proof: at line {lines.number} {error}"
            ) from None

    def demand(number: int, bound: float, among: Sequence[rules.Claim]) -> None:
        if not any(claim.stage == number and claim.bound <= bound for claim in among):
            stage = asked.stages[number]
            raise InvalidMatchingError(
                f"the certificate {path} does not prove the bound {stage.sign * bound:,.15g} "
                f"on {stage.measure}"
            )

    # Under priorities the objective counts transplants. A lone objective is the only stage.
    counting = [stage.counts_transplants or stage is asked.objective for stage in asked.stages]
    demand(counting.index(True), overall, [claim for claim in claims if not claim.levels])
    for number, bound in enumerate(bounds):
        demand(number, bound, claims)
    return all(
        stage.tolerance.proves(bound, value)
        for stage, bound, value in zip(asked.stages, bounds, values, strict=True)
    )


def bound_from_duals(asked: Asked, duals: Duals) -> float:
    """A bound on every matching: the sum of the duals, once raised to cover every exchange."""
    graph = asked.graph
    pool = graph.pool
    altruists = {
        pool.donors.ids[row]: vertex for vertex, row in enumerate(pool.altruists, graph.candidates)
    }
    prices = np.zeros(graph.size)
    fault = "the duals are not valid:"
    for role, given, vertices in (
        ("candidate", duals.candidates, pool.candidates.rows),
        ("altruist", duals.altruists, altruists),
    ):
        for person, dual in given.items():
            if person not in vertices:
                raise InvalidMatchingError(
                    f"{fault} there is a dual for {role} {person!r}, who is not in the pool"
                )
            if not (isinstance(dual, Real) and 0 <= float(dual) <= LARGEST_DUAL):
                raise InvalidMatchingError(
                    f"{fault} the dual of {role} {person!r} must be from 0 to {LARGEST_DUAL:g}"
                )
            prices[vertices[person]] = dual
    return asked.objective.tolerance.rounded_down(_bound_by_prices(asked.question, prices))


def _bound_by_prices(question: Question, prices: Floats) -> float:
    """By pricing every exchange; or, where they are long, first by the bound that has no caps."""
    bound = math.inf
    if question.longest > LONG:
        objective = question.objectives[0]
        passes = min(question.size, 1 + MOST_ARC_VISITS // (1 + len(question.heads)))
        potentials = potentials_from(question, objective, prices, passes)
        every_arc = np.ones(len(question.heads), np.bool_)
        bound = assignment_bound(question, objective, every_arc, potentials)
        is_as_stated = bound <= math.fsum(prices) * (1 + 1e-9)
        is_slow = question.longest * len(question.heads) > MOST_LONG_STEPS
        if is_as_stated or (is_slow and math.isfinite(bound)):
            return bound
    return min(bound, rules.bound_by_vertices(question, prices, PATIENCE))
