"""The parameters of the clearer. They decide how fast an optimum is found, never what it is worth.

Each folder of the clearer has a module here, with a small class for each algorithm. Two units
recur in them. A *typical transplant* is about what one transplant adds to the objective, so that a
parameter suits any scale of weights. *Effort* is counted work, of about a nanosecond a unit; the
search is scheduled by effort and not by the clock, so that it is the same on every machine.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from organswap.models.engine.branch_and_price.tuning.cuts import CutParams
from organswap.models.engine.branch_and_price.tuning.flow import FlowParams
from organswap.models.engine.branch_and_price.tuning.heuristics import (
    AnnealingParams,
    DivingParams,
    GreedyParams,
    LocalSearchParams,
    RandomWalkParams,
    ReroutingParams,
)
from organswap.models.engine.branch_and_price.tuning.master import (
    FirstOrderParams,
    LookaheadParams,
    PenaltyParams,
    SimplexParams,
)
from organswap.models.engine.branch_and_price.tuning.polynomial import AuctionParams, BlossomParams
from organswap.models.engine.branch_and_price.tuning.pricing import (
    CycleSearchParams,
    EnumerationParams,
    PricingParams,
)
from organswap.models.engine.branch_and_price.tuning.relaxation import RelaxationParams
from organswap.models.engine.branch_and_price.tuning.tree import (
    NeighbourhoodParams,
    RootParams,
    StrongBranchingParams,
    SubtreeParams,
    TargetParams,
    TreeParams,
)


@dataclass(frozen=True)
class BracketParams:
    """When long cycles are first bracketed between lower caps and no caps at all."""

    large_graph: int = 10**9
    """Once vertices times arcs exceed this, the first matching has cycles of at most three."""
    long_cap: int = 16
    """A cap on cycles above this is long, whatever the pool's size. Chains are then cut to it."""
    short_cycle: int = 5
    """Where the cap on cycles is long, the first matching is sought under this one (2 or more)."""


@dataclass(frozen=True)
class StageParams:
    """How several searches on one pool share the time, and what they pass on."""

    time_share: float = 0.7
    """An aim may take this share of the time left, from 0 to 1, while other aims are to come."""
    trial_time_share: float = 0.3
    """A trial of which limits are at fault may take this share of the time left, from 0 to 1."""
    overtime: float = 0.2
    """If the aims leave no time for the bound on transplants, that still gets so many seconds."""
    guide_weight: float = 2.0
    """To heuristics, a typical transplant of an earlier aim is worth this many of the present."""


@dataclass(frozen=True)
class Tuning:
    """What a search tries, and how hard.

    Attributes:
        seeding: The first columns are ``none``, or random walks: ``inverse-degree`` or ``uniform``.
        seed: Every random choice follows from it.
        threads: With two or more, local search and the subtrees run side by side.
        polynomial: Whether the cases that are a matching or an assignment are solved as such.
    """

    seeding: str = "none"
    seed: int = 1
    threads: int = 2
    polynomial: bool = True

    bracket: BracketParams = field(default_factory=BracketParams)
    stages: StageParams = field(default_factory=StageParams)
    relaxation: RelaxationParams = field(default_factory=RelaxationParams)
    auction: AuctionParams = field(default_factory=AuctionParams)
    blossom: BlossomParams = field(default_factory=BlossomParams)

    root: RootParams = field(default_factory=RootParams)
    targets: TargetParams = field(default_factory=TargetParams)
    tree: TreeParams = field(default_factory=TreeParams)
    subtrees: SubtreeParams = field(default_factory=SubtreeParams)
    strong_branching: StrongBranchingParams = field(default_factory=StrongBranchingParams)
    neighbourhoods: NeighbourhoodParams = field(default_factory=NeighbourhoodParams)
    cuts: CutParams = field(default_factory=CutParams)

    penalty: PenaltyParams = field(default_factory=PenaltyParams)
    first_order: FirstOrderParams = field(default_factory=FirstOrderParams)
    simplex: SimplexParams = field(default_factory=SimplexParams)
    lookahead: LookaheadParams = field(default_factory=LookaheadParams)

    pricing: PricingParams = field(default_factory=PricingParams)
    cycle_search: CycleSearchParams = field(default_factory=CycleSearchParams)
    enumeration: EnumerationParams = field(default_factory=EnumerationParams)

    local_search: LocalSearchParams = field(default_factory=LocalSearchParams)
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    rerouting: ReroutingParams = field(default_factory=ReroutingParams)
    flow: FlowParams = field(default_factory=FlowParams)
    diving: DivingParams = field(default_factory=DivingParams)
    greedy: GreedyParams = field(default_factory=GreedyParams)
    random_walks: RandomWalkParams = field(default_factory=RandomWalkParams)

    def changed(self, **changes: Any) -> Tuning:
        """A copy with some changes, such as ``changed(seed=2, tree={"root_dives": 0})``."""
        for name, change in changes.items():
            group = getattr(self, name)
            if isinstance(change, dict) and isinstance(group, tuple):
                changes[name] = group._replace(**change)  # type: ignore[attr-defined]
            elif isinstance(change, dict):
                changes[name] = replace(group, **change)
        return replace(self, **changes)
