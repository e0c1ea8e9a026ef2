"""A question as the solver takes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from organswap.models.stating.criteria import Criterion
from organswap.models.stating.limits import Limit
from organswap.models.stating.problem import Problem


@dataclass(frozen=True, eq=False)
class Statement:
    """The pool after withdrawals, the stages to maximise in order, and the side constraints."""

    problem: Problem
    order: Sequence[Criterion]
    limits: Sequence[Limit] = ()
