"""Solves for one objective in one region, by whichever route suits it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.search import BranchAndPrice
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control, Share
from organswap.models.engine.flow import suits_flow
from organswap.models.engine.greedy import filled_greedily
from organswap.models.engine.journal import Journal, Proof
from organswap.models.engine.least import TRIAL_TIME_SHARE, Bracket, narrowed, with_floor
from organswap.models.engine.polynomial import polynomial_method
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated
from organswap.models.stating.least import Least, sums_in
from organswap.models.stating.limits import Limit
from organswap.models.stating.problem import Problem
from organswap.models.stating.scores import Score
from organswap.pool.compiled import interpreting
from organswap.pool.measures import InfeasibleError

LEVEL_ROUNDING = 1e-14
"""A later aim may undercut an earlier optimum that is not whole by this share, for rounding."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best matching found by one objective, a bound, and the proof of that bound.

    ``search`` is ``None`` where a polynomial ``algorithm`` did it all. It is also where the
    objective is a ``Least``, which has the ``region`` searched and a ``group`` as in a ``Bracket``.

    ``vertex_duals`` makes the duals by vertex that a polynomial algorithm has left.
    """

    objective: Score
    exchanges: Exchanges
    bound: float
    proof: Proof
    search: BranchAndPrice | None = None
    algorithm: str | None = None
    region: Region | None = None
    group: int | None = None
    vertex_duals: Callable[[], Floats] | None = None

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
        self.problem = problem
        self.limits = tuple(limits)
        self.control = control
        self.tuning = tuning
        self._objectives = [each for objective in objectives for each in sums_in(objective)]
        self._journal = journal

    def context(self, control: Control) -> Context:
        """For one search, whose random choices owe nothing to earlier ones."""
        return Context(control, self.tuning, np.random.default_rng(self.tuning.seed))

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
        if isinstance(objective, Least):
            return self._solve_least(objective, control, region or self.whole, start)
        if region is not None or self.limits:
            plain = None  # the polynomial methods and the bracket know of no limits
        starts = [] if start is None else [start]

        outcome = None if plain is None else self._solve_polynomially(plain, objective, control)
        if outcome is not None:
            if outcome.proven:
                return _with_margin(outcome)
            if control.stopped:
                for filled in self._filled(self.whole, objective, outcome.exchanges):
                    outcome = replace(outcome, exchanges=filled)
                return _with_margin(outcome)
            starts.append(outcome.exchanges)

        context = self.context(control)
        search = BranchAndPrice(region or self.whole, objective, context)
        for exchanges in starts:
            search.incumbent.offer(exchanges)
        search.offer_bound("pricing", bound, Proof(None))
        if not search.is_over and suits_flow(search.region, objective, context):
            from organswap.models.engine.flow.search import FlowSearch

            FlowSearch(search, context).run()
        if plain is not None and not search.is_over:
            self._bracket(plain, search, control)
        elif plain is not None and start is not None and search.bound >= search.incumbent.threshold:
            self._bound_in_overtime(plain, search)
        search.run()
        if search.bound >= search.incumbent.threshold:
            matched = search.incumbent.exchanges or NO_EXCHANGES
            for filled in self._filled(search.region, objective, matched):
                search.incumbent.offer(filled)
        if search.incumbent.exchanges is None:
            names = [limit.name for limit in search.region.limits]
            raise InfeasibleError(names, proven=search.bound < search.incumbent.threshold)
        return _with_margin(
            Outcome(objective, search.incumbent.exchanges, search.bound, search.proof, search)
        )

    def holding(self, outcome: Outcome, control: Control) -> Region:
        """The matchings of an outcome's region that are as good."""
        if isinstance(outcome.objective, Least):
            return with_floor(outcome.region or self.whole, outcome.objective, outcome.level.lower)
        search = outcome.search
        if search is None:
            return self.whole.within(outcome.level)
        if search.duals is None and suits_flow(
            search.region, outcome.objective, self.context(control)
        ):
            return search.region.within(outcome.level)  # long chains are too many to list
        region = search.region.holding(
            outcome.level, search.root_master, search.root_duals, self.context(control)
        )
        if region.listed is not None:
            return region
        known = search.promising_columns().exchanges
        return replace(region, known=known.take(~known.walks()))

    def _solve_least(
        self, least: Least, control: Control, region: Region, start: Exchanges | None
    ) -> Outcome:
        """The best that the poorest group could do is a first bound, and often the last."""
        poorest = int(np.argmin([group.ceiling for group in least.groups]))
        share = Share(control, TRIAL_TIME_SHARE, label=None)
        try:
            first = self.solve(least.groups[poorest], share, region, start)
        except InfeasibleError as error:
            if error.proven:
                raise
            first = self.solve(least.groups[poorest], control, region)
        exchanges = first.exchanges
        if start is not None and all(limit.admits(start) for limit in region.limits):
            exchanges = max(start, exchanges, key=least.total)
        bracket = Bracket(exchanges, first.bound, first.proof, poorest)
        exchanges, bound, proof, group = narrowed(bracket, least, region, control, self.context)
        outcome = Outcome(least, exchanges, bound, proof, region=region, group=group)
        return _with_margin(outcome) if group is None else outcome  # a group's has its margin

    def _filled(self, region: Region, objective: Score, matched: Exchanges) -> Iterator[Exchanges]:
        """Once time is up, what a greedy choice adds among those who are still unmatched."""
        if self.control.stopped or not matched.size:
            yield from filled_greedily(region, objective, matched, self.context(Control()))

    def _solve_polynomially(
        self, problem: Problem, objective: Score, control: Control
    ) -> Outcome | None:
        """The outcome of a matching or an assignment algorithm, if the problem is such a case."""
        method = polynomial_method(problem) if self.tuning.polynomial else None
        if method is None:
            return None
        with interpreting(0):  # these kernels work on records, which only numba can
            solved = method(problem, self.context(control))
        proof = self._proof_of(solved)
        outcome = Outcome(objective, solved.exchanges, solved.bound, proof)
        return replace(outcome, algorithm=solved.algorithm, vertex_duals=solved.duals)

    def _proof_of(self, solved: Solved) -> Proof:
        proof = Proof(self._journal)
        if self._journal is not None:
            proof.step(solved.step())
        return proof

    def _bracket(self, problem: Problem, search: BranchAndPrice, control: Control) -> None:
        """Where long cycles are slow to price, give the search a bound and a matching.

        The bound is that of no caps at all, and the matching is found under lower caps. In dense
        pools the two often meet.
        """
        network = problem.network
        lower_caps = self._lower_caps(problem)
        if lower_caps[0] == network.max_cycle or problem.score.oracle:
            return
        quiet = Share(control, 1.0, label=None)
        from_assignment = NO_EXCHANGES
        if problem.chances is None:
            from_assignment = self._bound_by_assignment(problem, search, quiet)
        if search.is_over:
            return

        short = _with_caps(problem, *lower_caps)
        context = self.context(quiet)
        region = Region.whole(short, [short.score], (), context)
        short_search = BranchAndPrice(region, short.score, context)
        # Cycles of four are priced quickly, so they may as well start as soon as it is plain that
        # shorter ones cannot reach the bound.
        is_quickly_priced = network.longest <= 4 and problem.chances is None
        short_search.solve_root(cutoff=search.bound if is_quickly_priced else -math.inf)
        search.incumbent.offer(short_search.incumbent.exchanges or NO_EXCHANGES)
        known = concatenated([from_assignment, short_search.columns.exchanges])
        search.region = replace(search.region, known=known)

    def _bound_in_overtime(self, problem: Problem, search: BranchAndPrice) -> None:
        """Where earlier aims took all the time, find a better bound than "everyone" even so."""
        if problem.chances is None and problem.score.oracle is None:
            self._bound_by_assignment(problem, search, Control(self.tuning.stages.overtime))

    def _lower_caps(self, problem: Problem) -> tuple[int, int]:
        """The caps on cycles and on chains under which pricing is quick."""
        params = self.tuning.bracket
        network = problem.network
        max_cycle = network.max_cycle
        if network.size * len(network.pool.arcs) > params.large_graph:
            max_cycle = min(max_cycle, 3)
        elif max_cycle > params.long_cap:
            max_cycle = min(max_cycle, params.short_cycle)
        return max_cycle, min(network.max_chain, params.long_cap)

    def _bound_by_assignment(
        self, problem: Problem, search: BranchAndPrice, control: Control
    ) -> Exchanges:
        """Give the search the bound of no caps. Returns that optimum's short exchanges."""
        from organswap.models.engine.polynomial.uncapped import solve_uncapped

        network = problem.network
        relaxed = _with_caps(problem, None, None if network.max_chain else 0)
        uncapped = solve_uncapped(relaxed, self.context(control))
        exchanges = uncapped.exchanges
        most_vertices = np.where(exchanges.are_chains, network.max_chain + 1, network.max_cycle)
        within_caps = exchanges.take(exchanges.lengths <= most_vertices)
        search.incumbent.offer(within_caps)
        search.offer_bound("assignment", uncapped.bound, self._proof_of(uncapped))
        search.assignment_duals = uncapped.duals
        return within_caps


def _with_caps(problem: Problem, max_cycle: int | None, max_chain: int | None) -> Problem:
    settings = replace(problem.settings, max_cycle=max_cycle, max_chain=max_chain)
    return Problem(problem.pool, settings)


def _with_margin(outcome: Outcome) -> Outcome:
    """With a bound that allows for a checker's own rounding, or is the matching's value."""
    precision = outcome.objective.precision
    if outcome.bound < outcome.value - precision.tolerance(outcome.value):
        raise RuntimeError(f"the bound {outcome.bound} is below a matching worth {outcome.value}")
    bound = precision.rounded(outcome.bound + precision.tolerance(outcome.bound) / 4)
    return replace(outcome, bound=max(bound, outcome.value))
