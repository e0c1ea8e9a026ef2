"""Clears again with one candidate forced in, and changes as little else as it can."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.infeasibility import at_fault
from organswap.models.engine.solver import Solver
from organswap.models.engine.stages import in_order
from organswap.models.explaining.routes import Routes
from organswap.models.stating.exchanges import Exchanges, concatenated
from organswap.models.stating.least import Least, sums_in
from organswap.models.stating.limits import Limit
from organswap.models.stating.scores import counting
from organswap.models.stating.statement import Statement
from organswap.pool import Clearing
from organswap.pool.explanation import Forcing


class Forcer:
    """Forces candidates into one clearing, each on their own."""

    def __init__(
        self, statement: Statement, clearing: Clearing, routes: Routes, control: Control
    ) -> None:
        self.network, self.order, self.clearing = (
            statement.problem.network,
            statement.order,
            clearing,
        )
        self._limits, self._routes = statement.limits, routes
        self._original = self.network.exchanges_of(clearing.matching)
        self._values = [each.score.total(self._original) for each in self.order]
        bounds = [clearing.bound]
        if clearing.stages:
            bounds = [
                math.inf if stage.bound is None else criterion.sign * stage.bound
                for criterion, stage in zip(self.order, clearing.stages, strict=True)
            ]
        self._known = list(zip(self._values, bounds, strict=True))
        counts = [criterion.counts_transplants for criterion in self.order]
        self.leading = counts.index(True) + 1 if True in counts else len(counts)
        """How many stages settle the number of transplants."""
        # The further objective stands for the rows to come, which may need any arc.
        objectives = [*(each.score for each in self.order), self._included(0).score]
        self._solver = Solver(statement.problem, objectives, statement.limits, control, Tuning())

    def _included(self, row: int) -> Limit:
        return Limit("", counting(self.network, np.arange(self.network.candidates) == row), 1)

    def barring(self, row: int) -> list[str]:
        """The side constraints that keep a candidate out, of whom it is known that some do."""
        return at_fault(self._solver, [self._included(row)])

    def force(self, row: int, stages: int, control: Control) -> Forcing:
        """The best matching with a candidate by the first ``stages`` that time allows.

        Raises:
            InfeasibleError: If none keeps the side constraints, or none was found in time.
        """
        network, order = self.network, self.order[:stages]
        start = self._substituted(row)
        start = self._with_the_rest(start if start.size else self._routes.exchange(row))
        region = self._solver.whole.within(self._included(row))
        region = replace(region, required=np.arange(network.size) == row)
        results = in_order(self._solver, order, control, region, start, self._known)

        forced = self._least_change(row, results[-1].exchanges, stages)
        changes, proven = {}, True
        for criterion, result, before in zip(order, results, self._values, strict=False):
            precision, value = criterion.score.precision, criterion.score.total(forced)
            proven &= precision.proves(result.bound, value)
            if abs(value - before) > precision.tolerance(before):
                changes[criterion.measure] = criterion.sign * (value - before)
        matching, pool = network.matching(forced), network.pool
        had, have, forced_in = (
            set(self.clearing.matching.candidates),
            set(matching.candidates),
            pool.candidates.ids[row],
        )
        return Forcing(
            next(exchange for exchange in matching.exchanges if forced_in in exchange.candidates),
            matching,
            len(had) - len(have),
            changes,
            tuple(sorted(had - have, key=pool.candidate_row)),
            tuple(sorted(have - had - {forced_in}, key=pool.candidate_row)),
            proven,
            len(order) == len(self.order),
        )

    def _with_the_rest(self, exchanges: Exchanges) -> Exchanges:
        """Some exchanges, and those of the clearing that do not overlap them."""
        original = self._original
        is_apart = original.sums(np.isin(original.vertices, exchanges.vertices)) == 0
        return concatenated([exchanges, original.take(is_apart)])

    def _substituted(self, row: int) -> Exchanges:
        """The best exchange of the clearing with the candidate in another's place, if any."""
        original = self._original
        tails = original.tails
        owners = original.owners
        # Whom each vertex gives to in the clearing, or -1 at the end of a chain.
        takers = np.full(self.network.size + 1, -1)
        takers[tails] = original.vertices
        onward = takers[original.vertices]
        fits = (tails >= 0) & (original.lengths[owners] > 1)
        fits &= np.isin(tails, self._routes.givers(row))
        fits &= (onward < 0) | np.isin(onward, self._routes.takers(row))
        paths = []
        for entry in np.flatnonzero(fits):
            first, end = original.offsets[owners[entry] : owners[entry] + 2]
            paths.append([row if k == entry else original.vertices[k] for k in range(first, end)])
        trials, before = self._routes.through(paths), original.take(owners[fits])
        sums = [part for each in self.order for part in sums_in(each.score)]
        losses = [part.of(before) - part.of(trials) for part in sums]
        return trials.take(np.lexsort(losses[::-1])[:1])

    def _least_change(self, row: int, forced: Exchanges, stages: int) -> Exchanges:
        """Undo the changes that are not linked to the candidate by overlapping exchanges.

        The clearing is at least as good there, if it is optimal and no limit or group links them.
        """
        both = concatenated([forced, self._original])
        groups = both.linked_parts()
        is_linked = groups == groups[both.owners[np.argmax(both.vertices == row)]]
        undone = both.take(is_linked == (np.arange(both.size) < forced.size))
        scores = [each.score for each in self.order[:stages]]
        is_worse = any(
            s.total(undone) < (v := s.total(forced)) - s.precision.tolerance(v) for s in scores
        )
        are_linked = bool(self._limits) or any(isinstance(score, Least) for score in scores)
        is_allowed = not are_linked or (
            not is_worse and all(limit.admits(undone) for limit in self._limits)
        )
        return undone if is_allowed else forced
