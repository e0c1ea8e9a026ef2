"""The rules of an exchange's life, which the register and the simulator both follow.

An exchange is a list of steps, each a transplant. The donor of a step came with the candidate of
the step before: in a cycle the last step comes before the first, and a chain's first donor came
with nobody. The rules are functions of each step's outcome so far, and know nothing of pools or
of storage, so a simulation can call them thousands of times.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, TypeVar

Outcome = Literal["pending", "transplanted", "failed", "unavailable", "cancelled"]
"""What became of a step. It ``failed`` if its donor proved unable to give to its candidate, is
``unavailable`` if one of the two was missing, and is ``cancelled`` for any other cause, such as a
break at another step."""
State = Literal["proposed", "approved", "crossmatched", "scheduled", "done", "cancelled"]
"""How far an exchange has come."""

_Donor = TypeVar("_Donor")


def after_breaks(
    kind: str, outcomes: Sequence[Outcome], breaks: Mapping[int, Outcome], whole: bool = False
) -> list[Outcome]:
    """Each step's outcome once some steps, given by position, cannot go ahead.

    No donor is asked to give when their own candidate will get nothing. So a break cancels the
    steps after it, as far as the chain's end or a transplant that has taken place. The steps
    before it stand, unless the exchange must go ``whole`` or not at all, as a cycle must until
    its first transplant.
    """
    result = list(outcomes)
    if whole or (kind == "cycle" and "transplanted" not in outcomes):
        return [
            breaks.get(position, "cancelled") if outcome == "pending" else outcome
            for position, outcome in enumerate(outcomes)
        ]
    for position in sorted(breaks):
        if result[position] != "pending":
            continue
        result[position] = breaks[position]
        for later in pending_after(kind, result, position):
            result[later] = "cancelled"
    return result


def carried_out(
    kind: str, missing: Sequence[bool], fails: Sequence[bool], whole: bool = False
) -> list[Outcome]:
    """Each step's outcome when an exchange is tested and performed on one day.

    ``missing`` says for each step whether one of its people is missing, and ``fails`` whether its
    arc would fail its test. An exchange that goes whole is not tested if anyone is missing.
    """
    breaks: dict[int, Outcome] = {}
    if not (any(missing) and (whole or kind == "cycle")):
        breaks = {position: "failed" for position, fault in enumerate(fails) if fault}
    breaks.update((position, "unavailable") for position, gone in enumerate(missing) if gone)
    outcomes: list[Outcome] = ["pending"] * len(fails)
    if breaks:
        outcomes = after_breaks(kind, outcomes, breaks, whole)
    return ["transplanted" if outcome == "pending" else outcome for outcome in outcomes]


def bridging_steps(kind: str, outcomes: Sequence[Outcome]) -> list[int]:
    """The steps whose candidate has an organ, while none of that candidate's donors has given."""
    positions = []
    for position, outcome in enumerate(outcomes):
        later = _step_after(kind, len(outcomes), position)
        has_given = later is not None and outcomes[later] == "transplanted"
        if outcome == "transplanted" and not has_given:
            positions.append(position)
    return positions


def bridge_and_released(
    donors: Sequence[_Donor], bridges: bool
) -> tuple[list[_Donor], list[_Donor]]:
    """Divide the donors whom a transplanted candidate leaves in the programme.

    A pair gives one organ for the one that it got. So if it still ``bridges``, its first donor is
    a bridge donor, who can start a chain. The others are released.
    """
    kept = 1 if bridges else 0
    return list(donors[:kept]), list(donors[kept:])


def pending_after(kind: str, outcomes: Sequence[Outcome], position: int) -> list[int]:
    """The pending steps that hang on one step, each on the one before."""
    positions: list[int] = []
    later = _step_after(kind, len(outcomes), position)
    while later is not None and later != position and outcomes[later] == "pending":
        positions.append(later)
        later = _step_after(kind, len(outcomes), later)
    return positions


def steps_to_repair(outcomes: Sequence[Outcome]) -> list[int]:
    """The steps that were lost. Their people are cleared among themselves before any others."""
    return [
        position
        for position, outcome in enumerate(outcomes)
        if outcome not in ("pending", "transplanted")
    ]


def state_of(
    outcomes: Sequence[Outcome], approved: bool, tested: Sequence[bool], dated: Sequence[bool]
) -> State:
    """How far an exchange has come, which is as far as the least advanced of its pending steps.

    ``tested`` says for each step whether it has the crossmatch that it needs, and ``dated``
    whether its surgery has a date.
    """
    pending = [position for position, outcome in enumerate(outcomes) if outcome == "pending"]
    if not pending:
        return "done" if "transplanted" in outcomes else "cancelled"
    if not approved:
        return "proposed"
    if all(dated[position] for position in pending):
        return "scheduled"
    if all(tested[position] for position in pending):
        return "crossmatched"
    return "approved"


def _step_after(kind: str, steps: int, position: int) -> int | None:
    """The step in which a donor of this step's candidate gives, if there is one."""
    if kind == "cycle":
        return (position + 1) % steps
    return position + 1 if position + 1 < steps else None
