"""The next best matchings that really differ."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral

import numpy as np

from organswap.models.answering.answer import check_answerable, put
from organswap.models.answering.solving import control_of, solve
from organswap.models.engine.control import Control, Share
from organswap.models.posing.posed import Posed
from organswap.pool import (
    Clearing,
    Constraint,
    InfeasibleError,
    InputError,
    Matching,
    Measure,
    Notice,
    Pool,
    Priority,
    Progress,
    Search,
)
from organswap.pool.answers import Alternative
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.clearing import with_notices
from organswap.pool.details import plain
from organswap.pool.keeping import steps, those_not_in, who_changes
from organswap.pool.notices import Level, notice_entries, recorded_notices
from organswap.pool.wording import MEASURES, counted
from organswap.rules.chosen import policy_arcs

_FEWER = "Fewer alternatives than were asked for"
_STOPPED = "the search was stopped"
_FEWEST_SHARES = 2
"""While that many alternatives are to come, none takes more than this part of the time left."""
_SECONDS_TO_TIDY = 10.0
"""Bringing an alternative closer to the best matching may take this long, or as long as it took
to find it."""


def with_alternatives(
    pool: Pool,
    clearing: Clearing,
    count: int,
    *,
    time_limit: float | None = 60,
    seed: int = 1,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Clearing:
    """Find the next best matchings, that answer a clearing's question.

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
        stop: An event that ends the search, as in ``Search``.

    Returns:
        The clearing with its ``alternatives``, the best first. If there are fewer than ``count``,
        a notice says why.

    Raises:
        InputError: If ``count`` is not a whole number of 0 or more.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    check_count(count)
    if expect(clearing, Clearing, "clearing").own_model is not None:
        raise InputError("this clearing solved a model of its own, so it has no alternatives here")
    search = Search(time_limit, seed, progress=progress, stop=stop)
    check_answerable(clearing.question, search, None)
    posed = put(
        clearing.pool_cleared(expect(pool, Pool, "pool")), clearing.question, control_of(search)
    )
    clearing.matching.check(posed.pool_left)
    return find_alternatives(posed, clearing, count, search)


def check_count(count: object) -> None:
    """Refuse what is no number of alternatives."""
    if not isinstance(count, Integral) or int(count) < 0:
        raise wrong_type("the number of alternatives", "a whole number of 0 or more", count)


def find_alternatives(posed: Posed, best: Clearing, count: int, search: Search) -> Clearing:
    """``with_alternatives``, for a question that is already put to its pool."""
    search = replace(search, method=Search().method, costs=False)
    control = control_of(search)
    with control.catching_interrupts(len(posed.pool.arcs)):
        found, shortfall = _next_best(posed, best.matching, count, search, control)
    others = [each for each in recorded_notices(best.details) if not each.text.startswith(_FEWER)]
    details = {**best.details, "alternatives": plain(found), **notice_entries(others)}
    if posed.findings is not None and posed.findings.changes_arcs:
        shown = [*best.matching.exchanges, *(e for each in found for e in each.exchanges)]
        details["policy_arcs"] = policy_arcs(posed.pool, shown)
    best = replace(best, details=details)
    if not shortfall:
        return best
    text = f"{_FEWER}: after {counted(len(found), 'alternative')}, {shortfall}."
    level: Level = "look" if shortfall == _STOPPED else "routine"
    return with_notices(best, [Notice("fewer-alternatives", level, text)])


def _next_best(
    posed: Posed, best: Matching, count: int, search: Search, control: Control
) -> tuple[list[Alternative], str]:
    """Up to ``count`` alternatives, and why there are no more if they are fewer."""
    alternatives: list[Alternative] = []
    constraints = posed.constraints
    latest = best
    while len(alternatives) < count:
        if control.interrupted:
            return alternatives, _STOPPED
        constraints.append(_differing(posed.pool, latest, len(alternatives) + 1))
        part = 1 / min(count - len(alternatives), _FEWEST_SHARES)
        started = control.seconds
        try:
            found = solve(posed, posed.priorities, constraints, search, Share(control, part))
        except InfeasibleError as error:
            return alternatives, "no other matching really differs" if error.proven else _STOPPED
        latest = found.matching
        if found.status == "optimal" and latest.exchanges and best.exchanges:
            seconds = max(_SECONDS_TO_TIDY, control.seconds - started)
            tidying = Share(control, part / 2, at_most=seconds)
            with suppress(InfeasibleError):  # it was stopped before it took up its start
                latest = _closest(posed, found, best, constraints, search, tidying)
        alternatives.append(_compared(replace(found, matching=latest), best))
    return alternatives, ""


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
    search: Search,
    control: Control,
) -> Matching:
    """A matching that is as good as an alternative, and changes as little as it can."""
    shared = {step: 1.0 for exchange in best.exchanges for step in sorted(steps(exchange))}
    order = posed.priorities or [str(posed.question.objective)]
    if posed.priorities and "transplants" not in order:
        order.append("transplants")
    order += [aim for aim in posed.against_abo if aim not in order]
    order.append(Priority("transplants shared", Measure(arcs=shared)))
    closest = solve(posed, order, constraints, search, control, start=found.matching)
    pairs = zip(_values(found), _values(closest), strict=False)
    is_as_good = all(math.isclose(wanted, reached) for (_, wanted), (_, reached) in pairs)
    return (closest if is_as_good else found).matching


def _values(found: Clearing) -> tuple[tuple[str, float], ...]:
    if not found.stages:
        return ((MEASURES[found.settings.objective], found.objective),)
    return tuple((stage.measure, stage.value) for stage in found.stages)


def _compared(found: Clearing, best: Matching) -> Alternative:
    exchanges = found.matching.exchanges
    gained, lost = who_changes(best, found.matching)
    return Alternative(
        status=found.status,
        transplants=found.transplants,
        values=_values(found),
        exchanges=exchanges,
        added=tuple(those_not_in(exchanges, best.exchanges)),
        dropped=tuple(those_not_in(best.exchanges, exchanges)),
        gained=tuple(gained),
        lost=tuple(lost),
    )
