"""The released way to clear, verify and explain under a policy, on the one that replaces it.

A ``Question`` now holds its policy, and ``organswap.models`` applies it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from organswap.models import Result as Result
from organswap.models import clear as clear
from organswap.models.answering.answer import answer, check_answerable, put
from organswap.models.answering.solving import control_of
from organswap.models.engine.control import Control
from organswap.models.posing.posed import Posed
from organswap.policy.policy import Policy
from organswap.pool import (
    Clearing,
    Constraint,
    Explanation,
    Matching,
    Pool,
    Priority,
    Progress,
    Question,
    Search,
    Withdrawals,
)
from organswap.pool.aims import OBJECTIVES, aims_of
from organswap.pool.arguments import Id, expect, one_id

if TYPE_CHECKING:
    from organswap.models import Verdict
    from organswap.policy.applying import Findings


@dataclass(frozen=True, eq=False)
class AppliedPolicy:
    """A policy on one pool, in the terms of ``organswap.models``. ``Policy.apply`` makes one.

    Add priorities or constraints of your own with ``dataclasses.replace``.

    Attributes:
        policy: The policy, with the date that it was applied as of.
        pool: The same people in the same rows, less the forbidden arcs. The withdrawals are not
            yet made. Arrays in the priorities and constraints follow this pool.
        priorities: The priorities in order, each a built-in name or a ``Priority``.
        constraints: One for each limit, or for each group of it.
        without: The people and arcs to do without.
        max_cycle: The cap on cycles, or ``None``.
        max_chain: The cap on chains, or ``None``.
        notices: What a reader of the result must be told, such as whose values are not known.
    """

    policy: Policy
    pool: Pool
    priorities: tuple[str | Priority, ...] = field(repr=False)
    constraints: tuple[Constraint, ...] = field(repr=False)
    without: Withdrawals
    max_cycle: int | None
    max_chain: int | None
    notices: tuple[str, ...]
    _found: Findings = field(repr=False)

    @classmethod
    def of(cls, pool: Pool, clearing: Clearing) -> AppliedPolicy:
        """A clearing's own policy, caps and withdrawals, applied again to verify or explain it.

        Args:
            pool: The pool that was cleared, before its withdrawals or after them.
            clearing: Any clearing. If it had no policy, the policy here is the empty one.

        Returns:
            The policy as that clearing saw it.

        Raises:
            InputError: If the clearing's policy is damaged, or does not fit the pool.
        """
        return (Policy.of(clearing) or Policy()).apply(
            pool,
            without=clearing.without.within(expect(pool, Pool, "pool")),
            max_cycle=clearing.settings.max_cycle,
            max_chain=clearing.settings.max_chain,
            time_limit=None,
        )

    @property
    def allowed(self) -> NDArray[np.bool_]:
        """For each arc of the pool that was given to ``apply``, whether it is in ``pool``."""
        return np.equal(self._found.refusals.codes, 0)

    def why_forbidden(self, donor: Id, candidate: Id) -> str:
        """Why the policy forbids an arc.

        Args:
            donor: The donor's id.
            candidate: The candidate's id.

        Returns:
            A sentence with the rule and the two people's values. It is empty if the policy allows
            the arc, or the pool never had it.

        Raises:
            InputError: If the pool has no such person.
        """
        rows = self.pool.donor_row(donor), self.pool.candidate_row(candidate)
        return self._found.refusals.why(*rows)

    def clear(
        self,
        *,
        objective: str = "transplants",
        method: str = "branch-and-price",
        seeding: str | None = None,
        time_limit: float | None = 60,
        success_probability: float | None = None,
        seed: int = 1,
        threads: int = 2,
        costs: bool = True,
        certificate: str | PathLike[str] | None = None,
        start: Matching | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """The best matching under the policy. Each notice is also issued as a warning.

        Args:
            objective: What to maximise if there are no priorities, as in ``models.clear``.
            method: How to clear, likewise.
            seeding: The first columns of branch-and-price, likewise.
            time_limit: Seconds, or ``None`` for no limit. The limits' costs get what is left over.
            success_probability: One probability for all arcs, for the expected objectives.
            seed: Chooses among equally good matchings.
            threads: The most cores to use.
            costs: Whether to work out what each priority and limit costs in transplants.
            certificate: A file to write the proof to.
            start: A matching to start from.
            progress: Is told where the search stands.

        Returns:
            The clearing. ``details["policy"]`` has the policy, the attributes that it used, the
            forbidden arcs, the notices, and each limit with its cost.

        Raises:
            InputError: If an option is wrong, or a built-in priority needs what the pool lacks.
            InfeasibleError: If no matching meets the limits. It names them.
        """
        search = Search(time_limit, seed, threads, method, seeding or "none", costs, progress)
        posed = self._posed(objective, success_probability)
        check_answerable(posed.question, search, certificate)
        return answer(
            posed,
            search,
            control_of(search),
            start=start,
            certificate=certificate,
            policy_notices=bool(self.notices),
        )

    def verify(
        self,
        clearing: Clearing,
        *,
        certificate: str | PathLike[str] | None = None,
        transplants: int | None = None,
    ) -> Verdict:
        """Check a clearing against the pool and the policy, with no trust in its record of them.

        Args:
            clearing: A clearing made under this policy.
            certificate: The file of its proof, to confirm its bounds too.
            transplants: The count that a file states beside its matching.

        Returns:
            What the matching is worth, and whether it is proven the best.

        Raises:
            InvalidMatchingError: If it uses a forbidden arc, breaks a limit or claims too much.
        """
        from organswap.models.answering.verifying import check

        return check(self._answered_by(clearing), clearing, certificate, transplants)

    def explain(
        self, candidate: Id, clearing: Clearing, *, time_limit: float | None = 60
    ) -> Explanation:
        """Why a clearing leaves a candidate unmatched, or the exchange that matches them.

        Args:
            candidate: The candidate's id.
            clearing: A clearing made under this policy.
            time_limit: Seconds for finding what it would cost to match them.

        Returns:
            The explanation, which names any of their arcs that the policy forbids.

        Raises:
            InputError: If the pool has no such candidate.
        """
        from organswap.models.explaining.explanations import explain_one

        candidate = one_id(candidate, "candidate")
        return explain_one(self._answered_by(clearing), clearing, candidate, Control(time_limit))

    def explain_unmatched(
        self, clearing: Clearing, *, time_limit: float | None = 60
    ) -> list[Explanation]:
        """The reason for each candidate whom a clearing leaves unmatched.

        Args:
            clearing: A clearing made under this policy.
            time_limit: Seconds for finding what it would cost to match them.

        Returns:
            The explanations, in the pool's order.
        """
        from organswap.models.explaining.explanations import explain_all

        return explain_all(self._answered_by(clearing), clearing, Control(time_limit))

    def _posed(self, objective: str, success_probability: float | None) -> Posed:
        """The question that these priorities and constraints ask, whoever has changed them."""
        found = self._found
        aims = aims_of(objective, self.priorities or None)
        if self.priorities and tuple(self.priorities) == found.priorities:
            aims = []
        elif found.priorities and not aims:
            aims = [objective]
        of_policy = {each for limit in found.limits for each in limit.constraints.values()}
        question = Question(
            self.max_cycle,
            self.max_chain,
            aims=aims,
            ranked=bool(aims and self.priorities),
            limits=[each for each in self.constraints if each not in of_policy],
            policy=self.policy,
            without=self.without,
            success_probability=success_probability,
        )
        terms = tuple(self.priorities), tuple(self.constraints)
        return Posed(question, self.pool, self.pool, found, *terms)

    def _answered_by(self, clearing: Clearing) -> Posed:
        """The same, with a clearing's own caps, objective and withdrawals."""
        settings = expect(clearing, Clearing, "clearing").settings
        objective = "transplants" if self.priorities else settings.objective
        caps = {"max_cycle": settings.max_cycle, "max_chain": settings.max_chain}
        as_cleared = replace(self, without=clearing.without, **caps)  # type: ignore[arg-type]
        if settings.objective not in OBJECTIVES or (clearing.stages and not self.priorities):
            posed = as_cleared._posed("transplants", settings.success_probability)
            aims = clearing.question.aims
            posed = replace(posed, question=replace(posed.question, aims=aims), stated_aims=aims)
        else:
            posed = as_cleared._posed(objective, settings.success_probability)
        return replace(posed, given=self._found.refusals.pool)


def applied(
    policy: Policy,
    pool: Pool,
    without: Withdrawals | None,
    max_cycle: int | EllipsisType | None,
    max_chain: int | EllipsisType | None,
    time_limit: float | None,
) -> AppliedPolicy:
    """What ``Policy.apply`` gives."""
    expect(pool, Pool, "pool", "read a file with read_pool")
    question = Question(max_cycle, max_chain, policy=policy, without=without)
    question = replace(question, without=question.without.resolved(pool))
    posed = put(pool, question, Control(time_limit))
    assert posed.findings is not None
    assert posed.question.policy is not None
    return AppliedPolicy(
        posed.question.policy,
        posed.pool,
        posed.stated_aims,
        posed.limits,
        question.without,
        question.max_cycle,
        question.max_chain,
        tuple(map(str, posed.findings.notices)),
        posed.findings,
    )
