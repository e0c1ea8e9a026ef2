"""Solves for one objective in one region, by whichever route suits it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.search import Search
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control, Share
from organswap.models.engine.journal import Journal, Proof
from organswap.models.engine.polynomial import polynomial_method
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated
from organswap.models.stating.limits import Limit
from organswap.models.stating.problem import Problem
from organswap.models.stating.scores import Score
from organswap.pool.compiled import interpreting
from organswap.pool.measures import InfeasibleError

SHORT_CYCLE = 5
"""The cap under which a first matching is found, where cycles may be very long."""
LEVEL_ROUNDING = 1e-14
"""The share of its value by which a later stage may undercut an earlier one that is not whole."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best matching found by one objective, a bound, and the proof of that bound.

    ``search`` is ``None`` where a polynomial ``algorithm`` did it all.
    """

    objective: Score
    exchanges: Exchanges
    bound: float
    proof: Proof
    search: Search | None = None
    algorithm: str | None = None

    @cached_property
    def value(self) -> float:
        """What the matching is worth."""
        return self.objective.total(self.exchanges)

    @property
    def proven(self) -> bool:
        """Whether the bound shows that it is the best."""
        return self.objective.precision.proves(self.bound, self.value)

    @property
    def level(self) -> Limit:
        """The row that holds later stages to this one's value."""
        precision = self.objective.precision
        size = max(abs(self.value), precision.cancelling * len(self.exchanges.arcs))
        rounding = 0.0 if precision.whole else LEVEL_ROUNDING * size
        return Limit("", self.objective, self.value - rounding)


class Solver:
    """Solves on one pool, within side constraints, by any of some objectives."""

    def __init__(
        self,
        problem: Problem,
        objectives: Sequence[Score],
        limits: Sequence[Limit],
        control: Control,
        tuning: Tuning,
        journal: Journal | None = None,
    ) -> None:
        self.problem, self.limits, self.control = problem, tuple(limits), control
        self._objectives, self._tuning, self._journal = objectives, tuning, journal

    def context(self, control: Control) -> Context:
        """For one search, whose random choices owe nothing to earlier ones."""
        return Context(control, self._tuning, np.random.default_rng(self._tuning.seed))

    @cached_property
    def whole(self) -> Region:
        """All matchings within the side constraints."""
        context = self.context(self.control)
        return Region.whole(self.problem, self._objectives, self.limits, context, self._journal)

    def solve(
        self,
        objective: Score,
        control: Control,
        region: Region | None = None,
        start: Exchanges | None = None,
        bound: float = math.inf,
        plain: Problem | None = None,
    ) -> Outcome:
        """The best matching of a region, by default the whole, from a ``start`` and a known bound.

        ``plain`` is the problem that has this objective, if there is one.

        Raises:
            InfeasibleError: If no matching was found. It names all the region's limits.
        """
        plain = plain if region is None and not self.limits else None
        solved = None
        if (
            plain is not None
            and self._tuning.polynomial
            and (method := polynomial_method(plain)) is not None
        ):
            with interpreting(0):  # these kernels work on records, which only numba can
                solved = method(plain, control)
            outcome = Outcome(objective, solved.exchanges, solved.bound, self._shown_by(solved))
            if outcome.proven or control.stopped:
                return _with_margin(replace(outcome, algorithm=solved.algorithm))
        search = Search(region or self.whole, objective, self.context(control))
        for exchanges in (start, solved and solved.exchanges):
            if exchanges is not None:
                search.incumbent.offer(exchanges)
        search.limit("pricing", bound, Proof(None))
        if plain is not None and not search.is_over:
            self._bracket(plain, search, control)
        search.run()
        if search.incumbent.exchanges is None:
            names = [limit.name for limit in search.region.limits]
            raise InfeasibleError(names, proven=search.bound < search.incumbent.threshold)
        return _with_margin(
            Outcome(objective, search.incumbent.exchanges, search.bound, search.proof, search)
        )

    def holding(self, outcome: Outcome, control: Control) -> Region:
        """The matchings of an outcome's region that are as good."""
        if (search := outcome.search) is None:
            return self.whole.within(outcome.level)
        region = search.region.holding(outcome.level, *search.root, self.context(control))
        known = search.promising().exchanges
        return (
            replace(region, known=known.take(~known.walks())) if region.listed is None else region
        )

    def _shown_by(self, solved: Solved) -> Proof:
        proof = Proof(self._journal)
        if self._journal is not None:
            proof.step(solved.step())
        return proof

    def _bracket(self, problem: Problem, search: Search, control: Control) -> None:
        """Where long exchanges are dear to price, take a bound with no caps, and a matching from
        that or with short exchanges. In dense pools, or with long chains, the two often meet."""
        network, quiet, tuning = problem.network, Share(control, 1.0, label=None), self._tuning
        is_dear = network.size * len(network.pool.arcs) > tuning.dear_pricing
        cycle = (
            3
            if is_dear
            else SHORT_CYCLE
            if network.max_cycle > tuning.long_cap
            else network.max_cycle
        )
        caps = min(cycle, network.max_cycle), min(network.max_chain, tuning.long_cap)
        if caps == (network.max_cycle, network.max_chain) or problem.score.opaque:
            return

        def capped(max_cycle: int | None, max_chain: int | None) -> Problem:
            settings = replace(problem.settings, max_cycle=max_cycle, max_chain=max_chain)
            return Problem(problem.pool, settings)

        free = NO_EXCHANGES
        if problem.chances is None:
            from organswap.models.engine.polynomial.uncapped import solve_uncapped

            uncapped = solve_uncapped(capped(None, None if network.max_chain else 0), quiet)
            most = np.where(uncapped.exchanges.are_chains, network.max_chain + 1, network.max_cycle)
            free = uncapped.exchanges.take(uncapped.exchanges.lengths <= most)
            search.incumbent.offer(free)
            search.limit("assignment", uncapped.bound, self._shown_by(uncapped))
        if search.is_over:
            return
        short, context = capped(*caps), self.context(quiet)
        inner = Search(Region.whole(short, [short.score], (), context), short.score, context)
        # Cycles of four are priced quickly, so with no hope of a proof they may as well start now.
        inner.open(
            unless_below=search.bound
            if network.longest <= 4 and problem.chances is None
            else -math.inf
        )
        search.incumbent.offer(inner.incumbent.exchanges or NO_EXCHANGES)
        search.region = replace(search.region, known=concatenated([free, inner.columns.exchanges]))


def _with_margin(outcome: Outcome) -> Outcome:
    """With a bound that leaves room for a checker's own rounding, or is the matching's value."""
    precision = outcome.objective.precision
    if outcome.bound < outcome.value - precision.tolerance(outcome.value):
        raise RuntimeError(f"the bound {outcome.bound} is below a matching worth {outcome.value}")
    bound = precision.rounded(outcome.bound + precision.tolerance(outcome.bound) / 4)
    return replace(outcome, bound=max(bound, outcome.value))
