"""The parameters of the search for long chains."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class FlowParams:
    """When chains are a flow, how assignments are patched, and the work at a node of the tree."""

    enabled: bool = True
    """Long chains are a flow only if this is set. Otherwise they are columns like any other."""
    least_cap: int = 17
    """Chains count as long if they may have this many transplants, or have no cap."""
    longest_column: int = 24
    """Under a cap up to this, branch-and-price takes over from the root, as it heeds the cap."""

    fault_prices: tuple[float, ...] = (0.6, 0.2, 2.0, 0.05, 0.01)
    """Patching tries each of these, as the typical transplants it would lose to mend a fault."""
    fault_per_transplant: float = 0.15
    """Under a cap on chains, each transplant that would be dropped adds this much to a fault."""
    patched_arcs_per_vertex: int = 40
    """Patching uses the most promising arcs of the graph, about this many for each vertex."""
    exclusions_tried: int = 40
    """Patching tries this many arcs of the exchanges that are too long, and excludes the best."""
    most_exclusions: int = 150
    """After this many, what is still too long is dropped or cut short."""
    earlier_aim_factor: float = 20.0
    """To patching, a typical transplant of each aim is worth this many of the next aim's."""
    flow_weight: float = 0.1
    """When a node is patched, a whole flow adds this many typical transplants to its arc."""
    cycle_share: float = 0.4
    """Where chains are scarce, a node's cycles with more than this share are chosen first."""
    scarce_exclusions: int = 20
    """Patching then makes at most this many exclusions, before it settles the full chains."""

    first_arcs_per_vertex: int = 4
    """The linear programme starts with about this many arcs for each vertex, at least 2."""
    least_progress: float = 0.02
    """A round of cutset rows has stalled if it closes less than this share of the node's gap."""
    most_stalls: int = 4
    """A fractional node is branched on once this many rounds have stalled."""
    arcs_tried: int = 6
    """Strong branching estimates the children of this many arcs."""
    trial_iterations: int = 20
    """Each such estimate takes at most this many steps of the simplex method."""
