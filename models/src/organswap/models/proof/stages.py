"""Checks the values that a result states for its stages and its limits against its matching."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple

from organswap.models.proof.aims import Stage
from organswap.models.proof.asked import Limit, Totals
from organswap.pool import Clearing, InputError, InvalidMatchingError


class StatedStage(NamedTuple):
    """What a result says of one stage, in the direction of its measure."""

    priority: str
    value: float
    bound: float
    proven: bool
    is_own: bool


def stated_stages(clearing: Clearing) -> list[StatedStage]:
    """The stages of a result by priorities. A file may hold anything, so their form is checked."""
    rows = clearing.details.get("priorities")
    if not rows or not _are_records(rows, "priority", ("value", "bound")):
        raise InvalidMatchingError(
            "a result by priorities must list its stages, each with a priority, a value and a bound"
        )
    return [
        StatedStage(
            priority=row["priority"],
            value=row["value"],
            bound=row["bound"],
            proven=clearing.status == "optimal" or bool(row.get("proven")),
            is_own=bool(row.get("own")),
        )
        for row in rows
    ]


def stated_limits(clearing: Clearing) -> dict[str, float]:
    """The value that a result states for each of its constraints."""
    rows = clearing.details.get("constraints") or ()
    if not _are_records(rows, "name", ("value",)):
        raise InvalidMatchingError("a result must list each constraint with a name and a value")
    return {row["name"]: row["value"] for row in rows}


def check_stages(stages: Sequence[Stage], stated: Sequence[StatedStage], totals: Totals) -> None:
    """Raise unless each stage has the matching's value, and a bound that fits its claims."""
    if [each.priority for each in stated] != [each.priority for each in stages]:
        raise InvalidMatchingError("the result's stages are not those of its priorities")
    for stage, said in zip(stages, stated, strict=True):
        value = totals.of(stage.sum)
        gap = stage.tolerance.gap(value)
        actual = f"{stage.sign * value + 0:.15g}"  # adding 0 turns -0 into 0
        if not abs(stage.sign * said.value - value) <= gap:
            raise InvalidMatchingError(
                f"the result states {said.value} for {stage.measure}, and its matching has {actual}"
            )
        if not stage.sign * said.bound >= value - gap:
            raise InvalidMatchingError(
                f"the matching has {actual} for {stage.measure}, "
                f"which beats the stated bound {said.bound}"
            )
        if said.proven and not stage.tolerance.meets(stage.sign * said.bound, value):
            raise InvalidMatchingError(
                f"the stage for {stage.measure} is said to be proven, but its bound is "
                f"{said.bound} and the matching has {actual}"
            )


def check_limits(limits: Sequence[Limit], stated: Mapping[str, float], totals: Totals) -> None:
    """Raise unless the matching keeps each limit, and has the value that is stated for it."""
    if limits and (missing := stated.keys() - {limit.name for limit in limits}):
        raise InputError(
            f"the result was cleared under the constraint {min(missing)!r}, which was not given"
        )
    for name, row, tolerance in limits:
        value = totals.of(row.sum)
        if not tolerance.keeps(value, row.lower, row.upper):
            raise InvalidMatchingError(
                f"the matching has {value:,.15g} for the constraint {name!r}, which breaks it"
            )
        if not abs(stated.get(name, value) - value) <= tolerance.gap(value):
            raise InvalidMatchingError(
                f"the result states {stated[name]} for the constraint {name!r}, "
                f"and its matching has {value:,.15g}"
            )


def _are_records(rows: object, name: str, numbers: Sequence[str]) -> bool:
    """Whether each row has text under one key, and a number under each of some others."""
    return isinstance(rows, list | tuple) and all(
        isinstance(row, dict)
        and isinstance(row.get(name), str)
        and all(isinstance(row.get(key), Real) for key in numbers)
        for row in rows
    )
