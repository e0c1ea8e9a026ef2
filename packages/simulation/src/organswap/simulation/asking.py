"""Putting one of a run's many questions to the clearer."""

from __future__ import annotations

from organswap.models.answering.answer import answer, put
from organswap.models.answering.solving import control_of
from organswap.models.posing.posed import Posed
from organswap.pool import Clearing, Pool, Question, Search
from organswap.rules.chance import keys


def search_in(seed: int, period: int, time_limit: float | None, threads: int) -> Search:
    """How a period's clearings search. Their ties follow the run's seed and the period."""
    of_ties = int(keys(seed, "ties", [period])[0]) % 2**31
    return Search(time_limit, of_ties, threads, costs=False, prices="none")


def ask(
    pool: Pool, question: Question, search: Search, *, by_listing: bool, policy_notices: bool = True
) -> tuple[Clearing, Posed]:
    """What ``clear`` gives, and the question as it was posed.

    ``by_listing`` takes the light route if the pool is small. That finds the same optimum, but
    chooses otherwise among ties, where branch-and-price leans to those who are hard to match. Over
    years that changes a plain objective's transplants by some 3%, so it is for questions whose
    ties matter little: a policy's own scores, and recourse among a few people.
    """
    control = control_of(search)
    posed = put(pool, question, control)
    clearing = answer(posed, search, control, policy_notices=policy_notices, by_listing=by_listing)
    if clearing.status == "interrupted":
        raise KeyboardInterrupt
    return clearing, posed
