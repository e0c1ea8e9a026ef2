"""A result's prices: the relaxation's duals, by id and by name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.journal import Proof
from organswap.models.engine.relaxation import AimDuals, duals_by_aim
from organswap.models.engine.solver import Outcome, Solver
from organswap.models.stating.statement import Statement
from organswap.pool import Clearing, Duals, Pool


def prices_of(
    statement: Statement, solver: Solver, stages: Sequence[Outcome], wanted: str
) -> Duals | None:
    """The prices after a search's stages. ``wanted`` is one of ``Search.prices``."""
    if wanted == "none":
        return None
    by_aim = duals_by_aim(solver, stages, insists=wanted == "exact")
    if not by_aim:
        return None
    first, *later = (_named(statement, aim, duals) for aim, duals in enumerate(by_aim))
    return replace(first, later_aims=tuple(later))


def prices_of_whole_model(
    statement: Statement, result: Clearing, control: Control, tuning: Tuning, wanted: str
) -> Duals | None:
    """The same prices after another method, whose own relaxation may be a weaker one."""
    problem = statement.problem
    solver = Solver(problem, [problem.score], statement.limits, control, tuning)
    exchanges = problem.network.exchanges_of(result.matching)
    stage = Outcome(problem.score, exchanges, result.bound, Proof(None))
    return prices_of(statement, solver, [stage], wanted)


def _named(statement: Statement, aim: int, duals: AimDuals) -> Duals:
    pool = statement.problem.pool
    by_vertex = duals.vertices.tolist()
    by_row = (duals.rows + 0.0).tolist()  # adding zero turns -0.0 into 0.0
    candidates = len(pool.candidates)
    names = [limit.name for limit in statement.limits]
    return Duals(
        candidates=dict(zip(pool.candidates.ids, by_vertex[:candidates], strict=True)),
        altruists=dict(zip(_altruists(pool), by_vertex[candidates:], strict=True)),
        limits=dict(zip(names, by_row[: len(names)], strict=True)),
        aim=statement.order[aim].label,
        bound=duals.bound,
        exact=bool(duals.is_exact),
        earlier_aims=tuple(by_row[len(names) :]),
    )


def in_order_of(pool: Pool, duals: Duals) -> Duals:
    """The same prices, with the people in a pool's order."""
    return replace(
        duals,
        candidates={person: duals.candidates[person] for person in pool.candidates.ids},
        altruists={person: duals.altruists[person] for person in _altruists(pool)},
        later_aims=tuple(in_order_of(pool, later) for later in duals.later_aims),
    )


def _altruists(pool: Pool) -> list[str]:
    return [pool.donors.ids[row] for row in pool.altruists]
