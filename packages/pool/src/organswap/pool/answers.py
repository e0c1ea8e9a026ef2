"""The typed records of what a clearing found, beside its matching."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from organswap.pool.matching import Exchange
from organswap.pool.notices import Notice, Noticed
from organswap.pool.ties import Lottery, Ties
from organswap.pool.withdrawals import Withdrawals

Status = Literal["optimal", "time_limit", "interrupted", "unproven"]
Number = int | float


@dataclass(frozen=True, kw_only=True)
class Stage:
    """What one aim reached, among the matchings that are best by the aims before it.

    Attributes:
        priority: The aim's name. Some built-in aims have several stages.
        measure: What the stage counts, in words.
        value: That count, for the matching.
        proven: Whether no matching is better at this stage.
        transplants_lost: How many transplants the stage costs.
        loss_proven: Whether that cost is exact.
        bound: A value that no matching beats at this stage.
        own: Whether the aim is a ``Priority``, and not a built-in one.
    """

    priority: str
    measure: str = ""
    value: Number
    proven: bool
    transplants_lost: int = 0
    loss_proven: bool = False
    bound: Number | None = None
    own: bool = False


@dataclass(frozen=True, kw_only=True)
class Range:
    """A sum over the matching, beside the limits on it.

    Attributes:
        value: The sum.
        at_least: Its floor, if it has one.
        at_most: Its cap, if it has one.
        binding: Whether one more term of the sum, or one fewer, could break a limit.
    """

    value: Number
    at_least: Number | None
    at_most: Number | None
    binding: bool


@dataclass(frozen=True, kw_only=True)
class Standing(Range):
    """How the matching stands against the side constraint that has this ``name``."""

    name: str


@dataclass(frozen=True, kw_only=True)
class GroupStanding(Range):
    """How one ``group`` stands against a policy's limit. A limit with no groups has ``None``."""

    group: str | None


@dataclass(frozen=True)
class LimitCost:
    """One of a policy's limits, and what it costs.

    Attributes:
        name: The limit's name.
        binding: Whether it costs transplants, or some group is at its limit.
        transplants_lost: How many more there would be without it; ``None`` if not worked out.
        loss_proven: Whether that number is exact.
        groups: How each of its groups stands.
    """

    name: str
    binding: bool
    transplants_lost: int | None
    loss_proven: bool
    groups: tuple[GroupStanding, ...]


@dataclass(frozen=True)
class Forbidden:
    """The arcs that one rule of a policy forbids.

    Attributes:
        rule: The rule's name.
        expression: What it requires.
        count: How many arcs it forbids.
        arcs: The first thousand of them, each as ``(donor, candidate)``.
    """

    rule: str
    expression: str
    count: int
    arcs: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class PolicyOutcome(Noticed):
    """What a policy made of a pool.

    Attributes:
        name: The policy's name.
        text: Its text.
        attributes: The columns that its expressions used.
        forbidden: The arcs that each of its rules forbids.
        limits: Each of its limits, with its cost.
    """

    name: str
    text: str
    attributes: tuple[str, ...]
    forbidden: tuple[Forbidden, ...]
    limits: tuple[LimitCost, ...]


@dataclass(frozen=True)
class PolicyArc:
    """An arc as a policy left it. ``smallest_graft`` is the first kind of graft that it allows."""

    donor: str
    candidate: str
    smallest_graft: int | None
    weight: float
    success_probability: float | None


@dataclass(frozen=True)
class EarlierExchange:
    """An exchange of the run before, with its ``outcome`` in this one and the reason ``why``."""

    kind: Literal["cycle", "chain"]
    donors: tuple[str, ...]
    candidates: tuple[str, ...]
    outcome: str
    why: str

    @property
    def exchange(self) -> Exchange:
        """The exchange alone."""
        return Exchange(self.kind, self.donors, self.candidates)


@dataclass(frozen=True)
class Changes:
    """How a run differs from the one that it follows.

    Attributes:
        source: What the earlier run is called.
        exchanges: What became of each of its exchanges.
        settings: A sentence for each setting that has changed.
        gained: The candidates who are newly matched.
        lost: Those who are still waiting, and are no longer matched.
        inherited: The earlier withdrawals that hold in this pool.
        dormant: Those about people who are not in it.
        reinstated: Those that were lifted.
        joined: The candidates who are new to the pool, where that is known.
        left: Those who have left it, where that is known.
        bridges: The bridge donors, whom the run has beside the pool's own donors.
    """

    source: str
    exchanges: tuple[EarlierExchange, ...]
    settings: tuple[str, ...]
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    inherited: Withdrawals
    dormant: Withdrawals
    reinstated: Withdrawals
    joined: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    bridges: tuple[str, ...] = ()


@dataclass(frozen=True)
class DonorMarks:
    """What a later run can tell a donor by, should their id have changed.

    ``named`` is false if the id was made up. ``values`` are hashes, apart from the age.
    """

    id: str
    candidate: str | None
    named: bool
    values: dict[str, str | float]


@dataclass(frozen=True)
class Alternative:
    """A next best matching, set against the best.

    Attributes:
        status: ``optimal`` if it is proven to be the next best.
        transplants: How many candidates receive an organ.
        values: Each aim's measure, with its value.
        exchanges: The whole matching.
        added: The exchanges that the best matching lacks.
        dropped: Those that only the best matching has.
        gained: The candidates who would gain a match.
        lost: Those who would lose theirs.
    """

    status: str
    transplants: int
    values: tuple[tuple[str, Number], ...]
    exchanges: tuple[Exchange, ...]
    added: tuple[Exchange, ...]
    dropped: tuple[Exchange, ...]
    gained: tuple[str, ...]
    lost: tuple[str, ...]


@dataclass(frozen=True)
class OwnModel:
    """A user's own Pyomo model.

    Attributes:
        name: The model's name.
        minimise: Whether its objective is minimised.
        constraints: The names of the constraints that were added to it.
        whole: False if it holds only the exchanges that a search generated.
    """

    name: str
    minimise: bool
    constraints: tuple[str, ...]
    whole: bool


ENTRIES: Mapping[str, Any] = {
    "priorities": tuple[Stage, ...],
    "constraints": tuple[Standing, ...],
    "policy": PolicyOutcome,
    "after": Changes,
    "donor_marks": tuple[DonorMarks, ...],
    "alternatives": tuple[Alternative, ...],
    "ties": Ties,
    "lottery": Lottery,
    "model": OwnModel,
    "locked": tuple[Exchange, ...],
    "without": dict[str, tuple[str | tuple[str, str], ...]],
    "notices": tuple[str, ...],
    "notice_records": tuple[Notice, ...],
    "transplant_notices": tuple[Notice, ...],
    "grafts": dict[str, Literal["segments 2-3", "left lobe", "right lobe"]],
    "abo_incompatible": tuple[str, ...],
    "policy_arcs": tuple[PolicyArc, ...],
}
"""The type of each entry of a clearing's ``details`` that organswap reads back."""
