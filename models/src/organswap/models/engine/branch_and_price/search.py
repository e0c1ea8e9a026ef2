"""Branch-and-price from start to proof: the order in which its parts run."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.diving import dive
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.heuristics.local_search import (
    SAMPLE_A_VERTEX,
    LocalSearch,
)
from organswap.models.engine.branch_and_price.heuristics.seeding import seed_cycles
from organswap.models.engine.branch_and_price.master.columns import (
    NO_COLUMNS,
    Columns,
    Work,
    joined,
)
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.tree.generation import Generation
from organswap.models.engine.branch_and_price.tree.neighbourhoods import Neighbourhoods
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.relaxation import Relaxation
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching
from organswap.models.engine.branch_and_price.tree.tree import Tree
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated
from organswap.models.stating.scores import Score

ROOT_ROUNDS = (32, 96)
"""Of column generation at the root, before a first search for a matching and before the tree."""
ROUGH = 0.02
"""A large pool gets a first good matching once its root is solved to within this share."""
FIRST_STRIDE, STRIDE_GROWTH = 0.1, 1.3
"""How far below the bound the first tree's target lies, in typical transplants, and the next."""
LAST_STRIDE = 2.2
"""A gap of fewer strides than this is closed by one tree."""
FIRST_WAIT = 300_000_000
"""The effort of proof before a first neighbourhood is searched."""
FIRST_SHARE, SHARE_DECAY, LEAST_SHARE = 1.5, 0.92, 0.1
"""Effort on neighbourhoods against that on proof: after a success, its factor at each failure,
and the least."""
PROMISING = 0.1
"""In typical transplants. The exact master starts with the columns that lose less."""


class Search:
    """The best matching of a region by one objective, a bound, and the stages that close the gap.

    ``proof`` shows the bound. ``root`` holds the best duals that need no branching, with their
    master, and ``duals`` the best that need no cuts either.
    """

    def __init__(self, region: Region, objective: Score, context: Context) -> None:
        self.region, self.objective = region, objective
        self.incumbent = Incumbent(objective, region.limits)
        self.columns = NO_COLUMNS
        self.nodes = 0
        self._context, self._control = context, context.control
        self._pricer = region.pricer(context)
        self._master = master = region.master(objective)
        self._tree: Tree | None = None
        # With no margin, a checker's rounding would make every exchange that ties look better.
        margin = 1 + 4 * master.rounding(objective.network.longest + 1)
        duals = np.append(margin * objective.ceilings, np.zeros(len(master.sums)))
        self.root = master, DualBound(duals, master.bound(duals))
        self.duals: Floats | None = None
        self.proof, precision = self._shown_by(*self.root), objective.precision
        self.bound = objective.ceiling if precision.whole else precision.rounded(self.root[1].bound)

    @property
    def is_over(self) -> bool:
        """Whether the incumbent is proven, or time is up."""
        return self._control.stopped or self.bound < self.incumbent.threshold

    def limit(self, stage: str, bound: float, proof: Proof) -> None:
        """Take a bound, if it is lower."""
        precision, value = self.objective.precision, self.incumbent.value
        if (bound := precision.rounded(bound)) < self.bound:
            self.bound, self.proof = bound, proof
        if self.incumbent.exchanges is not None and self.bound < value - precision.tolerance(value):
            raise RuntimeError(f"the bound {self.bound} is below a matching worth {value}")
        self._control.report(
            stage, value if math.isfinite(value) else math.nan, max(self.bound, value)
        )

    def _report(self, stage: str) -> None:
        self.limit(stage, self.bound, self.proof)

    def _shown_by(self, master: Master, duals: DualBound) -> Proof:
        proof = self.region.proof.continued()
        record(proof, master, duals.duals)
        return proof

    def _adopt(self, master: Master, duals: DualBound | None, columns: Columns) -> None:
        """Take the root's duals, if they are the first from pricing or the best."""
        if (
            duals is None
            or duals is self.root[1]
            or (self.duals is not None and duals.bound > self.root[1].bound)
        ):
            return
        if not master.cuts:
            self.duals = duals.duals
        self.root, self.columns = (master, duals), columns
        self.limit("pricing", duals.bound, self._shown_by(master, duals))

    def run(self) -> None:
        """Search until the incumbent is proven, or time is up."""
        self._report("pricing")
        if not self.is_over:
            self.open()
        if not self.is_over:
            self._close()

    def _seeds(self) -> Columns:
        """The first columns. With failures they also tell what a transplant is worth."""
        master, region, context = self._master, self.region, self._context
        seeds = [region.known, self.incumbent.exchanges or NO_EXCHANGES]
        if region.listed is None:
            seeds.append(seed_cycles(region.graph, context.tuning.seeding, context.rng))
        columns = master.columns(concatenated(seeds))
        if self.objective.risky is not None or self.objective.opaque:
            found = self._pricer.improving(master, np.zeros(master.size), 0.0)
            if found.size and (unit := found.values.sum() / len(found.vertices)) < master.unit / 4:
                self._master = master.in_units(float(unit))
        return master.distinct(columns)

    def open(self, unless_below: float = -math.inf) -> None:
        """Bound the root and search for a matching; where the bound is slow, search midway too.

        No more is done once the bound has fallen below ``unless_below``.
        """
        seeds = self._seeds()
        self._relaxation = relaxation = Relaxation(self._pricer, self._master, seeds, self._control)
        self._accuracy = (0.03 + 1e-5 * self._master.vertices) * self._master.unit
        is_large = self._master.vertices > self._context.tuning.simplex_rows
        for rounds in ROOT_ROUNDS:
            for _ in self._relax(rounds):
                if self.is_over or self.bound < self.objective.precision.rounded(unless_below):
                    return
                gap = self.bound - float(relaxation.shares @ relaxation.columns.values)
                if is_large and 10 * self._accuracy < gap < ROUGH * abs(self.bound):
                    self._offer(self._turn(self._search_at_root(), self.bound * (1 - ROUGH / 4))())
                    is_large = False
            if self.is_over:
                return
            self._improve_at_root()
            if relaxation.is_accurate:
                return

    def _relax(self, rounds: int) -> Work:
        relaxation = self._relaxation
        for effort in itertools.chain(relaxation.refine(self._accuracy, rounds), [0]):
            self.incumbent.round(relaxation.master, relaxation.columns, relaxation.shares)
            self._adopt(relaxation.master, relaxation.proof, relaxation.columns)
            yield effort

    def _improve_at_root(self) -> None:
        """Anneal while that helps; or dive, if a first turn leaves the bound far off."""
        search, master = self._search_at_root(), self.root[0]
        while not search.idle_turns and not self.is_over:
            self._offer(self._turn(search, self.bound)())
            if self.bound - self.incumbent.value > self._context.tuning.far * master.unit:
                break
        else:
            if (
                self.is_over
                or not self.region.guided(master, self.root[1].duals)[0].has_constraints
            ):
                return
        for _ in self._dive():
            self._report("diving")

    def _dive(self) -> Work:
        master, duals = self.region.guided(self.root[0], self.root[1].duals)
        return dive(
            self._context, self._pricer, master, self.columns, duals, self.incumbent, self.bound
        )

    def _search_at_root(self) -> LocalSearch:
        master, duals = self.region.guided(self.root[0], self.root[1].duals)
        slack, count = master.bound(duals) - self.incumbent.value, SAMPLE_A_VERTEX * master.vertices
        columns = joined([self.columns, self._pricer.sample(master, duals, slack, count)])
        return LocalSearch(master, master.distinct(columns), duals, slack, self._context.rng)

    def _turn(self, search: LocalSearch, aim: float) -> partial[Exchanges]:
        enough = self.bound - self.objective.precision.tolerance(self.bound) / 4
        return partial(
            search.run,
            aim,
            enough if self._context.tuning.local_search else -math.inf,
            self._control,
        )

    def _offer(self, found: Exchanges) -> None:
        self.incumbent.offer(found)
        self._report("improving")

    def _local_searches(self) -> Iterator[LocalSearch]:
        """The one for each turn. It lasts while it improves, at the root or the tree's node."""
        for count in itertools.count():
            node = self._tree.current if self._tree else None
            if node is not None and count % 2:
                search = LocalSearch(
                    node.master, node.columns, node.point.duals, math.inf, self._context.rng
                )
            else:
                search = self._search_at_root()
            while not search.is_stale:
                yield search

    def _close(self) -> None:
        """Run the tree and the local search in turns of fixed effort, side by side if allowed.

        They meet only between turns, so the outcome does not depend on which is quicker.
        """
        proving, searches, effort = self._prove_and_improve(), self._local_searches(), 0
        with ThreadPoolExecutor(1) as executor:
            while not self.is_over:
                search = next(searches)
                turn = self._turn(search, self.incumbent.threshold)
                finish = executor.submit(turn).result if self._context.tuning.threads > 1 else turn
                while effort < search.effort and not self.is_over:
                    effort += next(proving, 0)
                effort -= search.effort
                self._offer(finish())

    def _prove_and_improve(self) -> Work:
        """The proof, broken off for a neighbourhood: often while that pays, and then ever less."""
        neighbourhoods = Neighbourhoods(self._context, self._pricer, self.incumbent)
        share, due = FIRST_SHARE, FIRST_WAIT
        for effort in self._prove():
            yield effort
            due -= effort
            while (
                due < 0
                and not self.is_over
                and self._master.vertices <= self._context.tuning.simplex_rows
            ):
                before, spent = self.incumbent.value, 10**6
                for effort in neighbourhoods.search(self.root[0], self.columns, self.root[1].duals):
                    spent += effort
                    yield effort
                share = (
                    FIRST_SHARE
                    if self.incumbent.value > before
                    else max(SHARE_DECAY * share, LEAST_SHARE)
                )
                due += int(spent / share)

    def _prove(self) -> Work:
        """Lower the bound to the incumbent.

        Each tree rules out one stride of values beneath the bound, since a target near the bound
        keeps the lists of columns short. When counting transplants, a stride is one transplant.
        """
        precision, incumbent = self.objective.precision, self.incumbent
        if not (precision.whole and precision.step >= self._master.unit) or self._master.sums:
            yield from self._refine_root()
        stride, chooser = FIRST_STRIDE * self._master.unit, StrongBranching(self._control)
        while not self.is_over:
            is_last = self.bound - incumbent.value < LAST_STRIDE * stride
            least = (
                -math.inf if is_last else precision.above(precision.rounded(self.bound - stride))
            )
            stride *= STRIDE_GROWTH

            def target(least: float = least) -> float:
                return max(least, incumbent.threshold)

            (master, duals), columns = self.root, self.promising()
            proof, start = (
                self._shown_by(master, duals),
                Point.at(duals.duals, columns, master.unit),
            )
            root = Node(master, columns, start, duals.bound, proof, self._pricer)
            self._tree = tree = Tree(self._context, root, target, incumbent, chooser)
            before = self.nodes
            for effort in itertools.chain(tree.run(), [0]):
                self.nodes = before + tree.nodes
                self.limit("branching", max(tree.bound, math.nextafter(target(), -math.inf)), proof)
                yield effort

    def _refine_root(self) -> Work:
        """Bound the root exactly. Its rough duals tell only whole transplants apart."""
        incumbent, tuning = self.incumbent, self._context.tuning
        if self._master.vertices > tuning.simplex_rows:
            for _ in range(3):
                self._accuracy /= 4
                yield from self._relax(ROOT_ROUNDS[-1])
        root = Generation(
            self._context,
            self._pricer,
            self.root[0],
            self.promising(),
            lambda: incumbent.threshold,
            incumbent,
        )
        for effort in itertools.chain(root.run(), root.cut(tuning.cut_rounds), [0]):
            if root.best is not None and root.best[0].size == root.simplex.master.size:
                self._adopt(*root.best, root.simplex.columns)
            yield effort

    def promising(self) -> Columns:
        """The columns generated that lose little under the root's duals."""
        master, (duals, _) = self.root
        return self.columns.take(self.columns.reduced_costs(duals) > -PROMISING * master.unit)
