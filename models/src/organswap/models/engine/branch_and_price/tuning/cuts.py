"""The parameters of the cutting planes. The package explains the units."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class CutParams:
    """When cuts are separated, and which are worth adding."""

    root_rounds: int = 30
    """The root gets up to this many rounds of cuts, and other nodes one. With 0, none gets any."""
    least_progress: float = 0.01
    """A round stalls if it closes less than this share of the gap, from 0 to 1."""
    most_stalls: int = 3
    """The rounds end once more than this many have stalled."""

    per_listed_node: int = 40
    """A node whose columns are listed adds at most this many subset-row cuts."""
    worthwhile_progress: float = 0.2
    """If they close less than this share of its gap, the next nodes go without, ever more."""
    longest_pause: int = 32
    """At most this many nodes in a row go without cuts."""

    swap_share: float = 0.4
    """Large odd sets are sought if swaps hold more than this share of the fractional solution."""
    most_odd_sets: int = 20
    """One round adds at most this many cuts of large odd sets."""
    odd_set_violation: float = 0.1
    """The cut of a large odd set is added if it is violated by this much, at most 0.5."""
    odd_set_loss: float = 0.02
    """A large set also heeds the unused columns that lose fewer typical transplants than this."""

    most_subset_rows: int = 100
    """One round adds at most this many subset-row cuts."""
    largest_subset: int = 9
    """The set of a subset-row cut has at most this many vertices, an odd number from 3 up."""
    subset_violation: float = 0.05
    """A subset-row cut is added if it is violated by this much, at most 0.5."""
    subset_support: float = 0.01
    """The search for subsets ignores columns whose primal value is no more than this."""
    subsets_per_vertex: int = 2
    """A vertex is in at most this many of a round's subsets, so that they spread over the graph."""
