"""Branch-and-price for one stage. Branches force and forbid arcs, which pricing respects."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from organswap.models.arrays import Flags
from organswap.models.priorities.incumbent import Incumbent
from organswap.models.priorities.master import Master, Relaxation, Restrictions
from organswap.models.priorities.scores import NO_ARC, Exchanges
from organswap.models.trails import trails


@dataclass(frozen=True)
class Node:
    """The matchings that use all of some arcs and none of others.

    ``counts`` limits how many exchanges have a form: each entry is a form, the fewest and the most.
    """

    bound: float
    forced: tuple[int, ...] = ()
    forbidden: tuple[int, ...] = ()
    counts: tuple[tuple[int, float, float], ...] = ()


class Tree:
    """Dives from an open node of highest bound, fixing one exchange at each step.

    A plain dive fixes the exchange with the largest share. A ``careful`` one first makes the number
    of exchanges of each form whole, which settles gaps of parity that no few arcs can, and then
    starts with the pairs that have the least choice.
    """

    def __init__(self, master: Master, best: Incumbent, careful: bool) -> None:
        self.master, self.best, self.careful = master, best, careful
        self.network = master.region.network
        self._open: list[tuple[float, int, Node]] = []
        self._order = itertools.count()
        self._closed_bound = -math.inf
        self._push(Node(best.bound))

    def explore(self, nodes: int) -> None:
        """Dive until about that many nodes are solved, improving the incumbent and its bound."""
        best, control = self.best, self.master.control
        while self._open and nodes > 0 and not best.proven and not control.stopped:
            node: Node | None = heapq.heappop(self._open)[-1]
            while node is not None:
                node, nodes = self._visit(node), nodes - 1
            best.limit(max(self._closed_bound, -self._open[0][0] if self._open else -math.inf))

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-node.bound, -next(self._order), node))

    def _visit(self, node: Node) -> Node | None:
        """Solve a node, and return the child to dive into, if any."""
        best, score = self.best, self.best.score
        bound = min(node.bound, best.bound)
        if not score.proves(bound, best.value):
            restrictions = self._restrictions(node)
            relaxation = self.master.relax(restrictions, bound, best.value)
            bound = min(bound, score.rounded(relaxation.bound))
            best.offer(relaxation.rounded)
        if score.proves(bound, best.value):
            self._closed_bound = max(self._closed_bound, bound)
            return None
        node = replace(node, bound=bound)
        if self.master.control.stopped:
            self._push(node)
            return None
        if self.careful and not node.forced:
            child = self._branch_on_form(node, relaxation, restrictions)
            if child is not None:
                return child
        undecided = restrictions.open_arcs
        undecided[list(node.forced)] = False
        arcs = self._arcs_to_force(relaxation, undecided)
        if not arcs:
            best.offer(self._forced_exchanges(node))
            return None
        for kept, arc in enumerate(arcs):
            forced, forbidden = (*node.forced, *arcs[:kept]), (*node.forbidden, arc)
            self._push(replace(node, forced=forced, forbidden=forbidden))
        return replace(node, forced=(*node.forced, *arcs))

    def _branch_on_form(
        self, node: Node, relaxation: Relaxation, restrictions: Restrictions
    ) -> Node | None:
        forms = self.network.forms(relaxation.exchanges)
        counts = np.bincount(forms, relaxation.shares, len(restrictions.most))
        counts = np.clip(counts, restrictions.fewest, restrictions.most)
        fractional = np.flatnonzero(np.abs(counts - counts.round()) > 1e-4)
        if not len(fractional):
            return None
        form = int(fractional[np.argmin(counts[fractional])])
        below = math.floor(counts[form])
        sides = [(form, -math.inf, below), (form, below + 1, math.inf)]
        nearer, further = sides if counts[form] - below < 0.5 else sides[::-1]
        self._push(replace(node, counts=(*node.counts, further)))
        return replace(node, counts=(*node.counts, nearer))

    def _restrictions(self, node: Node) -> Restrictions:
        network, forced = self.network, list(node.forced)
        gives, receives = np.zeros((2, network.graph.size), dtype=np.bool_)
        gives[network.tails[forced]] = receives[network.heads[forced]] = True
        open_arcs = ~gives[network.tails] & ~receives[network.heads]
        open_arcs[forced] = True
        open_arcs[list(node.forbidden)] = False
        limits = replace(Restrictions.none(network), open_arcs=open_arcs, covered=gives | receives)
        for form, fewest, most in node.counts:
            limits.fewest[form] = max(limits.fewest[form], fewest)
            limits.most[form] = min(limits.most[form], most)
        return limits

    def _arcs_to_force(self, relaxation: Relaxation, undecided: Flags) -> list[int]:
        """The undecided arcs of a fractional exchange, those with the fewest rivals first.

        Only rounding leaves a node open without such an exchange. Then any undecided arc will do.
        """
        network, shares, exchanges = self.network, relaxation.shares, relaxation.exchanges
        leaving = np.bincount(network.tails[undecided], minlength=network.graph.size)
        entering = np.bincount(network.heads[undecided], minlength=network.graph.size)
        rivals = np.minimum(leaving[network.tails[exchanges]], entering[network.heads[exchanges]])
        rivals = np.where((exchanges != NO_ARC) & undecided[exchanges], rivals, np.inf)
        fewest = rivals.min(axis=1) if self.careful else np.zeros(len(shares))
        for row in np.lexsort((-shares.round(6), fewest, shares > 1 - 1e-6)):
            steps = np.argsort(rivals[row], kind="stable")[: np.isfinite(rivals[row]).sum()]
            if len(steps):
                return [int(arc) for arc in exchanges[row, steps]]
        return [int(arc) for arc in np.flatnonzero(undecided)[:1]]

    def _forced_exchanges(self, node: Node) -> Exchanges:
        """The cycles and chains that the forced arcs make, or none if one is too long."""
        network, forced = self.network, np.array(node.forced, dtype=np.int64)
        rows = trails(forced, network.tails[forced], network.heads[forced])
        for arcs in rows:
            start, end = network.tails[arcs[0]], network.heads[arcs[-1]]
            if len(arcs) > network.width or network.graph.candidates > start != end:
                return network.no_exchanges()
        return network.in_rows(rows)
