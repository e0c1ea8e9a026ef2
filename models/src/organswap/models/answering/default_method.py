"""Clears by the default method, from the question to the result and its certificate."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

from organswap.models.answering.prices import prices_of
from organswap.models.answering.restating import question_of
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.infeasibility import at_fault
from organswap.models.engine.journal import Claim, Journal, certificate_lines
from organswap.models.engine.result import Result, conclude
from organswap.models.engine.small.route import stages_by_listing, transplants_bound
from organswap.models.engine.solver import Outcome, Solver
from organswap.models.engine.stages import in_order, most_transplants, summary
from organswap.models.stating.criteria import require_in_range
from organswap.models.stating.exchanges import Exchanges, concatenated
from organswap.models.stating.least import sums_in
from organswap.models.stating.problem import Problem
from organswap.models.stating.renumbering import Renumbering
from organswap.models.stating.statement import Statement
from organswap.models.stating.ties import shuffled
from organswap.pool.aims import METHOD
from organswap.pool.measures import InfeasibleError

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel


def solve(
    statement: Statement,
    control: Control,
    tuning: Tuning,
    start: Exchanges | None = None,
    certificate: str | PathLike[str] | None = None,
    costs: bool = True,
    unshuffled: Callable[[], Statement] | None = None,
    by_listing: bool = False,
    prices: str = "auto",
) -> Result:
    """The best matching by the statement's stages in order; most arguments are as in ``clear``.

    If the statement's pool was shuffled by the tuning's seed, ``unshuffled`` states the same of the
    user's pool, whose numbering the certificate and the master must have.
    """
    problem = statement.problem
    order = statement.order
    require_in_range(order, statement.limits)
    certified = statement
    renumbering = None
    if certificate is not None and unshuffled is not None:
        certified = unshuffled()
        renumbering = Renumbering(certified.problem.pool, problem.pool)
    with nullcontext() if certificate is None else closing(Journal(renumbering)) as journal:
        solver = Solver(
            problem, [each.score for each in order], statement.limits, control, tuning, journal
        )
        listed = None
        if by_listing and certificate is None and not costs:
            listed = stages_by_listing(statement, control)
        try:
            stages = listed or in_order(solver, order, control, start=start)
        except InfeasibleError as error:
            raise InfeasibleError(at_fault(solver)) if error.proven else error from None
        levels = [stage.level.lower for stage in stages]
        claims = [_claim(number, levels[:number], stage) for number, stage in enumerate(stages)]
        if problem.settings.method != METHOD:
            master = partial(_master_model, statement)
            if unshuffled is not None:  # a result must not keep a second copy of the arcs alive
                master = partial(_unshuffled_master_model, unshuffled, tuning.seed)
            result = _of_one_stage(statement, control, stages[0], master)
        else:
            if listed:
                most = [transplants_bound(order, listed)]
            else:
                most = most_transplants(solver, order, stages, costs)
            if most[0] is not stages[0]:
                claims.append(
                    _claim([each.counts_transplants for each in order].index(True), [], most[0])
                )
            rows = summary(order, stages, most, costs)
            result = conclude(
                problem, control, problem.network.matching(stages[-1].exchanges), most[0].bound
            )
            ended = "unproven" if math.isinf(control.remaining) else "time_limit"
            stopped = "interrupted" if control.interrupted else ended
            status: Any = "optimal" if all(row["proven"] for row in rows) else stopped
            result = replace(result, status=status, details={"priorities": rows})
        if certificate is not None:
            _write(certificate, certified, claims)
    if listed:  # that route is there to save the time that prices would take
        return result
    return replace(result, duals=prices_of(statement, solver, stages, prices))


def _claim(number: int, levels: Sequence[float], outcome: Outcome) -> Claim:
    bounded = outcome.objective
    if outcome.group is not None:
        bounded = sums_in(bounded)[outcome.group]
    grain = bounded.precision.grain
    return Claim(number, levels, outcome.bound, grain, outcome.proof, outcome.group)


def _write(path: str | PathLike[str], statement: Statement, claims: Sequence[Claim]) -> None:
    from organswap.files import new_file
    from organswap.models.proof.checker.reading import header

    with new_file(path, replace=True) as draft, draft.open("wb") as file:
        file.writelines(certificate_lines(header(question_of(statement)), claims))


def _of_one_stage(
    statement: Statement,
    control: Control,
    outcome: Outcome,
    master_over: Callable[[Exchanges], ConcreteModel],
) -> Result:
    """The result, with the root's master where branch-and-price has one."""
    problem = statement.problem
    search = outcome.search
    matching = problem.network.matching(outcome.exchanges)
    if search is None:
        return conclude(
            problem, control, matching, outcome.bound, details={"algorithm": outcome.algorithm}
        )
    details = {"columns": search.columns.size, "nodes": search.nodes}
    generated = concatenated([search.columns.exchanges, outcome.exchanges])
    master = partial(master_over, generated)
    return conclude(problem, control, matching, outcome.bound, details=details, master=master)


def _unshuffled_master_model(
    unshuffled: Callable[[], Statement], seed: int, generated: Exchanges
) -> ConcreteModel:
    statement = unshuffled()
    pool = statement.problem.pool
    return _master_model(statement, Renumbering(pool, shuffled(pool, seed)).exchanges(generated))


def _master_model(statement: Statement, generated: Exchanges) -> ConcreteModel:
    import numpy as np

    from organswap.models.formulations.cycle import model_over
    from organswap.models.formulations.side_constraints import add_limits

    problem: Problem = statement.problem
    generated = generated.take(~generated.walks())
    generated = generated.take(
        np.sort(np.unique(generated.fingerprints(True), return_index=True)[1])
    )
    model = model_over(problem, *generated.steps(), problem.score.of(generated))
    add_limits(model, statement.limits)
    return model
