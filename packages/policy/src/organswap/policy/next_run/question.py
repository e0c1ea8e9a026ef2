"""All that a match run is asked, and the same put to one pool."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from organswap import models
from organswap.models import Constraint, Priority
from organswap.pool import Clearing, Exchange, InvalidMatchingError, Matching, Pool, Withdrawals
from organswap.pool.answers import ENTRIES
from organswap.pool.arguments import expect
from organswap.pool.clearing import recorded_exchanges
from organswap.pool.details import check_details
from organswap.pool.keeping import KEEPING, keeping, locks

if TYPE_CHECKING:
    from organswap.policy import AppliedPolicy, Policy

DEFAULT_METHOD = "branch-and-price"


@dataclass(frozen=True)
class Question:
    """Settings, withdrawals and locks. ``earlier`` has the exchanges to keep where ties allow."""

    max_cycle: int | None = 3
    max_chain: int | None = 3
    objective: str = "transplants"
    priorities: tuple[str, ...] = ()
    method: str = DEFAULT_METHOD
    success_probability: float | None = None
    policy: Policy | None = None
    without: Withdrawals = field(default_factory=Withdrawals)
    locked: tuple[Exchange, ...] = ()
    earlier: tuple[Exchange, ...] = ()

    @classmethod
    def of(cls, clearing: Clearing) -> Question:
        """The question that a clearing answers."""
        settings, details = expect(clearing, Clearing, "clearing").settings, clearing.details
        check_details(details, ENTRIES)
        policy = None
        if "policy" in details:
            from organswap.policy import Policy

            policy = Policy.of(clearing)
        stages = () if policy and policy.has_priorities else details.get("priorities", ())
        return cls(
            settings.max_cycle,
            settings.max_chain,
            settings.objective,
            tuple(dict.fromkeys(s["priority"] for s in stages if s["priority"] not in KEEPING)),
            DEFAULT_METHOD if settings.method == "priorities" else settings.method,
            settings.success_probability,
            policy,
            clearing.without,
            recorded_exchanges(details.get("locked", ())),
            recorded_exchanges(details.get("after", {}).get("exchanges", ())),
        )

    def put_to(self, pool: Pool) -> Posed:
        """Evaluate the policy, if there is one, on a pool before or after its withdrawals."""
        without = self.without.within(pool)
        if self.policy is None:
            return Posed(self, pool, without, None)
        applied = self.policy.apply(
            pool, without=without, max_cycle=self.max_cycle, max_chain=self.max_chain
        )
        return Posed(self, applied.pool, without, applied)


@dataclass(frozen=True)
class Posed:
    """A question as the clearer takes it. ``pool`` lacks the arcs that the policy forbids."""

    question: Question
    pool: Pool
    without: Withdrawals
    applied: AppliedPolicy | None

    @cached_property
    def pool_left(self) -> Pool:
        """The people and arcs that a matching may use."""
        return self.without.apply(self.pool)

    def allows(self, exchange: Exchange) -> bool:
        """Whether an exchange has all its people and arcs, and is within the caps."""
        try:
            question = self.question
            Matching((exchange,)).check(self.pool_left, question.max_cycle, question.max_chain)
        except InvalidMatchingError:
            return False
        return True

    @cached_property
    def keepable(self) -> list[Exchange]:
        """The earlier exchanges that could still go ahead."""
        return [exchange for exchange in self.question.earlier if self.allows(exchange)]

    @cached_property
    def keeping(self) -> list[Priority]:
        """The priorities that break ties in favour of the earlier run."""
        earlier = self.question.earlier
        return keeping(self.pool_left, earlier, self.keepable) if earlier else []

    @property
    def priorities(self) -> list[str | Priority]:
        """All the priorities in order. There are none where the run has one objective."""
        own = self.applied.priorities if self.applied else ()
        order: list[str | Priority] = list(own or self.question.priorities)
        if order and self.keeping and "transplants" not in order:
            order.append("transplants")
        return [*order, *self.keeping] if order else []

    @property
    def limits(self) -> Sequence[Constraint]:
        """The policy's side constraints."""
        return self.applied.constraints if self.applied else ()

    @property
    def constraints(self) -> list[Constraint]:
        """The policy's side constraints, and the locks."""
        return [*self.limits, *locks(self.question.locked)]

    def clear(
        self,
        priorities: Sequence[str | Priority],
        further: Sequence[Constraint] = (),
        *,
        again: bool = False,
        **search: Any,
    ) -> Clearing:
        """Clear by some priorities, or with none by the objective. ``again`` repeats no notice."""
        question, constraints = self.question, (*self.constraints, *further)
        search["success_probability"] = question.success_probability
        if not priorities:
            search |= {"objective": question.objective}
            search.setdefault("method", question.method)
        if self.applied is not None:
            applied = replace(self.applied, priorities=tuple(priorities), constraints=constraints)
            return (replace(applied, notices=()) if again else applied).clear(**search)
        return models.clear(
            self.pool,
            question.max_cycle,
            question.max_chain,
            priorities=priorities or None,
            constraints=constraints,
            without=self.without,
            **search,
        )
