"""Pricing: the exchanges that are worth more than their duals, and the bound that follows."""

from __future__ import annotations

import copy
import math
from typing import NamedTuple

import numpy as np

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price.columns import Columns, Shelf, joined
from organswap.models.branch_and_price.path_search import PathSearch, request
from organswap.models.branch_and_price.paths import UNLIMITED, Request, Tolls
from organswap.models.branch_and_price.triangle_search import TriangleSearch
from organswap.models.control import Control
from organswap.models.graph import Graph

USES_A_ROUND = 3
SECONDS_TRIED = 300
PATIENCE = 200_000
CHAIN_PATIENCE = 20_000
DESCENTS = 10
THINNED_DEGREE = 250
EPSILON = float(np.finfo(np.float64).eps)


class Certificate(NamedTuple):
    """Duals that cover the value of every exchange, and their sum: a bound on any matching."""

    duals: Floats
    bound: float


class Priced(NamedTuple):
    """The outcome of exact pricing. Unless ``thorough``, more patience may lower the bound."""

    certificate: Certificate
    columns: Columns
    thorough: bool


class Pricer:
    """Searches one graph. A method that returns ``None`` was stopped, or ran out of room."""

    def __init__(self, graph: Graph, control: Control, rng: np.random.Generator) -> None:
        self.graph = graph
        self.rng = rng
        self.control = control
        self.paths = PathSearch(graph, control)
        self.triangles = TriangleSearch(graph, control, rng) if graph.uniform else None
        self.needs_paths = self.triangles is None or graph.max_cycle > 3
        self.altruists = np.arange(graph.candidates, graph.size if graph.max_chain else 0)
        self.width = max(graph.max_cycle, graph.max_chain + 1)
        weights, chances = graph.rows.weights, graph.rows.chances
        self.unit = float(np.abs(weights).mean() * chances.mean() ** 2) or 1.0
        """About what one transplant is worth."""
        self.effort = 500_000 + 10 * self.width * len(graph.rows.heads)
        """About what one search costs, in the measure of ``Work``."""
        self._largest_loss = -float(weights.min(initial=0.0))
        self.persistence = 1
        """Multiplies the steps after which a search from one start is given up."""
        self._patience = PATIENCE + len(graph.rows.heads)
        self._descent = graph.max_chain * len(graph.rows.heads) // max(1, graph.size)
        self._chain_patience = CHAIN_PATIENCE + DESCENTS * self._descent

    def thinned(self) -> Pricer:
        """A pricer over a random part of the arcs, where they are so many that a part will do."""
        rows = self.graph.rows
        share = THINNED_DEGREE * self.graph.size / max(len(rows.heads), 1)
        if share > 0.4:
            return self
        kept = self.rng.integers(256, size=len(rows.heads), dtype=np.uint8) <= 256 * share
        if not self.graph.uniform:  # each arc takes the draw of the first of its parallel arcs
            is_first = np.diff(rows.heads, prepend=-1) != 0
            kept = kept[is_first][np.cumsum(is_first) - 1]
        return self.keeping(kept)

    def keeping(self, kept: Flags) -> Pricer:
        """A pricer over the marked arcs. Parallel arcs must stay or go together."""
        return Pricer(self.graph.keeping(kept), self.control, self.rng)

    def charging(self, tolls: Tolls) -> Pricer:
        """A pricer whose gains are net of tolls, and whose certificates hold only with them."""
        pricer = copy.copy(self)
        pricer.paths, pricer.triangles, pricer.needs_paths = copy.copy(self.paths), None, True
        pricer.paths.tolls = tolls
        return pricer

    def improving(self, duals: Floats, floor: float) -> Columns:
        """A quick and varied choice of exchanges that gain more than ``floor``; perhaps not all."""
        size, parts = self.graph.size, [self.varied_chains(duals, floor, passes=8, uses=2)]
        if self.triangles is not None:
            wanted = request(duals, floor, patience=SECONDS_TRIED, uses=USES_A_ROUND)
            shelf, starts = Shelf.for_columns(size, 3), self.rng.permutation(self.graph.candidates)
            self.triangles.varied(wanted, starts, max(floor, 1e-3 * self.unit), np.inf, shelf)
            parts.append(shelf.columns())
        if self.needs_paths and (self.triangles is None or parts[-1].size <= size // 20):
            parts.append(self.varied_cycles(duals, floor))
        return joined(parts)

    def varied_cycles(self, duals: Floats, floor: float) -> Columns:
        """A good cycle of any length from each candidate, none being in more than a few."""
        wanted = request(duals, floor, patience=PATIENCE, uses=USES_A_ROUND)
        shelf = Shelf.for_columns(self.graph.size, self.graph.max_cycle)
        self.paths.cycles(wanted, self._dearest_first(duals), shelf)
        return shelf.columns()

    def varied_chains(self, duals: Floats, floor: float, passes: int, uses: int) -> Columns:
        """Up to ``passes`` good chains from each altruist, no candidate being in over ``uses``."""
        shelf = Shelf.for_columns(len(self.altruists) * passes, self.graph.max_chain + 1)
        ahead = self.paths.chain_bounds(duals) if len(self.altruists) else None
        if ahead is not None:
            wanted = request(duals, floor, patience=1000 + 2 * self._descent, uses=uses)
            wanted.room[self.altruists] = passes
            for turn in range(passes):
                steps = len(ahead) if turn % 2 == 0 else 1 + (turn // 2) % len(ahead)
                self.paths.chains(
                    wanted, self.rng.permutation(self.altruists), ahead[:steps], shelf
                )
        return shelf.columns()

    def exact(self, duals: Floats, floor: float = 0.0) -> Priced | None:
        """Raise each start's dual by the most that an exchange from it gains.

        Every exchange has one start, so the raised duals cover them all. Gains up to ``floor``
        are not sought, and are allowed for in full.
        """
        wanted = request(duals, floor, patience=self.persistence * self._patience)
        shelf = Shelf.for_columns(2 * self.graph.size, self.width)
        if not self._cycles(wanted, shelf):
            return None
        if len(self.altruists):
            ahead = self.paths.chain_bounds(duals)
            wanted = wanted._replace(patience=self.persistence * self._chain_patience)
            if ahead is None or not self.paths.chains(wanted, self.altruists, ahead, shelf):
                return None
            # Where paths are too many to search, the best walk lets the master lower the bound.
            given_up = self.altruists[wanted.unfinished[self.altruists]]
            found = -shelf.columns().deficits(duals).min(initial=0.0)
            given_up = given_up[wanted.excess[given_up] > 10 * found]
            walks = request(duals, floor, patience=wanted.patience)._replace(walks=True)
            self.paths.chains(walks, given_up, ahead, shelf)
        raised = duals + np.maximum(wanted.excess, 0.0)
        raised += self._rounding * (raised + self.width * self._largest_loss)
        paid = self.paths.tolls.worth * (1 + 2 * self._rounding)
        certificate = Certificate(raised, math.fsum(raised) + paid)
        return Priced(certificate, shelf.columns(), not wanted.unfinished.any())

    @property
    def _rounding(self) -> float:
        """A bound on the relative rounding error of an exchange's gain."""
        return 4 * min(self.width, 100) * EPSILON

    def within(self, duals: Floats, slack: float, limit: int) -> Columns | None:
        """Every exchange whose duals exceed its value by at most ``slack``, if ``limit`` allows."""
        noise = self._rounding * self.width * max(float(duals.max(initial=0.0)), slack, self.unit)
        noise += self._rounding * self.width * self._largest_loss
        wanted = request(
            duals, -slack - noise, quota=UNLIMITED, patience=64 * self.persistence * self._patience
        )
        shelf = Shelf.for_columns(limit, self.width)
        if not self._cycles(wanted, shelf):
            return None
        if len(self.altruists):
            ahead = self.paths.chain_bounds(duals)
            if ahead is None or not self.paths.chains(wanted, self.altruists, ahead, shelf):
                return None
        return None if wanted.unfinished.any() else shelf.columns()

    def _cycles(self, wanted: Request, shelf: Shelf) -> bool:
        if self.triangles is None or self.needs_paths:
            return self.paths.cycles(wanted, self._dearest_first(wanted.duals), shelf)
        return self.triangles.exact(wanted, shelf)

    def _dearest_first(self, duals: Floats) -> Integers:
        # Dear candidates are the well-connected ones: without them few cycles are left to search.
        return np.argsort(-duals[: self.graph.candidates], kind="stable")
