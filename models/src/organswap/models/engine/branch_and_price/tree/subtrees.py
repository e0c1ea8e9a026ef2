"""Shares the listed nodes of a large tree among a few subtrees, which are searched side by side.

The subtrees run in rounds of equal effort. They exchange matchings and nodes only between rounds,
and their number does not depend on the threads. So the search is the same on any machine.
"""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Work
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching
from organswap.models.engine.branch_and_price.tree.tree import Tree


class _Subtree:
    """A tree with its own incumbent, and the place at which its search has paused."""

    def __init__(
        self,
        context: Context,
        nodes: list[Node],
        least_target: float,
        incumbent: Incumbent,
        branching: StrongBranching,
    ) -> None:
        def target() -> float:
            return max(least_target, incumbent.threshold)

        self.tree = Tree(context, nodes, target, incumbent, branching)
        self.incumbent = incumbent
        self.work = self.tree.run()

    def advance(self, effort: int) -> int:
        """Search for about so much effort, or to the end. Returns the effort spent."""
        spent = 0
        for step in self.work:
            spent += step
            if spent >= effort:
                break
        return spent


class Subtrees:
    """Finds the best matching, or shows that none is worth ``least_target``."""

    def __init__(
        self,
        context: Context,
        root: Node,
        least_target: float,
        incumbent: Incumbent,
        branching: StrongBranching,
    ) -> None:
        self._context = context
        self._params = context.tuning.subtrees
        self._least_target = least_target
        self._incumbent = incumbent
        self._branching = branching
        self._subtrees = [_Subtree(context, [root], least_target, incumbent, branching)]
        self._finished_nodes = 0

    @property
    def nodes(self) -> int:
        """How many nodes have been searched."""
        return self._finished_nodes + sum(each.tree.nodes for each in self._subtrees)

    @property
    def bound(self) -> float:
        """A bound on matchings not yet ruled out."""
        return max((each.tree.bound for each in self._subtrees), default=-math.inf)

    @property
    def listed_node(self) -> Node | None:
        """A node that is being searched, if its columns are listed."""
        return self._subtrees[0].tree.listed_node if self._subtrees else None

    def run(self, executor: Executor | None, discount: int) -> Work:
        """Search until no node is open, or time is up.

        Args:
            executor: Runs the subtrees of a round. Without one, they run one after another.
            discount: A round's effort is divided by this. Whatever takes turns with the search
                then gets less, and leaves its thread to the subtrees for the rest of the time.
        """
        first = self._subtrees[0]
        for effort in first.work:
            yield effort
            if self.nodes >= self._params.first_nodes and first.tree.spare_nodes:
                break
        run_all: Callable[..., Iterator[int]] = map if executor is None else executor.map
        while self._regroup() and not self._context.control.stopped:
            efforts = itertools.repeat(self._params.effort_per_round)
            spent = sum(run_all(_Subtree.advance, self._subtrees, efforts))
            for subtree in self._subtrees:
                if subtree.incumbent.exchanges is not None:
                    self._incumbent.offer(subtree.incumbent.exchanges)
            yield spent // discount

    def _regroup(self) -> bool:
        """Replace the finished subtrees by halves of the others, and say if any is left."""
        self._finished_nodes += sum(each.tree.nodes for each in self._subtrees if each.tree.is_done)
        self._subtrees = [each for each in self._subtrees if not each.tree.is_done]
        while 0 < len(self._subtrees) < self._params.count:
            largest = max((each.tree for each in self._subtrees), key=lambda tree: tree.spare_nodes)
            if not largest.spare_nodes:
                break
            self._subtrees.append(
                _Subtree(
                    self._context,
                    largest.give_away(),
                    self._least_target,
                    copy.copy(self._incumbent),
                    self._branching.copy(),
                )
            )
        for subtree in self._subtrees:
            subtree.incumbent.exchanges = self._incumbent.exchanges
            subtree.incumbent.value = self._incumbent.value
        return bool(self._subtrees)
