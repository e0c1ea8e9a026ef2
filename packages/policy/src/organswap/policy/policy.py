"""A policy, and a policy as it applies to one pool."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from organswap import models
from organswap.files.errors import located, warn
from organswap.models import Constraint, Priority, Progress, Result
from organswap.models.engine.control import Control
from organswap.policy.clauses import TERMS, YARDSTICKS, Document
from organswap.policy.reading import choice_of, date_of, parse
from organswap.pool import Clearing, Explanation, InputError, Matching, Pool, Withdrawals
from organswap.pool.arguments import Id, expect

if TYPE_CHECKING:
    from organswap.models import Verdict
    from organswap.policy.applying import Findings

_DEFAULT_CAP = 3


@dataclass(frozen=True, repr=False)
class Policy:
    """Which arcs a programme allows, its priorities in order, and its limits.

    Change one with ``dataclasses.replace``. It can be pickled, and a clearing stores it whole.

    Attributes:
        text: The policy in TOML. With no text, it asks for nothing.
        name: What results and messages call it.
        as_of: The date that expressions take as today. By default it is the text's, or else the
            date of the pool's sheet, or else the day on which the policy is applied.
        compatible: The terms of compatible pairs, ``no-worse`` or ``better``. By default, the
            text's, if it has any.
        compatible_by: What those terms compare, ``graft`` or ``score``. By default, the text's, or
            else the graft in a pool made by the graft rule and the score in any other.

    Raises:
        InputError: If the text has a mistake, which is named with its line.
    """

    text: str = ""
    name: str = "policy"
    as_of: date | str | None = None
    compatible: str | None = None
    compatible_by: str | None = None

    def __post_init__(self) -> None:
        expect(self.text, str, "a policy's text", "read a file with read_policy")
        document = parse(self.text, expect(self.name, str, "a policy's name"))
        with located(None, "as_of"):
            object.__setattr__(self, "as_of", date_of(self.as_of) or document.as_of)
        for key, choices in (("compatible", TERMS), ("compatible_by", YARDSTICKS)):
            value = getattr(self, key) or getattr(document, key)
            with located(None, key):
                object.__setattr__(self, key, value and choice_of(value, choices))
        if self.compatible_by and not self.compatible:
            object.__setattr__(self, "compatible", TERMS[0])

    @property
    def caps(self) -> dict[str, int | None]:
        """Those of ``max_cycle`` and ``max_chain`` that the text states. ``None`` is no cap."""
        return dict(self._document.caps)

    @property
    def has_priorities(self) -> bool:
        """Whether the text lists any priority."""
        return bool(self._document.priorities)

    @property
    def sha256(self) -> str:
        """The hash of the text, whatever its line endings, by which a result names its policy."""
        return hashlib.sha256(self.text.replace("\r\n", "\n").encode()).hexdigest()

    @property
    def _document(self) -> Document:
        terms: dict[str, Any] = {"compatible": self.compatible, "compatible_by": self.compatible_by}
        return replace(parse(self.text, self.name), **terms)

    @classmethod
    def of(cls, clearing: Clearing) -> Policy | None:
        """The policy that a clearing was made under.

        Args:
            clearing: A new or a stored clearing.

        Returns:
            The policy, as of that clearing's date, or ``None`` if it had none.

        Raises:
            InputError: If the clearing's record of it is damaged.
        """
        noted = expect(clearing, Clearing, "clearing").details.get("policy")
        return None if noted is None else cls.from_dict(noted)

    @classmethod
    def from_dict(cls, noted: Mapping[str, Any]) -> Policy:
        """The policy that ``to_dict`` wrote.

        Args:
            noted: At least the key ``text``. Keys that are no attribute are passed over.

        Returns:
            The policy.

        Raises:
            InputError: If there is no text, or it has a mistake.
        """
        if not isinstance(noted, Mapping) or "text" not in noted:
            raise InputError("the record of the policy is damaged: it has no text")
        return cls(**{key: noted[key] for key in cls.__dataclass_fields__ if key in noted})

    def to_dict(self) -> dict[str, Any]:
        """The policy as plain values.

        Returns:
            Its attributes by name, with the date as text.
        """
        return vars(self) | {"as_of": self.as_of and str(self.as_of)}

    def apply(
        self,
        pool: Pool,
        *,
        without: Withdrawals | None = None,
        max_cycle: int | EllipsisType | None = ...,
        max_chain: int | EllipsisType | None = ...,
        time_limit: float | None = 60,
    ) -> AppliedPolicy:
        """Evaluate the policy's expressions on a pool.

        Args:
            pool: The pool, before any withdrawals.
            without: People and arcs to do without. The expressions need no value for them.
            max_cycle: The cap on cycles, or ``None`` for none. By default the text's, or else 3.
            max_chain: The cap on chains, likewise.
            time_limit: Seconds for finding what each centre can do alone, if a limit asks that.

        Returns:
            The allowed arcs, priorities and constraints, ready to clear, verify or explain.

        Raises:
            InputError: If an expression has a mistake, names a column that the pool lacks, has no
                value for someone, or runs away.
            OrganswapError: If the time runs out.
        """
        from organswap.policy.applying import findings_of

        expect(pool, Pool, "pool", "read a file with read_pool")
        without = expect(without or Withdrawals(), Withdrawals, "without").resolved(pool)
        max_cycle = self.caps.get("max_cycle", _DEFAULT_CAP) if max_cycle is ... else max_cycle
        max_chain = self.caps.get("max_chain", _DEFAULT_CAP) if max_chain is ... else max_chain
        as_of = date_of(self.as_of or pool.details.get("sheet", {}).get("as_of")) or date.today()
        caps = (max_cycle, max_chain)
        control = Control(time_limit)

        def best_weight(centre: Pool) -> float | None:
            best = models.clear(centre, *caps, objective="weight", time_limit=control.remaining)
            return best.objective if best.status == "optimal" else None

        found = findings_of(self._document, pool, without, as_of, caps, best_weight)
        constraints = tuple(each for limit in found.limits for each in limit.constraints.values())
        dated = replace(self, as_of=as_of)
        return AppliedPolicy(
            dated, found.pool, found.priorities, constraints, without, *caps, found.notices, found
        )

    def clear(
        self,
        pool: Pool,
        *,
        without: Withdrawals | None = None,
        max_cycle: int | EllipsisType | None = ...,
        max_chain: int | EllipsisType | None = ...,
        time_limit: float | None = 60,
        success_probability: float | None = None,
        seed: int = 1,
        threads: int = 2,
        costs: bool = True,
        certificate: str | PathLike[str] | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """The best matching of a pool under the policy: ``apply``, then ``AppliedPolicy.clear``.

        Args:
            pool: The pool, before any withdrawals.
            without: People and arcs to do without.
            max_cycle: The cap on cycles, or ``None`` for none. By default the text's, or else 3.
            max_chain: The cap on chains, likewise.
            time_limit: Seconds for all of it, or ``None`` for no limit.
            success_probability: One probability for all arcs, for the built-in expected priorities.
            seed: Chooses among equally good matchings.
            threads: The most cores to use.
            costs: Whether to work out what each priority and limit costs in transplants.
            certificate: A file to write the proof to.
            progress: Is told where the search stands.

        Returns:
            The clearing, with the policy under ``details["policy"]``.

        Raises:
            InputError: If the policy does not fit the pool.
            InfeasibleError: If no matching meets the limits. It names them.
        """
        control = Control(time_limit)
        applied = self.apply(
            pool, without=without, max_cycle=max_cycle, max_chain=max_chain, time_limit=time_limit
        )
        return applied.clear(
            time_limit=time_limit and max(control.remaining, 0.0),
            success_probability=success_probability,
            seed=seed,
            threads=threads,
            costs=costs,
            certificate=certificate,
            progress=progress,
        )

    def __repr__(self) -> str:
        document = self._document
        counts = len(document.allow), len(document.priorities), len(document.limits)
        return "Policy({!r}; rules: {}, priorities: {}, limits: {})".format(self.name, *counts)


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
        from organswap.policy.costs import leading, standings

        for notice in self.notices:
            warn(notice)
        control = Control(time_limit)

        def search(**options: Any) -> Result:
            return models.clear(
                self.pool,
                self.max_cycle,
                self.max_chain,
                objective=objective,
                method=method,
                seeding=seeding,
                success_probability=success_probability,
                seed=seed,
                threads=threads,
                without=self.without,
                **options,
            )

        result = search(
            **self._terms,
            time_limit=time_limit,
            costs=costs,
            certificate=certificate,
            start=start,
            progress=progress,
        )

        def clear_again(constraints: list[Constraint], seconds: float) -> Result:
            priorities = leading(self.priorities) or None
            again: dict[str, Any] = {
                "start": result.matching,
                "time_limit": seconds,
                "costs": False,
            }
            return search(priorities=priorities, constraints=constraints, **again)

        found = self._found
        record = self.policy.to_dict() | {
            "attributes": list(found.attributes),
            "notices": list(self.notices),
            "forbidden": found.refusals.to_list(),
            "limits": standings(
                found.limits, self.constraints, result, clear_again if costs else None, control
            ),
        }
        return replace(result, details={**result.details, "policy": record})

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
        self._found.refusals.require_unused(expect(clearing, Clearing, "clearing").matching)
        return models.verify(
            self.pool, clearing, transplants=transplants, certificate=certificate, **self._terms
        )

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
        found = models.explain(self.pool, candidate, clearing, time_limit=time_limit, **self._terms)
        return self._found.refusals.added_to([found])[0]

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
        found = models.explain_unmatched(self.pool, clearing, time_limit=time_limit, **self._terms)
        return self._found.refusals.added_to(found)

    @property
    def _terms(self) -> dict[str, Any]:
        return {"priorities": self.priorities or None, "constraints": self.constraints}
