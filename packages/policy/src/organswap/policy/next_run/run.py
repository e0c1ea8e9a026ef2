"""One match run, on its own or after another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any

from organswap.models import Progress
from organswap.models.engine.control import Control
from organswap.policy.next_run.alternatives import check_count, find_alternatives
from organswap.policy.next_run.changes import changes, is_gone, obstacle, surprises
from organswap.policy.next_run.earlier import EarlierRun
from organswap.policy.next_run.inheritance import exchanges_with, inherit
from organswap.policy.next_run.notices import with_notices
from organswap.policy.next_run.question import Posed, Question
from organswap.policy.next_run.settings import updated
from organswap.policy.next_run.sheet import compatible_left_out
from organswap.policy.next_run.solving import solve
from organswap.pool import Clearing, InputError, Pool, Withdrawals
from organswap.pool.arguments import Id, Ids, expect, ids, several
from organswap.pool.clearing import exchange_records
from organswap.pool.keeping import lock_name
from organswap.pool.matching import route

if TYPE_CHECKING:
    from organswap.policy import Policy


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
    expect(pool, Pool, "pool", "read a file with read_pool first")
    check_count(alternatives)
    Control(time_limit, progress)  # refuses a wrong one before any work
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
    }
    given = {name: value for name, value in settings.items() if value is not ...}
    if "compatible" in given and compatible_left_out(pool):
        raise InputError(
            "the terms for compatible pairs would apply to nobody, as those pairs were left out "
            "when the sheet was read; read it with --include-compatible"
        )
    withdrawn = expect(without or Withdrawals(), Withdrawals, "without").resolved(pool)
    search = {"seed": seed, "progress": progress, "certificate": certificate, "seeding": seeding}
    if after is not None:
        earlier = EarlierRun(after) if isinstance(after, Clearing) else after
        expect(earlier, EarlierRun, "after", "give a Clearing, or what read_earlier returns")
        wishes = reinstate, ids(lock, "lock"), ids(unlock, "unlock")
        posed, clearing = _follow(earlier, pool, given, withdrawn, *wishes, time_limit, search)
    elif several(lock) or several(unlock) or several(reinstate):
        raise InputError("locking, unlocking and reinstating need an earlier run; add --after")
    else:
        posed = updated(Question(without=withdrawn), given).put_to(pool)
        clearing = solve(posed, time_limit, **search)
    if not alternatives:
        return clearing
    if clearing.status == "interrupted":
        return with_notices(clearing, ["No alternatives were sought, as the search was stopped."])
    return find_alternatives(
        posed, clearing, alternatives, time_limit, seed=seed, progress=progress
    )


def _follow(
    earlier: EarlierRun,
    pool: Pool,
    given: dict[str, Any],
    withdrawn: Withdrawals,
    reinstate: object,
    lock: list[str],
    unlock: list[str],
    time_limit: float | None,
    search: dict[str, Any],
) -> tuple[Posed, Clearing]:
    before = Question.of(earlier.clearing)
    inheritance = inherit(earlier.clearing, pool, reinstate)
    question = replace(
        updated(before, given),
        without=inheritance.inherited | withdrawn,
        earlier=earlier.clearing.matching.exchanges,
    )
    posed, lapsed = _locked(question.put_to(pool), pool, lock, unlock)
    clearing = solve(posed, time_limit, **search)
    record = changes(earlier, pool, posed, clearing.matching)
    record |= {name: each.to_dict() for name, each in vars(inheritance).items()}
    locked = exchange_records(posed.question.locked)
    clearing = replace(clearing, details={**clearing.details, "after": record, "locked": locked})
    notices = [*surprises(earlier, pool), *lapsed, *_not_inherited(earlier, before)]
    return posed, with_notices(clearing, notices)


def _locked(
    posed: Posed, pool: Pool, lock: list[str], unlock: list[str]
) -> tuple[Posed, list[str]]:
    """The question with the locks that hold, and a notice for each inherited one that cannot."""
    question = posed.question
    freed = exchanges_with(unlock, question.locked, "is in no locked exchange")
    new = exchanges_with(lock, question.earlier, "is in no exchange of the earlier run")
    held, lapsed = [], []
    for exchange in dict.fromkeys([*(e for e in question.locked if e not in freed), *new]):
        if posed.allows(exchange):
            held.append(exchange)
        elif exchange in new:
            raise InputError(
                f"{route(exchange)} cannot be locked. {obstacle(exchange, pool, posed)}"
            )
        elif not is_gone(exchange, posed):
            lapsed.append(
                f"The {lock_name(exchange)} has lapsed. {obstacle(exchange, pool, posed)}"
            )
    return replace(posed, question=replace(question, locked=tuple(held))), lapsed


def _not_inherited(earlier: EarlierRun, before: Question) -> Iterator[str]:
    locks = set(map(lock_name, before.locked))
    constraints = earlier.clearing.details.get("constraints", ())
    own = [repr(each["name"]) for each in constraints if each["name"] not in locks]
    own += map(repr, earlier.clearing.details.get("model", {}).get("constraints", ()))
    if own and before.policy is None:
        yield f"Constraints that were given in Python are not inherited: {', '.join(own)}."
