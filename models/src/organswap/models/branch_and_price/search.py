"""Branch-and-price from start to proof: the order in which its parts run."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from organswap.models.branch_and_price.columns import Columns, joined, no_columns
from organswap.models.branch_and_price.diving import dive
from organswap.models.branch_and_price.generation import Generation
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.master import Work
from organswap.models.branch_and_price.pricing import Certificate, Pricer
from organswap.models.branch_and_price.primal import LocalSearch, sample
from organswap.models.branch_and_price.relaxation import Relaxation
from organswap.models.branch_and_price.seeding import seed_columns
from organswap.models.branch_and_price.tree import Tree
from organswap.models.control import Control
from organswap.models.graph import Graph
from organswap.models.problem import Problem
from organswap.models.result import Result, conclude
from organswap.pool import Duals

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

ROOT_ROUNDS = (32, 96)
FAR = 20
DEAR_PRICING = 10**9
"""Vertices times arcs, above which one search for long cycles takes a second or so."""
FIRST_STRIDE = 0.1
STRIDE_GROWTH = 1.3


def solve(problem: Problem, control: Control, seed: int, seeding: str, threads: int) -> Result:
    """Clear by branch-and-price."""
    search = Search(problem, control, seed)
    if not search.is_over:
        search.bracket(seed, seeding)
    if not search.is_over:
        search.open(seeding)
    if not search.is_over:
        search.close(threads)
    return search.result()


class Search:
    """The incumbent and the bound, and the stages that move them together."""

    def __init__(self, problem: Problem, control: Control, seed: int) -> None:
        self.problem = problem
        self.control = control
        self.graph = Graph.of(problem)
        self.pricer = Pricer(self.graph, control, np.random.default_rng(seed))
        self.tree: Tree | None = None
        self.incumbent = Incumbent(problem)
        self.bound = problem.first_bound
        self.certificate: Certificate | None = None
        self.columns = no_columns()
        self.nodes = 0

    @property
    def is_over(self) -> bool:
        """Whether the incumbent is proven, or time is up."""
        return self.control.stopped or self.bound < self.incumbent.threshold

    def _note(self, stage: str, bound: float = math.inf) -> None:
        self.bound = min(self.bound, self.problem.rounded(max(bound, self.incumbent.value)))
        self.control.report(stage, self.incumbent.value, self.bound)

    def _adopt(self, certificate: Certificate | None, columns: Columns) -> None:
        if certificate and (not self.certificate or certificate.bound <= self.certificate.bound):
            self.certificate, self.columns = certificate, columns
            self._note("pricing", certificate.bound)

    def bracket(self, seed: int, seeding: str) -> None:
        """Where long cycles are dear to price, take a matching with short ones, and a bound with
        no caps. In a dense kidney pool the two often meet."""
        problem, graph, control = self.problem, self.graph, self.control
        is_dear = graph.max_cycle > 3 and graph.size * len(graph.rows.heads) > DEAR_PRICING
        if not is_dear or problem.chances is not None:
            return
        from organswap.models.polynomial.uncapped import solve_uncapped

        def capped(**caps: Any) -> Problem:
            return Problem(problem.pool, replace(problem.settings, **caps))

        with control.muted():
            uncapped = capped(max_cycle=None, max_chain=None if graph.max_chain else 0)
            bound = solve_uncapped(uncapped, control).bound
            short = Search(capped(max_cycle=3), control, seed)
            if not short.is_over:
                short.open(seeding)
        self.incumbent.offer(short.incumbent.columns)
        self.columns = short.columns
        self._note("assignment", bound)

    def open(self, seeding: str) -> None:
        """Bound the root and search for a matching; where the bound is slow, search midway too."""
        pricer = self.pricer
        seeds = joined([self.columns, seed_columns(self.graph, seeding, pricer.rng)]).distinct()
        relaxation = Relaxation(pricer, seeds)
        accuracy = (0.03 + 1e-5 * self.graph.size) * pricer.unit
        for rounds in ROOT_ROUNDS:
            for _ in relaxation.refine(accuracy, rounds):
                self.incumbent.round(relaxation.columns, relaxation.shares)
                self._adopt(relaxation.certificate, relaxation.columns)
                if self.is_over:
                    return
            self.incumbent.round(relaxation.columns, relaxation.shares)
            if self.is_over:
                return
            self._improve_at_root()
            if relaxation.is_accurate:
                return

    def _improve_at_root(self) -> None:
        """Walk while that helps; or dive, if a first turn leaves the bound far off."""
        walk = self._walk_at_root()
        while not walk.idle_turns and not self.is_over:
            self._offer(self._turn(walk, self.bound)())
            if self.certificate and self.bound - self.incumbent.value > FAR * self.pricer.unit:
                for _ in dive(self.pricer, self.columns, self.certificate.duals, self.incumbent):
                    self._note("diving")
                return

    def _walk_at_root(self) -> LocalSearch:
        certificate = self.certificate
        assert certificate is not None  # a search that has none was stopped
        pricer, duals = self.pricer, certificate.duals
        slack = certificate.bound - self.incumbent.value
        known = self.columns.take(~self.columns.walks())
        columns = joined([known, sample(pricer, duals, slack)]).distinct()
        return LocalSearch(columns, duals, duals > slack, pricer.unit, pricer.rng)

    def _turn(self, walk: LocalSearch, aim: float) -> partial[Columns]:
        enough = self.bound - self.problem.tolerance(self.bound) / 4
        return partial(walk.run, aim, enough, self.control)

    def _offer(self, found: Columns) -> None:
        self.incumbent.offer(found)
        self._note("improving")

    def _walks(self) -> Iterator[LocalSearch]:
        """The walk for each turn: one lasts while it improves, at the root or the tree's node."""
        for count in itertools.count():
            node = self.tree.closing.current if self.tree and self.tree.closing else None
            if node is not None and count % 2:
                duals, pricer = node.point.duals, self.pricer
                walk = LocalSearch(node.columns, duals, node.required, pricer.unit, pricer.rng)
            else:
                walk = self._walk_at_root()
            while not walk.is_stale:
                yield walk

    def close(self, threads: int) -> None:
        """Run the tree and the local search in turns of fixed effort, side by side if allowed.

        They meet only between turns, so the outcome does not depend on which is quicker.
        """
        proof, walks, effort = self._prove(), self._walks(), 0
        with ThreadPoolExecutor(1) as executor:
            while not self.is_over:
                walk = next(walks)
                turn = self._turn(walk, self.incumbent.threshold)
                finish = executor.submit(turn).result if threads > 1 else turn
                while effort < walk.effort and not self.is_over:
                    effort += next(proof, 0)
                effort -= walk.effort
                self._offer(finish())

    def _prove(self) -> Work:
        """Lower the bound to the incumbent.

        Each tree rules out one stride of values beneath the bound, since a target near the bound
        keeps the lists of columns short. When counting transplants, a stride is one transplant.
        """
        problem, incumbent = self.problem, self.incumbent
        if not (problem.whole and self.graph.uniform):
            yield from self._refine_root()
        stride = FIRST_STRIDE * self.pricer.unit
        while not self.is_over:
            least = problem.above(problem.rounded(self.bound - stride))
            stride *= STRIDE_GROWTH

            def target(least: float = least) -> float:
                return max(least, incumbent.threshold)

            columns = self._promising()
            self.tree = tree = Tree(self.pricer, columns, self.certificate, target, incumbent)
            before = self.nodes
            for effort in itertools.chain(tree.run(), [0]):
                self.nodes = before + tree.nodes
                short_of_target = problem.rounded(math.nextafter(target(), -math.inf))
                self._note("branching", max(tree.bound, short_of_target))
                yield effort

    def _refine_root(self) -> Work:
        """Bound the root exactly. Its rough duals tell only whole transplants apart."""
        incumbent = self.incumbent
        root = Generation(self.pricer, self._promising(), lambda: incumbent.threshold, incumbent)
        for effort in itertools.chain(root.run(), root.cut(), [0]):
            self._adopt(root.certificate, root.master.columns)
            self._note("pricing", root.bound)
            yield effort

    def _promising(self) -> Columns:
        if self.certificate is None:
            return self.columns
        near = self.columns.deficits(self.certificate.duals) < 0.1 * self.pricer.unit
        return self.columns.take(near)

    def result(self) -> Result:
        """The incumbent, checked against the pool, with the bound and the root's duals."""
        problem, graph, pool = self.problem, self.graph, self.problem.pool
        offsets, arcs = self.incumbent.columns.pool_arcs(graph)
        matching = problem.matching(np.split(arcs, offsets[1:])[:-1])
        duals = None
        if self.certificate is not None:
            prices = self.certificate.duals.tolist()
            altruists = [pool.donors.ids[row] for row in pool.altruists]
            duals = Duals(
                dict(zip(pool.candidates.ids, prices[: graph.candidates], strict=True)),
                dict(zip(altruists, prices[graph.candidates :], strict=True)),
            )
        details = {"columns": self.columns.size, "nodes": self.nodes}
        master = partial(_master_model, problem, joined([self.columns, self.incumbent.columns]))
        return conclude(
            problem, self.control, matching, self.bound, duals=duals, details=details, master=master
        )


def _master_model(problem: Problem, columns: Columns) -> ConcreteModel:
    from organswap.models.formulations.cycle import model_over

    columns = columns.take(~columns.walks()).distinct()
    return model_over(problem, *columns.pool_arcs(Graph.of(problem)), columns.values)
