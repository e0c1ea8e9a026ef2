"""Released functions for match runs, on the ones that replace them.

Use ``organswap.models.verify`` and ``explain``, and ``organswap.workspace.Workspace.clear``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING

from organswap import models
from organswap.models import DonorExplanation, Verdict, explain_donor, with_alternatives
from organswap.models.posing.recalling import require_whole_pool
from organswap.pool import Clearing, Explanation, Pool, Progress, Search, Withdrawals
from organswap.pool.arguments import Id, Ids
from organswap.register.following.earlier import EarlierRun, read_earlier
from organswap.register.following.left_behind import note_left_behind, warn_left_behind
from organswap.register.following.run import Following, match_run

if TYPE_CHECKING:
    from organswap.policy import Policy

__all__ = [
    "DonorExplanation",
    "EarlierRun",
    "clear_run",
    "explain_candidate",
    "explain_donor",
    "explain_run",
    "note_left_behind",
    "read_earlier",
    "verify_run",
    "warn_left_behind",
    "with_alternatives",
]


def clear_run(
    pool: Pool,
    *,
    after: Clearing | EarlierRun | None = None,
    without: Withdrawals | None = None,
    reinstate: Id | Iterable[Id | tuple[Id, Id]] = (),
    lock: Ids = (),
    unlock: Ids = (),
    policy: Policy | str | PathLike[str] | EllipsisType | None = ...,
    compatible: str | EllipsisType = ...,
    compatible_by: str | EllipsisType = ...,
    priorities: str | Sequence[str] | EllipsisType = ...,
    objective: str | EllipsisType = ...,
    max_cycle: int | EllipsisType | None = ...,
    max_chain: int | EllipsisType | None = ...,
    success_probability: float | EllipsisType | None = ...,
    method: str | EllipsisType = ...,
    seeding: str | None = None,
    alternatives: int = 0,
    certificate: str | PathLike[str] | None = None,
    time_limit: float | None = 60,
    seed: int = 1,
    progress: Callable[[Progress], None] | None = None,
) -> Clearing:
    """Clear a pool as ``organswap clear`` does, on its own or after an earlier run.

    A run ``after`` another inherits its settings, policy, withdrawals and locks, also when the pool
    is a new sheet. Of the best matchings, it takes one that keeps the most earlier exchanges, and
    then the most earlier transplants. With no earlier run, a setting that is left out has the
    default of ``organswap.models.clear``.

    Args:
        pool: The pool, before any withdrawals.
        after: The run to follow: a clearing, or what ``read_earlier`` gives.
        without: Withdrawals, in addition to the inherited ones.
        reinstate: Inherited withdrawals to lift: people's ids, and arcs as ``(donor, candidate)``.
        lock: Ids of people whose exchanges in the earlier run must be kept.
        unlock: Ids of people whose exchanges are locked no longer.
        policy: A policy, its file or a bundled one's name; ``None`` drops an inherited one.
        compatible: The terms on which compatible pairs join: ``no-worse`` or ``better``.
        compatible_by: What those terms compare: ``graft`` or ``score``.
        priorities: Names from ``organswap.models.PRIORITIES``, in order, in place of an objective.
        objective: ``transplants``, ``weight``, ``expected`` or ``expected-transplants``.
        max_cycle: Most pairs in a cycle; ``None`` for no cap. It overrides the policy's.
        max_chain: Most candidates in a chain; 0 forbids chains; ``None`` for no cap.
        success_probability: One probability for all arcs, in place of their own.
        method: ``branch-and-price``, ``cycle``, ``edge`` or ``position-indexed``.
        seeding: The first columns of branch-and-price, as in ``organswap.models.clear``.
        alternatives: How many next best matchings to add, as ``with_alternatives`` does.
        certificate: A file in which to write the proof of the bound.
        time_limit: Seconds for the search, and as many again for the alternatives; or ``None``.
        seed: A search that finishes gives the same matching for the same seed.
        progress: Called now and then with the state of the search.

    Returns:
        The clearing. ``details["after"]`` says what changed, ``details["locked"]`` has the locked
        exchanges, and ``details["notices"]`` has what was also issued as an ``OrganswapWarning``.

    Raises:
        InputError: If settings conflict, an id is unknown, or a newly locked exchange is no
            longer possible.
        InfeasibleError: If no matching meets the policy's limits and the locks.
    """
    settings = {
        "policy": policy,
        "compatible": compatible,
        "compatible_by": compatible_by,
        "priorities": priorities,
        "objective": objective,
        "max_cycle": max_cycle,
        "max_chain": max_chain,
        "success_probability": success_probability,
        "method": method,
        "seeding": ... if seeding is None else seeding,
        "without": without,
    }
    given = {name: value for name, value in settings.items() if value is not ...}
    search = Search(time_limit, seed, progress=progress)
    following = Following(after, reinstate, lock, unlock)
    return match_run(pool, None, search, given, following, alternatives, certificate)


def explain_candidate(
    pool: Pool, candidate: Id, clearing: Clearing | None = None, *, time_limit: float | None = 60
) -> Explanation:
    """Say why a match run leaves a candidate unmatched, or give the exchange that matches them.

    Args:
        pool: The pool that was cleared, before any withdrawals.
        candidate: The candidate's id, or that of a donor who was left out of the pool.
        clearing: Its clearing. Default: a new one with the default settings.
        time_limit: Seconds for finding the cost of forcing them in; ``None`` for no limit.

    Returns:
        The reason, and for one who was left out in competition the cost of matching them.

    Raises:
        InputError: If nobody has that id.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    return models.explain(pool, candidate, clearing, time_limit=time_limit)


def explain_run(
    pool: Pool, clearing: Clearing, *, time_limit: float | None = 60
) -> list[Explanation]:
    """Explain every unmatched candidate of a match run, under its policy and locks.

    Args:
        pool: The pool that was cleared, before any withdrawals.
        clearing: Its clearing.
        time_limit: Seconds for finding the costs of forcing them in; ``None`` for no limit.

    Returns:
        The explanations that ``organswap.report.write_report`` takes, in the pool's order.

    Raises:
        InputError: If an argument has the wrong type, or the policy does not fit the pool.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    return models.explain_unmatched(pool, clearing, time_limit=time_limit)


def verify_run(
    pool: Pool,
    clearing: Clearing,
    *,
    certificate: str | PathLike[str] | None = None,
    transplants: int | None = None,
) -> Verdict:
    """Check a match run against its pool, with its policy evaluated afresh and its locks.

    Args:
        pool: The pool that was cleared, before any withdrawals.
        clearing: Its clearing.
        certificate: The file in which the clearing wrote its proof, to confirm the bound.
        transplants: The count that a result file states beside its matching.

    Returns:
        What the matching is worth, and whether it is confirmed as optimal.

    Raises:
        InvalidMatchingError: If the matching, or a claim about it, is false.
        InputError: If the certificate cannot be read, or the policy does not fit the pool.
    """
    require_whole_pool(pool, clearing)
    return models.verify(pool, clearing, certificate=certificate, transplants=transplants)
