"""How each of a policy's limits stands in a clearing, and what it costs in transplants."""

from __future__ import annotations

from dataclasses import replace

from organswap.models.answering.solving import solve
from organswap.models.engine.control import Control, Share
from organswap.models.posing.posed import Aim, Posed
from organswap.pool import Clearing, Search
from organswap.pool.answers import GroupStanding, LimitCost, Standing


def limit_costs(
    posed: Posed, clearing: Clearing, search: Search, control: Control
) -> list[LimitCost]:
    """Each limit's groups, and the transplants that the same question would gain without it.

    A limit can cost transplants though no group is at its bound, as when three theatres can hold
    only one swap. So every limit is lifted in turn, while time lasts.
    """
    standings = {each.name: each for each in clearing.constraints}
    limits = [
        limit
        for limit in (posed.findings.limits if posed.findings else ())
        if all(each.name in standings for each in limit.constraints.values())
    ]
    aims = _leading(posed.priorities)
    uncosted = replace(search, costs=False)
    costs = []
    for done, limit in enumerate(limits):
        groups = [_of_group(group, standings[row.name]) for group, row in limit.constraints.items()]
        lost = None if groups else 0
        proven = not groups
        if groups and search.costs and not control.stopped:
            lifted = set(limit.constraints.values())
            others = [each for each in posed.constraints if each not in lifted]
            share = Share(control, 1 / (len(limits) - done), label=None)
            freer = solve(posed, aims, others, uncosted, share, start=clearing.matching)
            lost = freer.transplants - clearing.transplants
            proven = freer.status == clearing.status == "optimal"
        binding = bool(lost) or any(group.binding for group in groups)
        costs.append(LimitCost(limit.name, binding, lost, proven, tuple(groups)))
    return costs


def _leading(priorities: list[Aim]) -> list[Aim]:
    """The priorities that decide the number of transplants: none after the one that counts them."""
    if "transplants" not in priorities:
        return priorities
    return priorities[: priorities.index("transplants") + 1]


def _of_group(group: str | None, standing: Standing) -> GroupStanding:
    parts = {name: value for name, value in vars(standing).items() if name != "name"}
    return GroupStanding(group=group, **parts)
