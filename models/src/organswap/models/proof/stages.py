"""Checks what a result says of its priorities against its matching, with no solver."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real

from organswap.models.stating.criteria import Criterion
from organswap.pool import Clearing, InvalidMatchingError


def check_form(clearing: Clearing) -> None:
    """Raise unless a result lists its stages."""
    stages = clearing.details.get("priorities")
    if not (isinstance(stages, list) and stages and all(map(_is_stage, stages))):
        raise InvalidMatchingError(
            "a result by priorities must list its stages, each with a priority, a value and a bound"
        )


def check_stages(order: Sequence[Criterion], clearing: Clearing) -> None:
    """Raise unless each stage has the matching's value, and a bound that fits its claims."""
    stages = clearing.details["priorities"]
    if [stage["priority"] for stage in stages] != [criterion.priority for criterion in order]:
        raise InvalidMatchingError("the result's stages are not those of its priorities")
    exchanges = order[0].score.network.exchanges_of(clearing.matching)
    for criterion, stage in zip(order, stages, strict=True):
        proven = clearing.status == "optimal" or bool(stage.get("proven"))
        value = criterion.score.total(exchanges)
        _check_stage(criterion, value, stage["value"], stage["bound"], proven)
    if order[0].counts_transplants and clearing.bound != stages[0]["bound"]:
        raise InvalidMatchingError("the result states two different bounds on its transplants")


def _is_stage(stage: object) -> bool:
    return (
        isinstance(stage, dict)
        and isinstance(stage.get("priority"), str)
        and all(isinstance(stage.get(key), Real) for key in ("value", "bound"))
    )


def _check_stage(
    criterion: Criterion, value: float, stated: float, bound: float, proven: bool
) -> None:
    score, sign, measure = criterion.score, criterion.sign, criterion.measure
    tolerance, actual = score.precision.tolerance(value), f"{sign * value + 0:.15g}"
    if not value - tolerance <= sign * stated <= value + tolerance:
        raise InvalidMatchingError(
            f"the result states {stated} for {measure}, and its matching has {actual}"
        )
    if not sign * bound >= value - tolerance:
        raise InvalidMatchingError(
            f"the matching has {actual} for {measure}, which beats the stated bound {bound}"
        )
    if proven and sign * bound > value + tolerance:
        raise InvalidMatchingError(
            f"the stage for {measure} is said to be proven, but its bound is {bound} "
            f"and the matching has {actual}"
        )
