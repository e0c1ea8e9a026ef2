"""The best matchings of a question, which are far too many to list but can be searched."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from organswap.models.answering.solving import statement_of
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control, Share
from organswap.models.engine.solver import Solver
from organswap.models.engine.stages import in_order
from organswap.models.posing.posed import Posed
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import Exchanges, concatenated
from organswap.models.stating.network import in_pool_order
from organswap.models.stating.scores import Score
from organswap.models.stating.statement import Statement
from organswap.pool import InfeasibleError, Matching, Search

SEED = Search().seed
"""These searches always have this seed, so a lottery is the same whatever seed draws from it."""
RECOMBINED = 30
"""Before each search, this many known matchings are tried for parts that improve the heaviest."""
LEAST_GAIN = 1e-8
"""A gain in weight of no more than this is put down to rounding."""


class Unfinished(Exception):
    """The search was stopped, or could not prove its answer."""


class BestMatchings:
    """The matchings that are as good by every aim as a given one, which must be optimal.

    ``found`` has one matching for each set of candidates that a search has come upon, and
    ``matched`` marks each one's candidates. Both follow the shuffled pool of ``network``.
    """

    def __init__(self, posed: Posed, best: Matching, threads: int, control: Control) -> None:
        self.statement = statement = _statement(posed)
        self.network = statement.problem.network
        self._control = Share(control, 1.0, label=None)
        self._region: Region | None = None
        # The further objective stands for the weights to come, which may need any exchange.
        objectives = [*(each.score for each in statement.order), Score(self.network)]
        tuning = Tuning(seed=SEED, threads=threads)
        self._solver = Solver(statement.problem, objectives, statement.limits, control, tuning)
        self.found: list[Exchanges] = []
        self.matched: list[Flags] = []
        self._add(self.network.exchanges_of(in_pool_order(best.exchanges, self.network.pool)))

    def improve(self, weights: Floats, beyond: float) -> bool:
        """Seek a matching whose candidates' weights add up to more than ``beyond``.

        Returns whether one was added to ``found``. If none was, it is proven that there is none.

        Raises:
            Unfinished: If neither can be said.
        """
        if self._control.stopped:
            raise Unfinished
        if self._region is None:
            self._region = self._holding_every_aim()
        score = Score(self.network, receives=weights)
        start = self._recombined(score, weights, self._region)
        if score.total(start) > beyond and self._add(start):
            return True
        try:
            outcome = self._solver.solve(score, self._control, self._region, start)
        except InfeasibleError:  # it was stopped before it took up its start
            raise Unfinished from None
        if outcome.value > beyond and self._add(outcome.exchanges):
            return True
        if not outcome.proven:
            raise Unfinished
        return False

    def _recombined(self, score: Score, weights: Floats, region: Region) -> Exchanges:
        """The heaviest matching that is known, with any heavier parts of the next heaviest ones.

        Two best matchings differ in parts that share nobody, and either's version of a part will
        usually do. That gives new best matchings for far less than a search.
        """
        heaviest, *others = np.argsort(-(np.array(self.matched) @ weights), kind="stable")
        matching = self.found[int(heaviest)]
        for other in others[:RECOMBINED]:
            both = concatenated([matching, self.found[other]])
            parts = both.linked_parts()
            is_other = np.arange(both.size) >= matching.size
            gains = np.bincount(parts, np.where(is_other, 1, -1) * score.of(both))
            is_taken = gains[parts] > LEAST_GAIN
            if is_taken.any():
                mixed = both.take(is_taken == is_other)
                if all(limit.admits(mixed) for limit in region.limits):
                    matching = mixed
        return matching

    def _holding_every_aim(self) -> Region:
        order = self.statement.order
        given = self.found[0]
        stages = in_order(self._solver, order, self._control, start=given)
        for criterion, stage in zip(order, stages, strict=True):
            if not criterion.score.precision.proves(stage.bound, criterion.score.total(given)):
                raise Unfinished
        return self._solver.holding(stages[-1], self._control)

    def _add(self, exchanges: Exchanges) -> bool:
        """Keep a matching, unless one with the same candidates is known."""
        matched = np.isin(np.arange(self.network.candidates), exchanges.vertices)
        if any(np.array_equal(matched, known) for known in self.matched):
            return False
        self.found.append(exchanges)
        self.matched.append(matched)
        return True


def _statement(posed: Posed) -> Statement:
    """Every aim of a question in order, with those that break its ties."""
    if not posed.tie_breaks:
        return statement_of(posed, posed.priorities, posed.constraints, seed=SEED)
    aims = posed.every_aim
    statement = statement_of(posed, aims, posed.constraints, seed=SEED)
    if posed.question.objective is None:
        return statement
    # A list of priorities ends with transplants, but a lone objective is followed by no such aim.
    return replace(statement, order=statement.order[: len(aims)])
