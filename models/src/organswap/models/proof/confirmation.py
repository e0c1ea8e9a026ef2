"""Sets what the checker confirms beside the bounds that a result states."""

from __future__ import annotations

import math
from os import PathLike

import numpy as np

from organswap.models.proof.restating import question_of
from organswap.models.stating.problem import LARGEST_WEIGHT, Problem
from organswap.models.stating.statement import Statement
from organswap.pool import Clearing, Duals, InvalidMatchingError
from organswap.pool.aims import METHOD

PATIENCE = 3_000_000
"""Arcs tried from one start, where duals come with no certificate and may be poor."""
LEFTOVER_SECONDS = 10
"""For the search among the unmatched."""
LARGEST_DUAL = 1e10 * LARGEST_WEIGHT


def confirm(statement: Statement, clearing: Clearing, path: str | PathLike[str]) -> bool:
    """Raise unless a certificate proves all the result's bounds. Returns whether they are met."""
    from organswap.models.proof.checker import reading, rules
    from organswap.models.proof.checker.listed import Listed

    question, order = question_of(statement), statement.order
    matching = Listed.of(question, [e.arcs(question.pool) for e in clearing.matching.exchanges])
    values = [math.fsum(matching.values(of).sums) for of in question.objectives]
    with reading.opened(path, question) as lines:
        try:
            claims = rules.confirmed(question, lines, values)
        except rules.Unproven as error:
            raise InvalidMatchingError(
                f"the certificate {path} is no proof: at line {lines.number} {error}"
            ) from None

    def demand(stage: int, bound: float, may_hold_levels: bool) -> None:
        fitting = (c for c in claims if c.stage == stage and (may_hold_levels or not c.levels))
        if not any(claim.bound <= bound for claim in fitting):
            sign, measure = order[stage].sign, order[stage].measure
            raise InvalidMatchingError(
                f"the certificate {path} does not prove the bound {sign * bound:,.15g} on {measure}"
            )

    bounds = [clearing.bound]
    if clearing.settings.method == METHOD:
        if clearing.settings.objective != "transplants":
            raise InvalidMatchingError("a result by priorities can have no other objective")
        rows = clearing.details["priorities"]
        bounds = [each.sign * row["bound"] for each, row in zip(order, rows, strict=True)]
        # The result's own bound is on transplants, whatever the priorities.
        demand([each.counts_transplants for each in order].index(True), clearing.bound, False)
    for stage, bound in enumerate(bounds):
        demand(stage, bound, True)
    return all(
        bound <= value + criterion.score.precision.tolerance(value)
        for criterion, bound, value in zip(order, bounds, values, strict=True)
    )


def bound_from_duals(statement: Statement, duals: Duals) -> float:
    """A bound on every matching: the sum of the duals, once raised to cover every exchange."""
    problem = statement.problem
    pool, count = problem.pool, len(problem.pool.candidates)
    altruists = {pool.donors.ids[row]: count + k for k, row in enumerate(pool.altruists)}
    prices, fault = np.zeros(problem.network.size), "the duals are not valid:"
    for role, given, vertices in (
        ("candidate", duals.candidates, pool.candidates.rows),
        ("altruist", duals.altruists, altruists),
    ):
        for person, dual in given.items():
            if person not in vertices:
                raise InvalidMatchingError(
                    f"{fault} there is a dual for {role} {person!r}, who is not in the pool"
                )
            if not 0 <= dual <= LARGEST_DUAL:
                raise InvalidMatchingError(
                    f"{fault} the dual of {role} {person!r} must be from 0 to {LARGEST_DUAL:g}"
                )
            prices[vertices[person]] = dual
    from organswap.models.proof.checker.rules import bound_by_vertices

    return problem.precision.rounded(bound_by_vertices(question_of(statement), prices, PATIENCE))


def refute_by_leftovers(problem: Problem, clearing: Clearing, value: float) -> None:
    """Raise if exchanges among the unmatched would lift the value past the stated bound."""
    from organswap.models.engine.control import Control
    from organswap.models.engine.greedy import greedy_matching

    if not math.isfinite(clearing.bound):
        return
    altruists = [chain[0] for chain in clearing.chains]
    rest = Problem(problem.pool.without(clearing.matching.candidates, altruists), problem.settings)
    gain = rest.value(
        greedy_matching(rest, Control(LEFTOVER_SECONDS), longest=rest.network.longest)
    )
    if value + gain > clearing.bound + 2 * problem.tolerance(clearing.bound):
        raise InvalidMatchingError(
            f"the stated bound {clearing.bound} is false: adding an exchange among the "
            "unmatched gives a better matching"
        )
