"""The parts of a match run in words, which the terminal and the reports share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from organswap.pool.clearing import Clearing
from organswap.pool.pool import Pool
from organswap.pool.wording import MEASURES
from organswap.rules import matching_notices, notices
from organswap.rules.compatible import worse_off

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


def scope(clearing: Clearing) -> str:
    """Which matchings a proof speaks of."""
    details = clearing.details
    bounds = ["the caps", *["the policy"] * ("policy" in details)]
    if "model" in details:
        added = ", ".join(details["model"]["constraints"])
        bounds = [f"the model {details['model']['name']}" + (added and f", with its {added},")]
    elif details.get("locked"):
        bounds.append("the locks")
    elif details.get("constraints") and "policy" not in details:
        bounds.append("the constraints")
    return "within " + " and ".join(filter(None, [", ".join(bounds[:-1]), bounds[-1]]))


def shortfall(clearing: Clearing) -> str:
    """Why a clearing is not proven optimal, and how much better a matching might be."""
    details, model = clearing.details, clearing.details.get("model", {})
    if not model.get("whole", True):
        return "the model holds only some of the pool's exchanges."
    stop = _STOPS.get(clearing.status, _STOPS["unproven"])
    if open_stages := [s["measure"] for s in details.get("priorities", ()) if not s["proven"]]:
        return f"the search {stop}. A better matching may exist for: {', '.join(open_stages)}."
    side = "least" if model.get("minimise") else "most"
    return f"the search {stop}. The best possible is at {side} {clearing.bound:,.10g}."


def result_notices(pool: Pool, clearing: Clearing, *, of_pool: bool = True) -> list[str]:
    """All that a reader must be told: of the run, of its transplants, and of its pool."""
    details = clearing.details
    of_run = [*details.get("notices", ()), *details.get("policy", {}).get("notices", ())]
    of_run += transplant_notices(pool, clearing)
    return list(dict.fromkeys(of_run + (notices(pool) if of_pool else [])))


def transplant_notices(pool: Pool, clearing: Clearing) -> list[str]:
    """What must be said of the matching itself, such as a graft of doubtful size."""
    pool = clearing.pool_left(pool)
    return [*matching_notices(pool, clearing.matching), *worse_off(pool, clearing.matching)]


def limit_rows(clearing: Clearing) -> list[LimitRow]:
    """The policy's limits, or else the side constraints that were given in Python."""
    details = clearing.details
    if "policy" not in details:
        own = () if details.get("locked") else details.get("constraints", ())
        return [_row(each["name"], each, "") for each in own]
    return [
        _row("" if later else limit["name"], group, "" if later else _cost(limit))
        for limit in details["policy"]["limits"]
        for later, group in enumerate(limit["groups"])
    ]


def compared(clearing: Clearing, alternative: Mapping[str, Any]) -> str:
    """How an alternative's measures differ from the clearing's, in order of priority."""
    stages = clearing.details.get("priorities", ())
    best = {MEASURES[clearing.settings.objective]: clearing.objective}
    best |= {stage["measure"]: stage["value"] for stage in stages}
    changes = [
        f"{measure} {'up' if value > before else 'down'} by {abs(value - before):,.6g}"
        for measure, value in alternative["values"]
        if not math.isclose(value, before := best.get(measure, value))
    ]
    return "; ".join(changes) or "equally good"


def _row(name: str, constraint: Mapping[str, Any], cost: str) -> LimitRow:
    low, high = constraint["at_least"], constraint["at_most"]
    ends = (("at least", low), ("at most", high))
    allowed = " and ".join(f"{words} {end:,.10g}" for words, end in ends if end is not None)
    group = constraint.get("group") or ""
    return LimitRow(name, group, allowed, constraint["value"], constraint["binding"], cost)


def _cost(limit: Mapping[str, Any]) -> str:
    if limit["transplants_lost"] is None:
        return "not worked out" if limit["binding"] else ""
    return f"{'' if limit['loss_proven'] else 'about '}{limit['transplants_lost']:,}"
