"""The parameters of the primal heuristics. The package explains the units.

A column's *loss* is its reduced cost negated.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class LocalSearchParams:
    """The columns over which simulated annealing runs, and the length of its turns."""

    enabled: bool = True
    """Simulated annealing runs at the root and beside the tree only if this is set."""
    columns_per_vertex: int = 30
    """Pricing is asked for a sample of this many columns for each vertex."""
    fewest_per_vertex: int = 10
    """Each vertex with a positive dual keeps its best so many columns, however poor they are."""
    useful_loss: float = 0.1
    """Any other column is kept only if it loses fewer typical transplants than this."""
    negligible: float = 2e-3
    """A dual or a loss of fewer typical transplants than this counts as none."""
    moves_per_vertex: int = 500
    """One turn tries this many moves for each vertex."""
    moves_between_polls: int = 500_000
    """The kernel returns after this many moves, so that the time limit is seen."""
    effort_per_entry: int = 10
    """A move is charged this much effort for each entry of an average column."""
    idle_turns: int = 4
    """After this many turns without improvement, the search starts afresh."""


class AnnealingParams(NamedTuple):
    """How simulated annealing adapts, as a tuple for its kernel. Energy is in temperatures."""

    first_penalty: float = 3.0
    """At first, each uncovered vertex adds this much to the energy."""
    penalty_decay: float = 0.01
    """In each round, a penalty returns by this share (0 to 1) to the level common to all."""
    level_rate: float = 0.004
    """In each round, that level moves by this times the relative excess of uncovered vertices."""
    row_penalty_rise: float = 0.1
    """In each round, the penalty of a side constraint that is far from its aim rises by this."""
    first_loss_weight: float = 40.0
    """At first, a loss of one typical transplant adds this much to the energy."""
    loss_weight_factor: float = 1.002
    """In each round, that weight is multiplied or divided by this, which is just above 1."""
    least_loss_weight: float = 1.0
    """The weight stops falling here."""
    most_loss_weight: float = 3000.0
    """The weight stops rising here."""


class ReroutingParams(NamedTuple):
    """The moves of local search that make new chains, as a tuple for their kernel."""

    least_cap: int = 5
    """They are made only if chains may have this many transplants. Shorter ones can be sampled."""
    longest: int = 255
    """They make no chain of more transplants than this."""
    least_chance: float = 0.01
    """Nor do they go on with a chain whose chance of getting so far is below this."""
    arcs_per_vertex: int = 6
    """They use the most promising arcs of the graph, about this many for each vertex."""
    moves_per_round: int = 4
    """Each round of annealing is followed by this many."""
    forcing_percent: int = 40
    """So many in a hundred begin by forcing in a cycle that breaks a chain."""
    cycles_drawn: int = 20
    """Such a cycle is sought among this many random columns."""
    crossing_percent: int = 30
    """So many in a hundred let the new chain run through one other."""
    noise: float = 0.5
    """Each vertex's penalty is blurred by about this many temperatures, so that chains vary."""
    beam: float = 3.0
    """A path is dropped once it covers this many penalties less than the best at its depth."""
    share_of_loss: float = 0.5
    """One chain may have this share of the loss that the whole matching is allowed."""
    least_loss: float = 0.2
    """That allowance is never less than this many typical transplants."""
    most_loss: float = 1.5
    """Nor is it ever more than this many."""
    most_labels: int = 20_000
    """One dynamic programme may make this many labels."""
    first_gap: float = 0.005
    """At first the search aims at a matching that is this share below the bound."""
    turn_factor: int = 4
    """A turn of local search with these moves has this many times the usual rounds."""
    rounds_between_polls: int = 16
    """The kernel returns after this many rounds, so that the time limit is seen."""
    idle_turns: int = 8
    """After this many such turns without improvement, the search starts afresh."""
    effort_per_move: int = 20_000
    """One such move is charged this much effort."""


@dataclass(frozen=True)
class DivingParams:
    """How a dive fixes columns, and how it ends."""

    fixed_share: float = 0.2
    """One step fixes this share of the disjoint columns in use, from 0 to 1."""
    nearly_whole: float = 0.9
    """It also fixes every column whose primal value is above this, from 0.5 to 1."""
    in_use: float = 0.01
    """A column whose primal value is no more than this is never fixed."""
    pricing_rounds: int = 3
    """Each step is followed by this many rounds of heuristic pricing."""
    restarts: int = 3
    """The first-order method gets this many restarts after each change to the master."""
    tolerance: float = 0.05
    """A dive is given up once its estimate is this many typical transplants short of a record."""
    few_exchanges: int = 60
    """Once no more exchanges than this are left to place, only the long ones are fixed."""
    longest_short: int = 3
    """An exchange of up to this many vertices is short, and local search places it well."""
    mip_columns: int = 2000
    """Under side constraints, a dive ends with an integer programme over this many columns."""
    mip_nodes: int = 50
    """HiGHS may search this many nodes of that programme."""


@dataclass(frozen=True)
class GreedyParams:
    """The quick matching for a search that may be stopped before it has one of its own."""

    longest_cycle: int = 3
    """Its cycles have at most this many pairs, since those are quick to find."""
    longest_chain: int = 20
    """Its chains have at most this many transplants."""
    rounds: int = 6
    """It is built in this many rounds, each among the people whom the others left free."""
    arcs_per_vertex: int = 60
    """A round looks at no more than about this many arcs for each vertex, drawn at random."""


@dataclass(frozen=True)
class RandomWalkParams:
    """The random walks that may seed the master."""

    walks_per_candidate: int = 20
    """There are this many walks for each candidate in the pool."""
    longest: int = 8
    """A walk visits at most this many vertices, whatever the cap on cycles."""
