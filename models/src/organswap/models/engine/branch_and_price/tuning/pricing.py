"""The parameters of pricing. The package explains the units."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class PricingParams:
    """How long exact pricing searches, and how heuristic pricing varies its columns."""

    step_limit: int = 200_000
    """After about this many steps from one start, exact pricing settles for an upper bound."""
    arcs_per_step_limit: int = 200_000
    """For cycles, that limit is granted once more for every so many arcs of the graph."""
    uses_per_vertex: int = 3
    """In one heuristic round, a vertex is in at most this many of the new cycles."""
    chains_per_altruist: int = 8
    """One heuristic round finds up to this many chains from each altruist."""
    heuristic_depth: int = 50
    """A heuristic search for a chain has the steps to go twice down to at most this depth."""
    second_vertices: int = 100
    """From one start, the heuristic bitset search tries this many second vertices."""
    tie: float = 2e-3
    """To a heuristic, reduced costs within this many typical transplants are equal."""
    sieved_degree: float = 48
    """Heuristic depth-first search keeps about this many promising arcs for each vertex."""
    thinned_degree_factor: int = 5
    """The first heuristic rounds of the bitset search keep this many times that, at random."""
    most_thinned_share: float = 0.4
    """They do so only if that leaves no more than this share of the arcs, from 0 to 1."""
    sampled_loss: float = 0.3
    """Depth-first search samples no exchange that loses more typical transplants than this."""
    noisy_rounds: int = 4
    """Where good exchanges are too many to list, a sample is this many rounds under noisy duals."""


@dataclass(frozen=True)
class CycleSearchParams:
    """The potentials and the sieve that precede the depth-first search for cycles."""

    damping: float = 0.35
    """In one pass, a vertex's potential moves by this share of its imbalance, from 0 to 0.5."""
    cold_passes: int = 8
    """Potentials that start from zero are balanced in this many passes, at least 1."""
    warm_passes: int = 2
    """Potentials that start from those of the last duals get this many passes, at least 1."""
    longest_apart: int = 8
    """Where length changes the value, cycles shorter than this are sought one length at a time."""
    sampled_arcs: int = 20_000
    """The cut-off of a heuristic sieve is estimated from this many random arcs."""
    tie: float = 0.01
    """To a heuristic sieve, gains within this many typical transplants are about equal."""


@dataclass(frozen=True)
class EnumerationParams:
    """When columns are listed in full, after which they need no pricing."""

    at_start: int = 30_000
    """A pool with no more exchanges than this has them all listed at the start."""
    most_arcs: int = 150_000
    """That is not even tried on a graph with more arcs than this."""
    trial_chain: int = 12
    """Under a much higher cap, it is first tried with chains of up to this many transplants."""
    at_node: int = 300_000
    """A node lists its columns once no more than this many pass reduced-cost fixing."""
    last_resort: int = 10_000_000
    """A node that has no arc left to branch on may list this many."""
    with_recourse: int = 8_000_000
    """Values with recourse need every exchange listed, and a pool with more is refused."""
    exhaustion_steps: int = 20_000_000
    """Under side constraints, all matchings are gone through if that takes no more steps."""
    step_limit_factor: int = 64
    """Listing gets this many times the steps of exact pricing, since half a list is of no use."""
