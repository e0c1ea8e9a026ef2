"""The keywords that ``clear`` takes in place of a ``Question`` and a ``Search``."""

from __future__ import annotations

from collections.abc import Callable
from types import EllipsisType
from typing import Any

from organswap.pool import InputError, Progress, Question, Search, Withdrawals
from organswap.pool.aims import aims_of
from organswap.pool.arguments import expect
from organswap.pool.search import SEEDINGS


def question_of(
    question: Question | None,
    max_cycle: int | EllipsisType | None,
    max_chain: int | EllipsisType | None,
    objective: str,
    priorities: Any,
    constraints: Any,
    without: Withdrawals | None,
    success_probability: float | None,
) -> Question:
    """The question that was given whole, or else in parts."""
    if isinstance(max_cycle, Question):
        raise InputError("give the question by name, as in clear(pool, question=question)")
    from_parts = Question(
        max_cycle,
        max_chain,
        aims=aims_of(objective, priorities),
        ranked=priorities is not None,
        limits=() if constraints is None else constraints,
        without=without,
        success_probability=success_probability,
    )
    if question is None:
        return from_parts
    if from_parts != Question() or max_cycle is not ... or max_chain is not ...:
        raise InputError(
            "give a question or its parts, not both; change it with dataclasses.replace"
        )
    return expect(question, Question, "question")


def search_of(
    search: Search | None,
    time_limit: float | None,
    seed: int,
    threads: int,
    method: str,
    seeding: str | None,
    costs: bool,
    progress: Callable[[Progress], None] | None,
) -> Search:
    """The search that was given whole, or else in parts."""
    from_parts = Search(time_limit, seed, threads, method, seeding or SEEDINGS[0], costs, progress)
    if search is None:
        return from_parts
    if from_parts != Search():
        raise InputError("give a search or its parts, not both; change it with dataclasses.replace")
    return expect(search, Search, "search")
