"""Sets what the checker confirms beside the bounds that a result states."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from os import PathLike

import numpy as np

from organswap.models.proof.asked import Asked, Totals
from organswap.models.proof.checker import reading, rules
from organswap.pool import Duals, InvalidMatchingError

PATIENCE = 3_000_000
"""Arcs tried from one start, where duals come with no certificate and may be poor."""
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
    bound = rules.bound_by_vertices(asked.question, prices, PATIENCE)
    return asked.objective.tolerance.rounded_down(bound)
