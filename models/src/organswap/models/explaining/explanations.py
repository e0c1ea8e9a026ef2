"""Explains one candidate, or all that a clearing leaves unmatched."""

from __future__ import annotations

from dataclasses import replace

from organswap.models.clearer import clear
from organswap.models.control import Control, Share
from organswap.models.explaining.forcing import Forcer
from organswap.models.explaining.reasons import Reasons
from organswap.models.priorities.scores import Network
from organswap.models.priorities.sequence import LARGE_POOL
from organswap.pool import Clearing, Pool
from organswap.pool.explanation import Explanation, Forcing

FEWEST_SHARES = 5
"""While that many candidates wait for their cost, none takes more than this part of the time."""


def explain(
    pool: Pool,
    candidate: object,
    clearing: Clearing | None = None,
    *,
    time_limit: float | None = 60,
) -> Explanation:
    """Why a clearing leaves a candidate unmatched, or the exchange that matches them.

    For one who is left out in competition, the pool is cleared again with them forced in, under
    the same caps and objective or priorities. Without a ``clearing``, ``clear(pool)`` is explained.
    """
    row = pool.candidate_row(candidate)
    if clearing is None:
        seconds = Control(time_limit).remaining
        clearing = clear(pool, time_limit=seconds / 2)
        time_limit = max(0.0, seconds - clearing.seconds)
    return _explain(pool, clearing, [row], Control(time_limit), with_costs=True)[0]


def explain_unmatched(
    pool: Pool, clearing: Clearing, *, time_limit: float | None = 60
) -> list[Explanation]:
    """The reason for each unmatched candidate, in the pool's order.

    In a pool of up to 400 candidates the costs of forcing are worked out too, while time lasts.
    """
    matched = set(clearing.matching.candidates)
    rows = [row for row, candidate in enumerate(pool.candidates.ids) if candidate not in matched]
    with_costs = len(pool.candidates) <= LARGE_POOL
    return _explain(pool, clearing, rows, Control(time_limit), with_costs=with_costs)


def _explain(
    pool: Pool, clearing: Clearing, rows: list[int], control: Control, *, with_costs: bool
) -> list[Explanation]:
    clearing.matching.check(pool, clearing.settings.max_cycle, clearing.settings.max_chain)
    network = Network(pool, clearing.settings)
    reasons = Reasons(network, clearing)
    explanations = [reasons.explain(row) for row in rows]
    left_out = [
        row for row, each in zip(rows, explanations, strict=True) if each.reason == "left out"
    ]
    if not (with_costs and left_out):
        return explanations
    with control.catching_interrupts():
        forcings = _force_each(Forcer(network, clearing), left_out, control)
    return [
        replace(each, forcing=forcings.get(row))
        for row, each in zip(rows, explanations, strict=True)
    ]


def _force_each(forcer: Forcer, rows: list[int], control: Control) -> dict[int, Forcing]:
    """Everyone's cost in transplants first, and then in the later priorities while time lasts."""
    forcings: dict[int, Forcing] = {}
    for stages in sorted({forcer.leading, len(forcer.order)}):
        for done, row in enumerate(rows):
            if control.stopped:
                return forcings
            share = Share(control, 1 / min(len(rows) - done, FEWEST_SHARES))
            forcing = forcer.force(row, stages, share)
            if forcing.proven or row not in forcings:
                forcings[row] = forcing
    return forcings
