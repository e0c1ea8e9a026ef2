"""The question that a result answers, worked out afresh from the pool and the result's settings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from organswap.models.proof.aims import Stage, built_in_stages, objective_stage, one_if_alike
from organswap.models.proof.checker.listed import Listed
from organswap.models.proof.checker.question import Question, Row, Sum
from organswap.models.proof.measures import Measures, negated
from organswap.models.proof.tolerance import Tolerance
from organswap.pool import InputError, Matching, Pool, Settings
from organswap.pool.aims import BuiltIn, parse_priorities
from organswap.pool.arguments import expect
from organswap.pool.measures import Constraint


class Limit(NamedTuple):
    """A side constraint, with its ends as the user gave them."""

    name: str
    row: Row
    tolerance: Tolerance


@dataclass(frozen=True, eq=False)
class Asked:
    """A pool with its caps and chances, the stages to maximise in order, and the limits.

    ``objective`` is what a result's own ``objective`` and ``bound`` count. With one aim it is the
    only stage. Under priorities it counts transplants.
    """

    graph: Question
    objective: Stage
    stages: Sequence[Stage]
    limits: Sequence[Limit]

    @cached_property
    def question(self) -> Question:
        """All of it, as the checker of certificates takes it."""
        objectives = [stage.sum for stage in self.stages]
        rows = [limit.row for limit in self.limits]
        return replace(self.graph, objectives=objectives, constraints=rows)


class Totals:
    """What one valid matching comes to, by any sum."""

    def __init__(self, graph: Question, matching: Matching) -> None:
        self._listed = Listed.of(graph, [each.arcs(graph.pool) for each in matching.exchanges])

    def of(self, counted: Sum) -> float:
        """The matching's total."""
        if counted.groups:
            return min(map(self.of, counted.groups))
        return math.fsum(self._listed.values(counted).sums)


def graph_of(pool: Pool, settings: Settings) -> Question:
    """A pool with its caps and its chances of success, and as yet no aims or limits."""
    candidates = len(pool.candidates)
    # No exchange has more transplants than there are candidates, and a chain needs an altruist.
    max_cycle = max(2, min(_cap("cycle", settings.max_cycle, 2), candidates))
    max_chain = min(_cap("chain", settings.max_chain, 0), candidates if len(pool.altruists) else 0)
    chance = settings.success_probability
    if chance is None:
        chances = one_if_alike(pool.arcs.success_probabilities)
    elif isinstance(chance, Real) and 0 <= float(chance) <= 1:
        chances = np.array([float(chance)])
    else:
        raise InputError(f"the success probability must be from 0 to 1, not {chance!r}")
    return Question(pool, int(max_cycle), int(max_chain), chances, (), ())


def stages_of(graph: Question, priorities: Any, measures: Measures) -> Iterator[Stage]:
    """The stages of some priorities, which end with transplants unless they list it."""
    for aim in parse_priorities(priorities):
        if isinstance(aim, BuiltIn):
            yield from built_in_stages(graph, aim)
            continue
        name = str(aim.name)
        what = f"the priority {name!r}"
        if not isinstance(aim.measure, Mapping):
            counted = _maximised(measures.sum_of(aim.measure, what), aim.minimise, what)
        elif aim.measure:
            sums = (measures.sum_of(each, what) for each in aim.measure.values())
            counted = Sum(groups=tuple(_maximised(of, aim.minimise, what) for of in sums))
        else:
            raise InputError(f"{what} has no group")
        yield Stage(graph, name, name, counted, sign=-1 if aim.minimise else 1)


def _maximised(of: Sum, minimise: bool, what: str) -> Sum:
    if minimise and of.named:
        raise InputError(f"{what} counts particular exchanges, so it cannot be minimised")
    return negated(of) if minimise else of


def limit_of(graph: Question, constraint: Constraint, measures: Measures) -> Limit:
    """A side constraint as a row. Its ends are not rounded, whatever its sum counts."""
    name = str(expect(constraint, Constraint, "each constraint").name)
    what = f"the constraint {name!r}"
    lower = _end(constraint.at_least, -math.inf, what)
    upper = _end(constraint.at_most, math.inf, what)
    counted = measures.sum_of(constraint.measure, what)
    if counted.named and upper < math.inf:
        raise InputError(f"{what} counts particular exchanges, so it can have no cap")
    return Limit(name, Row(counted, lower, upper), Tolerance(graph, counted))


def asked_of(
    given: Pool, graph: Question, objective: str, priorities: Any, constraints: Sequence[Constraint]
) -> Asked:
    """The question of these aims and limits, whose measures are about the pool ``given``.

    With ``priorities`` of ``None``, the objective is the only stage.
    """
    measures = Measures(graph, given)
    lone = objective_stage(graph, objective)
    stages = [lone] if priorities is None else list(stages_of(graph, priorities, measures))
    return Asked(graph, lone, stages, [limit_of(graph, each, measures) for each in constraints])


def _cap(kind: str, cap: object, least: int) -> float:
    if cap is None:
        return math.inf
    if not isinstance(cap, Integral) or cap < least:
        raise InputError(f"the {kind} cap must be a whole number of at least {least}, not {cap!r}")
    return int(cap)


def _end(end: object, absent: float, what: str) -> float:
    if end is None:
        return absent
    if not isinstance(end, Real) or math.isnan(end):
        raise InputError(f"the limits of {what} must be numbers")
    return float(end)
