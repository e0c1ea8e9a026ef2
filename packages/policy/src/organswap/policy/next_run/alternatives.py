"""The next best matchings that really differ."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from organswap.models import Constraint, InfeasibleError, Measure, Priority, Progress
from organswap.models.engine.control import Control
from organswap.policy.next_run.changes import who_changes
from organswap.policy.next_run.notices import with_notices
from organswap.policy.next_run.question import DEFAULT_METHOD, Posed, Question
from organswap.pool import Clearing, InputError, Matching, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.clearing import Status, exchange_records
from organswap.pool.keeping import steps, those_not_in
from organswap.pool.wording import MEASURES, counted

_FEWER = "Fewer alternatives than were asked for"
_STOPPED = "the search was stopped"
_FEWEST_SHARES = 2
"""While that many alternatives are to come, none takes more than this part of the time left."""
_SECONDS_TO_TIDY = 10.0
"""For bringing an alternative closer to the best matching, unless finding it took longer."""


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
    some left off. Among equally good ones, it stays close to the clearing's own matching.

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
    control = Control(time_limit, search["progress"])
    matching, constraints, shortfall = best.matching, [], ""
    records: list[dict[str, Any]] = []

    def share() -> float:
        return max(0.0, control.remaining) / min(count - len(records), _FEWEST_SHARES)

    while len(records) < count and not shortfall:
        constraints.append(_differing(posed.pool, matching, len(records) + 1))
        try:
            found = posed.clear(
                posed.priorities,
                constraints,
                again=True,
                method=DEFAULT_METHOD,
                costs=False,
                time_limit=share(),
                **search,
            )
        except InfeasibleError as error:
            shortfall = "no other matching really differs" if error.proven else _STOPPED
            break
        matching, status = found.matching, found.status
        if found.status == "optimal" and matching.exchanges and best.matching.exchanges:
            seconds = min(share() / 2, max(_SECONDS_TO_TIDY, found.seconds))
            with suppress(InfeasibleError):  # stopped before it took up its start
                matching, status = _closest(
                    posed, found, best.matching, constraints, seconds, search
                )
        records.append(_record(replace(found, matching=matching), best.matching))
        if status == "interrupted" and len(records) < count:
            shortfall = _STOPPED
    notices = [each for each in best.details.get("notices", ()) if not each.startswith(_FEWER)]
    best = replace(best, details={**best.details, "alternatives": records, "notices": notices})
    if not shortfall:
        return best
    return with_notices(
        best, [f"{_FEWER}: after {counted(len(records), 'alternative')}, {shortfall}."]
    )


def _differing(pool: Pool, matching: Matching, number: int) -> Constraint:
    """At least one transplant that is not among the people of one of a matching's exchanges."""
    candidates = np.full(len(pool.candidates) + 1, -1)  # the last stands for no candidate
    for group, exchange in enumerate(matching.exchanges):
        candidates[[pool.candidate_row(each) for each in exchange.candidates]] = group
    donors = candidates[pool.paired_with]
    for group, exchange in enumerate(matching.exchanges):
        donors[pool.donor_row(exchange.donors[0])] = group
    donors[donors < 0] = -2  # two people who are in no exchange are not in the same one
    within = np.flatnonzero(donors[pool.arcs.donors] == candidates[pool.arcs.candidates])
    measure = Measure(candidates=1, arcs=np.full(len(within), -1.0), arc_positions=within)
    return Constraint(f"differs from matching {number}", measure, at_least=1)


def _closest(
    posed: Posed,
    found: Clearing,
    best: Matching,
    constraints: Sequence[Constraint],
    seconds: float,
    search: dict[str, Any],
) -> tuple[Matching, Status]:
    """A matching as good as an alternative that changes little, and how that search ended."""
    shared = {step: 1.0 for exchange in best.exchanges for step in sorted(steps(exchange))}
    order = posed.priorities or [posed.question.objective]
    if posed.priorities and "transplants" not in order:
        order.append("transplants")
    closest = posed.clear(
        [*order, Priority("transplants shared", Measure(arcs=shared))],
        constraints,
        again=True,
        costs=False,
        start=found.matching,
        time_limit=seconds,
        **search,
    )
    pairs = zip(_values(found), _values(closest), strict=False)
    is_as_good = all(math.isclose(wanted, reached) for (_, wanted), (_, reached) in pairs)
    return (closest if is_as_good else found).matching, closest.status


def _values(found: Clearing) -> list[list[Any]]:
    values = [[stage["measure"], stage["value"]] for stage in found.details.get("priorities", ())]
    return values or [[MEASURES[found.settings.objective], found.objective]]


def _record(found: Clearing, best: Matching) -> dict[str, Any]:
    exchanges, (gained, lost) = found.matching.exchanges, who_changes(best, found.matching)
    return {
        "status": found.status,
        "transplants": found.transplants,
        "values": _values(found),
        "exchanges": exchange_records(exchanges),
        "added": exchange_records(those_not_in(exchanges, best.exchanges)),
        "dropped": exchange_records(those_not_in(best.exchanges, exchanges)),
        "gained": gained,
        "lost": lost,
    }
