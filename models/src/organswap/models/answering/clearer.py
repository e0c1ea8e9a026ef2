"""The one entry to every clearing method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from types import EllipsisType

from organswap.models.answering.answer import answer, check_answerable, put
from organswap.models.answering.shorthand import question_of, search_of
from organswap.models.answering.solving import control_of
from organswap.models.engine.result import Result
from organswap.pool import (
    Constraint,
    Matching,
    Pool,
    Priority,
    Progress,
    Question,
    Search,
    Withdrawals,
)
from organswap.pool.arguments import expect


def clear(
    pool: Pool,
    max_cycle: int | EllipsisType | None = ...,
    max_chain: int | EllipsisType | None = ...,
    *,
    question: Question | None = None,
    search: Search | None = None,
    certificate: str | PathLike[str] | None = None,
    start: Matching | None = None,
    objective: str = "transplants",
    priorities: str | Priority | Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
    without: Withdrawals | None = None,
    success_probability: float | None = None,
    method: str = "branch-and-price",
    time_limit: float | None = 60,
    costs: bool = True,
    seed: int = 1,
    seeding: str | None = None,
    threads: int = 2,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best matching of a pool, with a bound that no matching exceeds.

    ``question`` says what is asked, and ``search`` how to look. In place of either record, its
    parts may be given as keywords.

    Args:
        pool: The candidates, donors and arcs.
        max_cycle: The question's ``max_cycle``.
        max_chain: The question's ``max_chain``.
        question: The caps, aims, limits, policy, withdrawals and locks. By default it asks for
            the most transplants in cycles and chains of up to three.
        search: The time limit, which covers the policy too, the seed and the method.
        certificate: A file to write, or replace, with the whole proof of the result's bounds.
        start: A matching to begin from. It is passed over if it is not allowed.
        objective: The question's one aim.
        priorities: The question's ``aims``, which are then ``ranked``.
        constraints: The question's ``limits``.
        without: The question's ``without``.
        success_probability: The question's ``success_probability``.
        method: The search's ``method``.
        time_limit: The search's ``time_limit``.
        costs: The search's ``costs``.
        seed: The search's ``seed``.
        seeding: The search's ``seeding``.
        threads: The search's ``threads``.
        progress: The search's ``progress``.

    Returns:
        The matching, its status, the bound and the question. Its notices are also issued as
        warnings. Where the aims are solved in ``stages``, ``objective`` counts the transplants, and
        ``bound`` limits those of any matching within the caps and limits.

    Raises:
        InputError: If an argument is not valid, or the pool lacks what an aim or the policy needs.
        InfeasibleError: If no matching that keeps the limits exists, or was found in time.
    """
    search = search_of(search, time_limit, seed, threads, method, seeding, costs, progress)
    question = question_of(
        question,
        max_cycle,
        max_chain,
        objective,
        priorities,
        constraints,
        without,
        success_probability,
    )
    check_answerable(question, search, certificate)
    expect(pool, Pool, "pool", "read a file with read_pool first")
    if start is not None:
        expect(start, Matching, "start")
    control = control_of(search)
    question = replace(question, without=question.without.resolved(pool))
    posed = put(pool, question, control)
    return answer(posed, search, control, start=start, certificate=certificate)
