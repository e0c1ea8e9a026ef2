"""All that a clearing is asked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any

from organswap.pool.aims import OBJECTIVES, parse_priorities
from organswap.pool.arguments import expect, several, wrong_type
from organswap.pool.details import plain
from organswap.pool.matching import Exchange
from organswap.pool.measures import Constraint, Priority
from organswap.pool.stored_measures import NOT_STORED, term_to_dict
from organswap.pool.withdrawals import Withdrawals

if TYPE_CHECKING:
    from organswap.policy import Policy

DEFAULT_CAP = 3
"""The cap on cycles and on chains, where neither the question nor its policy states one."""


@dataclass(frozen=True, init=False)
class Question:
    """What makes a matching allowed, and what makes one better than another.

    Every result holds its question, by which it is later verified, explained and followed.
    Change one with ``dataclasses.replace``.

    Attributes:
        max_cycle: The most pairs in a cycle, or ``None`` for no cap. By default the policy's,
            or else 3.
        max_chain: The most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
            By default the policy's, or else 3.
        aims: What to seek, in order: names from ``organswap.models.PRIORITIES``, or a
            ``Priority`` of your own. Each breaks the ties of those before it, and ``transplants``
            comes last if it is not listed. One objective, such as ``weight``, stands alone.
            With none, the aims are the policy's priorities, or else ``transplants``.
        limits: Side constraints that the matching must keep, beside the policy's.
        policy: A ``Policy``, its file, or the name of a bundled one.
        without: People and arcs to leave out.
        locked: Exchanges that the matching must have.
        keep: An earlier run's exchanges. Of the best matchings, the answer has the most of these,
            and then the most of their transplants.
        success_probability: One chance of success for every arc, in place of the pool's own.
        ranked: Whether even a lone objective is followed by ``transplants``, and reported in
            stages as several aims are.

    Raises:
        InputError: If an aim is unknown or repeated, or an argument has the wrong type.
    """

    max_cycle: int | None
    max_chain: int | None
    aims: tuple[str | Priority, ...]
    limits: tuple[Constraint, ...]
    policy: Policy | None
    without: Withdrawals
    locked: tuple[Exchange, ...]
    keep: tuple[Exchange, ...]
    success_probability: float | None
    ranked: bool

    def __init__(
        self,
        max_cycle: int | EllipsisType | None = ...,
        max_chain: int | EllipsisType | None = ...,
        *,
        aims: str | Priority | Iterable[str | Priority] = (),
        limits: Constraint | Iterable[Constraint] = (),
        policy: Policy | str | PathLike[str] | None = None,
        without: Withdrawals | None = None,
        locked: Exchange | Iterable[Exchange] = (),
        keep: Exchange | Iterable[Exchange] = (),
        success_probability: float | None = None,
        ranked: bool = False,
    ) -> None:
        policy = as_policy(policy)
        caps = {} if policy is None else policy.caps
        parts = {
            "max_cycle": caps.get("max_cycle", DEFAULT_CAP) if max_cycle is ... else max_cycle,
            "max_chain": caps.get("max_chain", DEFAULT_CAP) if max_chain is ... else max_chain,
            "aims": _checked_aims(aims),
            "limits": tuple(
                expect(each, Constraint, "each constraint") for each in several(limits)
            ),
            "policy": policy,
            "without": expect(
                Withdrawals() if without is None else without, Withdrawals, "without"
            ),
            "locked": tuple(expect(each, Exchange, "each of locked") for each in several(locked)),
            "keep": tuple(expect(each, Exchange, "each of keep") for each in several(keep)),
            "success_probability": success_probability,
            "ranked": bool(ranked),
        }
        for name, value in parts.items():
            object.__setattr__(self, name, value)

    @property
    def objective(self) -> str | None:
        """The aim that stands alone, or ``None`` if the aims are solved in stages."""
        if self.ranked or self.follows_policy:
            return None
        first, *later = self.aims or ["transplants"]
        return first if isinstance(first, str) and first in OBJECTIVES and not later else None

    @property
    def follows_policy(self) -> bool:
        """Whether the aims are the policy's priorities."""
        return not self.aims and self.policy is not None and self.policy.has_priorities

    @property
    def lacks(self) -> tuple[str, ...]:
        """The names of a stored result's own aims and limits whose measures were not stored."""
        terms = [each for each in (*self.aims, *self.limits) if not isinstance(each, str)]
        return tuple(each.name for each in terms if each.measure is NOT_STORED)

    def to_dict(self) -> dict[str, Any]:
        """The question as plain values.

        Returns:
            Its attributes by name, and ``objective``. The policy has its hash, under ``sha256``.
        """
        policy = self.policy
        return {
            "max_cycle": self.max_cycle,
            "max_chain": self.max_chain,
            "aims": [each if isinstance(each, str) else term_to_dict(each) for each in self.aims],
            "objective": self.objective,
            "limits": [term_to_dict(each) for each in self.limits],
            "policy": None if policy is None else policy.to_dict() | {"sha256": policy.sha256},
            "without": self.without.to_dict(),
            "locked": plain(self.locked),
            "keep": plain(self.keep),
            "success_probability": self.success_probability,
            "ranked": self.ranked,
        }

    def __repr__(self) -> str:
        caps = [f"max_cycle={self.max_cycle}", f"max_chain={self.max_chain}"]
        shown = vars(self) | {
            "aims": [each if isinstance(each, str) else each.name for each in self.aims],
            "limits": [each.name for each in self.limits],
        }
        others = [f"{name}={value!r}" for name, value in list(shown.items())[2:] if value]
        return f"Question({', '.join(caps + others)})"


def as_policy(source: object) -> Policy | None:
    """A policy from its file, its name, its record in a result, or itself."""
    if source is None:
        return None
    # A question holds its policy, so this one step goes against the flow between the packages.
    from organswap.policy import Policy, read_policy

    if isinstance(source, str | PathLike):
        return read_policy(source)
    if isinstance(source, dict):
        return Policy.from_dict(source)
    return expect(source, Policy, "policy")


def _checked_aims(aims: Any) -> tuple[str | Priority, ...]:
    listed = aims.split(",") if isinstance(aims, str) else several(aims)
    for each in listed:
        if not isinstance(each, str | Priority):
            raise wrong_type("each priority", "a name or a Priority", each)
    if listed:
        parse_priorities(listed)
    return tuple(each.strip().lower() if isinstance(each, str) else each for each in listed)
