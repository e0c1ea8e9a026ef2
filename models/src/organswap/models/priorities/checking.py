"""Checks what a result says of its priorities against its matching, with no solver."""

from __future__ import annotations

from numbers import Real

from organswap.models.priorities.criteria import Criterion, criteria
from organswap.models.priorities.names import priorities_of
from organswap.models.priorities.scores import Network
from organswap.pool import Clearing, InputError, InvalidMatchingError, Pool


def check_stages(pool: Pool, clearing: Clearing) -> None:
    """Raise unless each stage has the matching's value, and a bound that fits its claims."""
    network, stages = Network(pool, clearing.settings), clearing.details.get("priorities")
    if not (isinstance(stages, list) and stages and all(map(_is_stage, stages))):
        raise InvalidMatchingError(
            "a result by priorities must list its stages, each with a priority, a value and a bound"
        )
    try:
        order = criteria(network, priorities_of(clearing))
    except InputError as error:
        raise InvalidMatchingError(f"the priorities are not valid: {error}") from None
    if [stage["priority"] for stage in stages] != [criterion.priority for criterion in order]:
        raise InvalidMatchingError("the result's stages are not those of its priorities")
    exchanges = network.exchanges(clearing.matching)
    for criterion, stage in zip(order, stages, strict=True):
        proven = clearing.status == "optimal" or bool(stage.get("proven"))
        value = network.total(criterion.score, exchanges)
        _check_stage(criterion, value, stage["value"], stage["bound"], proven)
    if order[0].priority == "transplants" and clearing.bound != stages[0]["bound"]:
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
    tolerance, actual = score.tolerance(value), f"{sign * value + 0:.15g}"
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
