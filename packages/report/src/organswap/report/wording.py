"""The parts of a match run in words, which the summary and the reports share."""

from __future__ import annotations

import math
from typing import NamedTuple

from organswap.pool import Clearing, Exchange, Matching, Notice, Pool
from organswap.pool.answers import Alternative, LimitCost, Range
from organswap.pool.arguments import expect
from organswap.pool.keeping import lock_name
from organswap.pool.notices import by_level
from organswap.pool.wording import MEASURES, allowed_range, counted

_STOPS = {
    "time_limit": "reached its time limit",
    "interrupted": "was interrupted",
    "unproven": "finished with a gap that the solver's precision cannot close",
}


class LimitRow(NamedTuple):
    """One side constraint. Only the first row of a limit has its name and its cost."""

    name: str
    group: str
    allowed: str
    value: float
    binding: bool
    cost: str


def describe_pool(pool: Pool) -> str:
    """A pool's size in one phrase.

    Args:
        pool: The pool.

    Returns:
        How many candidates, paired donors, altruists and arcs it has.
    """
    altruists = len(expect(pool, Pool, "pool").altruists)
    parts = [
        counted(len(pool.candidates), "candidate"),
        counted(len(pool.donors) - altruists, "paired donor"),
        *([counted(altruists, "altruist")] if altruists else []),
        counted(len(pool.arcs), "arc"),
    ]
    return ", ".join(parts)


def result_notices(pool: Pool, clearing: Clearing) -> list[Notice]:
    """All that a reader of a result must be told: of the run, its transplants and its pool.

    Args:
        pool: The pool that was cleared, before its withdrawals or after them.
        clearing: Its clearing.

    Returns:
        The notices, with those that need a decision first.

    Raises:
        InputError: If the matching is not one of this pool.
    """
    from organswap.rules.chosen import as_cleared
    from organswap.rules.result_notices import transplant_notices

    pool = as_cleared(pool, expect(clearing, Clearing, "clearing"))
    # Those on the transplants are worked out again, for a stored result that predates a check.
    afresh = transplant_notices(pool, clearing.matching)
    kinds = {notice.kind for notice in afresh}
    recorded = [notice for notice in clearing.notices if notice.kind not in kinds]
    return by_level([*recorded, *afresh, *pool.origin.notices])


def crossing_note(pool: Pool, exchange: Exchange) -> str:
    """What follows the mention of an exchange that has an ABO-incompatible transplant."""
    from organswap.rules.abo import incompatible_recipients

    crossing = incompatible_recipients(pool, Matching((exchange,)))
    return f" (ABO-incompatible for {', '.join(crossing)})" if crossing else ""


def scope(clearing: Clearing) -> str:
    """Which matchings a proof speaks of."""
    if (model := clearing.own_model) is not None:
        added = ", ".join(model.constraints)
        return f"within the model {model.name}" + (added and f", with its {added},")
    question = clearing.question
    bounds = ["the caps"]
    if question.policy is not None:
        bounds.append("the policy")
    if question.limits:
        bounds.append("the constraints")
    if question.locked:
        bounds.append("the locks")
    return "within " + " and ".join(filter(None, [", ".join(bounds[:-1]), bounds[-1]]))


def shortfall(clearing: Clearing) -> str:
    """Why a clearing is not proven optimal, and how much better a matching might be."""
    model = clearing.own_model
    if model is not None and not model.whole:
        return "the model holds only some of the pool's exchanges."
    stop = _STOPS.get(clearing.status, _STOPS["unproven"])
    if open_stages := [stage.measure for stage in clearing.stages if not stage.proven]:
        return f"the search {stop}. A better matching may exist for: {', '.join(open_stages)}."
    side = "least" if model is not None and model.minimise else "most"
    return f"the search {stop}. The best possible is at {side} {clearing.bound:,.10g}."


def limit_rows(clearing: Clearing) -> list[LimitRow]:
    """The policy's limits, then the side constraints that were given in Python."""
    rows = []
    listed = set(map(lock_name, clearing.locked))
    for limit in clearing.policy_outcome.limits if clearing.policy_outcome else ():
        for later, each in enumerate(limit.groups):
            name, cost = ("", "") if later else (limit.name, _cost(limit))
            rows.append(_row(name, each.group or "", each, cost))
            listed.add(limit.name if each.group is None else f"{limit.name}: {each.group}")
    own = [each for each in clearing.constraints if each.name not in listed]
    return rows + [_row(each.name, "", each, "") for each in own]


def compared(clearing: Clearing, alternative: Alternative) -> str:
    """How an alternative's measures differ from the clearing's, in order of priority."""
    best = {MEASURES[clearing.settings.objective]: clearing.objective}
    best |= {stage.measure: stage.value for stage in clearing.stages}
    changes = [
        f"{measure} {'up' if value > before else 'down'} by {abs(value - before):,.6g}"
        for measure, value in alternative.values
        if not math.isclose(value, before := best.get(measure, value))
    ]
    return "; ".join(changes) or "equally good"


def _row(name: str, group: str, standing: Range, cost: str) -> LimitRow:
    allowed = allowed_range(standing.at_least, standing.at_most)
    return LimitRow(name, group, allowed, standing.value, standing.binding, cost)


def _cost(limit: LimitCost) -> str:
    if limit.transplants_lost is None:
        return "not worked out" if limit.binding else ""
    return f"{'' if limit.loss_proven else 'about '}{limit.transplants_lost:,}"
