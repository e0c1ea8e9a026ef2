"""Branch-and-price from start to proof: the order in which its parts run."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from organswap.models.branch_and_price.columns import Columns, joined, no_columns
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.master import Work
from organswap.models.branch_and_price.pricing import Certificate, Pricer
from organswap.models.branch_and_price.primal import LocalSearch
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

STEPS_A_VERTEX = 1000
EFFORT_A_STEP = 1


def solve(problem: Problem, control: Control, seed: int, seeding: str, threads: int) -> Result:
    """Clear by branch-and-price."""
    search = Search(problem, control, seed)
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
        self.local = LocalSearch(self.pricer, control)
        self.incumbent = Incumbent(problem, self.graph.size)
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

    def open(self, seeding: str) -> None:
        """Bound the root roughly, then finely, and search for a matching after each."""
        pricer, size = self.pricer, self.graph.size
        relaxation = Relaxation(pricer, seed_columns(self.graph, seeding, pricer.rng), self.control)
        fine = 0.03 + size * 1e-5
        for accuracy in [size * 1e-3, fine] if size > 4000 else [fine]:
            for _ in relaxation.refine(accuracy * pricer.unit):
                self.incumbent.round(relaxation.columns, relaxation.shares)
                self._adopt(relaxation.certificate, relaxation.columns)
                if self.is_over:
                    break
            self.incumbent.round(relaxation.columns, relaxation.shares)
            if self.is_over or self.certificate is None:
                return
            self.local.prepare(self.certificate, self.columns, self.incumbent)
            self._note("sampled")
            for aim in (self.bound, None):
                if not self.is_over:
                    self._offer(self._walk(STEPS_A_VERTEX * size, aim)())

    def _walk(self, steps: int, aim: float | None = None) -> partial[Columns | None]:
        beat, threshold = self.incumbent.value, self.incumbent.threshold
        enough = self.bound - self.problem.tolerance(self.bound) / 4
        return partial(self.local.run, steps, beat, threshold if aim is None else aim, enough)

    def _offer(self, found: Columns | None) -> None:
        if found is not None:
            self.incumbent.offer(found)
        self._note("improving")

    def close(self, threads: int) -> None:
        """Run the tree and the local search in turns of fixed effort, side by side if allowed.

        They meet only between turns, so the outcome does not depend on which is quicker.
        """
        proof, steps = self._prove(), STEPS_A_VERTEX * self.graph.size
        with ThreadPoolExecutor(1) as executor:
            while not self.is_over:
                walk = self._walk(steps)
                finish = executor.submit(walk).result if threads > 1 else walk
                effort = 0
                for spent in proof:
                    effort += spent
                    if effort > EFFORT_A_STEP * steps or self.is_over:
                        break
                self._offer(finish())

    def _prove(self) -> Work:
        """Lower the bound to the incumbent.

        When counting transplants the gap is a step or two, and ruling out one value at a time
        keeps the lists of columns short. Otherwise one tree seeks anything better.
        """
        problem, incumbent = self.problem, self.incumbent
        resolution = 1.0 if problem.whole else problem.tolerance(self.bound)
        while not self.is_over:
            least = self.bound if problem.whole and self.graph.uniform else -math.inf
            beneath = least - 1

            def target(least: float = least) -> float:
                return max(least, incumbent.threshold)

            columns = self._promising()
            tree = Tree(self.pricer, columns, target, incumbent, resolution, self.control)
            before = self.nodes
            for effort in tree.run():
                if tree.root is not None:
                    self._adopt(*tree.root)
                self.nodes = before + tree.nodes
                self._note("branching", max(tree.bound, beneath, self._settled))
                yield effort
            self._note("branching", max(tree.bound, beneath, self._settled))

    @property
    def _settled(self) -> float:
        """A bound on the matchings that were ruled out for not reaching the threshold."""
        threshold = self.incumbent.threshold
        return threshold - 1 if self.problem.whole else math.nextafter(threshold, -math.inf)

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

    columns = columns.without_walks().distinct()
    return model_over(problem, *columns.pool_arcs(Graph.of(problem)), columns.values)
