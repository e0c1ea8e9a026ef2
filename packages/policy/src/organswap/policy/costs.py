"""How each limit stands in a clearing, and what it costs in transplants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from organswap.models import Constraint, Priority
from organswap.models.engine.control import Control
from organswap.policy.limits import Rows
from organswap.pool import Clearing

_STANDING = ("value", "at_least", "at_most", "binding")


def leading(priorities: Sequence[str | Priority]) -> list[str | Priority]:
    """The priorities that decide the number of transplants: none after the one that counts them."""
    names = [each if isinstance(each, str) else None for each in priorities]
    return list(
        priorities[: names.index("transplants") + 1] if "transplants" in names else priorities
    )


def standings(
    limits: Sequence[Rows],
    constraints: Sequence[Constraint],
    clearing: Clearing,
    clear_again: Callable[[list[Constraint], float], Clearing] | None,
    control: Control,
) -> list[dict[str, Any]]:
    """Each limit's groups, and the transplants that the same clearing would gain without it.

    A limit can cost transplants though no group is at its bound, as when three theatres can hold
    only one swap. So every limit is lifted in turn, while time lasts.
    """
    found = {each["name"]: each for each in clearing.details.get("constraints", ())}
    limits = [limit for limit in limits if all(c.name in found for c in limit.constraints.values())]
    listed = []
    for done, limit in enumerate(limits):
        groups = [
            {"group": group} | {key: found[constraint.name][key] for key in _STANDING}
            for group, constraint in limit.constraints.items()
        ]
        lost, proven = (None, False) if groups else (0, True)
        if groups and clear_again and not control.stopped and clearing.status != "interrupted":
            own = set(limit.constraints.values())
            others = [each for each in constraints if each not in own]
            freer = clear_again(others, control.remaining / (len(limits) - done))
            lost = freer.transplants - clearing.transplants
            proven = freer.status == clearing.status == "optimal"
            if freer.status == "interrupted":
                clear_again = None
        listed.append(
            {
                "name": limit.name,
                "binding": bool(lost) or any(group["binding"] for group in groups),
                "transplants_lost": lost,
                "loss_proven": proven,
                "groups": groups,
            }
        )
    return listed
