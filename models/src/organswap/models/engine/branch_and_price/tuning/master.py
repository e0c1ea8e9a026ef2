"""The parameters of the restricted master and its solvers. The package explains the units."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class PenaltyParams:
    """The cost of the artificial variables, with which a restricted master can miss a limit."""

    first: float = 30.0
    """At first, missing a row's limit by one costs this many typical transplants."""
    growth: float = 8.0
    """The cost is multiplied by this, which is above 1, whenever it holds back a dual."""
    last: float = 1e6
    """It stops rising once it has reached this many typical transplants."""


@dataclass(frozen=True)
class FirstOrderParams:
    """The primal-dual hybrid gradient. Its primal weight is the ratio of dual to primal steps."""

    iterations: int = 100
    """There are this many iterations for each restart that a caller asks for."""
    entries_between_polls: int = 100_000_000
    """A run restarts after visiting this many matrix entries, so that the time limit is seen."""
    warm_primal_weight: float = 0.2
    """A start from good duals alone has a primal weight of this many typical transplants."""
    primal_weight_smoothing: float = 0.3
    """At a restart, the weight moves this far (0 to 1) towards the ratio of the last moves."""
    least_primal_weight: float = 1e-3
    """The primal weight never falls below this many typical transplants."""
    most_primal_weight: float = 100.0
    """The primal weight never rises above this many typical transplants."""


@dataclass(frozen=True)
class SimplexParams:
    """The use of HiGHS on the restricted master."""

    most_rows: int = 2500
    """With more vertices than this, the root goes on with the first-order method instead."""
    interior_point_rows: int = 200
    """With more rows than this, the first solve is by interior point."""
    polled_rows: int = 1500
    """With more rows than this, interior point polls for Ctrl-C, which would slow a small solve."""
    iterations_between_pauses: int = 2000
    """Simplex pauses after this many iterations, so that local search gets its turns."""


@dataclass(frozen=True)
class LookaheadParams:
    """The first-order estimates behind strong branching."""

    iterations: int = 60
    """There are this many iterations between restarts."""
    restarts: int = 2
    """One estimate takes this many restarts."""
    primal_weight: float = 0.4
    """The ratio of dual to primal steps is fixed at this many typical transplants."""
