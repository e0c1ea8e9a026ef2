"""The one reading of a question, which clearing, verifying and explaining all start from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from organswap.pool import (
    Clearing,
    Constraint,
    Exchange,
    InvalidMatchingError,
    Matching,
    Measure,
    Pool,
    Priority,
    Question,
    Withdrawals,
)
from organswap.pool.keeping import keeping, locks
from organswap.pool.stored_measures import NOT_STORED, moved

if TYPE_CHECKING:
    from organswap.policy.alone import BestWeight
    from organswap.policy.applying import Findings

Aim = str | Priority
ABO_INCOMPATIBLE = "ABO-incompatible transplants"
"""The name of the aim that breaks ties against them."""


@dataclass(frozen=True, eq=False)
class Posed:
    """A question as it applies to one pool.

    Attributes:
        question: The question, with the date on which its policy was applied.
        given: The pool as it was given, whose rows the question's own measures follow.
        pool: The same people, less the arcs that the policy forbids. Withdrawals are not yet made.
        findings: What the policy made of the pool, if there is one.
        stated_aims: The question's aims, or else the policy's priorities, put to ``pool``.
        limits: The policy's limits and the question's own, likewise.
        avoids_abo: Whether ties go against ABO-incompatible transplants, as they did not in the
            results of earlier releases.
    """

    question: Question
    given: Pool
    pool: Pool
    findings: Findings | None
    stated_aims: tuple[Aim, ...]
    limits: tuple[Constraint, ...]
    avoids_abo: bool = True

    @cached_property
    def without(self) -> Withdrawals:
        """The withdrawals that ``pool`` has still to make."""
        return self.question.without.within(self.pool)

    @cached_property
    def pool_left(self) -> Pool:
        """The people and arcs that a matching may use."""
        return self.without.apply(self.pool)

    def allows(self, exchange: Exchange) -> bool:
        """Whether an exchange has all its people and arcs, and is within the caps."""
        question = self.question
        try:
            Matching((exchange,)).check(self.pool_left, question.max_cycle, question.max_chain)
        except InvalidMatchingError:
            return False
        return True

    @cached_property
    def keepable(self) -> list[Exchange]:
        """The earlier exchanges that could still go ahead."""
        return [exchange for exchange in self.question.keep if self.allows(exchange)]

    @cached_property
    def tie_breaks(self) -> list[Priority]:
        """The last aims: fewest ABO-incompatible transplants, then most of the earlier run."""
        return [*self.against_abo, *self._keeping]

    @cached_property
    def _keeping(self) -> list[Priority]:
        earlier = self.question.keep
        return keeping(self.pool_left, earlier, self.keepable) if earlier else []

    @cached_property
    def against_abo(self) -> list[Priority]:
        """The aim of the fewest ABO-incompatible transplants, if the pool has any such arc."""
        is_stated = any(getattr(aim, "name", aim) == ABO_INCOMPATIBLE for aim in self.stated_aims)
        if is_stated or not self.avoids_abo or "blood_type" not in self.pool.candidates:
            return []
        from organswap.rules.abo import incompatible_arcs

        arcs = incompatible_arcs(self.pool)
        measure = Measure(arcs=np.ones(len(arcs)), arc_positions=arcs)
        return [Priority(ABO_INCOMPATIBLE, measure, minimise=True)] if len(arcs) else []

    def as_answered(self, clearing: Clearing) -> Posed:
        """The question as the release that made a result read it."""
        return self if clearing.version is not None else replace(self, avoids_abo=False)

    @property
    def priorities(self) -> list[Aim]:
        """The aims of a result's stages. There are none where one objective stands alone."""
        if self.question.objective is not None:
            return []
        order = list(self.stated_aims) or ["transplants"]
        if not self._keeping:
            return order
        if "transplants" not in order:
            order.append("transplants")  # or keeping an exchange could cost a transplant
        return [*order, *self.tie_breaks]

    @property
    def every_aim(self) -> list[Aim]:
        """The objective or the priorities, and then any tie-breaks that are not among those."""
        order = self.priorities
        if not order:
            return [str(self.question.objective), *self.tie_breaks]
        if self._keeping:
            return order
        if "transplants" not in order:
            order.append("transplants")
        return [*order, *self.tie_breaks]

    @property
    def breaks_ties_later(self) -> bool:
        """Whether there are tie-breaks that a result does not list among its stages."""
        return bool(self.tie_breaks) and not (self.priorities and self._keeping)

    @property
    def constraints(self) -> list[Constraint]:
        """All the side constraints: the limits, then the locks."""
        known = {limit.name for limit in self.limits}
        return [*self.limits, *(c for c in locks(self.question.locked) if c.name not in known)]

    def check_policy(self, matching: Matching) -> None:
        """Refuse a matching that has a forbidden arc, or whose sums are not as the policy wrote."""
        if self.findings is not None:
            self.findings.refusals.require_unused(matching)
            self.findings.check_as_written(matching)


def pose(pool: Pool, question: Question, best_weight: BestWeight) -> Posed:
    """Put a question to a pool, before or after its withdrawals.

    ``best_weight`` finds what a centre can do alone, for a policy whose limit asks that.
    Aims and limits that were stored by name alone are left out: see ``Question.lacks``.
    """
    findings = None
    allowed = pool
    aims: Sequence[Aim] = ()
    limits: list[Constraint] = []
    if question.policy is not None:
        from organswap.policy.policy import evaluated

        caps = (question.max_cycle, question.max_chain)
        without = question.without.within(pool)
        dated, findings = evaluated(question.policy, pool, without, caps, best_weight)
        question = replace(question, policy=dated)
        allowed = findings.pool
        aims = findings.priorities
        limits = [each for limit in findings.limits for each in limit.constraints.values()]
    if question.aims:
        aims = [
            each if isinstance(each, str) else moved(each, pool, allowed) for each in question.aims
        ]
    own = [each for each in question.limits if each.measure is not NOT_STORED]
    limits += [moved(each, pool, allowed) for each in own]
    return Posed(question, pool, allowed, findings, tuple(aims), tuple(limits))
