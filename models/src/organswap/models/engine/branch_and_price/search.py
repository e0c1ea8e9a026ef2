"""Branch-and-price from start to proof: the order in which its parts run.

The method is that of Barnhart, Johnson, Nemhauser, Savelsbergh and Vance (1998), "Branch-and-price:
column generation for solving huge integer programs". Abraham, Blum and Sandholm (2007) brought it
to kidney exchange in "Clearing algorithms for barter exchange markets".
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.diving import dive
from organswap.models.engine.branch_and_price.heuristics.exhaustion import best_by_exhaustion
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.heuristics.local_search import LocalSearch
from organswap.models.engine.branch_and_price.heuristics.routes import can_reroute
from organswap.models.engine.branch_and_price.heuristics.seeding import seed_cycles
from organswap.models.engine.branch_and_price.master.columns import (
    NO_COLUMNS,
    Columns,
    Work,
    and_at_the_end,
    joined,
)
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.tree.generation import ColumnGeneration
from organswap.models.engine.branch_and_price.tree.neighbourhoods import Neighbourhoods
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.relaxation import RootRelaxation
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching
from organswap.models.engine.branch_and_price.tree.subtrees import Subtrees
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated
from organswap.models.stating.scores import Score


class BranchAndPrice:
    """The best matching of a region by one objective, a bound, and the phases that close the gap.

    Attributes:
        incumbent: The best matching so far.
        bound: A value that no matching of the region exceeds.
        proof: The steps that show the bound.
        root_master: The master of ``root_duals``.
        root_duals: The best duals that need no branching.
        duals: The best duals from pricing that need no cuts either, once there are any.
        assignment_duals: Makes duals by vertex from the assignment problem, if that was solved.
        flow_duals: The duals of the rows at the root of the search for long chains, if it ran.
        columns: The columns generated at the root.
        nodes: How many nodes the trees have searched.
    """

    def __init__(self, region: Region, objective: Score, context: Context) -> None:
        self.region = region
        self.objective = objective
        self.incumbent = Incumbent(objective, region.limits)
        self.columns = NO_COLUMNS
        self.nodes = 0
        self.duals: Floats | None = None
        self.assignment_duals: Callable[[], Floats] | None = None
        self.flow_duals: Floats | None = None
        self._context = context
        self._control = context.control
        self._tuning = context.tuning
        self._pricer = region.pricer(context)
        self._master = master = region.master(objective, context)
        self._tree: Subtrees | None = None
        self._executor: Executor | None = None

        # The first duals take no search: each candidate's is the most that an arc in can earn.
        # With no margin, a checker's rounding would make every exchange that ties look better.
        margin = 1 + 4 * master.rounding(objective.network.longest + 1)
        duals = np.append(margin * objective.ceilings, np.zeros(len(master.sums)))
        self.root_master = master
        self.root_duals = DualBound(duals, master.bound(duals))
        self.proof = self._root_proof()
        if objective.precision.whole:
            self.bound = objective.ceiling
        else:
            self.bound = objective.precision.rounded(self.root_duals.bound)

    @property
    def is_over(self) -> bool:
        """Whether the incumbent is proven, or time is up."""
        return self._control.stopped or self.bound < self.incumbent.threshold

    def run(self) -> None:
        """Search until the incumbent is proven, or time is up."""
        self._report("pricing")
        is_exhausted = not self.is_over and self._exhaust()
        if not self.is_over:
            self.solve_root()
        if (
            is_exhausted and self.region.proof.journal is None
        ):  # a certificate needs the tree even so
            self.offer_bound("improving", self.incumbent.value, self.proof)
        if not self.is_over:
            self._close_gap()

    def offer_bound(self, phase: str, bound: float, proof: Proof) -> None:
        """Take a bound if it is lower, and report where the search stands."""
        precision = self.objective.precision
        value = self.incumbent.value
        bound = precision.rounded(bound)
        if bound < self.bound:
            self.bound = bound
            self.proof = proof
        if self.incumbent.exchanges is not None and self.bound < value - precision.tolerance(value):
            raise RuntimeError(f"the bound {self.bound} is below a matching worth {value}")
        best = value if math.isfinite(value) else math.nan
        self._control.report(phase, best, max(self.bound, value), self.nodes)

    def promising_columns(self) -> Columns:
        """The columns generated that lose little under the root's duals."""
        most_loss = self._tuning.root.promising_loss * self.root_master.unit
        return self.columns.take(self.columns.reduced_costs(self.root_duals.duals) > -most_loss)

    def _exhaust(self) -> bool:
        """Under side constraints, try all matchings of a small pool. Says if the best was found."""
        region = self.region
        has_constraints = any(limit.stated != (None, None) for limit in region.limits)
        if region.listed is None or not has_constraints:
            return False
        steps = self._tuning.enumeration.exhaustion_steps
        best = best_by_exhaustion(region.listed, self.objective, region.limits, steps)
        if best == [] and self.incumbent.exchanges is None:
            self.bound = -math.inf  # a refusal has no certificate, so this needs no proof
        if not best:
            return False
        self._offer_matching(best[0])
        return all(limit.admits(best[0]) for limit in region.limits)

    def _report(self, phase: str) -> None:
        self.offer_bound(phase, self.bound, self.proof)

    def _offer_matching(self, found: Exchanges) -> None:
        self.incumbent.offer(found)
        self._report("improving")

    def _root_proof(self) -> Proof:
        """A proof that ends with the root's duals."""
        proof = self.region.proof.continued()
        record(proof, self.root_master, self.root_duals.duals)
        return proof

    def _offer_root_duals(self, master: Master, duals: DualBound | None, columns: Columns) -> None:
        """Take duals for the root, if they are the first from pricing or the best."""
        if duals is None or duals is self.root_duals:
            return
        if self.duals is not None and duals.bound > self.root_duals.bound:
            return
        if not master.cuts:
            self.duals = duals.duals
        self.root_master = master
        self.root_duals = duals
        self.columns = columns
        self.offer_bound("pricing", duals.bound, self._root_proof())

    @property
    def _is_large(self) -> bool:
        """Whether the root's master is too large for simplex."""
        return self._master.vertices > self._tuning.simplex.most_rows

    # The root: a bound from column generation, and a first good matching.

    def solve_root(self, cutoff: float = -math.inf) -> None:
        """Bound the root and search for a matching, unless the bound falls below ``cutoff``."""
        params = self._tuning.root
        first_columns = self._first_columns()
        relaxation = RootRelaxation(self._context, self._pricer, self._master, first_columns)
        self._relaxation = relaxation
        accuracy = params.accuracy + params.accuracy_per_vertex * self._master.vertices
        self._accuracy = accuracy * self._master.unit

        # A large pool's bound converges slowly, and the time limit may come before it has.
        wants_early_matching = self._is_large
        for rounds in (params.first_rounds, params.further_rounds):
            for _ in self._generate_columns(rounds):
                if self.is_over or self.bound < self.objective.precision.rounded(cutoff):
                    return
                gap = self.bound - relaxation.value
                is_roughly_solved = gap < params.early_search_gap * abs(self.bound)
                if wants_early_matching and is_roughly_solved and gap > 10 * self._accuracy:
                    aim = self.bound * (1 - params.early_search_gap / 4)
                    turn = self._turn(self._local_search_at_root(), aim)
                    self._offer_matching(turn())
                    wants_early_matching = False
            if self.is_over:
                return
            self._run_root_heuristics()
            if relaxation.is_accurate:
                return

    def _first_columns(self) -> Columns:
        """The columns that the master starts with."""
        master = self._master
        parts = [self.region.known, self.incumbent.exchanges or NO_EXCHANGES]
        if self.region.listed is None:
            parts.append(seed_cycles(self.region.graph, self._context))
        columns = master.columns(concatenated(parts))
        if self.objective.risky is not None or self.objective.oracle:
            self._measure_unit()
        return master.distinct(columns)

    def _measure_unit(self) -> None:
        """Where arcs can fail, a transplant may be worth far less than its weight suggests."""
        master = self._master
        found = self._pricer.improving(master, np.zeros(master.size), 0.0)
        if found.size:
            unit = float(found.values.sum() / len(found.vertices))
            if unit < master.unit / 4:
                self._master = master.in_units(unit)

    def _generate_columns(self, rounds: int) -> Work:
        relaxation = self._relaxation
        for effort in and_at_the_end(relaxation.refine(self._accuracy, rounds)):
            self.incumbent.round(relaxation.master, relaxation.columns, relaxation.primals)
            self._offer_root_duals(relaxation.master, relaxation.best, relaxation.columns)
            yield effort

    def _run_root_heuristics(self) -> None:
        """Anneal while that helps. Dive if that leaves a wide gap, or must keep constraints."""
        local_search = self._local_search_at_root()
        wide_gap = self._tuning.root.diving_gap * self.root_master.unit
        is_gap_wide = False
        while not is_gap_wide and not local_search.idle_turns and not self.is_over:
            turn = self._turn(local_search, self.bound)
            self._offer_matching(turn())
            is_gap_wide = self.bound - self.incumbent.value > wide_gap

        master, duals = self._guided_root()
        if not is_gap_wide and (self.is_over or not master.has_constraints):
            return
        for _ in dive(
            self._context, self._pricer, master, self.columns, duals, self.incumbent, self.bound
        ):
            self._report("diving")

    def _guided_root(self) -> tuple[Master, Floats]:
        return self.region.guided(self.root_master, self.root_duals.duals, self._context)

    def _local_search_at_root(self) -> LocalSearch:
        master, duals = self._guided_root()
        columns = self.columns
        graph = self.region.graph if self.region.listed is None else None
        reroutes = graph is not None and can_reroute(graph, master, self._context)
        if reroutes and master.cuts and self.duals is not None:
            # Rerouting charges a chain nothing for the cuts, which would make chains look too good.
            master = master.with_cuts([])
            duals = self.duals
            columns = master.columns(columns.exchanges)
        gap = master.bound(duals) - self.incumbent.value
        count = self._tuning.local_search.columns_per_vertex * master.vertices
        columns = joined([columns, self._pricer.sample(master, duals, gap, count)])
        return LocalSearch(self._context, master, master.distinct(columns), duals, gap, graph)

    def _turn(self, local_search: LocalSearch, aim: float) -> Callable[[], Exchanges]:
        """One turn of local search, ready to run on any thread."""
        enough = self.bound - self.objective.precision.tolerance(self.bound) / 4
        if not self._tuning.local_search.enabled:
            enough = -math.inf
        return partial(local_search.run, aim, enough)

    # Closing the gap: trees lower the bound, while heuristics raise the incumbent.

    def _close_gap(self) -> None:
        """Run the tree and the local search in turns of equal effort, side by side if allowed.

        They meet only between turns, so the outcome does not depend on which is quicker.
        """
        proving = self._prove_and_improve()
        local_searches = self._local_searches()
        effort_ahead = 0  # what the tree has spent beyond the local search
        threads = self._tuning.threads
        # This thread works beside the local search, and only waits while subtrees are searched.
        with ThreadPoolExecutor(max(threads, 1)) as executor:
            self._executor = executor if threads > 1 else None
            while not self.is_over:
                local_search = next(local_searches)
                turn = self._turn(local_search, self.incumbent.threshold)
                finish_turn = executor.submit(turn).result if threads > 1 else turn
                while effort_ahead < local_search.effort and not self.is_over:
                    effort_ahead += next(proving, 0)
                effort_ahead -= local_search.effort
                self._offer_matching(finish_turn())

    def _local_searches(self) -> Iterator[LocalSearch]:
        """The search for each turn. Restarts alternate between the root and the tree's node."""
        for restart in itertools.count():
            node = self._tree.listed_node if self._tree else None
            if node is not None and restart % 2:
                local_search = LocalSearch(
                    self._context, node.master, node.columns, node.point.duals, math.inf
                )
            else:
                local_search = self._local_search_at_root()
            while not local_search.is_stale:
                yield local_search

    def _prove_and_improve(self) -> Work:
        """The proof, broken off for a neighbourhood: often while that pays, and then ever less."""
        neighbourhoods = Neighbourhoods(self._context, self._pricer, self.incumbent)
        for effort in self._prove():
            yield effort
            neighbourhoods.wait -= effort
            while neighbourhoods.wait < 0 and not self.is_over and not self._is_large:
                yield from neighbourhoods.search(
                    self.root_master, self.columns, self.root_duals.duals
                )

    def _prove(self) -> Work:
        """Lower the bound to the incumbent.

        Each tree rules out one step of values beneath the bound, since a target near the bound
        lets reduced-cost fixing remove most columns. When counting transplants, a step is one.
        """
        params = self._tuning.targets
        precision = self.objective.precision
        if not self._has_coarse_values or self._master.sums:
            yield from self._solve_root_exactly()

        branching = StrongBranching(self._context)
        step = params.first_step * self._master.unit
        while not self.is_over:
            is_near = self.bound - self.incumbent.value < params.last_steps * step
            # If a first tree has met no matching at all, there may be none at any target.
            if is_near or (self._tree is not None and self.incumbent.exchanges is None):
                least_target = -math.inf
            else:
                least_target = precision.above(precision.rounded(self.bound - step))
            yield from self._search_tree(least_target, branching)
            step *= params.step_growth

    def _search_tree(self, least_target: float, branching: StrongBranching) -> Work:
        """Find the best matching, or show that none is worth ``least_target``."""
        master = self.root_master
        columns = self.promising_columns()
        proof = self._root_proof()
        start = Point.at(self.root_duals.duals, columns, master.unit, self._context)
        root = Node(master, columns, start, self.root_duals.bound, proof, self._pricer)
        self._tree = tree = Subtrees(self._context, root, least_target, self.incumbent, branching)
        earlier_nodes = self.nodes
        for effort in and_at_the_end(tree.run(self._executor, self._discount(least_target))):
            self.nodes = earlier_nodes + tree.nodes
            # A pruned node may still hold matchings worth anything less than the target.
            target = max(least_target, self.incumbent.threshold)
            below_target = math.nextafter(target, -math.inf)
            self.offer_bound("branching", max(tree.bound, below_target), proof)
            yield effort

    def _discount(self, least_target: float) -> int:
        """How many times the effort of the heuristics a large tree gets.

        When transplants are counted, a gap is far more often closed by a matching than by a tree.
        """
        params = self._tuning.subtrees
        if self._has_coarse_values:
            return 1
        return params.last_discount if least_target == -math.inf else params.discount

    @property
    def _has_coarse_values(self) -> bool:
        precision = self.objective.precision
        return precision.whole and precision.step >= self._master.unit

    def _solve_root_exactly(self) -> Work:
        """Simplex and cuts at the root, whose first-order duals tell only transplants apart."""
        if self._is_large:
            for _ in range(self._tuning.root.refinements):
                self._accuracy /= 4
                yield from self._generate_columns(self._tuning.root.further_rounds)
        generation = ColumnGeneration(
            self._context,
            self._pricer,
            self.root_master,
            self.promising_columns(),
            lambda: self.incumbent.threshold,
            self.incumbent,
        )
        simplex = generation.simplex
        for effort in and_at_the_end(generation.run(self._tuning.cuts.root_rounds)):
            # Duals from before the latest cuts do not fit the columns as they now are.
            if generation.best is not None and generation.best_master.size == simplex.master.size:
                self._offer_root_duals(generation.best_master, generation.best, simplex.columns)
            yield effort
