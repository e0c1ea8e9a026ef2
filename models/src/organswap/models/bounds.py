"""The bound that a set of duals gives, by exact pricing and with no solver."""

from __future__ import annotations

import numpy as np

from organswap.models.branch_and_price.pricing import Pricer
from organswap.models.control import Control
from organswap.models.graph import Graph
from organswap.models.problem import LARGEST_WEIGHT, Problem
from organswap.pool import Duals, InputError

_LARGEST_DUAL = LARGEST_WEIGHT**2


def bound_from_duals(problem: Problem, duals: Duals) -> float:
    """A bound on every matching: the sum of the duals, once raised to cover every exchange."""
    pool, graph = problem.pool, Graph.of(problem)
    altruists = {pool.donors.ids[row]: graph.candidates + k for k, row in enumerate(pool.altruists)}
    prices = np.zeros(graph.size)
    for role, given, vertices in (
        ("candidate", duals.candidates, pool.candidates.rows),
        ("altruist", duals.altruists, altruists),
    ):
        for person, dual in given.items():
            if person not in vertices:
                raise InputError(f"there is a dual for {role} {person!r}, who is not in the pool")
            if not 0 <= dual <= _LARGEST_DUAL:
                raise InputError(
                    f"the dual of {role} {person!r} must be from 0 to {_LARGEST_DUAL:g}"
                )
            prices[vertices[person]] = dual
    pricer = Pricer(graph, Control(), np.random.default_rng(0))
    pricer.persistence = 16
    priced = pricer.exact(prices)
    return problem.first_bound if priced is None else problem.rounded(priced.certificate.bound)
