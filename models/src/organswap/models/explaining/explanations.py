"""Explains one candidate, or all that a clearing leaves unmatched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from organswap.models.answering.clearer import clear
from organswap.models.engine.control import Control, Share
from organswap.models.explaining.forcing import Forcer
from organswap.models.explaining.reasons import Reasons
from organswap.models.explaining.routes import Routes
from organswap.models.stating.statement import Statement
from organswap.pool import Clearing, Pool
from organswap.pool.arguments import expect, one_id
from organswap.pool.explanation import Explanation
from organswap.pool.measures import Constraint, InfeasibleError, Priority

FEWEST_SHARES = 5
"""While that many candidates wait for their cost, none takes more than this part of the time."""
MOST_COSTED = 400
"""In a pool with more candidates, only one at a time is forced in."""


def explain(
    pool: Pool,
    candidate: object,
    clearing: Clearing | None = None,
    *,
    time_limit: float | None = 60,
    priorities: Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
) -> Explanation:
    """Why a clearing leaves a candidate unmatched, or the exchange that matches them.

    For one who is left out in competition, the pool is cleared again with them forced in, under
    the same caps, objective or priorities, and constraints.

    Args:
        pool: The pool that was cleared. The clearing's withdrawals are taken out of it.
        candidate: The candidate's id.
        clearing: The result to explain. By default the pool is cleared for the purpose.
        time_limit: Seconds for any clearing that this takes, or ``None`` for no limit.
        priorities: Those that ``clear`` was given, if any was a ``Priority`` of your own.
        constraints: Those that ``clear`` was given. Without them and such priorities, the answer
            has no cost of forcing.

    Returns:
        The reason, and for one who was left out, what it costs to force them in.

    Raises:
        InputError: If there is no such candidate.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    candidate = one_id(candidate, "candidate")
    if clearing is None:
        expect(pool, Pool, "pool", "read a file with read_pool first").candidate_row(candidate)
        seconds = Control(time_limit).remaining
        clearing = clear(
            pool, time_limit=seconds / 2, priorities=priorities, constraints=constraints
        )
        time_limit = max(0.0, seconds - clearing.seconds)
    statement = Statement.of(pool, clearing, priorities, constraints)
    if candidate in clearing.without.candidates:
        return Explanation(candidate, "withdrawn", "They were withdrawn from this clearing.")
    row = statement.problem.pool.candidate_row(candidate)
    return _explain(statement, clearing, [row], Control(time_limit), with_costs=True)[0]


def explain_unmatched(
    pool: Pool,
    clearing: Clearing,
    *,
    time_limit: float | None = 60,
    priorities: Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
) -> list[Explanation]:
    """The reason for each unmatched candidate who was not withdrawn, in the pool's order.

    In a pool of up to 400 candidates the costs of forcing are worked out too, while time lasts.

    Args:
        pool: The pool that was cleared. The clearing's withdrawals are taken out of it.
        clearing: The result to explain.
        time_limit: Seconds for all the costs of forcing, or ``None`` for no limit.
        priorities: As in ``explain``.
        constraints: As in ``explain``.

    Returns:
        One explanation for each of them.

    Raises:
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    statement = Statement.of(pool, clearing, priorities, constraints)
    matched, ids = set(clearing.matching.candidates), statement.problem.pool.candidates.ids
    rows = [row for row, candidate in enumerate(ids) if candidate not in matched]
    return _explain(
        statement, clearing, rows, Control(time_limit), with_costs=len(ids) <= MOST_COSTED
    )


def _explain(
    statement: Statement, clearing: Clearing, rows: list[int], control: Control, *, with_costs: bool
) -> list[Explanation]:
    network = statement.problem.network
    clearing.matching.check(network.pool, network.max_cycle, network.max_chain)
    reasons = Reasons(routes := Routes(network), clearing)
    explanations = {row: reasons.explain(row) for row in rows}
    left_out = {row: each for row, each in explanations.items() if each.reason == "left out"}
    if with_costs and left_out and not statement.lacks:
        with control.catching_interrupts(len(network.pool.arcs)):
            _force_each(Forcer(statement, clearing, routes, control), left_out, control)
    return list((explanations | left_out).values())


def _force_each(forcer: Forcer, explanations: dict[int, Explanation], control: Control) -> None:
    """Everyone's cost in transplants first, and then in the later priorities while time lasts."""
    for stages in sorted({forcer.leading, len(forcer.order)}):
        rows = [row for row, each in explanations.items() if each.reason == "left out"]
        for done, row in enumerate(rows):
            if control.stopped:
                return
            share, before = (
                Share(control, 1 / min(len(rows) - done, FEWEST_SHARES)),
                explanations[row],
            )
            try:
                forcing = forcer.force(row, stages, share)
            except InfeasibleError as error:
                if error.proven:
                    names = " and ".join(map(repr, forcer.barring(row)))
                    detail = (
                        f"An exchange exists for them, but no matching with them keeps {names}."
                    )
                    explanations[row] = Explanation(
                        before.candidate, "barred by the constraints", detail
                    )
                continue
            if forcing.proven or before.forcing is None:
                explanations[row] = replace(before, forcing=forcing)
