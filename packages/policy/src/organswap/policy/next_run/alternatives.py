"""The next best matchings that really differ."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from organswap.models import Constraint, InfeasibleError, Measure, Progress
from organswap.policy.next_run.changes import who_changes
from organswap.policy.next_run.keeping import those_not_in
from organswap.policy.next_run.notices import with_notices
from organswap.policy.next_run.question import DEFAULT_METHOD, Posed, Question
from organswap.pool import Clearing, Exchange, InputError, Matching, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.clearing import exchange_records
from organswap.pool.wording import MEASURES, counted

_FEWER = "Fewer alternatives than were asked for"


def with_alternatives(
    pool: Pool,
    clearing: Clearing,
    count: int,
    *,
    time_limit: float | None = 60,
    seed: int = 1,
    progress: Callable[[Progress], None] | None = None,
) -> Clearing:
    """Find the next best matchings, under a clearing's settings, policy, locks and withdrawals.

    Against each matching before it, an alternative has a transplant between two pairs who share no
    exchange there. So it is never the same exchanges with another donor, in another order, or with
    some left off.

    Args:
        pool: The pool that was cleared.
        clearing: Its clearing.
        count: How many alternatives to look for.
        time_limit: Seconds for all of them together; ``None`` for no limit.
        seed: The same seed gives the same alternatives.
        progress: Called now and then with the state of the search.

    Returns:
        The clearing with ``details["alternatives"]``, the best first. Each has ``exchanges``,
        ``status``, ``transplants``, ``values`` (each measure with its value), the exchanges
        ``added`` and ``dropped``, and the candidates ``gained`` and ``lost``. If there are fewer
        than ``count``, ``details["notices"]`` says why.

    Raises:
        InputError: If ``count`` is not a whole number of 0 or more.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    check_count(count)
    if "model" in expect(clearing, Clearing, "clearing").details:
        raise InputError("this clearing solved a model of its own, so it has no alternatives here")
    posed = Question.of(clearing).put_to(pool)
    clearing.matching.check(posed.pool_left)
    return find_alternatives(posed, clearing, count, time_limit, seed=seed, progress=progress)


def check_count(count: object) -> None:
    """Refuse what is no number of alternatives."""
    if not isinstance(count, Integral) or int(count) < 0:
        raise wrong_type("the number of alternatives", "a whole number of 0 or more", count)


def find_alternatives(
    posed: Posed, best: Clearing, count: int, time_limit: float | None, **search: Any
) -> Clearing:
    """``with_alternatives``, for a question that is already put to its pool."""
    began, known, records, shortfall = time.monotonic(), [best.matching], [], ""
    constraints = []
    while len(records) < count and not shortfall:
        constraints.append(_differing(posed.pool, known[-1], len(known)))
        seconds = time_limit and max(0.0, time_limit - (time.monotonic() - began))
        try:
            found = posed.clear(
                posed.priorities,
                constraints,
                method=DEFAULT_METHOD,
                costs=False,
                time_limit=seconds and seconds / min(count - len(records), 2),
                **search,
            )
        except InfeasibleError as error:
            shortfall = (
                "no other matching really differs" if error.proven else "the search was stopped"
            )
            break
        matching = found.matching
        if found.status == best.status == "optimal" and not posed.limits:
            matching = _least_change(posed.pool, matching, known)
        known.append(matching)
        records.append(_record(replace(found, matching=matching), best.matching))
        if found.status == "interrupted" and len(records) < count:
            shortfall = "the search was stopped"
    notices = [each for each in best.details.get("notices", ()) if not each.startswith(_FEWER)]
    best = replace(best, details={**best.details, "alternatives": records, "notices": notices})
    if not shortfall:
        return best
    return with_notices(
        best, [f"{_FEWER}: after {counted(len(records), 'alternative')}, {shortfall}."]
    )


def _groups(pool: Pool, matching: Matching) -> tuple[Any, Any]:
    """The number of each donor's exchange and each candidate's. Those in none never agree."""
    candidates = np.full(len(pool.candidates) + 1, -1)  # the last stands for no candidate
    for number, exchange in enumerate(matching.exchanges):
        candidates[[pool.candidate_row(each) for each in exchange.candidates]] = number
    donors = candidates[pool.paired_with]
    for number, exchange in enumerate(matching.exchanges):
        donors[pool.donor_row(exchange.donors[0])] = number
    return np.where(donors < 0, -2, donors), candidates


def _differing(pool: Pool, matching: Matching, number: int) -> Constraint:
    """At least one transplant that is not among the people of one of a matching's exchanges."""
    donors, candidates = _groups(pool, matching)
    within = np.flatnonzero(donors[pool.arcs.donors] == candidates[pool.arcs.candidates])
    measure = Measure(candidates=1, arcs=np.full(len(within), -1.0), arc_positions=within)
    return Constraint(f"differs from matching {number}", measure, at_least=1)


def _least_change(pool: Pool, found: Matching, known: Sequence[Matching]) -> Matching:
    """Undo each separate change from the best matching that is not needed in order to differ.

    The best matching is at least as good in each such part, so the result is worth as much.
    """
    groups = [_groups(pool, each) for each in known]

    def differs_from(exchanges: Sequence[Exchange]) -> Any:
        tails = [pool.donor_row(donor) for each in exchanges for donor in each.donors]
        heads = [pool.candidate_row(taker) for each in exchanges for taker in each.candidates]
        return np.array([np.sum(donors[tails] != takers[heads]) for donors, takers in groups])

    exchanges, differences = set(found.exchanges), differs_from(found.exchanges)
    for added, dropped in _separate_changes(known[0], found):
        undone = differences - differs_from(added) + differs_from(dropped)
        if undone.all():
            exchanges, differences = (exchanges - set(added)) | set(dropped), undone
    in_order = dict.fromkeys((*known[0].exchanges, *found.exchanges))
    return Matching(tuple(each for each in in_order if each in exchanges))


def _separate_changes(
    before: Matching, after: Matching
) -> list[tuple[list[Exchange], list[Exchange]]]:
    """The exchanges added and dropped, in groups that share nobody; the largest group first."""
    from scipy.cluster.hierarchy import DisjointSet

    added = those_not_in(after.exchanges, before.exchanges)
    changed = [*added, *those_not_in(before.exchanges, after.exchanges)]
    linked, first = DisjointSet(range(len(changed))), dict[object, int]()
    for number, exchange in enumerate(changed):
        for person in (*exchange.candidates, ("donor", exchange.donors[0])):
            linked.merge(number, first.setdefault(person, number))
    return [
        (
            [changed[k] for k in part if k < len(added)],
            [changed[k] for k in part if k >= len(added)],
        )
        for part in sorted(linked.subsets(), key=len, reverse=True)
    ]


def _record(found: Clearing, best: Matching) -> dict[str, Any]:
    exchanges, (gained, lost) = found.matching.exchanges, who_changes(best, found.matching)
    values = [[stage["measure"], stage["value"]] for stage in found.details.get("priorities", ())]
    return {
        "status": found.status,
        "transplants": found.transplants,
        "values": values or [[MEASURES[found.settings.objective], found.objective]],
        "exchanges": exchange_records(exchanges),
        "added": exchange_records(those_not_in(exchanges, best.exchanges)),
        "dropped": exchange_records(those_not_in(best.exchanges, exchanges)),
        "gained": gained,
        "lost": lost,
    }
