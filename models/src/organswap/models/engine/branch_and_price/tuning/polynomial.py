"""The parameters of the polynomial methods."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class AuctionParams:
    """The auction for the assignment problem."""

    epsilon_divisor: int = 6
    """From one round to the next, the least bid is divided by this, which is 2 or more."""
    largest_bid: int = 64
    """A bid is at most about this many least bids, or prices would drift up from round to round."""
    arcs_between_polls: int = 20_000_000
    """The kernel returns after scanning this many arcs, so that the time limit is seen."""


@dataclass(frozen=True)
class BlossomParams:
    """Edmonds's algorithm for swaps."""

    edges_between_polls: int = 5_000_000
    """The kernel returns after scanning this many edges, so that the time limit is seen."""
