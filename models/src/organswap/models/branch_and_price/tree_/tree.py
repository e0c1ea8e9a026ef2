"""The branch-and-price tree."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

from organswap.models.arrays import Flags
from organswap.models.branch_and_price.branching import split_arcs
from organswap.models.branch_and_price.closing import Closing
from organswap.models.branch_and_price.columns import Columns
from organswap.models.branch_and_price.diving import dive
from organswap.models.branch_and_price.generation import Generation
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.listed import Listed
from organswap.models.branch_and_price.master import Work, cost_scale
from organswap.models.branch_and_price.pricing import Certificate, Pricer
from organswap.pool import OrganswapError

MOST_LISTED = 300_000
ROOT_DIVES = 3
NODES_BETWEEN_DIVES = 4


@dataclass
class _Node:
    """The parent's graph and columns, the arcs of them that remain, and a bound."""

    parent: Pricer
    kept: Flags | None
    columns: Columns
    bound: float
    certificate: Certificate | None = None


class Tree:
    """Finds the best matching, or shows that none is worth ``target()``, which may only rise.

    The root first tries to make do with the given ``certificate``.
    """

    def __init__(
        self,
        pricer: Pricer,
        columns: Columns,
        certificate: Certificate | None,
        target: Callable[[], float],
        incumbent: Incumbent,
    ) -> None:
        self.nodes = 0
        self.closing: Closing | None = None
        self._target = target
        self._incumbent = incumbent
        self._control = pricer.control
        self._open = [_Node(pricer, None, columns, math.inf, certificate)]

    @property
    def bound(self) -> float:
        """A bound on matchings not yet ruled out."""
        return max((node.bound for node in self._open), default=-math.inf)

    def run(self) -> Work:
        """Search depth first until no node is open, or time is up."""
        while self._open and not self._control.stopped:
            node = self._open[-1]
            split = (yield from self._visit(node)) if node.bound >= self._target() else []
            if not self._control.stopped:
                self._open[-1:] = split

    def _visit(self, node: _Node) -> Generator[int, None, list[_Node]]:
        self.nodes += 1
        pricer, columns = node.parent, node.columns
        if node.certificate:
            if (yield from self._close(node, pricer, columns, node.certificate, MOST_LISTED)):
                return []
            yield from self._dive(node, pricer, columns, node.certificate, ROOT_DIVES)
        if node.kept is not None:
            arcs = columns.arcs(pricer.graph)
            columns = columns.take(columns.sums((arcs >= 0) & ~node.kept[arcs]) == 0)
            pricer = pricer.keeping(node.kept)
        generation = Generation(pricer, columns, self._target, self._incumbent)
        for effort in itertools.chain(generation.run(), [0]):
            node.bound = min(node.bound, generation.bound)
            yield effort
        master, certificate = generation.master, generation.certificate
        if certificate is None or not generation.is_open:
            return []
        if (yield from self._close(node, pricer, master.columns, certificate, MOST_LISTED)):
            return []

        if (split := split_arcs(pricer.graph, master.columns, master.shares)) is not None:
            if self.nodes % NODES_BETWEEN_DIVES == 1:
                yield from self._dive(node, pricer, master.columns, certificate, 1)
            return [_Node(pricer, kept, master.columns, node.bound) for kept in split]
        pricer.persistence *= 1000  # no arcs are rivals, so the exchanges are few
        is_closed = yield from self._close(node, pricer, master.columns, certificate, 10_000_000)
        if not is_closed and not self._control.stopped:
            raise OrganswapError("too many ways to choose donors along an exchange; lower the caps")
        return []

    def _dive(
        self, node: _Node, pricer: Pricer, columns: Columns, certificate: Certificate, count: int
    ) -> Work:
        for _ in range(count):
            if node.bound >= self._target():
                yield from dive(pricer, columns, certificate.duals, self._incumbent)

    def _close(
        self, node: _Node, pricer: Pricer, known: Columns, certificate: Certificate, most: int
    ) -> Generator[int, None, bool]:
        """Search the node to its end, if the columns that could reach the target can be listed."""
        slack = certificate.bound - self._target()
        listed = pricer.within(certificate.duals, slack, most)
        yield pricer.effort
        if listed is None:
            return False
        root = Listed.root(listed, known, certificate, pricer.unit, self._control)
        scale = cost_scale(self._incumbent.resolution, pricer.unit)
        self.closing = closing = Closing(root, self._target, self._incumbent, scale, self._control)
        before = self.nodes
        for effort in closing.run():
            node.bound, self.nodes = min(node.bound, closing.bound), before + closing.nodes
            yield effort
        return True
