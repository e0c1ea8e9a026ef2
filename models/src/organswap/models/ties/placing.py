"""Who is in every best matching, who in some, and who in none."""

from __future__ import annotations

import threading
from dataclasses import replace

import numpy as np

from organswap.models.answering.answer import check_answerable, put
from organswap.models.answering.solving import control_of
from organswap.models.stating.arrays import Flags
from organswap.models.ties.best import BestMatchings, Unfinished
from organswap.pool import Clearing, InputError, Pool, Search
from organswap.pool.arguments import expect
from organswap.pool.details import plain
from organswap.pool.ties import Ties


def with_ties(
    pool: Pool,
    clearing: Clearing,
    *,
    time_limit: float | None = 60,
    stop: threading.Event | None = None,
) -> Clearing:
    """Find who is in every best matching of a clearing's question, who in some, and who in none.

    Args:
        pool: The pool that was cleared.
        clearing: Its clearing. Unless that is optimal, everyone is left ``undecided``.
        time_limit: Seconds, or ``None`` for no limit.
        stop: An event that ends the search, as in ``Search``.

    Returns:
        The clearing with its ``ties``.

    Raises:
        InputError: If the clearing solved a Pyomo model, or its question was not stored whole.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    if expect(clearing, Clearing, "clearing").own_model is not None:
        raise InputError("this clearing solved a model of its own, so its ties are not known here")
    search = Search(time_limit, stop=stop)
    question = clearing.question
    check_answerable(question, search, None)
    control = control_of(search)
    posed = put(expect(pool, Pool, "pool"), question, control)
    clearing.matching.check(posed.pool_left, question.max_cycle, question.max_chain)
    with control.catching_interrupts(len(posed.pool.arcs)):
        best = BestMatchings(posed, clearing.matching, search.threads, control)
        is_complete = clearing.status == "optimal" and find_all_tied(best)
    ties = ties_of(best, is_complete, posed.pool_left)
    return replace(clearing, details={**clearing.details, "ties": plain(ties)})


def find_all_tied(best: BestMatchings) -> bool:
    """Find matchings until they show every tie. Returns whether that was done in time.

    Each search looks for a best matching that has as many as it can of those who have never been
    matched, and leaves out as many as it can of those who always have been.
    """
    try:
        while True:
            always = np.all(best.matched, axis=0)
            never = ~np.any(best.matched, axis=0)
            weights = never.astype(np.float64) - always
            if not best.improve(weights, beyond=-float(always.sum())):
                return True
    except Unfinished:
        return False


def tied(best: BestMatchings) -> Flags:
    """The candidates who are in some of the matchings found, and not in all."""
    return np.asarray(np.any(best.matched, axis=0) & ~np.all(best.matched, axis=0))


def ties_of(best: BestMatchings, is_complete: bool, pool: Pool) -> Ties:
    """What the matchings found show of each candidate, in the order of ``pool``."""
    some = tied(best)
    if not is_complete:
        return Ties((), named(some, best, pool), (), named(~some, best, pool))
    every = best.matched[0] & ~some
    none = ~best.matched[0] & ~some
    return Ties(named(every, best, pool), named(some, best, pool), named(none, best, pool), ())


def named(marked: Flags, best: BestMatchings, pool: Pool) -> tuple[str, ...]:
    """The ids of the marked candidates, in the order of ``pool``."""
    rows = best.network.pool.candidates.rows
    return tuple(each for each in pool.candidates.ids if marked[rows[each]])
