"""The parameters of column generation and of the tree. The package explains the units."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class RootParams:
    """Column generation at the root, with the first-order master."""

    first_rounds: int = 32
    """The root gets this many rounds of pricing before the first search for a matching."""
    further_rounds: int = 96
    """If its bound is not yet accurate, it gets this many more before the tree begins."""
    accuracy: float = 0.03
    """The root is solved once its bound is this many typical transplants from the LP's value."""
    accuracy_per_vertex: float = 1e-5
    """Each vertex of the graph adds this much to that tolerance."""
    refinements: int = 3
    """Where the master is too large for simplex, the tolerance is quartered this many times."""
    early_search_gap: float = 0.02
    """A large pool gets a first good matching once its LP's relative gap is below this (0 to 1)."""
    diving_gap: float = 20
    """With a gap of more typical transplants than this, the root dives rather than anneals."""
    rounds_between_bounds: int = 8
    """While heuristic pricing finds plenty, exact pricing runs once in this many rounds."""
    most_restarts: int = 30
    """The first-order method restarts at most this many times between two rounds of pricing."""
    columns_per_row: int = 12
    """Once the master has more columns for each vertex than this, the poorest third is dropped."""
    promising_loss: float = 0.1
    """The tree starts with the columns that lose fewer typical transplants than this."""


@dataclass(frozen=True)
class TargetParams:
    """The targets of successive trees, each of which rules out the values above its target."""

    first_step: float = 0.1
    """The first target lies this many typical transplants below the bound."""
    step_growth: float = 1.3
    """Each step down is this many times the last, which must be 1 or more."""
    last_steps: float = 2.2
    """A gap of fewer steps than this is closed by one tree, which aims to beat the incumbent."""


@dataclass(frozen=True)
class TreeParams:
    """The work at each node of the tree."""

    root_dives: int = 3
    """The root dives this many times if its columns are too many to list. With 0, no node dives."""
    nodes_between_dives: int = 4
    """Among the nodes that are still being priced, one in this many dives."""
    few_columns: int = 10
    """If exact pricing finds more new columns than this, heuristic pricing adds others."""
    longest_quick: int = 5
    """With more transplants in an exchange than this, exact pricing is slow near the optimum."""
    long_pricing_factor: int = 5
    """A round of it is then charged this many times the effort of a heuristic one."""
    first_order_attempts: int = 8
    """A listed node runs the first-order method up to this many times. With 0, simplex does all."""
    warm_start_restarts: int = 6
    """A node that has just listed its columns finds a starting point with this many restarts."""
    core_columns_per_row: float = 6
    """A listed node solves its LP over a core with this many columns for each vertex in use."""
    clear_margin: float = 0.03
    """An estimate this many typical transplants above the target needs no exact solve."""
    first_order_noise: float = 0.03
    """A first-order primal value this near a whole number counts as whole. It is below 0.1."""


@dataclass(frozen=True)
class SubtreeParams:
    """How a large tree is shared among threads."""

    count: int = 4
    """It is split into up to this many subtrees, however many threads there are."""
    first_nodes: int = 50
    """It is not split before it has searched this many nodes."""
    effort_per_round: int = 40_000_000
    """Each subtree gets this much effort, before they all share what they have found."""
    discount: int = 2
    """With scores, a split tree gets this many times the effort of the heuristics, at least 1."""
    last_discount: int = 4
    """The last tree, which would finish the proof, gets this many times their effort."""


@dataclass(frozen=True)
class StrongBranchingParams:
    """The choice of a pair to branch on."""

    pairs_per_batch: int = 32
    """One lookahead tries this many pairs. It is at most 32, as each takes two of the 64 lanes."""
    root_batches: int = 8
    """The first choice, which matters most and has no pseudocosts, tries this many batches."""
    core_columns_per_row: float = 2
    """A lookahead works on this many columns for each vertex in use."""
    untried_quantile: float = 0.8
    """A new pair is expected to do as well as this quantile of those tried, from 0 to 1."""
    cutoff_ratio: float = 1.1
    """A child is expected to be pruned if it seems to lose this many times the node's gap."""
    decisive_ratio: float = 0.7
    """A pair whose children both seem to lose this share of the gap is branched on alone."""
    most_chained: int = 8
    """One node makes up to this many branchings in a row, if each has a child to be pruned."""


@dataclass(frozen=True)
class NeighbourhoodParams:
    """Large-neighbourhood search, and its share of the effort."""

    first_size: int = 120
    """The first neighbourhood frees this many matched vertices."""
    least_size: int = 12
    """Where exchanges are too many to list even so, the size may fall as low as this."""
    growth: float = 1.2
    """The size grows by this factor (above 1) after a complete search, and else shrinks by it."""
    most_nodes: int = 30
    """A neighbourhood is given up after this many nodes."""
    most_listed: int = 50_000
    """A neighbourhood lists its columns if there are no more than this."""
    first_wait: int = 300_000_000
    """The tree gets this much effort before the first neighbourhood is searched."""
    first_share: float = 1.5
    """At first, and after each success, neighbourhoods get this many times the tree's effort."""
    share_decay: float = 0.92
    """Each failure multiplies that share by this factor, from 0 to 1."""
    least_share: float = 0.1
    """The share never falls below this, which must be above 0."""
