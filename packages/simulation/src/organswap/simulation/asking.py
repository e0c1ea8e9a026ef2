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
    pool: Pool, question: Question, search: Search, policy_notices: bool = True
) -> tuple[Clearing, Posed]:
    """What ``clear`` gives, by the light route if the pool is small; and the question as posed."""
    control = control_of(search)
    posed = put(pool, question, control)
    clearing = answer(posed, search, control, policy_notices=policy_notices, by_listing=True)
    if clearing.status == "interrupted":
        raise KeyboardInterrupt
    return clearing, posed
