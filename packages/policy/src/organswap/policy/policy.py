"""A policy: its text, and the date and the terms that it is applied with."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any

from organswap.files.errors import located
from organswap.policy.clauses import TERMS, YARDSTICKS, Document
from organswap.policy.reading import choice_of, date_of, parse
from organswap.pool import Clearing, InputError, Pool, Progress, Question, Search, Withdrawals
from organswap.pool.arguments import expect

if TYPE_CHECKING:
    from organswap.policy.alone import BestWeight
    from organswap.policy.applying import Findings
    from organswap.policy.released import AppliedPolicy, Result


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
        compatible_by: What those terms compare, ``graft``, ``graft-and-size`` or ``score``. By
            default, the text's, or else the graft in a pool made by the graft rule and the score
            in any other.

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
        return expect(clearing, Clearing, "clearing").question.policy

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
        from organswap.policy.released import applied

        return applied(self, pool, without, max_cycle, max_chain, time_limit)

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
        """The same as ``organswap.models.clear`` with a ``Question`` that has this policy.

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
        from organswap.policy.released import clear

        question = Question(
            max_cycle,
            max_chain,
            policy=self,
            without=without,
            success_probability=success_probability,
        )
        search = Search(time_limit, seed, threads, costs=costs, progress=progress)
        return clear(pool, question=question, search=search, certificate=certificate)

    def __repr__(self) -> str:
        document = self._document
        counts = len(document.allow), len(document.priorities), len(document.limits)
        return "Policy({!r}; rules: {}, priorities: {}, limits: {})".format(self.name, *counts)


def evaluated(
    policy: Policy,
    pool: Pool,
    without: Withdrawals,
    caps: tuple[int | None, int | None],
    best_weight: BestWeight,
) -> tuple[Policy, Findings]:
    """The policy with the date that it takes as today, and what it makes of a pool."""
    from organswap.policy.applying import findings_of

    sheet = pool.origin.sheet
    as_of = date_of(policy.as_of or (sheet and sheet.as_of)) or date.today()
    found = findings_of(policy._document, pool, without, as_of, caps, best_weight)
    return replace(policy, as_of=as_of), found
